#include "inverse/parameters/prior.h"

#include <cmath>
#include <numbers>
#include <utility>

namespace htc3d {
namespace {

/// The level is only a first guess of the field's mean. So where s is large, the reach is made longer, until
/// the prior holds that mean no more firmly than `level_doubt`.
CornerField inverse_squared_reaches(const SurfaceOperators& surface, const CornerField& regularisation,
                                    const PriorTuning& tuning) {
  const double area = surface.areas.sum();
  return (tuning.level_doubt * (area * regularisation).cwiseSqrt())
      .cwiseMax(tuning.reach * tuning.reach * area)
      .cwiseInverse();
}

CornerMatrix jump_hessian(const SurfaceOperators& surface, const PriorTuning& tuning) {
  std::vector<Eigen::Triplet<double>> entries;
  for (const auto& [one, other, is_crease] : surface.seams) {
    const double weight = std::pow(is_crease ? tuning.crease_jump : tuning.jump, -2);
    for (const NodeIndex row : {one, other})
      for (const NodeIndex column : {one, other})
        entries.emplace_back(row, column, row == column ? weight : -weight);
  }
  CornerMatrix hessian(surface.areas.size(), surface.areas.size());
  hessian.setFromTriplets(entries.begin(), entries.end());
  return hessian;
}

/// Calls `visit(neighbour, stiffness, mass)` for a corner's entries in those two symmetric matrices.
template <class Visit>
void for_neighbours(const SurfaceOperators& surface, Eigen::Index corner, Visit visit) {
  const int* starts = surface.mass.outerIndexPtr();
  for (int at = starts[corner]; at < starts[corner + 1]; ++at)
    visit(surface.mass.innerIndexPtr()[at], surface.stiffness.valuePtr()[at], surface.mass.valuePtr()[at]);
}

CornerField fitted_shares(const SurfaceOperators& surface, const CornerField& regularisation,
                          const Information& information) {
  // A corner stands for the ripples whose squared wave numbers lie evenly between 0 and 4 pi over its area.
  constexpr int samples = 16;
  const Eigen::ArrayXd greatest = 4 * std::numbers::pi / surface.areas.array();
  Eigen::ArrayXd sum = Eigen::ArrayXd::Zero(greatest.size());
  for (int sample = 0; sample < samples; ++sample) {
    const double place = (sample + 0.5) / samples;
    const Eigen::ArrayXd squared = place * place * greatest;
    const Eigen::ArrayXd resistance =
        information.admittance.array().square() + information.conductivity.array().square() * squared;
    Eigen::ArrayXd of_data = information.strength.array();
    if (const auto& rival = information.rival)
      of_data -= rival->shared.array().square() /
                 (rival->strength.array() + resistance * rival->weights.array() * squared.square());
    of_data = of_data.max(0) / resistance;
    sum += 2 * place / samples * of_data / (of_data + regularisation.array() * squared.square());
  }
  return sum;
}

}  // namespace

Prior::Prior(const SurfaceOperators& surface, CornerField regularisation, double level, double factor,
             const PriorTuning& tuning)
    : surface_(&surface),
      level_(level),
      factor_(factor),
      tuning_(tuning),
      regularisation_(std::move(regularisation)),
      row_weights_(factor * regularisation_.array() *
                   (1 - (1 - tuning.boundary_share) * surface.on_boundary.array()) /
                   (surface.across_seams * surface.areas).array()),
      inverse_squared_reaches_(inverse_squared_reaches(surface, factor * regularisation_, tuning)),
      jumps_(jump_hessian(surface, tuning)) {}

Prior Prior::with(CornerField regularisation) const {
  return {*surface_, std::move(regularisation), level_, factor_, tuning_};
}

CornerField Prior::curvatures(const CornerField& excess) const {
  CornerField sides(excess.size());
  for (Eigen::Index corner = 0; corner < excess.size(); ++corner) {
    double sum = 0;
    for_neighbours(*surface_, corner, [&](int neighbour, double stiffness, double mass) {
      sum += (stiffness + inverse_squared_reaches_[corner] * mass) * excess[neighbour];
    });
    sides[corner] = sum;
  }
  return surface_->across_seams * sides;
}

double Prior::penalty(const CornerField& field) const {
  const CornerField excess = field.array() - level_;
  return (row_weights_.dot(curvatures(excess).cwiseAbs2()) + excess.dot(jumps_ * excess)) / 2;
}

CornerField Prior::gradient(const CornerField& field) const { return hessian_times(field.array() - level_); }

CornerField Prior::hessian_times(const CornerField& change) const {
  const CornerField weighed = surface_->across_seams * row_weights_.cwiseProduct(curvatures(change));
  CornerField product = jumps_ * change;
  for (Eigen::Index corner = 0; corner < change.size(); ++corner) {
    double sum = 0;
    for_neighbours(*surface_, corner, [&](int neighbour, double stiffness, double mass) {
      sum += (stiffness + inverse_squared_reaches_[neighbour] * mass) * weighed[neighbour];
    });
    product[corner] += sum;
  }
  return product;
}

void Prior::list_hessian(const std::vector<int>& columns,
                         const std::function<void(int, int, double)>& add) const {
  const CornerField weights = surface_->across_seams * row_weights_;
  std::vector<double> sums(weights.size());
  std::vector<int> rows, listed_for(weights.size(), -1);
  for (const int column : columns) {
    const auto collect = [&](int row, double value) {
      if (std::exchange(listed_for[row], column) != column) rows.push_back(row);
      sums[row] += value;
    };
    for_neighbours(*surface_, column, [&](int middle, double stiffness, double mass) {
      const double weighed = weights[middle] * (stiffness + inverse_squared_reaches_[middle] * mass);
      for (CornerMatrix::InnerIterator side(surface_->across_seams, middle); side; ++side)
        for_neighbours(*surface_, side.row(), [&](int row, double its_stiffness, double its_mass) {
          collect(row,
                  weighed * side.value() * (its_stiffness + inverse_squared_reaches_[side.row()] * its_mass));
        });
    });
    for (CornerMatrix::InnerIterator jump(jumps_, column); jump; ++jump) collect(jump.index(), jump.value());
    for (const int row : rows) add(row, column, std::exchange(sums[row], 0));
    rows.clear();
  }
}

CornerField Prior::effective_parameters(const Information& information) const {
  return fitted_shares(*surface_, weights(), information);
}

Prior Prior::first(const Information& information) const {
  const auto even = [&](double value) { return CornerField::Constant(regularisation_.size(), value); };
  const double wanted = tuning_.first_share * static_cast<double>((information.strength.array() > 0).count());
  // Bisection in the logarithm, over 22 orders of magnitude around the square of the reach.
  double low = std::log(tuning_.reach * tuning_.reach * surface_->areas.sum()) - 25, high = low + 50;
  for (int halving = 0; halving < 12; ++halving) {
    const double middle = (low + high) / 2;
    (fitted_shares(*surface_, even(std::exp(middle)), information).sum() > wanted ? low : high) = middle;
  }
  return with(even(std::max(std::exp(low), tuning_.least_first * surface_->areas.mean())));
}

Prior Prior::learnt(const CornerField& field, const Information& information) const {
  const CornerField parameters = effective_parameters(information);
  const CornerField squares =
      curvatures(field.array() - level_).cwiseAbs2().cwiseProduct(row_weights_).cwiseQuotient(weights());
  const double overall = parameters.sum() / (squares.sum() + 1e-300);
  const CornerField local = (surface_->smooth(parameters, tuning_.passes).array() + tuning_.pooling) /
                            (surface_->smooth(squares, tuning_.passes).array() + tuning_.pooling / overall);
  return with(local.cwiseMax(regularisation_ / tuning_.largest_change)
                  .cwiseMin(regularisation_ * tuning_.largest_change));
}

}  // namespace htc3d
