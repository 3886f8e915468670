#include "inverse/invert.h"

#include <algorithm>
#include <cmath>

namespace htc3d {
namespace {

/// The change shrinks by a similar factor in each iteration.
double share_done(const Iteration& now, double tolerance) {
  constexpr double usual_factor = 0.55;
  const double left = std::max(1.0, std::log(tolerance / now.change) / std::log(usual_factor));
  return now.number / (now.number + left);
}

}  // namespace

Estimate invert(Fit& fit, const SolverSettings& settings, const std::function<void(const FitState&)>& keep,
                Progress& progress) {
  while (fit.iterations() < settings.max_iterations && !fit.converged()) {
    const Iteration& now = fit.iterate();
    keep(fit.state());
    progress.iteration(now.number, now.residual_rms,
                       fit.converged() ? 1 : share_done(now, settings.tolerance));
  }
  return fit.estimate();
}

}  // namespace htc3d
