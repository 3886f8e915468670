#pragma once

/// \file
/// Which processes share a piece of work.

#include <optional>

namespace htc3d {

/// The MPI ranks that share a piece of work. By default they are all those of the program, and htc3d starts
/// MPI if you have not, and ends it when the program exits. For other ranks, call ranks_of().
///
/// Each of the ranks makes the same calls, in the same order, with the same arguments and from one thread.
/// Each then gets the whole result, or the same exception. The program's other ranks take no part.
struct Ranks {
  /// A communicator as `MPI_Comm_c2f` gives it, so that this header can do without MPI's.
  std::optional<int> fortran_handle;
};

}  // namespace htc3d
