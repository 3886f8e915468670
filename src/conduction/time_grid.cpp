#include "conduction/time_grid.h"

#include <algorithm>
#include <cmath>

namespace htc3d {
namespace {

constexpr double least_htc = 1e-3;  // with none at all, no gas would move the slab

/// Even in the square root of time, since a surface first moves as sqrt(t).
std::vector<double> graded(double end, int steps) {
  std::vector<double> times;
  for (int step = 0; step <= steps; ++step)
    times.push_back(end * std::pow(static_cast<double>(step) / steps, 2));
  return times;
}

std::vector<double> sample(const PiecewiseLinear& function, const std::vector<double>& times) {
  std::vector<double> values(times.size());
  std::transform(times.begin(), times.end(), values.begin(), std::cref(function));
  return values;
}

/// The step over which `exact` strays furthest from its interpolation, and the RMS of that over the test.
std::pair<std::size_t, double> interpolation_error(const PiecewiseLinear& exact,
                                                   const std::vector<double>& times) {
  constexpr int probes = 8;
  const std::vector<double> values = sample(exact, times);
  std::size_t worst = 1;
  double total = 0, most = 0;
  for (std::size_t step = 1; step < times.size(); ++step) {
    double squares = 0;
    for (int probe = 0; probe < probes; ++probe) {
      const double time = std::lerp(times[step - 1], times[step], (probe + 0.5) / probes);
      const TimeStencil stencil = time_stencil(times, time);
      double error = exact(time);
      for (std::size_t k = 0; k < stencil.weights.size(); ++k)
        error -= stencil.weights[k] * values[stencil.first + k];
      squares += error * error * (times[step] - times[step - 1]) / probes;
    }
    total += squares;
    if (squares > most) std::tie(most, worst) = std::pair(squares, step);
  }
  return {worst, std::sqrt(total / times.back())};
}

void halve(std::vector<double>& times, std::size_t step) {
  times.insert(times.begin() + step, std::pow((std::sqrt(times[step - 1]) + std::sqrt(times[step])) / 2, 2));
}

/// BDF2 is unstable where steps keep growing by more than 1 + sqrt(2).
void limit_growth(std::vector<double>& times) {
  for (std::size_t step = 3; step < times.size(); ++step)
    while (times[step] - times[step - 1] > 2.4 * (times[step - 1] - times[step - 2])) halve(times, step);
}

std::vector<double> adapted(const PiecewiseLinear& rise, Accuracy accuracy) {
  constexpr int fit_steps = 18;
  const int least_steps = accuracy == Accuracy::fit ? fit_steps : 48;
  const std::size_t most_steps = accuracy == Accuracy::fit ? 120 : 400;
  const double share_of_rise = accuracy == Accuracy::fit ? 5e-4 : 2e-4;
  const auto [low, high] = std::minmax_element(rise.values().begin(), rise.values().end());
  std::vector<double> times = graded(rise.knots().back(), least_steps);
  while (times.size() <= most_steps) {
    const auto [worst, error] = interpolation_error(rise, times);
    if (error <= share_of_rise * (*high - *low)) break;
    halve(times, worst);
    limit_growth(times);
  }
  return times;
}

}  // namespace

TimeStencil time_stencil(const std::vector<double>& times, double time) {
  const std::size_t count = std::min<std::size_t>(4, times.size());
  const auto above =
      static_cast<std::size_t>(std::lower_bound(times.begin(), times.end(), time) - times.begin());
  TimeStencil stencil{std::min(std::max<std::size_t>(above, 2) - 2, times.size() - count),
                      std::vector(count, 1.0)};
  const auto root = [&](std::size_t k) { return std::sqrt(times[stencil.first + k]); };
  for (std::size_t k = 0; k < count; ++k)
    for (std::size_t other = 0; other < count; ++other)
      if (other != k) stencil.weights[k] *= (std::sqrt(time) - root(other)) / (root(k) - root(other));
  return stencil;
}

SlabTest::SlabTest(Slab slab, Gas gas, double x, InitialTemperature initial, double end,
                   double coating_resistance)
    : slab_(std::move(slab)),
      gas_(std::move(gas)),
      initial_(std::move(initial)),
      x_(x),
      coating_resistance_(coating_resistance),
      times_(graded(end, 4000)),
      factors_(sample(gas_.htc_factor, times_)) {}

std::vector<double> SlabTest::through_coating(double htc, std::vector<double> factors) const {
  for (double& factor : factors) factor = factor * htc / (1 + coating_resistance_ * factor * htc);
  return factors;
}

PiecewiseLinear SlabTest::rise(const Excess& gas, double htc) const {
  std::vector<double> excess(times_.size());
  std::transform(times_.begin(), times_.end(), excess.begin(), gas);
  return {times_, slab_.rise(times_, excess, through_coating(htc, factors_))};
}

PiecewiseLinear SlabTest::surface(double htc, double recovery) const {
  const Excess excess = [&](double time) { return gas(time, recovery) - initial_.mean(); };
  std::vector<double> values = rise(excess, htc).values();
  const std::vector<double> conductances = through_coating(htc, factors_);
  values[0] = initial_.mean();
  for (std::size_t step = 1; step < times_.size(); ++step)
    values[step] = initial_.mean() +
                   std::lerp(values[step], excess(times_[step]), coating_resistance_ * conductances[step]);
  return {times_, std::move(values)};
}

Schedule SlabTest::schedule(double htc, std::optional<int> steps, Accuracy accuracy) const {
  const Excess typical = [&](double time) { return gas_.typical_drive(x_, time) - initial_.mean(); };
  return schedule(htc, steps ? graded(times_.back(), *steps)
                             : adapted(rise(typical, std::max(htc, least_htc)), accuracy));
}

std::vector<double> SlabTest::mean_factors(const std::vector<double>& times) const {
  constexpr int samples = 32;
  constexpr double least_factor = 1e-3;  // with no flow at all, no gas would move the slab
  std::vector<double> factors;
  for (std::size_t step = 0; step < times.size(); ++step) {
    const double reach = step == 0 ? 0 : (times[step] - times[step - 1]) / 2;
    double sum = 0;
    for (int k = 0; k < samples; ++k)
      sum += gas_.htc_factor(std::min(times[step] + reach * ((2 * k + 1.0) / samples - 1), times.back()));
    factors.push_back(std::max(sum / samples, least_factor));
  }
  return factors;
}

Schedule SlabTest::schedule(double htc, const std::vector<double>& times) const {
  htc = std::max(htc, least_htc);
  const std::vector<double> factors = mean_factors(times);
  // The slab is linear, so the gas and the recovery field's share of it are each matched alone.
  const auto matched = [&](const auto& excess_at, double zero) -> FieldFunction {
    Gas gas{.direction = gas_.direction};
    for (const Gas::Probe& probe : gas_.probes) {
      const Excess excess = [&](double time) { return excess_at(probe.x, time); };
      std::vector<double> values =
          slab_.gas_for(times, sample(rise(excess, htc), times), through_coating(htc, factors));
      values[0] = excess(0);
      for (double& value : values) value += zero;
      gas.probes.push_back({probe.x, {times, std::move(values)}});
    }
    return [gas](const Vector3& point, double time) { return gas(gas.direction.of(point), time); };
  };
  Schedule schedule{
      .times = times,
      .gas = matched([&](double x, double time) { return gas_(x, time) - initial_.mean(); }, initial_.mean()),
      .initial = [initial = initial_](const Vector3& point, double) { return initial(point); },
      .htc_factors = factors};
  if (gas_.recovery != Recovery::none)
    schedule.per_recovery = matched([&](double x, double time) { return gas_.per_recovery(x, time); }, 0);
  return schedule;
}

}  // namespace htc3d
