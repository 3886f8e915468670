#pragma once

#include <vector>

#include "camera/camera.h"
#include "inverse/estimate.h"

namespace htc3d {

/// All that a fit has learnt after an iteration. It is the same on every rank, for any number of them.
struct FitState {
  struct View {
    Camera camera;
    double time_shift = 0;        ///< s
    std::vector<double> weights;  ///< of all its good pixels
  };
  std::vector<View> views;
  std::vector<double> log_htc, last_step, last_gradient, stiffness;  ///< at the corners
  std::vector<std::vector<double>> steps, gradient_changes;          ///< the pairs of BFGS
  std::vector<Iteration> history;
  double leak = 0;  ///< of the Hessian's model
};

}  // namespace htc3d
