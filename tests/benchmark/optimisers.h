#pragma once

#include <string>

#include "cases/case.h"
#include "core/parallel.h"

namespace htc3d {

/// As JSON, the gradients that the fit takes, and those that TAO's LMVM needs to reach the same cost.
/// TAO is given the fit's model of the Hessian and, for free, the weights, the prior and the
/// cameras that the fit had to learn. For one rank.
std::string compare_optimisers(const Case& test, const Communicator& communicator);

}  // namespace htc3d
