#pragma once

#include <optional>

#include "inverse/estimate.h"
#include "inverse/hessian_model.h"
#include "inverse/quasi_newton.h"
#include "inverse/settings.h"

namespace htc3d {

/// Minimises misfit + penalty over log h, one gradient at a time.
///
/// While the steps are large, each also learns the pixels' weights, the prior's stiffness and the cameras
/// from the residuals, and is a Gauss-Newton step with the Hessian's model. After that the cost stays fixed,
/// and BFGS corrects the model.
class Fit {
 public:
  /// Keeps references to all its arguments. Solves for the even HTC `start`.
  Fit(Conduction& conduction, Observations& views, const RayCaster& caster, double start,
      const SolverSettings& settings);

  /// One gradient and one step.
  const Iteration& iterate();

  [[nodiscard]] bool converged() const;
  [[nodiscard]] Estimate estimate() const;

 private:
  void solve(const CornerField& log_htc, double change);
  [[nodiscard]] double cost(const CornerField& log_htc) const;
  [[nodiscard]] bool learning() const;
  [[nodiscard]] double relative_change(const CornerField& step) const;
  void refine_cameras(HessianModel& model, const CornerField& step);
  /// Shortens `step` until the cost falls below `before`, and takes it.
  void advance(CornerField step, double before, double change);

  Conduction* conduction_;
  Observations* views_;
  const RayCaster* caster_;
  SolverSettings settings_;
  Communicator communicator_;
  SurfaceOperators surface_;
  CornerField seen_areas_;
  double pixels_per_corner_ = 0, rise_ = 0, start_;

  CornerField log_htc_, last_step_, last_gradient_;
  PixelValues weights_;
  std::optional<Prior> prior_;
  QuasiNewton quasi_newton_;
  std::vector<Iteration> history_;

  SurfaceHistory temperatures_{1, 1};
  Residuals residuals_;
};

}  // namespace htc3d
