#pragma once

#include <string>
#include <vector>

#include "cases/case.h"
#include "core/parallel.h"

namespace htc3d {

/// As JSON, the processor time of one direct sweep from a cold start, and that of `PlainSweep` with each of
/// these preconditioners to the same error. Both solve the case's mesh, gas and steps with the properties of
/// the initial temperature, without radiation, coating or other boundaries. For one rank.
std::string compare_with_baseline(const Case& a_case, const std::vector<std::string>& preconditioners,
                                  const Communicator& communicator);

}  // namespace htc3d
