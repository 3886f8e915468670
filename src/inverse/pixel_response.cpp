#include "inverse/pixel_response.h"

#include "inverse/observations/coverage.h"

namespace htc3d {
namespace {

/// Each step's weight in the mean over the frames.
Eigen::VectorXd step_weights(const Observations& observations) {
  Eigen::VectorXd weights = Eigen::VectorXd::Zero(static_cast<Eigen::Index>(observations[0].basis.steps()));
  for (const Observation& observation : observations)
    weights += to_field(observation.basis.step_weights()).cwiseMax(0);
  return weights / static_cast<double>(observations.size());
}

/// The part of each step that belongs to the early frames, and the part that belongs to the late ones.
Eigen::Matrix2Xd early_and_late(const Eigen::VectorXd& weights, double early_share) {
  Eigen::Matrix2Xd parts = Eigen::Matrix2Xd::Zero(2, weights.size());
  for (Eigen::Index step = 1; step < weights.size() && early_share > 0; early_share -= weights[step++])
    parts(0, step) = weights[step] > early_share ? early_share / weights[step] : 1;
  parts.row(1) = 1 - parts.row(0).array();
  return parts;
}

/// Each step's weight in the mean over one span's frames.
std::vector<double> span_weights(const Observations& observations, const Eigen::VectorXd& parts) {
  const Eigen::VectorXd weights = parts.cwiseProduct(step_weights(observations));
  return to_values(weights / weights.sum());
}

/// A row for each step, and a column for each node.
auto as_matrix(const SurfaceHistory& history) {
  return Eigen::MatrixXd::Map(history.all().data(), static_cast<Eigen::Index>(history.steps()),
                              static_cast<Eigen::Index>(history.nodes()));
}

/// The products of each pair of fields, as in `FlatResponse`.
Eigen::ArrayXXd pair_products(const Eigen::ArrayXXd& fields) {
  if (fields.cols() == 1) return fields.square();
  Eigen::ArrayXXd products(fields.rows(), 3);
  products << fields.col(0).square(), fields.col(0) * fields.col(1), fields.col(1).square();
  return products;
}

}  // namespace

Fields to_fields(const Convection& convection) {
  Fields fields(convection.htc.size(), convection.recovery.empty() ? 1 : 2);
  for (Eigen::Index field = 0; field < fields.cols(); ++field)
    fields.col(field) = to_field(convection.*Convection::fields[field]);
  return fields;
}

Convection to_convection(const Fields& fields) {
  Convection convection;
  for (Eigen::Index field = 0; field < fields.cols(); ++field)
    convection.*Convection::fields[field] = to_values(fields.col(field));
  return convection;
}

double heat_reach(const CornerField& conductivity, const CornerField& admittance, const CornerField& areas) {
  return conductivity.cwiseQuotient(admittance).mean() / std::sqrt(areas.mean());
}

PixelResponse::PixelResponse(const Conduction& conduction, const Sweep& sweep, Fields slopes,
                             const Observations& observations, const Misfit& misfit,
                             const SurfaceOperators& surface, const ResponseTuning& tuning)
    : conduction_(&conduction),
      observations_(&observations),
      misfit_(&misfit),
      parts_(early_and_late(step_weights(observations), tuning.early_share)),
      shares_(parts_ * step_weights(observations)),
      response_(conduction, sweep,
                {span_weights(observations, parts_.row(0)), span_weights(observations, parts_.row(1))}),
      slopes_(std::move(slopes)) {
  const Eigen::VectorXd means = as_matrix(sweep.surface).rowwise().mean();
  rises_ =
      (parts_ * step_weights(observations).cwiseProduct(means)).cwiseQuotient(shares_).array() - means[0];
  double zero_share = 0;
  for (const Observation& observation : observations)
    zero_share += observation.zero.share / static_cast<double>(observations.size());

  // Means over the frames. A rise is that of the surface for a change of 1 in a field.
  Eigen::ArrayXd flux_squared = Eigen::ArrayXd::Zero(surface.areas.size());
  Eigen::ArrayXd rise_squared = flux_squared, conductivity = flux_squared;
  Eigen::ArrayXXd rises = Eigen::ArrayXXd::Zero(slopes_.rows(), slopes_.cols()),
                  products = pair_products(rises);
  for (int span = 0; span < 2; ++span) {
    const double share = shares_[span];
    const Response::Local local = response_.local(span, surface.normals);
    const Eigen::ArrayXXd fluxes = to_fields(local.slopes).cwiseProduct(slopes_),
                          own_rises = fluxes.colwise() / to_field(local.admittance).array();
    flux_squared += share * fluxes.square().rowwise().sum();
    rise_squared += share * own_rises.square().rowwise().sum();
    rises += share * own_rises;
    products += share * pair_products(own_rises);
    conductivity += share * to_field(local.conductivity).array();
  }
  const Eigen::ArrayXd admittance = ((flux_squared + 1e-30) / (rise_squared + 1e-30)).sqrt();
  const Eigen::ArrayXd left_by_zero =
      1 - zero_share * rises.square().rowwise().sum() / (rise_squared + 1e-30);
  products = (products - zero_share * pair_products(rises)).colwise() * admittance.square();

  const CornerField density = to_field(pixels_to_corners(observations, misfit.weights(), conduction.space(),
                                                         conduction.discretisation().communicator))
                                  .cwiseQuotient(surface.areas);
  const CornerField nearby = to_field(response_.spread(to_values(density)));
  const CornerField hidden = (tuning.hidden_share * nearby - density).cwiseMax(0);
  hidden_weights_ = hidden.array() * surface.areas.array() * left_by_zero;

  const double reach = heat_reach(conductivity, admittance, surface.areas);
  const double evened = 1 / (1 + std::pow(tuning.long_reach / reach, 2));
  const CornerField counted = density + hidden;
  const Eigen::ArrayXd root = (1 - evened) * counted.array().sqrt() +
                              evened * surface.smooth(counted, tuning.evening_passes).array().sqrt();
  flat_ = {products, density, root.square(), admittance, conductivity};
}

Fields PixelResponse::hessian_times(const Fields& change) {
  // Single precision is enough for a model, and halves the message.
  const BySpan rises = response_.apply(to_convection(change.cwiseProduct(slopes_)));
  BySpan weighed = BySpan::Zero(2, rises.cols());
  for (std::size_t camera = 0; camera < observations_->size(); ++camera) weigh(camera, rises, weighed);
  conduction_->discretisation().communicator.sum(std::span(weighed.data(), weighed.size()));
  const std::vector<NodeIndex>& nodes = conduction_->space().nodes();
  for (Eigen::Index corner = 0; corner < hidden_weights_.size(); ++corner)
    weighed.col(nodes[corner]) +=
        (hidden_weights_[corner] * shares_).cast<float>().cwiseProduct(rises.col(nodes[corner]));
  return to_fields(response_.apply_transposed(weighed)).cwiseProduct(slopes_);
}

Fields PixelResponse::adjoint(const SurfaceHistory& derivative) {
  return to_fields(response_.apply_transposed(parts_.lazyProduct(as_matrix(derivative)).cast<float>()))
      .cwiseProduct(slopes_);
}

void PixelResponse::weigh(std::size_t camera, const BySpan& change, BySpan& weighed) const {
  const Observation& observation = (*observations_)[camera];
  const std::vector<double>& weights = misfit_->weights()[camera];
  // The square of a pixel's `amplitudes` is its mean square over the frames, with its free zero taken out.
  const Eigen::Matrix2d to_amplitudes =
      shares_.cwiseSqrt().asDiagonal() *
      (Eigen::Matrix2d::Identity() -
       (1 - std::sqrt(1 - observation.zero.share)) * Eigen::Vector2d::Ones() * shares_.transpose());
  Eigen::Matrix2Xd amplitudes(2, weights.size());
  for (Eigen::Index pixel = 0; pixel < amplitudes.cols(); ++pixel) {
    Eigen::Vector2f sums = Eigen::Vector2f::Zero();
    for (const auto [node, share] : observation.map.row(pixel)) sums += share * change.col(node);
    amplitudes.col(pixel) = to_amplitudes * sums.cast<double>();
  }
  const CameraAdjustment& adjustment = misfit_->adjustment(camera);
  const Eigen::Vector2d shape = (to_amplitudes * rises_).normalized();
  amplitudes +=
      shape * adjustment.effect(adjustment.change_of_best(amplitudes.transpose() * shape)).transpose();

  for (Eigen::Index pixel = 0; pixel < amplitudes.cols(); ++pixel) {
    const Eigen::Vector2f sums =
        (weights[pixel] * to_amplitudes.transpose() * amplitudes.col(pixel)).cast<float>();
    for (const auto [node, share] : observation.map.row(pixel)) weighed.col(node) += share * sums;
  }
}

}  // namespace htc3d
