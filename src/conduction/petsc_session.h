#pragma once

#include <string>
#include <vector>

namespace htc3d {

/// Throws a Failure with PETSc's own message unless a PETSc call succeeded.
void check_petsc(int code);

/// Keeps PETSc running, silent and without its signal handler. Collective over all ranks; MPI runs already.
/// Within another session it does nothing.
class PetscSession {
 public:
  /// `arguments` are PETSc's options, as on a command line.
  explicit PetscSession(const std::vector<std::string>& arguments = {});
  PetscSession(const PetscSession&) = delete;
  PetscSession& operator=(const PetscSession&) = delete;
  ~PetscSession();

  /// Those of the arguments' options that nothing has asked for so far: after a solve, the misspelt ones.
  [[nodiscard]] std::vector<std::string> unused_options() const;

 private:
  std::vector<std::string> arguments_;  ///< PETSc keeps pointers into both
  std::vector<char*> pointers_;
  bool owner_ = false;
  int exceptions_at_start_;
};

}  // namespace htc3d
