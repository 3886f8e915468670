#pragma once

#include <Eigen/SparseCholesky>

#include "inverse/algebra.h"

namespace htc3d {

using Factorisation = Eigen::SimplicialLDLT<CornerMatrix>;

/// The diagonal of the inverse of a factorised matrix, by the recurrence of Takahashi et al. (1973), which
/// needs the inverse only where the factor has entries. It costs a few factorisations.
CornerField inverse_diagonal(const Factorisation& factor);

}  // namespace htc3d
