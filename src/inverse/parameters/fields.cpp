#include "inverse/parameters/fields.h"

#include <cmath>

#include "core/larger.h"

namespace htc3d {
namespace {

/// The inverse of `linear_changes`.
Fields from_linear_changes(Fields changes) {
  auto of_htc = changes.col(field::log_htc).array();
  if (has_recovery(changes)) changes.col(field::recovery).array() /= 1 + of_htc;
  of_htc = of_htc.log1p();
  return changes;
}

}  // namespace

double penalty(const Priors& priors, const Fields& fields) {
  double sum = 0;
  for (Eigen::Index field = 0; field < fields.cols(); ++field)
    sum += priors[field].penalty(fields.col(field));
  return sum;
}

Fields penalty_gradient(const Priors& priors, const Fields& fields) {
  Fields gradient(fields.rows(), fields.cols());
  for (Eigen::Index field = 0; field < fields.cols(); ++field)
    gradient.col(field) = priors[field].gradient(fields.col(field));
  return gradient;
}

Fields penalty_hessian_times(const Priors& priors, Fields change) {
  for (Eigen::Index field = 0; field < change.cols(); ++field)
    change.col(field) = priors[field].hessian_times(change.col(field));
  return change;
}

double largest_rms(const Fields& fields, const CornerField& areas) {
  double largest = 0;
  for (const auto& field : fields.colwise()) largest = larger(largest, areas.dot(field.cwiseAbs2()));
  return std::sqrt(largest / areas.sum());
}

Fields bounded_step(Fields direction, const StepBounds& bounds) {
  for (auto corner : direction.rowwise()) {
    const double change = corner[field::log_htc], half = (change > 0 ? bounds.rise : -bounds.fall) / 2;
    if (change / half > 1) corner *= half * (1 + std::tanh(change / half - 1)) / change;
  }
  return from_linear_changes(std::move(direction));
}

Fields linear_changes(Fields step) {
  auto of_htc = step.col(field::log_htc).array();
  of_htc = of_htc.expm1();
  if (has_recovery(step)) step.col(field::recovery).array() *= 1 + of_htc;
  return step;
}

Fields shortened_step(Fields step, double share) {
  return from_linear_changes(share * linear_changes(std::move(step)));
}

}  // namespace htc3d
