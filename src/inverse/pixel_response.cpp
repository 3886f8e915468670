#include "inverse/pixel_response.h"

#include <array>
#include <numeric>

#include "inverse/observations/coverage.h"

namespace htc3d {
namespace {

/// Each step's weight in the mean over the early frames, and in that over the late ones.
std::array<std::vector<double>, 2> early_and_late(const Observations& observations, double early_share) {
  std::vector<double> early(observations[0].basis.steps()), late = early;
  for (std::size_t step = 0; step < early.size(); ++step) {
    for (const Observation& observation : observations)
      late[step] +=
          std::max(observation.basis.step_weights()[step], 0.0) / static_cast<double>(observations.size());
    early[step] = step == 0 ? 0 : std::min(late[step], early_share);
    late[step] -= early[step];
    early_share -= early[step];
  }
  return {early, late};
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

PixelResponse::PixelResponse(const Conduction& conduction, const Sweep& sweep, Fields slopes,
                             const Observations& observations, const Misfit& misfit,
                             const SurfaceOperators& surface, const ResponseTuning& tuning)
    : conduction_(&conduction), observations_(&observations), misfit_(&misfit), slopes_(std::move(slopes)) {
  double zero_share = 0;
  for (const Observation& observation : observations)
    zero_share += observation.zero.share / static_cast<double>(observations.size());

  // Means over the frames. A rise is that of the surface for a change of 1 in a field.
  Eigen::ArrayXd flux_squared = Eigen::ArrayXd::Zero(surface.areas.size());
  Eigen::ArrayXd rise_squared = flux_squared, conductivity = flux_squared;
  Eigen::ArrayXXd rises = Eigen::ArrayXXd::Zero(slopes_.rows(), slopes_.cols()),
                  products = pair_products(rises);
  for (std::vector<double>& step_weights : early_and_late(observations, tuning.early_share)) {
    const double share = std::reduce(step_weights.begin(), step_weights.end());
    if (share <= 0) continue;
    for (double& weight : step_weights) weight /= share;
    double mean_rise = 0;
    for (std::size_t node = 0; node < sweep.surface.nodes(); ++node)
      mean_rise +=
          (std::inner_product(step_weights.begin(), step_weights.end(), sweep.surface[node].begin(), 0.0) -
           sweep.surface[node][0]) /
          static_cast<double>(sweep.surface.nodes());
    const Response::Local local =
        spans_.emplace_back(Span{share, mean_rise, Response(conduction, sweep, step_weights)})
            .response.local();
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
  const CornerField nearby = to_field(spans_.back().response.spread(to_values(density)));
  const CornerField hidden = (tuning.hidden_share * nearby - density).cwiseMax(0);
  hidden_weights_ = hidden.array() * surface.areas.array() * left_by_zero;

  const double reach = (conductivity / admittance).mean() / std::sqrt(surface.areas.mean());
  const double evened = 1 / (1 + std::pow(tuning.long_reach / reach, 2));
  const CornerField counted = density + hidden;
  const Eigen::ArrayXd root = (1 - evened) * counted.array().sqrt() +
                              evened * surface.smooth(counted, tuning.evening_passes).array().sqrt();
  flat_ = {products, density, root.square(), admittance, conductivity};
}

Fields PixelResponse::hessian_times(const Fields& change) {
  const Convection physical = to_convection(change.cwiseProduct(slopes_));
  const auto nodes = static_cast<Eigen::Index>(conduction_->wetted().nodes.size());
  // Single precision is enough for a model, and halves the message.
  BySpan rises = BySpan::Zero(2, nodes), weighed = rises;
  for (Eigen::Index k = 0; k < std::ssize(spans_); ++k)
    rises.row(k) = to_field(spans_[k].response.apply(physical)).cast<float>();
  for (std::size_t camera = 0; camera < observations_->size(); ++camera) weigh(camera, rises, weighed);
  conduction_->discretisation().communicator.sum(std::span(weighed.data(), weighed.size()));

  Fields sum = Fields::Zero(change.rows(), change.cols());
  for (Eigen::Index k = 0; k < std::ssize(spans_); ++k) {
    CornerField at_nodes = weighed.row(k).cast<double>();
    for (Eigen::Index corner = 0; corner < hidden_weights_.size(); ++corner) {
      const NodeIndex node = conduction_->space().nodes()[corner];
      at_nodes[node] += spans_[k].share * hidden_weights_[corner] * rises(k, node);
    }
    sum += to_fields(spans_[k].response.apply_transposed(to_values(at_nodes)));
  }
  return sum.cwiseProduct(slopes_);
}

void PixelResponse::weigh(std::size_t camera, const BySpan& change, BySpan& weighed) const {
  const Observation& observation = (*observations_)[camera];
  const std::vector<double>& weights = misfit_->weights()[camera];
  // The square of a pixel's `amplitudes` is its mean square over the frames, with its free zero taken out.
  Eigen::Vector2d shares = Eigen::Vector2d::Zero(), rises = shares;
  for (Eigen::Index k = 0; k < std::ssize(spans_); ++k)
    std::tie(shares[k], rises[k]) = std::pair(spans_[k].share, spans_[k].rise);
  const Eigen::Matrix2d to_amplitudes =
      shares.cwiseSqrt().asDiagonal() *
      (Eigen::Matrix2d::Identity() -
       (1 - std::sqrt(1 - observation.zero.share)) * Eigen::Vector2d::Ones() * shares.transpose());
  Eigen::Matrix2Xd amplitudes(2, weights.size());
  for (Eigen::Index pixel = 0; pixel < amplitudes.cols(); ++pixel) {
    Eigen::Vector2f sums = Eigen::Vector2f::Zero();
    for (const auto [node, share] : observation.map.row(pixel)) sums += share * change.col(node);
    amplitudes.col(pixel) = to_amplitudes * sums.cast<double>();
  }
  const CameraAdjustment& adjustment = misfit_->adjustment(camera);
  const Eigen::Vector2d shape = (to_amplitudes * rises).normalized();
  amplitudes +=
      shape * adjustment.effect(adjustment.change_of_best(amplitudes.transpose() * shape)).transpose();

  for (Eigen::Index pixel = 0; pixel < amplitudes.cols(); ++pixel) {
    const Eigen::Vector2f sums =
        (weights[pixel] * to_amplitudes.transpose() * amplitudes.col(pixel)).cast<float>();
    for (const auto [node, share] : observation.map.row(pixel)) weighed.col(node) += share * sums;
  }
}

}  // namespace htc3d
