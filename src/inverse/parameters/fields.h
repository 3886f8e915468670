#pragma once

#include "inverse/optimiser/vector.h"
#include "inverse/parameters/prior.h"

namespace htc3d {

/// The unknown fields' values, or a step of them, or a gradient by them: a row for each corner, and a column
/// for each field. A field has no unit, and a change of 1 in it is large.
using Fields = Eigen::MatrixXd;
using Priors = std::vector<Prior>;  ///< by field

namespace field {
inline constexpr Eigen::Index log_htc = 0;   ///< the logarithm of h in W/(m2 K)
inline constexpr Eigen::Index recovery = 1;  ///< where it is fitted: see `Run::recovery_unit`
}  // namespace field

inline bool has_recovery(const Fields& fields) { return fields.cols() > field::recovery; }

/// The optimiser's vector holds one field after another.
inline Vector to_vector(const Fields& fields) { return fields.reshaped(); }
inline Fields to_fields(const Vector& vector, Eigen::Index corners) {
  return vector.reshaped(corners, vector.size() / corners);
}

/// The sum of the priors' penalties, its gradient, and its Hessian times a change.
double penalty(const Priors& priors, const Fields& fields);
Fields penalty_gradient(const Priors& priors, const Fields& fields);
Fields penalty_hessian_times(const Priors& priors, Fields change);

/// The largest of the fields' RMS values, weighted by `areas`; NaN if any is.
double largest_rms(const Fields& fields, const CornerField& areas);

/// How far one step may change h, as shares of it.
struct StepBounds {
  double rise = 2, fall = 0.7;
};

/// Turns the optimiser's direction into a step.
///
/// The flux is linear in h and in h times the recovery field, and so the temperature nearly is. Steps are
/// therefore straight in those two: a direction d of log h means h (1 + d), and one of the recovery field is
/// divided by 1 + d. Past half of a bound, d is bent to stay within that.
Fields bounded_step(Fields direction, const StepBounds& bounds = {});

/// A step as the changes in which the temperature is nearly linear: that of log h becomes the relative change
/// of h, and that of the recovery field is weighted by the new h over the old.
Fields linear_changes(Fields step);

/// The given share of a step, along the same path.
Fields shortened_step(Fields step, double share);

}  // namespace htc3d
