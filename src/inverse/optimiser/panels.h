#pragma once

#include <Eigen/Core>
#include <vector>

namespace htc3d {

/// A dense matrix in panels of eight rows, each stored column after column, so that its products stream
/// through memory in whole vectors. Rows past the last are zero.
class Panels {
 public:
  static constexpr Eigen::Index height = 8;

  Panels() = default;
  explicit Panels(const Eigen::Ref<const Eigen::MatrixXd>& matrix);

  /// So many rows, filled up to whole panels.
  static Eigen::Index padded(Eigen::Index rows) { return (rows + height - 1) / height * height; }

  [[nodiscard]] Eigen::MatrixXd matrix() const;
  /// This times a square matrix.
  [[nodiscard]] Panels times(const Eigen::MatrixXd& square) const;
  /// Subtracts this times the transpose of `other` from the lower triangle of `target`, which is padded.
  void subtract_product(const Panels& other, Eigen::MatrixXd& target) const;

  /// y = A x, and x -= A' y. `y` is padded, and for the second with finite values.
  void multiply(const double* x, double* y) const;
  void subtract_transposed(const double* y, double* x) const;

 private:
  Eigen::Index rows_ = 0, columns_ = 0;
  std::vector<double> values_;
};

/// Inverts a symmetric matrix that needs no pivoting, in place. Returns false at a zero pivot.
bool invert_without_pivoting(Eigen::MatrixXd& matrix);

}  // namespace htc3d
