#pragma once

#include <deque>
#include <functional>

#include "inverse/algebra.h"

namespace htc3d {

/// Limited-memory BFGS (Nocedal 1980) on top of any model of the inverse Hessian, which may change between
/// steps.
struct QuasiNewton {
  struct Pair {
    CornerField step, gradient_change;
  };
  std::deque<Pair> pairs;

  /// A pair without positive curvature is dropped.
  void remember(Pair pair);

  /// The step towards the minimum.
  [[nodiscard]] CornerField direction(
      CornerField gradient, const std::function<CornerField(const CornerField&)>& inverse_model) const;
};

}  // namespace htc3d
