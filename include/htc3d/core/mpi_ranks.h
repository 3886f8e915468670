#pragma once

/// \file
/// Runs htc3d on a communicator of your choice. This is the only header that needs MPI's, so a program that
/// includes it also links `MPI::MPI_CXX`, of the MPI that htc3d was built with.

#include <mpi.h>

#include "htc3d/core/ranks.h"

namespace htc3d {

/// The ranks of `communicator`. htc3d works on a duplicate, so its messages never meet yours.
inline Ranks ranks_of(MPI_Comm communicator) { return {MPI_Comm_c2f(communicator)}; }

}  // namespace htc3d
