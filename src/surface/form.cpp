#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <string>

#include "htc3d/core/error.h"
#include "surface/height_map.h"

namespace htc3d {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// Polynomials of rising degree, a row each, that are orthonormal over the grid lines of one axis when each
/// line counts for its measured points. Their products are orthogonal on a full grid, and close to it on one
/// with holes. There are no more of them than lines with points.
MatrixXd orthonormal_polynomials(const VectorXd& counts, int degree) {
  const Index size = counts.size(), most = std::min<Index>(degree + 1, (counts.array() > 0).count());
  const VectorXd weights = counts / counts.sum();
  VectorXd position = VectorXd::LinSpaced(size, 0, 1);
  position.array() -= weights.dot(position);

  MatrixXd basis = MatrixXd::Ones(most, size);
  for (Index k = 1; k < most; ++k) {
    VectorXd next = position.cwiseProduct(basis.row(k - 1).transpose());
    for (Index lower = 0; lower < k; ++lower)
      next -= basis.row(lower).dot(weights.cwiseProduct(next)) * basis.row(lower).transpose();
    basis.row(k) = next / std::sqrt(weights.dot(next.cwiseAbs2()));
  }
  return basis;
}

/// The products p_a(x) q_b(y) with a + b up to the degree.
struct FormBasis {
  struct Term {
    Index a, b;
  };
  MatrixXd p, q;
  std::vector<Term> terms;
};

FormBasis form_basis(const HeightMap& map, int degree) {
  VectorXd in_column = VectorXd::Zero(map.nx), in_row = VectorXd::Zero(map.ny);
  for (std::size_t j = 0; j < map.ny; ++j)
    for (std::size_t i = 0; i < map.nx; ++i)
      if (!std::isnan(map.at(i, j))) ++in_column[i], ++in_row[j];
  FormBasis basis{orthonormal_polynomials(in_column, degree), orthonormal_polynomials(in_row, degree)};
  for (Index a = 0; a < basis.p.rows(); ++a)
    for (Index b = 0; b < basis.q.rows() && a + b <= degree; ++b) basis.terms.push_back({a, b});
  return basis;
}

/// The matrix of the normal equations. It is summed along each row first, where q is constant.
MatrixXd gram_matrix(const HeightMap& map, const FormBasis& basis) {
  const Index count = std::ssize(basis.terms), orders = basis.p.rows();
  MatrixXd gram = MatrixXd::Zero(count, count), along(orders, orders);
  for (std::size_t j = 0; j < map.ny; ++j) {
    along.setZero();
    for (std::size_t i = 0; i < map.nx; ++i) {
      if (std::isnan(map.at(i, j))) continue;
      for (Index a = 0; a < orders; ++a)
        for (Index c = 0; c <= a; ++c) along(c, a) += basis.p(a, i) * basis.p(c, i);
    }
    for (Index r = 0; r < count; ++r)
      for (Index s = 0; s <= r; ++s) {
        const FormBasis::Term row = basis.terms[r], column = basis.terms[s];
        gram(r, s) += along(column.a, row.a) * basis.q(row.b, j) * basis.q(column.b, j);
      }
  }
  return gram;
}

VectorXd projections(const HeightMap& map, const FormBasis& basis) {
  VectorXd sums = VectorXd::Zero(std::ssize(basis.terms)), along(basis.p.rows());
  for (std::size_t j = 0; j < map.ny; ++j) {
    along.setZero();
    for (std::size_t i = 0; i < map.nx; ++i)
      if (!std::isnan(map.at(i, j)))
        for (Index a = 0; a < along.size(); ++a) along[a] += map.at(i, j) * basis.p(a, i);
    for (Index r = 0; r < sums.size(); ++r) sums[r] += along[basis.terms[r].a] * basis.q(basis.terms[r].b, j);
  }
  return sums;
}

void subtract(HeightMap& map, const FormBasis& basis, const VectorXd& coefficients) {
  VectorXd along(basis.p.rows());
  for (std::size_t j = 0; j < map.ny; ++j) {
    along.setZero();
    for (Index r = 0; r < coefficients.size(); ++r)
      along[basis.terms[r].a] += coefficients[r] * basis.q(basis.terms[r].b, j);
    for (std::size_t i = 0; i < map.nx; ++i)
      for (Index a = 0; a < along.size(); ++a) map.at(i, j) -= along[a] * basis.p(a, i);
  }
}

}  // namespace

HeightMap remove_form(HeightMap map, int degree) {
  if (degree < 0 || degree > highest_form_degree)
    throw InputError("the degree of the form is " + std::to_string(degree) + "; choose one from 0 to " +
                     std::to_string(highest_form_degree));
  if (missing_share(map) == 1) throw InputError("the height map has no valid points");

  const FormBasis basis = form_basis(map, degree);
  MatrixXd gram = gram_matrix(map, basis);
  // The shift keeps the equations solvable where the points do not fix every term, as along a diagonal.
  // Fitting the residual again takes out both its effect and the rounding of a large offset.
  gram.diagonal().array() += 1e-12 * gram(0, 0);
  const Eigen::LLT<MatrixXd> factors(gram);
  if (factors.info() != Eigen::Success)
    throw InputError("the measured points do not fix a form of this degree; choose a lower one");
  for (int pass = 0; pass < 2; ++pass) subtract(map, basis, factors.solve(projections(map, basis)));
  return map;
}

}  // namespace htc3d
