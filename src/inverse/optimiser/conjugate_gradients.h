#pragma once

#include "inverse/optimiser/vector.h"

namespace htc3d {

/// When conjugate gradients stop. The residual is measured in the preconditioner's norm.
struct ConjugateGradientTuning {
  double tolerance = 0.02;  ///< the share of the first residual that may be left
  /// A few modes can fill the norm, as the smooth ones do in a metal. So what the first two iterations leave
  /// must fall to this share too.
  double later_tolerance = 0.2;
  int most_iterations = 16;
};

/// Roughly solves `matrix` x = `right_hand_side` for a symmetric, positive definite matrix (Hestenes and
/// Stiefel 1952). `preconditioner` is like its inverse.
Vector conjugate_gradients(const LinearMap& matrix, const LinearMap& preconditioner,
                           const Vector& right_hand_side, const ConjugateGradientTuning& tuning = {},
                           const Verdict& verdict = std::identity());

}  // namespace htc3d
