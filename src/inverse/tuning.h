#pragma once

#include "inverse/hessian_model.h"
#include "inverse/observations/camera_adjustment.h"
#include "inverse/observations/pixel_weights.h"
#include "inverse/optimiser/newton_step.h"
#include "inverse/parameters/fields.h"

namespace htc3d {

struct IterationTuning {
  /// The weights, the priors and the cameras are learnt for at least and at most this many iterations, and
  /// between the two until a step changes the HTC by less than `settled_change`.
  int least_learning = 5, most_learning = 10;
  double settled_change = 0.025;
  /// So many first iterations take their gradient from the model of the Hessian, and not from an adjoint
  /// sweep. Its error then enters a step once, and not twice, so the hidden surface needs only this
  /// `hidden_share`.
  int modelled_gradients = 3;
  double modelled_hidden_share = 0.01;
  /// The last step may lower the cost by this many times `solver.tolerance`, as a share of it, or else by
  /// what a few pixels' noise amounts to.
  double settled_cost = 10, negligible_cost = 10;
  /// The error of a direct sweep, as a share of the rise, for each unit of the last step's relative change.
  double direct_tolerance = 1.2e-2;
  double adjoint_tolerance = 1e-2;  ///< relative
  /// The damping of a corner is this times the fourth power of its last step.
  double swing_damping = 100;
  double settled_move = 0.1;  ///< pixels; the cameras must have settled too
  /// The model has mispredicted where the cost's curvature along its step is off by more than this factor.
  double curvature_factor = 1.6;
  double product_tolerance = 1e-2;  ///< relative, of the sweeps of an exact product
};

/// Of the second field, in its own unit.
struct RecoveryTuning {
  /// The gas carries its temperature across an edge, so the field jumps less than the HTC does.
  PriorTuning prior{.level_doubt = 0.5, .jump = 0.03, .crease_jump = 0.03};
  /// Its first regularisation over that of the HTC. Fine detail that the films cannot assign goes to the HTC,
  /// since heat transfer follows the roughness more closely than the gas's temperature does.
  double smoother = 30;
};

/// What the error bars assume of a field where no film can show it. All but the first are standard deviations
/// of log h.
struct ErrorBarTuning {
  double noise_share = 0.6;  ///< of the inverse Hessian; the rest is what the smoothing hides
  /// A linear piece misses a field by about this share of the field's Laplacian times a corner's area.
  double interpolation = 0.065;
  double edge =
      0.15;  ///< at a convex edge or between materials, where the HTC has peaks narrower than a piece
  double orientation = 0.08;  ///< between faces whose normals differ by 1
  double blindness =
      0.3;  ///< far from any seen point, where the field need not be as smooth as where it was learnt
  double discretisation =
      0.004;  ///< what the steps and the elements cost everywhere alike, and no residual shows
  /// The error of the steps in the shape of the surface's history, as a share of the rise: what they are
  /// chosen for.
  double history_shape = 5e-4;
};

/// Of the fits that follow a change of an uncertain input.
struct RefitTuning {
  double direct_tolerance = 5e-6;  ///< as a share of the rise; far below the small change that is to be found
  double adjoint_tolerance = 1e-2;  ///< relative
  double hidden_share =
      0.12;  ///< see ResponseTuning. It is larger here, since no line search guards the steps
  /// A refit ends when a step is below this share of the whole change, plus a negligible change of log h.
  double share_left = 0.04, negligible = 2e-5;
  int most_gradients = 30;
};

/// Every constant of the fit that was chosen by trial, on the first seeds of `scripts/benchmark sweep`
/// and on simulated reference films. `scripts/benchmark tuning` shows what halving and doubling each one
/// does.
struct FitTuning {
  IterationTuning iteration;
  PriorTuning prior;
  RecoveryTuning recovery;
  StepBounds bounds;
  WeightTuning weights;
  CameraTuning camera;
  ResponseTuning response;
  HessianTuning hessian;
  NewtonTuning newton;
  ErrorBarTuning error_bars;
  RefitTuning refit;
};

}  // namespace htc3d
