#include "inverse/joint_response.h"

namespace htc3d {

JointResponse::JointResponse(std::vector<PixelResponse> runs)
    : runs_(std::move(runs)), flat_(runs_.front().flat()) {
  for (auto run = runs_.begin() + 1; run != runs_.end(); ++run) {
    const FlatResponse& more = run->flat();
    const Eigen::ArrayXd share =
        (more.counted.array() + 1e-30) / ((flat_.counted + more.counted).array() + 2e-30);
    flat_.products += (more.products - flat_.products).colwise() * share;
    flat_.admittance.array() += share * (more.admittance - flat_.admittance).array();
    flat_.conductivity.array() += share * (more.conductivity - flat_.conductivity).array();
    flat_.density += more.density;
    flat_.counted += more.counted;
  }
}

Fields JointResponse::hessian_times(const Fields& change) {
  Fields sum = Fields::Zero(change.rows(), change.cols());
  for (PixelResponse& run : runs_) sum += run.hessian_times(change);
  return sum;
}

Information JointResponse::information(Eigen::Index field) const {
  return {flat_.density.array() * flat_.products.col(2 * field), flat_.admittance, flat_.conductivity};
}

Information JointResponse::information(Eigen::Index field, const Priors& priors) const {
  Information own = information(field);
  if (const Eigen::Index other = 1 - field; priors.size() > 1)
    own.rival = {information(other).strength, flat_.density.array() * flat_.products.col(1),
                 priors[other].weights()};
  return own;
}

}  // namespace htc3d
