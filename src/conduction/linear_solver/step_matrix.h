#pragma once

#include "conduction/history.h"
#include "conduction/linear_solver/cycle.h"
#include "conduction/potentials.h"

namespace htc3d {

/// A symmetric positive definite approximation of the Jacobian of one implicit step:
///
///     S = rate sqrt(C) M sqrt(C) + sum over axes of sqrt(k) K sqrt(k) + B
///
/// It serves only to find corrections, so single precision is enough. All is collective.
class StepMatrix {
 public:
  /// Keeps a reference to `discretisation`.
  explicit StepMatrix(const Discretisation& discretisation);

  /// Makes S that of another step. `conductances` holds, for each patch, -dq/dT times the quadrature weights;
  /// it may be empty for a patch.
  ///
  /// A new rate alone is cheap. So C, k and B stay as they are while none is off by more than the share
  /// `allowed_drift`. Returns the largest share by which they may be off now.
  double update(double rate, const std::vector<Potentials>& materials, const State& temperature,
                const std::vector<FaceValues>& conductances, double allowed_drift = 0);

  Cycle<float>& cycle() { return cycle_; }

 private:
  [[nodiscard]] double drift(const std::vector<Potentials>& materials, const State& temperature,
                             const std::vector<FaceValues>& conductances) const;
  void refill(const std::vector<Potentials>& materials);
  void find_scales();
  void estimate_spectrum();

  const Discretisation* discretisation_;
  Cycle<float> cycle_;
  std::vector<std::vector<float>> capacities_;             ///< sqrt(C) M sqrt(C), by level
  std::vector<std::vector<std::uint32_t>> material_rows_;  ///< of the linear elements

  // What the matrix was last filled for. There is no temperature before the first time.
  double rate_ = 0, highest_rate_ = 0;
  State temperature_;
  std::vector<FaceValues> conductances_;
};

}  // namespace htc3d
