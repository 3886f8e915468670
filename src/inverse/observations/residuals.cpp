#include "inverse/observations/residuals.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace htc3d {
namespace {

/// What the pixels of an observation show of the surface's signals: those that they see, and those reflected.
class PixelSignals {
 public:
  /// A `change` of the signals leaves out the sources that do not depend on them. Keeps references.
  /// Collective.
  enum class Of { whole, change };
  PixelSignals(const Observation& observation, const SurfaceHistory& signals, Of of)
      : observation_(observation), signals_(signals) {
    if (!observation.reflections) return;
    sources_ = observation.reflections->sources(signals.all(), std::vector<double>(signals.steps()));
    if (of == Of::whole)
      for (std::size_t at = 0; at < sources_.size(); ++at) sources_[at] += observation.given_sources[at];
  }

  /// Sets `sums` to one pixel's, at each step.
  void gather(std::size_t pixel, std::vector<double>& sums) const {
    std::fill(sums.begin(), sums.end(), 0);
    for (const auto [node, weight] : observation_.map.row(pixel)) {
      const double* from = signals_[node].data();
      for (std::size_t step = 0; step < sums.size(); ++step) sums[step] += weight * from[step];
    }
    if (observation_.reflections) observation_.reflections->add(pixel, sources_, sums);
  }

 private:
  const Observation& observation_;
  const SurfaceHistory& signals_;
  std::vector<double> sources_;
};

/// Only at the nodes from which light can reach this rank's pixels.
SurfaceHistory signals_of(const Observation& observation, SurfaceHistory history) {
  std::vector<bool> shines(history.nodes(), observation.reflections.has_value());
  for (const PixelMap::Entry& entry : observation.map.entries) shines[entry.node] = true;
  for (std::size_t node = 0; node < history.nodes(); ++node)
    for (double& value : history[node].first(shines[node] ? history.steps() : 0))
      value = observation.signal(value);
  return history;
}

/// Multiplies `values` by the derivative of the signal by the temperature, which is 1 at the start.
void scale_to_signal(const Observation& observation, const SurfaceHistory& history, SurfaceHistory& values) {
  const double curvature = observation.curvature();
  for (std::size_t node = 0; node < history.nodes(); ++node)
    for (std::size_t step = 0; step < history.steps(); ++step)
      if (double& value = values[node][step]; value != 0)
        value *= std::exp(curvature * (history[node][step] - observation.initial));
}

}  // namespace

Residuals compare(const Observations& observations, const SurfaceHistory& history) {
  Residuals residuals;
  const std::size_t steps = history.steps();
  for (const Observation& observation : observations) {
    const double curvature = observation.curvature();
    const SurfaceHistory signals = signals_of(observation, history);
    const PixelSignals shown(observation, signals, PixelSignals::Of::whole);

    auto& amplitudes = residuals.amplitudes.emplace_back(observation.amplitudes.size());
    auto& squares = residuals.squares.emplace_back(observation.pixels.size());
    auto& means = residuals.means.emplace_back(observation.pixels.size());
    auto& gains = residuals.gains.emplace_back(observation.pixels.size() * steps);
    std::vector<double> rise(steps), difference(observation.basis.modes());
    for (std::size_t pixel = 0; pixel < observation.pixels.size(); ++pixel) {
      if (!observation.uses(pixel)) continue;
      shown.gather(pixel, rise);
      for (std::size_t step = 0; step < steps; ++step) {
        // Quadratic weights can be negative, so a wild trial field could make the argument of the logarithm
        // negative.
        const double signal = std::max(rise[step], -0.999);
        rise[step] = std::log1p(signal) / curvature;
        gains[pixel * steps + step] = static_cast<float>(1 / (1 + signal));
      }
      observation.basis.amplitudes(rise, difference);
      for (std::size_t mode = 0; mode < difference.size(); ++mode)
        difference[mode] -= observation.amplitudes[pixel * difference.size() + mode];
      observation.zero.discount(difference);
      std::copy(difference.begin(), difference.end(), &amplitudes[pixel * difference.size()]);
      squares[pixel] = std::inner_product(difference.begin(), difference.end(), difference.begin(), 0.0);
      means[pixel] =
          std::inner_product(difference.begin(), difference.end(), observation.mean_weights.begin(), 0.0);
    }
  }
  return residuals;
}

