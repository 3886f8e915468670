#pragma once

#include <span>
#include <vector>

#include "conduction/elements/discretisation.h"
#include "conduction/linear_solver/step_kernels.h"

namespace htc3d {

/// A symmetric positive definite matrix S on each level of a discretisation, and a two-level cycle that
/// roughly inverts it. `Value` is a float, or a `Pair` for two matrices side by side. Vectors are those of
/// the finest space.
template <class Value>
class Cycle {
 public:
  /// Keeps a reference to `discretisation`. All entries are zero.
  explicit Cycle(const Discretisation& discretisation);

  struct Matrix {
    std::vector<Value> values;  ///< in the order of the level's pattern
    std::vector<Value> scale;   ///< turns a row's residual into its correction
  };
  std::vector<Matrix> matrices;  ///< by level
  double lowest = 1;  ///< about the least eigenvalue of the scaled linear elements; the greatest is below 1

  /// result = S x. Updates the ghosts of x.
  void multiply(std::span<Value> x, std::span<Value> result) const;

  /// x = about S^-1 b, by a fixed symmetric operator: Gauss-Seidel forwards, a correction by the linear
  /// elements, and Gauss-Seidel backwards.
  void solve(std::span<const Value> b, std::vector<Value>& x);

 private:
  void solve_linear_elements(std::span<const Value> b, std::vector<Value>& x);

  const Discretisation* discretisation_;
  std::vector<Value> residual_, coarse_b_, coarse_x_, previous_;
};

/// Makes `one` the first or the second side of `both`.
void copy_to_side(const Cycle<float>& one, std::size_t side, Cycle<Pair>& both);

}  // namespace htc3d
