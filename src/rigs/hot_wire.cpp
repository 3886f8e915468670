#include "rigs/hot_wire.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "core/least_squares.h"
#include "htc3d/core/error.h"
#include "rigs/figures.h"

namespace htc3d::rigs {
namespace {

using Values = std::vector<double>;

double polynomial(const Values& coefficients, double x) {
  double sum = 0;
  for (std::size_t i = coefficients.size(); i-- > 0;) sum = sum * x + coefficients[i];
  return sum;
}

/// For a given exponent the law is a line, so only the exponent is searched for.
Values fit_king(const Values& voltages, const Values& velocities) {
  Values squares(voltages.size()), powers(voltages.size());
  std::transform(voltages.begin(), voltages.end(), squares.begin(), [](double e) { return e * e; });
  const auto line_for = [&](double exponent) {
    for (std::size_t i = 0; i < powers.size(); ++i) powers[i] = std::pow(velocities[i], exponent);
    return fit_line(powers, squares);
  };
  const auto residuals = [&](const Values& exponent) {
    const LineFit line = line_for(exponent[0]);
    Values errors(squares.size());
    for (std::size_t i = 0; i < errors.size(); ++i)
      errors[i] = line.intercept + line.slope * powers[i] - squares[i];
    return errors;
  };
  const double exponent = minimise_squares(residuals, {0.45})[0];
  const LineFit line = line_for(exponent);
  return {line.intercept, line.slope, exponent};
}

/// Powers of a voltage that varies little are nearly parallel, so the fit is in x = (E - middle) / half.
Values fit_polynomial(const Values& voltages, const Values& velocities, int degree, double middle,
                      double half) {
  const auto residuals = [&](const Values& coefficients) {
    Values errors(voltages.size());
    for (std::size_t i = 0; i < errors.size(); ++i)
      errors[i] = polynomial(coefficients, (voltages[i] - middle) / half) - velocities[i];
    return errors;
  };
  const Values in_x = minimise_squares(residuals, Values(degree + 1));
  Values in_volts(in_x.size());
  for (std::size_t i = in_x.size(); i-- > 0;) {
    for (std::size_t k = in_x.size(); k-- > 0;)
      in_volts[k] = ((k > 0 ? in_volts[k - 1] : 0) - middle * in_volts[k]) / half;
    in_volts[0] += in_x[i];
  }
  return in_volts;
}

}  // namespace

double HotWire::velocity(double voltage) const {
  if (range) {
    const auto [least, most] = *range;
    if (std::max(least - voltage, voltage - most) > 0.02 * (most - least)) return NAN;
  }
  const Values& c = coefficients;
  if (law == Law::king && !((voltage * voltage - c[0]) / c[1] > 0)) return NAN;
  const double speed =
      law == Law::king ? std::pow((voltage * voltage - c[0]) / c[1], 1 / c[2]) : polynomial(c, voltage);
  return speed > 0 && std::isfinite(speed) ? speed : NAN;
}

HotWire fit_hot_wire(const Values& voltages, const Values& velocities, HotWire::Law law, int degree,
                     const std::string& place) {
  const std::set<double> distinct(voltages.begin(), voltages.end());
  const std::size_t needed = law == HotWire::Law::king ? 4 : degree + 2;
  if (distinct.size() < needed)
    throw InputError(fmt::format("{}: there are {} different voltages, and this law needs {}; add points",
                                 place, distinct.size(), needed));
  const double least = *distinct.begin(), most = *distinct.rbegin();
  HotWire wire{.law = law,
               .coefficients =
                   law == HotWire::Law::king
                       ? fit_king(voltages, velocities)
                       : fit_polynomial(voltages, velocities, degree, (least + most) / 2, (most - least) / 2),
               .range = {{least, most}}};
  // A point at rest may lie just below the curve's foot, where the curve has no value.
  constexpr int steps = 100;
  double last = 0;
  for (int step = steps / 10; step <= steps; ++step) {
    const double speed = wire.velocity(least + (most - least) * step / steps);
    if (!(speed > last) && (last > 0 || step == steps))
      throw InputError(place +
                       ": the fitted velocity does not rise with the voltage; check the two columns, or "
                       "lower the degree");
    if (speed > last) last = speed;
  }
  return wire;
}

}  // namespace htc3d::rigs
