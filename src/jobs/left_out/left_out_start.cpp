#include <algorithm>
#include <cmath>

#include "jobs/left_out/left_out.h"

namespace htc3d {

// The pixels' zeros correct the rise, but not the difference that drives it. So where the plate really starts
// warmer, the HTC is off by that excess over the difference. The experiment has already warned of a large
// one.
LeftOut left_out_start(const FittedCase& fitted) {
  const Experiment& experiment = fitted.experiment;
  if (!experiment.initial.is_even()) return {};
  const Run& run = fitted.fit.run();
  PixelValues excesses, counts;
  for (const View& view : experiment.views) {
    const Observation& observation = run.observations()[excesses.size()];
    std::vector<double>&excess = excesses.emplace_back(), &count = counts.emplace_back();
    for (const auto pixel : observation.pixels) {
      const double kelvin = view.survey.first_kelvin[pixel];
      const bool known = view.film.start_frame() > 0 && std::isfinite(kelvin);
      excess.push_back(known ? kelvin - experiment.initial.mean() : 0);
      count.push_back(known ? 1 : 0);
    }
  }
  // A plate at rest has no fine detail in its temperature, and an even offset is the camera's.
  constexpr int passes = 16;
  const CornerField sums = at_corners(run, excesses, passes), pixels = at_corners(run, counts, passes);
  if (!(pixels.sum() > 0)) return {};
  const CornerField uneven = (sums - sums.sum() / pixels.sum() * pixels).array() / (pixels.array() + 1e-9);
  const double step = experiment.slab.gas(experiment.end / 2, fitted.recovery) - experiment.initial.mean(),
               drive = std::max(std::abs(step) - run.rise(), 0.1 * run.rise());
  return {-uneven / std::copysign(drive, step)};
}

}  // namespace htc3d
