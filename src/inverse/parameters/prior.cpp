#include "inverse/parameters/prior.h"

#include <cmath>
#include <numbers>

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

/// Each seam's jump, in standard deviations.
CornerMatrix jump_rows(const SurfaceOperators& surface, const PriorTuning& tuning) {
  std::vector<Eigen::Triplet<double>> entries;
  for (int row = 0; row < std::ssize(surface.seams); ++row) {
    const FieldSpace::Seam& seam = surface.seams[row];
    const double scale = 1 / (seam.is_crease ? tuning.crease_jump : tuning.jump);
    entries.emplace_back(row, seam.one, scale);
    entries.emplace_back(row, seam.other, -scale);
  }
  CornerMatrix rows(std::ssize(surface.seams), surface.areas.size());
  rows.setFromTriplets(entries.begin(), entries.end());
  return rows;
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
      curvature_(
          surface.across_seams *
          CornerMatrix(
              surface.stiffness +
              CornerMatrix(inverse_squared_reaches(surface, factor * regularisation_, tuning).asDiagonal() *
                           surface.mass))),
      jumps_(jump_rows(surface, tuning)),
      hessian_(CornerMatrix(CornerMatrix(curvature_.transpose()) * row_weights_.asDiagonal() * curvature_) +
               CornerMatrix(jumps_.transpose() * jumps_)) {}

Prior Prior::with(CornerField regularisation) const {
  return {*surface_, std::move(regularisation), level_, factor_, tuning_};
}

CornerField Prior::curvatures(const CornerField& field) const {
  return curvature_ * (field.array() - level_).matrix();
}

double Prior::penalty(const CornerField& field) const {
  return (row_weights_.dot(curvatures(field).cwiseAbs2()) + (jumps_ * field).squaredNorm()) / 2;
}

CornerField Prior::gradient(const CornerField& field) const {
  return hessian_ * (field.array() - level_).matrix();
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
      curvatures(field).cwiseAbs2().cwiseProduct(row_weights_).cwiseQuotient(weights());
  const double overall = parameters.sum() / (squares.sum() + 1e-300);
  const CornerField local = (surface_->smooth(parameters, tuning_.passes).array() + tuning_.pooling) /
                            (surface_->smooth(squares, tuning_.passes).array() + tuning_.pooling / overall);
  return with(local.cwiseMax(regularisation_ / tuning_.largest_change)
                  .cwiseMin(regularisation_ * tuning_.largest_change));
}

}  // namespace htc3d
