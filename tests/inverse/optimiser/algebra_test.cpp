#include <gtest/gtest.h>

#include <Eigen/LU>
#include <cmath>
#include <random>

#include "htc3d/core/error.h"
#include "inverse/optimiser/conjugate_gradients.h"
#include "inverse/optimiser/quasi_newton.h"
#include "inverse/optimiser/sparse_ldlt.h"

namespace htc3d::test {
namespace {

/// Sparse and symmetric, with a dominant diagonal that is negative in its last `negative` rows.
Eigen::MatrixXd random_matrix(int size, int negative, unsigned seed) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> value(-1, 1);
  Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(size, size);
  for (int entry = 0; entry < 2 * size; ++entry) {
    const auto row = random() % size, column = random() % size;
    matrix(row, column) = matrix(column, row) = value(random);
  }
  for (int row = 0; row < size; ++row)
    matrix(row, row) = (row < size - negative ? 1 : -1) * (matrix.row(row).cwiseAbs().sum() + 0.1);
  return matrix;
}

/// The factor of a matrix on all ranks.
struct Factorised {
  explicit Factorised(const Eigen::MatrixXd& matrix)
      : lower(Eigen::MatrixXd(matrix.triangularView<Eigen::Lower>()).sparseView()),
        tree(lower, Communicator(MPI_COMM_WORLD)),
        factor(tree, entries()) {}

  [[nodiscard]] SparseLdlt::Entries entries() const {
    SparseLdlt::Entries all;
    for (Eigen::Index column = 0; column < lower.cols(); ++column)
      for (Eigen::SparseMatrix<double>::InnerIterator entry(lower, column); entry; ++entry)
        all.emplace_back(entry.row(), column, entry.value());
    return all;
  }

  Eigen::SparseMatrix<double> lower;
  FrontTree tree;
  SparseLdlt factor;
};

void expect_inverse(const Eigen::MatrixXd& matrix) {
  const Eigen::MatrixXd inverse = matrix.inverse();
  const Factorised sparse(matrix);
  constexpr double rounding = std::numeric_limits<float>::epsilon();  // the factor is stored in floats
  const Eigen::Index size = matrix.rows(), half = (size + 1) / 2;
  const Eigen::VectorXd right = Eigen::VectorXd::LinSpaced(size, -1, 2);
  EXPECT_TRUE(sparse.factor.solve(right).isApprox(inverse * right, rounding)) << size;
  EXPECT_TRUE(sparse.factor.solve(right.head(half))
                  .isApprox(inverse.topLeftCorner(half, half) * right.head(half), rounding))
      << size;
  EXPECT_TRUE(sparse.factor.inverse_diagonal().isApprox(inverse.diagonal(), rounding)) << size;
}

TEST(ParallelSparseLdlt, SolvesAndHasTheDiagonalOfTheDenseInverse) {
  for (unsigned seed = 0; seed < 21; ++seed) {
    const int size = seed < 20 ? 1 + 3 * seed : 600;  // the last needs more than the widest front
    expect_inverse(random_matrix(size, size / 3, seed));
  }
  EXPECT_THROW(Factorised(Eigen::MatrixXd::Ones(2, 2)), Failure);
}

TEST(ParallelSparseLdlt, SharesTheFrontsOfAGridAmongTheRanks) {
  constexpr int side = 24;
  Eigen::MatrixXd matrix = 4.1 * Eigen::MatrixXd::Identity(side * side, side * side);
  for (int node = 0; node < matrix.rows(); ++node)
    for (const int other : {node % side > 0 ? node - 1 : -1, node - side})
      if (other >= 0) matrix(node, other) = matrix(other, node) = -1;
  expect_inverse(matrix);
  const FrontTree tree = Factorised(matrix).tree;
  EXPECT_LE(tree.own.size() * tree.communicator.size(), 1.5 * tree.fronts.size());
}

TEST(QuasiNewton, EndsOnAQuadraticAfterAsManyExactStepsAsUnknowns) {
  const Eigen::MatrixXd hessian = random_matrix(6, 0, 3);
  Vector x = Vector::LinSpaced(6, 1, 2);
  QuasiNewton method;
  for (int step = 0; step < 6; ++step) {
    Vector move = method.direction(hessian * x, [](const Vector& residual) { return residual; });
    move *= -move.dot(hessian * x) / move.dot(hessian * move);
    method.remember({move, hessian * move});
    x += move;
  }
  EXPECT_LT(x.norm(), 1e-8);
}

TEST(ConjugateGradients, SolveAsTheDenseInverseDoesAndStopAtOnceWithAnExactPreconditioner) {
  const Eigen::MatrixXd matrix = random_matrix(30, 0, 4), inverse = matrix.inverse();
  const Vector right_hand_side = Vector::LinSpaced(30, -1, 2);
  int products = 0;
  const LinearMap times = [&](const Vector& x) { return ++products, Vector(matrix * x); };
  const LinearMap identity = [](const Vector& x) { return x; };
  EXPECT_TRUE(conjugate_gradients(times, identity, right_hand_side, {1e-12, 1, 100})
                  .isApprox(inverse * right_hand_side, 1e-9));
  products = 0;
  EXPECT_TRUE(conjugate_gradients(times, [&](const Vector& x) { return Vector(inverse * x); },
                                  right_hand_side, {0.02, 1, 100})
                  .isApprox(inverse * right_hand_side, 1e-9));
  EXPECT_LE(products, 2);
}

}  // namespace
}  // namespace htc3d::test
