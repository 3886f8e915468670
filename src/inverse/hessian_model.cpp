#include "inverse/hessian_model.h"

#include "core/rank_messages.h"

namespace htc3d {
namespace {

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

/// One triangle of [prior + damping, D; D', -L]: with a `tree`, only the entries of this rank's fronts.
SparseLdlt::Entries saddle_entries(const Priors& priors, double damping, const Fields& more_damping,
                                   const FlatResponse& flat, const SurfaceOperators& surface,
                                   const FrontTree* tree) {
  const int corners = static_cast<int>(surface.areas.size()), fields = static_cast<int>(priors.size());
  const auto is_own = [&](Eigen::Index row, Eigen::Index column) {
    return tree == nullptr || tree->communicator.size() == 1 ||
           tree->is_own(tree->front_of_entry(row, column));
  };
  SparseLdlt::Entries entries;
  constexpr int entries_a_corner = 28;  // a little more than usual
  entries.reserve(entries_a_corner * fields * fields * corners /
                  (tree == nullptr ? 1 : tree->communicator.size()));
  for (int field = 0; field < fields; ++field) {
    const int first = field * corners;
    std::vector<int> columns;
    for (int corner = 0; corner < corners; ++corner)
      if (is_own(first + corner, first + corner)) columns.push_back(corner);
    // Of an entry and its mirror image, this takes the one whose column is eliminated first.
    const auto add = [&](int row, int column, double value) {
      if (tree == nullptr ? row >= column : tree->turns[first + row] >= tree->turns[first + column])
        entries.emplace_back(first + row, first + column, value);
    };
    priors[field].list_hessian(columns, add);
    for (const int column : columns)
      for (CornerMatrix::InnerIterator mass(surface.mass, column); mass; ++mass)
        add(mass.index(), column,
            damping * mass.value() + (mass.index() == column ? more_damping(column, field) : 0));
  }
  const Eigen::ArrayXXd factors = cholesky_factors(flat);
  for (Eigen::Index term = 0; term < fields; ++term)
    add_term(term, (fields + term) * corners, flat, factors, surface,
             [&](Eigen::Index row, Eigen::Index column, double value) {
               if (is_own(row, column)) entries.emplace_back(row, column, value);
             });
  return entries;
}

}  // namespace

FrontTree HessianModel::tree_for(const Priors& priors, const SurfaceOperators& surface,
                                 const Communicator& communicator) {
  CornerMatrix pattern;
  communicator.on_root([&] {
    const CornerField ones = CornerField::Ones(surface.areas.size());
    const Eigen::Index fields = std::ssize(priors);
    const SparseLdlt::Entries entries =
        saddle_entries(priors, 1, ones.replicate(1, fields),
                       {ones.replicate(1, 2 * fields - 1), ones, ones, ones, ones}, surface, nullptr);
    pattern.resize(2 * fields * ones.size(), 2 * fields * ones.size());
    pattern.setFromTriplets(entries.begin(), entries.end());
  });
  return {pattern, communicator};
}

HessianModel::HessianModel(JointResponse& response, Priors priors, const SurfaceOperators& surface,
                           const FrontTree& tree, const HessianTuning& tuning, const Fields& more_damping)
    : response_(&response),
      surface_(&surface),
      communicator_(tree.communicator),
      tuning_(tuning.solve),
      priors_(std::move(priors)),
      damping_(tuning.damping / surface.areas.mean()),
      more_damping_(more_damping.size() > 0 ? more_damping
                                            : Fields::Zero(surface.areas.size(), std::ssize(priors_))),
      factor_(tree, saddle_entries(priors_, damping_, more_damping_, response.flat(), surface, &tree)) {}

Vector HessianModel::times(const Vector& vector) const {
  const Fields change = to_fields(vector, more_damping_.rows());
  return to_vector(response_->hessian_times(change) + penalty_hessian_times(priors_, change) +
                   damping_ * (surface_->mass.transpose() * change) + more_damping_.cwiseProduct(change));
}

Vector HessianModel::solve(const Vector& right_hand_side) const {
  return conjugate_gradients([&](const Vector& change) { return times(change); },
                             [&](const Vector& residual) { return solve_flat(residual); }, right_hand_side,
                             tuning_, [&](bool own) { return as_on_root(own, communicator_); });
}

Vector HessianModel::solve_flat(const Vector& right_hand_side) const {
  return factor_.solve(right_hand_side);
}

Vector HessianModel::flat_variances() const { return factor_.inverse_diagonal().head(more_damping_.size()); }

}  // namespace htc3d
