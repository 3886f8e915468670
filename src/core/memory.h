#pragma once

#include "core/parallel.h"

namespace htc3d {

/// The bytes that this rank can still take: what its machine or its batch job has left, shared among the
/// ranks on that machine. Infinite where the system does not say. Collective.
double free_memory(const Communicator& communicator);

}  // namespace htc3d
