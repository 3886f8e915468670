#pragma once

#include <mpi.h>

#include <string>

#include "cli/command.h"

namespace htc3d::cli {

/// How a rank's work ended.
struct Outcome {
  ExitStatus status = ExitStatus::done;
  std::string error;  ///< empty if there is nothing to print
};

/// The start and the end of the program's ranks.
class Ranks {
 public:
  /// Starts MPI, with one thread a rank unless the environment asks for more.
  Ranks(int& argc, char**& argv);
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;

  /// Prints one error however many ranks have one, ends MPI, and gives every rank the same exit status.
  /// A rank with an error waits a few seconds for the others, which may never come, and then ends them.
  [[nodiscard]] int finish(const Outcome& outcome);

 private:
  MPI_Comm farewell_ = MPI_COMM_NULL;  ///< so that `finish` cannot meet a collective of the work
};

}  // namespace htc3d::cli
