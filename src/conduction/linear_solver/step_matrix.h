#pragma once

#include <span>
#include <vector>

#include "conduction/elements/discretisation.h"
#include "conduction/potentials.h"

namespace htc3d {

/// A symmetric positive definite approximation of the Jacobian of one implicit step, with a two-level cycle
/// that roughly inverts it:
///
///     S = rate sqrt(C) M sqrt(C) + sum over axes of sqrt(k) K sqrt(k) + B
///
/// It serves only to find corrections, so single precision is enough. Vectors are those of the finest space.
class StepMatrix {
 public:
  explicit StepMatrix(const Discretisation& discretisation);

  /// `conductances` holds, for each patch, -dq/dT times the quadrature weights; it may be empty for a patch.
  void refill(double rate, const std::vector<Potentials>& materials, std::span<const double> temperature,
              const std::vector<FaceValues>& conductances);

  /// result = S x. Updates the ghosts of x.
  void multiply(std::span<float> x, std::span<float> result) const;

  /// x = about S^-1 b, by a fixed symmetric operator: Gauss-Seidel forwards, a correction by the linear
  /// elements, and Gauss-Seidel backwards.
  void cycle(std::span<const float> b, std::vector<float>& x);

 private:
  struct Stage {
    const Level* level = nullptr;
    std::vector<float> values, scale, spare, b, x;
  };

  void solve_linear_elements(std::span<const float> b, std::vector<float>& x);
  void estimate_spectrum();

  const Discretisation* discretisation_;
  std::vector<Stage> stages_;
  std::vector<Terms<float>> fine_scales_, coarse_scales_;
  std::vector<std::vector<std::uint32_t>> material_rows_;  ///< of the linear elements
  double lowest_ = 1;  ///< about the least eigenvalue of the scaled linear elements; the greatest is below 1
};

}  // namespace htc3d
