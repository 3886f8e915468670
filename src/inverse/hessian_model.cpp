#include "inverse/hessian_model.h"

namespace htc3d {
namespace {

CornerMatrix damped(const Priors& priors, const SurfaceOperators& surface, double damping,
                    const Fields& more) {
  const Eigen::Index corners = surface.areas.size(), count = corners * std::ssize(priors);
  CornerMatrix all(count, count);
  for (Eigen::Index field = 0; field < std::ssize(priors); ++field) {
    const CornerMatrix own = priors[field].hessian() + damping / surface.areas.mean() * surface.mass;
    all.reserve(own.nonZeros());
    for (Eigen::Index column = 0; column < corners; ++column) {
      all.startVec(field * corners + column);
      for (CornerMatrix::InnerIterator entry(own, column); entry; ++entry)
        all.insertBack(field * corners + entry.row(), field * corners + column) = entry.value();
    }
  }
  all.finalize();
  if (more.size() > 0) all.diagonal() += to_vector(more);
  return all;
}

/// At each corner, the upper triangle B with B'B = counted * products. Its entries are the columns, in the
/// order of the products.
Eigen::ArrayXXd cholesky_factors(const FlatResponse& flat) {
  Eigen::ArrayXXd factors = flat.products.colwise() * flat.counted.array();
  factors.col(0) = factors.col(0).max(0).sqrt();
  if (factors.cols() > 1) {
    factors.col(1) /= factors.col(0) + 1e-30;
    factors.col(2) = (factors.col(2) - factors.col(1).square()).max(0).sqrt();
  }
  return factors;
}

/// Adds the lower triangle of -L, and D' for the fields from `term` on, in the rows from `first` on.
template <class Add>
void add_term(Eigen::Index term, Eigen::Index first, const FlatResponse& flat, const Eigen::ArrayXXd& factors,
              const SurfaceOperators& surface, Add add) {
  const Eigen::Index corners = surface.areas.size(), fields = (factors.cols() + 1) / 2;
  const CornerField &k = flat.conductivity, &y = flat.admittance;
  for (Eigen::Index column = 0; column < corners; ++column) {
    if (surface.joined[column] != column) add(first + column, first + column, -1);
    CornerMatrix::InnerIterator stiffness(surface.stiffness, column);
    for (CornerMatrix::InnerIterator mass(surface.mass, column); mass; ++mass, ++stiffness) {
      const Eigen::Index row = mass.row();
      // Heat crosses the seams, so the corners of one place share their temperature.
      const Eigen::Index place = first + surface.joined[row], other = first + surface.joined[column];
      for (Eigen::Index field = term; field < fields; ++field)
        add(place, field * corners + column, mass.value() * factors(column, term + field));
      if (place >= other)
        add(place, other, -k[row] * k[column] * stiffness.value() - y[row] * y[column] * mass.value());
    }
  }
}

/// The lower triangle of [regularisation, D; D', -L]: with a `tree`, only the entries of this rank's fronts.
SparseLdlt::Entries saddle_entries(const CornerMatrix& regularisation, const FlatResponse& flat,
                                   const SurfaceOperators& surface, const FrontTree* tree) {
  const Eigen::Index count = regularisation.rows(), corners = surface.areas.size();
  SparseLdlt::Entries entries;
  const bool takes_all = tree == nullptr || tree->communicator.size() == 1;
  const auto add = [&](Eigen::Index row, Eigen::Index column, double value) {
    if (takes_all || tree->is_own(tree->front_of_entry(row, column)))
      entries.emplace_back(row, column, value);
  };
  for (Eigen::Index column = 0; column < count; ++column)
    for (CornerMatrix::InnerIterator entry(regularisation, column); entry; ++entry)
      if (entry.row() >= column) add(entry.row(), column, entry.value());
  const Eigen::ArrayXXd factors = cholesky_factors(flat);
  for (Eigen::Index term = 0; term < count / corners; ++term)
    add_term(term, count + term * corners, flat, factors, surface, add);
  return entries;
}

}  // namespace

FrontTree HessianModel::tree_for(const Priors& priors, const SurfaceOperators& surface,
                                 const Communicator& communicator) {
  const CornerField ones = CornerField::Ones(surface.areas.size());
  const Eigen::Index fields = std::ssize(priors), size = 2 * fields * ones.size();
  CornerMatrix pattern(size, size);
  {
    const SparseLdlt::Entries entries =
        saddle_entries(damped(priors, surface, 1, {}),
                       {ones.replicate(1, 2 * fields - 1), ones, ones, ones, ones}, surface, nullptr);
    pattern.setFromTriplets(entries.begin(), entries.end());
  }
  return {pattern, communicator};
}

HessianModel::HessianModel(JointResponse& response, const Priors& priors, const SurfaceOperators& surface,
                           const FrontTree& tree, const HessianTuning& tuning, const Fields& more_damping)
    : response_(&response),
      tuning_(tuning.solve),
      regularisation_(damped(priors, surface, tuning.damping, more_damping)),
      factor_(tree, saddle_entries(regularisation_, response.flat(), surface, &tree)) {}

Vector HessianModel::times(const Vector& change) const {
  return to_vector(response_->hessian_times(to_fields(change, response_->flat().density.size()))) +
         regularisation_ * change;
}

Vector HessianModel::solve(const Vector& right_hand_side) const {
  return conjugate_gradients([&](const Vector& change) { return times(change); },
                             [&](const Vector& residual) { return solve_flat(residual); }, right_hand_side,
                             tuning_);
}

Vector HessianModel::solve_flat(const Vector& right_hand_side) const {
  return factor_.solve(right_hand_side);
}

Vector HessianModel::flat_variances() const {
  return factor_.inverse_diagonal().head(regularisation_.rows());
}

}  // namespace htc3d