std::vector<double> modelled_rises(const Observation& observation, const SurfaceHistory& history,
                                   const std::vector<std::uint32_t>& pixels,
                                   const Communicator& communicator) {
  const SurfaceHistory signals = signals_of(observation, history);
  const PixelSignals shown(observation, signals, PixelSignals::Of::whole);
  std::vector<double> rises, signal(history.steps());
  for (const auto pixel : pixels) {
    const auto own = std::find(observation.pixels.begin(), observation.pixels.end(), pixel);
    std::fill(signal.begin(), signal.end(), 0);
    if (own != observation.pixels.end()) shown.gather(own - observation.pixels.begin(), signal);
    for (const double value : signal) rises.push_back(std::log1p(value) / observation.curvature());
  }
  communicator.sum(rises);
  return rises;
}

PixelSeries compare_linearised(const Observations& observations, const SurfaceHistory& history,
                               const Residuals& residuals, const SurfaceHistory& change) {
  PixelSeries result;
  const std::size_t steps = history.steps();
  for (const Observation& observation : observations) {
    const std::vector<float>& gains = residuals.gains[result.size()];
    SurfaceHistory signals = change;
    scale_to_signal(observation, history, signals);
    const PixelSignals shown(observation, signals, PixelSignals::Of::change);
    auto& amplitudes = result.emplace_back(observation.amplitudes.size());
    std::vector<double> rise(steps), own(observation.basis.modes());
    for (std::size_t pixel = 0; pixel < observation.pixels.size(); ++pixel) {
      if (!observation.uses(pixel)) continue;
      shown.gather(pixel, rise);
      for (std::size_t step = 0; step < steps; ++step) rise[step] *= gains[pixel * steps + step];
      observation.basis.amplitudes(rise, own);
      observation.zero.discount(own);
      std::copy(own.begin(), own.end(), &amplitudes[pixel * own.size()]);
    }
  }
  return result;
}

SurfaceHistory compare_transposed(const Observations& observations, const SurfaceHistory& history,
                                  const Residuals& residuals, const PixelSeries& amplitudes,
                                  const Communicator& communicator) {
  const std::size_t steps = history.steps();
  SurfaceHistory result(0, steps);
  for (std::size_t index = 0; index < observations.size(); ++index) {
    const Observation& observation = observations[index];
    SurfaceHistory by_signal(history.nodes(), steps);
    std::vector<double> slopes(steps), own(observation.basis.modes()),
        by_source(observation.given_sources.size());
    for (std::size_t pixel = 0; pixel < observation.pixels.size(); ++pixel) {
      if (!observation.uses(pixel)) continue;
      std::copy_n(&amplitudes[index][pixel * own.size()], own.size(), own.begin());
      observation.zero.discount(own);
      observation.basis.amplitudes_transposed(own, slopes);
      for (std::size_t step = 0; step < steps; ++step)
        slopes[step] *= residuals.gains[index][pixel * steps + step];
      for (const auto [node, weight] : observation.map.row(pixel)) {
        double* to = by_signal[node].data();
        for (std::size_t step = 0; step < steps; ++step) to[step] += weight * slopes[step];
      }
      if (observation.reflections) observation.reflections->add_transposed(pixel, slopes, by_source);
    }
    if (observation.reflections)
      observation.reflections->sources_transposed(std::move(by_source), by_signal.all());
    scale_to_signal(observation, history, by_signal);
    std::transform(result.all().begin(), result.all().end(), by_signal.all().begin(), by_signal.all().begin(),
                   std::plus());
    result = std::move(by_signal);
  }
  communicator.sum(result.all());
  return result;
}

double residual_rms(const Observations& observations, const Residuals& residuals,
                    const Communicator& communicator) {
  std::array<double, 2> sums{};
  for (std::size_t index = 0; index < observations.size(); ++index)
    for (std::size_t pixel = 0; pixel < observations[index].pixels.size(); ++pixel) {
      if (!observations[index].uses(pixel)) continue;
      sums[0] += residuals.squares[index][pixel] + observations[index].remainders[pixel];
      sums[1] += 1;
    }
  communicator.sum(sums);
  return std::sqrt(sums[0] / sums[1]);
}

}  // namespace htc3d
