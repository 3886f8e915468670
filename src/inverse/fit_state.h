#pragma once

#include <vector>

#include "camera/camera.h"
#include "inverse/estimate.h"
#include "mesh/mesh.h"

namespace htc3d {

/// All that a fit has learnt after an iteration. It is the same on every rank, for any number of them.
struct FitState {
  struct RefinedCamera {
    Camera camera;
    double time_shift = 0;           ///< s
    std::vector<double> weights;     ///< of all its good pixels
    double blur = 0, thickness = 0;  ///< see Optics; the blur counts only where it is fitted
    bool holds_blur = false;
  };
  std::vector<RefinedCamera> cameras;  ///< of one run after another
  /// Those of the fields' space. Empty where the fields lie on the wetted surface's own corners.
  std::vector<Triangle> corners;
  /// Each holds one field after another, as the optimiser's vector does.
  std::vector<double> fields, regularisation, last_step, last_gradient;
  std::vector<std::vector<double>> steps, gradient_changes;  ///< the pairs of BFGS
  std::vector<Iteration> history;
  bool learning = true;  ///< whether the next iteration learns a new cost
  bool exact = false;    ///< whether it takes exact products
};

}  // namespace htc3d
