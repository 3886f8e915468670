#pragma once

namespace htc3d {

/// Whether this process is a child of mpirun itself, with no script, daemon or batch system between them.
bool is_child_of_mpirun();

/// Whether what is written to standard error ends up on a terminal. Under mpirun it is always a pipe, so
/// there the answer is that for mpirun's own standard error. In doubt it is no.
bool standard_error_reaches_terminal();

}  // namespace htc3d
