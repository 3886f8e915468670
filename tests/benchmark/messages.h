#pragma once

#include <string>

#include "core/parallel.h"

namespace htc3d {

/// As JSON, what messages between two ranks cost: the latency of one way, the time of a sum of one number,
/// and the bandwidth. Each is the median of many.
std::string measure_messages(const Communicator& communicator);

}  // namespace htc3d
