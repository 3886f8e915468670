#pragma once

#include <optional>

#include "inverse/fitted_run.h"
#include "inverse/optimiser/quasi_newton.h"
#include "inverse/settings.h"

namespace htc3d {

/// Minimises the cost J(m) = misfit(m) + penalty(m) over the fields m, one gradient at a time.
///
/// It joins the parts: each `Run` adds to the misfit, the `Priors` give the penalty, and the optimiser gives
/// the steps. While the steps are large, each iteration also learns the pixels' weights, the regularisation
/// and the cameras from the residuals, and takes a Gauss-Newton step with the `HessianModel`. After that the
/// cost stays fixed, and BFGS corrects the model. Every decision is the root's.
class Fit {
 public:
  struct Options {
    double first_htc = 0;  ///< the even HTC to begin from, which is also the prior's level
    SolverSettings solver;
    std::vector<bool> refine_start;   ///< by run; empty for none
    std::optional<FitState> resumed;  ///< of a fit of the same inputs, to go on from
    FitTuning tuning;
    std::optional<double> first_recovery;  ///< likewise, in the runs' `recovery_unit`; none to fit only h
  };

  /// Keeps references to the runs, which must share one space and not be moved, and refines their cameras.
  /// Solves for the first fields.
  Fit(std::span<Run> runs, const Options& options);
  Fit(Run& run, const Options& options) : Fit(std::span(&run, 1), options) {}

  /// One gradient and one step.
  Iteration iterate();

  [[nodiscard]] bool converged() const;
  /// Whether it has not, although no step lowers the cost any more.
  [[nodiscard]] bool stalled() const;
  /// Whether it has converged, stalled or used up its iterations.
  [[nodiscard]] bool finished() const {
    return converged() || stalled() || std::ssize(history_) >= settings_.max_iterations;
  }
  /// An estimate, from 0 to 1.
  [[nodiscard]] double share_done() const;

  [[nodiscard]] FitState state() const;
  [[nodiscard]] const std::vector<Iteration>& history() const { return history_; }
  /// Their predictions are those of `fields`.
  [[nodiscard]] const std::vector<FittedRun>& runs() const { return runs_; }
  /// The first run, for what all share: the space, the ranks and the stopwatch.
  [[nodiscard]] const Run& run() const { return runs_.front().run(); }
  [[nodiscard]] const FitTuning& tuning() const { return tuning_; }
  [[nodiscard]] const Fields& fields() const { return fields_; }
  [[nodiscard]] const Priors& priors() const { return priors_; }
  /// The model of the misfit's Hessian at `fields`. It holds until the next iteration.
  [[nodiscard]] JointResponse response(const ResponseTuning& tuning) const;
  /// With the fit's priors, for that response or for one of the same space.
  [[nodiscard]] HessianModel hessian_model(JointResponse& response, const HessianTuning& tuning,
                                           const Fields& more_damping = {}) const {
    return {response, priors_, run().surface(), *tree_, tuning, more_damping};
  }

 private:
  void resume(const FitState& state);
  /// The accuracy of a sweep after a step of this relative change.
  [[nodiscard]] double accuracy(double change) const;
  [[nodiscard]] double misfit() const;
  /// The model that gives this iteration its gradient, unless an adjoint sweep must.
  [[nodiscard]] std::optional<JointResponse> gradient_model(int iteration) const;
  void learn_priors(const JointResponse& response, int iteration);
  /// Newton's step for this gradient of the cost, within its bounds. Counts the exact products in `now`.
  Fields propose_step(const Vector& gradient, JointResponse& response, Iteration& now);
  void take_step(const Fields& step, const Vector& gradient, Iteration& now);
  [[nodiscard]] bool keeps_learning() const;
  [[nodiscard]] Fields as_fields(const Vector& vector) const { return to_fields(vector, fields_.rows()); }

  SolverSettings settings_;
  FitTuning tuning_;
  CornerField seen_areas_;
  std::optional<FrontTree> tree_;

  // What a checkpoint holds.
  std::vector<FittedRun> runs_;
  std::vector<Iteration> history_;
  Fields fields_;
  Priors priors_;
  QuasiNewton quasi_newton_;
  Vector last_step_, last_gradient_;
  bool learning_ = true, exact_ = false;
};

}  // namespace htc3d
