#include "inverse/uncertainty/error_bars.h"

#include <algorithm>
#include <cmath>

#include "inverse/description.h"
#include "inverse/seen_areas.h"

namespace htc3d {
namespace {

/// The weighted mean square of the residuals in the one mode of time that carries the HTC, for each degree of
/// freedom that the fit has left. It is 1 where the weights are those of the noise, and less where they allow
/// for errors that the HTC has not taken up.
double reduced_chi_square(const Fit& fit, double fitted) {
  std::array<double, 2> sums{};
  for (const FittedRun& own : fit.runs())
    for (std::size_t camera = 0; camera < own.run().observations().size(); ++camera) {
      const Eigen::ArrayXd weights = to_field(own.misfit().weights()[camera]);
      sums[0] += (weights * to_field(own.prediction().residuals.means[camera]).array().square()).sum() *
                 square_of_mean(own.run().observations()[camera]);
      sums[1] += static_cast<double>((weights > 0).count());
    }
  fit.run().communicator().sum(sums);
  return sums[0] / std::max(sums[1] - fitted, 1.0);
}

/// The variance from detail that is finer than the field's space. Between its corners a curved field is
/// missed in proportion to its curvature. At a seam the true field may as well ramp from one side's value to
/// the other's within a piece.
CornerField unresolved_variances(const CornerField& field, const SurfaceOperators& surface,
                                 double interpolation, double edge) {
  const Eigen::ArrayXd curvatures =
      (surface.across_seams * (surface.stiffness * field)).array() * (1 - surface.on_boundary.array());
  CornerField variances = (interpolation * curvatures).square();
  for (const FieldSpace::Seam& seam : surface.seams)
    for (const NodeIndex corner : {seam.one, seam.other})
      variances[corner] +=
          std::pow((field[seam.one] - field[seam.other]) / 2, 2) + (seam.is_crease ? 0 : edge * edge);
  return surface.smooth(variances, 1);
}

/// What the fit would miss of a log h that equals the normal's component along an axis.
Fields missed_orientation(const Fit& fit, const HessianModel& model, const std::vector<Vector3>& normals,
                          std::size_t axis) {
  const CornerField& areas = fit.run().surface().areas;
  CornerField pattern =
      CornerField::NullaryExpr(areas.size(), [&](Eigen::Index corner) { return normals[corner][axis]; });
  pattern.array() -= pattern.dot(areas) / areas.sum();
  Fields held_back = Fields::Zero(areas.size(), fit.fields().cols());
  held_back.col(field::log_htc) = fit.priors()[field::log_htc].hessian_times(pattern);
  return to_fields(model.solve_flat(to_vector(held_back)), areas.size());
}

/// Each field's variance from errors that are common to all pixels, and so do not average out.
///
/// What a typical pixel leaves beyond its noise may be such an error. With two fields it is magnified, as far
/// as they move the pixels' histories alike.
Eigen::VectorXd common_variances(const Estimate& estimate, const FlatResponse& flat, const CornerField& areas,
                                 const ErrorBarTuning& tuning) {
  const double unexplained =
      std::max(0.0, std::pow(estimate.typical_residual, 2) - std::pow(estimate.noise, 2)) /
      std::pow(estimate.rise, 2);
  const double of_discretisation = std::pow(tuning.discretisation, 2);
  if (!estimate.recovery) return Eigen::VectorXd::Constant(1, of_discretisation + unexplained);
  const Eigen::Vector3d mean = flat.products.matrix().transpose() * areas;
  const double determinant = std::max(mean[0] * mean[2] - mean[1] * mean[1], 1e-6 * mean[0] * mean[2]);
  const double error = unexplained + std::pow(tuning.history_shape, 2);
  return Eigen::Vector2d(of_discretisation + error * mean[0] * mean[2] / determinant,
                         error * mean[0] * mean[0] / determinant);
}

}  // namespace

Estimate estimate_of(const Fit& fit) {
  Estimate estimate = describe(fit);
  const ErrorBarTuning& tuning = fit.tuning().error_bars;
  const SurfaceOperators& surface = fit.run().surface();
  const Eigen::Index corners = fit.fields().rows(), fields = fit.fields().cols();
  // Without what only steadies the steps. A little damping is left for a part that nothing holds at all.
  // A mean's variance converges twice as fast as the solution that it is taken from.
  ResponseTuning undamped = fit.tuning().response;
  undamped.hidden_share = 0;
  JointResponse response = fit.response(undamped);
  const HessianModel model = fit.hessian_model(response, {.damping = 1e-3, .solve = {.most_iterations = 8}});

  Eigen::ArrayXXd fitted(corners, fields);
  for (Eigen::Index field = 0; field < fields; ++field)
    fitted.col(field) = fit.priors()[field].effective_parameters(response.information(field, fit.priors()));
  const double scale = std::lerp(1.0, reduced_chi_square(fit, fitted.sum()), tuning.noise_share);
  Fields variances = scale * (1 - fitted).max(0.5) * to_fields(model.flat_variances(), corners).array();

  const CornerField htc = to_field(estimate.htc), areas = seen_areas(estimate.seen, surface.areas);
  const Eigen::ArrayXd blindness =
      (tuning.blindness * (1 - surface.smooth(to_field(estimate.seen), 4).array() / least_seen).max(0))
          .square();
  const Eigen::VectorXd common = common_variances(estimate, response.flat(), areas, tuning);
  Eigen::VectorXd of_means = common;
  Fields shares(corners, fields);  // of each corner in a field's mean
  for (Eigen::Index field = 0; field < fields; ++field) {
    // The recovery field is taken to hide as much less than log h as it jumps less.
    const double size =
        field == field::log_htc ? 1 : fit.tuning().recovery.prior.jump / fit.tuning().prior.jump;
    variances.col(field) +=
        unresolved_variances(fit.fields().col(field), surface, tuning.interpolation, size * tuning.edge);
    variances.col(field).array() += size * size * blindness + common[field];
    shares.col(field) = field == field::log_htc ? areas.cwiseProduct(htc) : areas;
    shares.col(field) /= shares.col(field).sum();
    Fields mean = Fields::Zero(corners, fields);
    mean.col(field) = shares.col(field);
    of_means[field] += to_vector(mean).dot(model.solve(to_vector(mean)));
  }
  const std::vector<Vector3>& normals = fit.run().surface().normals;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const Fields missed = tuning.orientation * missed_orientation(fit, model, normals, axis);
    variances += missed.cwiseAbs2();
    of_means += shares.cwiseProduct(missed).colwise().sum().cwiseAbs2().transpose();
  }

  const Eigen::VectorXd local = (variances.transpose() * areas / areas.sum()).cwiseSqrt();
  estimate.htc_sigma = to_values(htc.cwiseProduct(variances.col(field::log_htc).cwiseSqrt()));
  Contribution& own = estimate.budget.emplace_back(Contribution{
      .input = "fit", .local = local[field::log_htc], .mean = std::sqrt(of_means[field::log_htc])});
  if (estimate.recovery) {
    const double unit = fit.run().recovery_unit();
    estimate.recovery->sigma = to_values(unit * variances.col(field::recovery).cwiseSqrt());
    own.recovery_local = unit * local[field::recovery];
    own.recovery_mean = unit * std::sqrt(of_means[field::recovery]);
  }
  fit.run().stopwatch().lap("error_bars");
  return estimate;
}

}  // namespace htc3d
