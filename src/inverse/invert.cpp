#include "inverse/invert.h"

#include <algorithm>
#include <cmath>

#include "inverse/fit.h"

namespace htc3d {
namespace {

/// The change shrinks by a similar factor in each iteration.
double share_done(const Iteration& now, double tolerance) {
  constexpr double usual_factor = 0.55;
  const double left = std::max(1.0, std::log(tolerance / now.change) / std::log(usual_factor));
  return now.number / (now.number + left);
}

}  // namespace

Estimate invert(Conduction& conduction, Observations& views, const RayCaster& caster, double start,
                const SolverSettings& settings, Progress& progress) {
  Fit fit(conduction, views, caster, start, settings);
  for (int number = 1; number <= settings.max_iterations && !fit.converged(); ++number) {
    const Iteration& now = fit.iterate();
    progress.iteration(now.number, now.residual_rms,
                       fit.converged() ? 1 : share_done(now, settings.tolerance));
  }
  return fit.estimate();
}

}  // namespace htc3d
