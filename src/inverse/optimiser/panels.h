#pragma once

#include <Eigen/Core>
#include <vector>

namespace htc3d {

/// A dense matrix in panels of eight rows, each stored column after column, so that its products stream
/// through memory in whole vectors. Rows past the last are zero. It does not own its values, which are floats
/// or doubles. All sums are in double precision.
template <class Stored>
struct Panels {
  /// Copies `matrix` to `values`, which has room for `panel_rows(rows) * columns`.
  static Panels of(const Eigen::Ref<const Eigen::MatrixXd>& matrix, Stored* values);
  [[nodiscard]] Eigen::MatrixXd matrix() const;

  /// y = A x, and x -= A' y. `y` is padded, and for the second with finite values.
  void multiply(const double* x, double* y) const;
  void subtract_transposed(const double* y, double* x) const;

  Eigen::Index rows = 0, columns = 0;
  const Stored* values = nullptr;
};

/// So many rows, filled up to whole panels.
constexpr Eigen::Index panel_rows(Eigen::Index rows) { return (rows + 7) / 8 * 8; }

/// Products of dense matrices by the kernels of `Panels`, which are several times quicker than those that
/// Eigen has for the baseline processor. It keeps its room from one to the next.
class DenseProducts {
 public:
  using Matrix = Eigen::Ref<const Eigen::MatrixXd>;

  /// -left * right'.
  Eigen::MatrixXd negated(const Matrix& left, const Matrix& right);
  /// Subtracts left * right' from the lower triangle of `target`, and from the rest of the blocks on its
  /// diagonal. Its sides are filled up to whole panels.
  void subtract_from_lower(const Matrix& left, const Matrix& right, Eigen::MatrixXd& target);

 private:
  void subtract(const Matrix& left, const Matrix& right, bool lower_only, Eigen::MatrixXd& target);

  std::vector<double> left_, right_;
};

/// Inverts a symmetric matrix that needs no pivoting, in place. Returns false at a zero pivot.
bool invert_without_pivoting(Eigen::MatrixXd& matrix);

}  // namespace htc3d
