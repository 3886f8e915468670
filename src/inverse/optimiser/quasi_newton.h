#pragma once

#include <deque>

#include "inverse/optimiser/vector.h"

namespace htc3d {

/// Limited-memory BFGS (Nocedal 1980) on top of any model of the inverse Hessian. The model may change from
/// one point to the next, and each pair of a step s and a change y of the gradient corrects it:
///
///     H <- (1 - s y' / y's) H (1 - y s' / y's) + s s' / y's
struct QuasiNewton {
  struct Pair {
    Vector step, gradient_change;
  };
  std::deque<Pair> pairs;  ///< the oldest first
  Verdict verdict = std::identity();

  /// Both gradients must be of the same cost. A pair without positive curvature is dropped.
  void remember(Pair pair);

  /// The step to the minimum of the corrected model. If the pairs would lead uphill, as they can where the
  /// model is applied inexactly, they are forgotten.
  Vector direction(const Vector& gradient, const LinearMap& inverse_hessian);
};

}  // namespace htc3d
