#pragma once

namespace htc3d {

/// Whether this process was started by itself, and not as a rank by mpirun or a batch system.
bool is_lone_process();

/// Calls MPI_Init. A lone process gets a session folder of its own, which is removed by the time it exits:
/// Open MPI's usual one is shared by all of a user's runs, and one that ends may remove it under one that
/// starts.
void start_mpi(int* argc, char*** argv);

/// Whether this process is a child of mpirun or of its daemon, with no script or batch system between them.
bool is_child_of_mpirun();

/// Whether what is written to standard error ends up on a terminal. Under mpirun it is always a pipe, so
/// there the answer is that for mpirun's own standard error. In doubt it is no.
bool standard_error_reaches_terminal();

}  // namespace htc3d
