#include "camera/least_squares.h"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

namespace htc3d {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

VectorXd to_eigen(const std::vector<double>& values) {
  return Eigen::Map<const VectorXd>(values.data(), std::ssize(values));
}

std::vector<double> to_plain(const VectorXd& values) { return {values.begin(), values.end()}; }

MatrixXd jacobian(const VectorFunction& function, const std::vector<double>& at) {
  constexpr double step = 1e-6;
  MatrixXd matrix;
  for (Eigen::Index i = 0; i < std::ssize(at); ++i) {
    std::vector<double> above = at, below = at;
    above[i] += step;
    below[i] -= step;
    const VectorXd column = (to_eigen(function(above)) - to_eigen(function(below))) / (2 * step);
    matrix.resize(column.size(), std::ssize(at));
    matrix.col(i) = column;
  }
  return matrix;
}

/// Solves (J'J + damping trace(J'J)) x = right.
VectorXd solve_damped(MatrixXd normal, double damping, const VectorXd& right) {
  normal.diagonal().array() += damping * normal.trace();
  return normal.ldlt().solve(right);
}

constexpr double least_damping = 1e-14;

}  // namespace

std::vector<double> minimise_squares(const VectorFunction& residuals, std::vector<double> start) {
  VectorXd residual = to_eigen(residuals(start));
  double damping = 1e-3;
  for (int iteration = 0; iteration < 200 && residual.allFinite(); ++iteration) {
    const MatrixXd slopes = jacobian(residuals, start);
    const MatrixXd normal = slopes.transpose().lazyProduct(slopes);
    const VectorXd gradient = slopes.transpose().lazyProduct(residual);
    const double cost = residual.squaredNorm();
    while (damping < 1e4) {
      std::vector<double> trial = to_plain(to_eigen(start) - solve_damped(normal, damping, gradient));
      const VectorXd trial_residual = to_eigen(residuals(trial));
      if (trial_residual.squaredNorm() < cost) {
        start = std::move(trial);
        residual = trial_residual;
        damping = std::max(damping / 5, least_damping);
        break;
      }
      damping *= 4;
    }
    if (residual.squaredNorm() >= (1 - 1e-10) * cost) break;
  }
  return start;
}

std::vector<double> output_deviations(const VectorFunction& residuals, const VectorFunction& outputs,
                                      const std::vector<double>& minimum) {
  const MatrixXd slopes = jacobian(residuals, minimum), output_slopes = jacobian(outputs, minimum);
  const MatrixXd normal = slopes.transpose().lazyProduct(slopes);
  std::vector<double> deviations(output_slopes.rows());
  for (Eigen::Index i = 0; i < output_slopes.rows(); ++i) {
    const VectorXd row = output_slopes.row(i);
    deviations[i] = std::sqrt(std::abs(row.dot(solve_damped(normal, least_damping, row))));
  }
  return deviations;
}

namespace {

/// The eigenvalues, rising, and eigenvectors of the sum of the rows' outer products.
Eigen::SelfAdjointEigenSolver<MatrixXd> second_moments(const std::vector<std::vector<double>>& rows) {
  MatrixXd sum = MatrixXd::Zero(std::ssize(rows[0]), std::ssize(rows[0]));
  for (const std::vector<double>& row : rows) sum += to_eigen(row).lazyProduct(to_eigen(row).transpose());
  return Eigen::SelfAdjointEigenSolver<MatrixXd>(sum);
}

}  // namespace

std::vector<double> null_vector(const std::vector<std::vector<double>>& rows) {
  return to_plain(second_moments(rows).eigenvectors().col(0));
}

Spread spread_of(const std::vector<Vector3>& points) {
  Spread spread{};
  for (const Vector3& point : points) spread.centre += (1.0 / points.size()) * point;
  std::vector<std::vector<double>> rows;
  rows.reserve(points.size());
  for (const Vector3& point : points) {
    const Vector3 offset = point - spread.centre;
    rows.push_back({offset.x, offset.y, offset.z});
  }
  const auto moments = second_moments(rows);
  for (int i = 0; i < 3; ++i) {
    for (int axis = 0; axis < 3; ++axis) spread.axes[i][axis] = moments.eigenvectors()(axis, 2 - i);
    spread.extents[i] = std::sqrt(std::max(moments.eigenvalues()[2 - i], 0.0) / points.size());
  }
  spread.axes[2] = cross(spread.axes[0], spread.axes[1]);
  return spread;
}

}  // namespace htc3d
