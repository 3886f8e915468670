#pragma once

#include <memory>
#include <span>

namespace htc3d {

struct Discretisation;
class StepMatrix;

/// PETSc's conjugate gradients on a `StepMatrix`, preconditioned by its cycle.
class StepSolver {
 public:
  explicit StepSolver(const Discretisation& discretisation);
  StepSolver(StepSolver&&) noexcept;
  ~StepSolver();

  /// Solves S x = b on the owned nodes, until the RMS error of x is about `absolute`, or has fallen by the
  /// factor `relative`. Returns the estimate of that error.
  double solve(std::span<const double> b, std::span<double> x, double relative, double absolute);

  /// S, to be updated for each step.
  [[nodiscard]] StepMatrix& matrix() const;

 private:
  struct Krylov;
  std::unique_ptr<Krylov> krylov_;
};

}  // namespace htc3d
