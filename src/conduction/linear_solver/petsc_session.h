#pragma once

#include <mpi.h>

#include <memory>
#include <string>
#include <vector>

namespace htc3d {

/// Throws a Failure with PETSc's own message unless a PETSc call succeeded.
void check_petsc(int code);

bool petsc_is_running();

/// Keeps PETSc running, silent and without its signal handler. Collective over its `ranks`; MPI runs already.
/// Within another session, such as that of a program which uses the library, it only hides that one's
/// options.
class PetscSession {
 public:
  /// `arguments` are PETSc's options, as on a command line. See `check_petsc_options` for those it takes.
  explicit PetscSession(const std::vector<std::string>& arguments = {}, MPI_Comm ranks = MPI_COMM_WORLD);
  PetscSession(const PetscSession&) = delete;
  PetscSession& operator=(const PetscSession&) = delete;
  ~PetscSession();

 private:
  std::vector<std::string> arguments_;  ///< PETSc keeps pointers into both
  std::vector<char*> pointers_;
  std::shared_ptr<void> hiding_;  ///< the empty options that stand in for those of an outer session
  MPI_Comm earlier_world_ = MPI_COMM_NULL;
  bool is_alone_ = false;
  bool owner_ = false;
  int exceptions_at_start_;
};

}  // namespace htc3d
