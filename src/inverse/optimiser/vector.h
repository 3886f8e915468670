#pragma once

#include <Eigen/Core>
#include <functional>

namespace htc3d {

/// All the unknowns of a minimisation, end to end.
using Vector = Eigen::VectorXd;

/// A matrix that is known only by its products.
using LinearMap = std::function<Vector(const Vector&)>;

/// Settles a decision. Ranks that repeat the optimiser's arithmetic may round differently, and must all take
/// one rank's word.
using Verdict = std::function<bool(bool own)>;

}  // namespace htc3d
