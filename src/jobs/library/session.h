#pragma once

#include <filesystem>
#include <memory>
#include <optional>

#include "cases/case.h"
#include "conduction/linear_solver/petsc_session.h"
#include "core/parallel.h"
#include "htc3d/cases/options.h"

namespace htc3d {

/// What the library needs while it works within another program: MPI, PETSc, and a communicator of its own.
/// It is collective over the chosen ranks, and involves no others.
class LibrarySession {
 public:
  explicit LibrarySession(const Ranks& ranks);

  [[nodiscard]] const Communicator& communicator() const { return communicator_; }

  /// Refuses a case that is not the same on all the ranks.
  [[nodiscard]] Case read(const std::filesystem::path& file, const std::vector<std::string>& overrides) const;

  /// Whether the program has ended MPI or PETSc. What holds their handles can then not be destroyed.
  [[nodiscard]] static bool has_ended();

  /// Runs `work`, with the options of the program's own PETSc hidden if it has one.
  template <class Work>
  auto run(Work&& work) const {
    check_running();
    std::optional<PetscSession> hiding;
    if (!petsc_) hiding.emplace();
    return work();
  }

 private:
  class OwnPetsc;
  static std::shared_ptr<OwnPetsc> share_petsc();
  static void check_running();

  std::shared_ptr<MPI_Comm> handle_;
  Communicator communicator_;
  std::shared_ptr<OwnPetsc> petsc_;  ///< null if the program runs PETSc itself
};

/// Whether every rank has the same bytes. Collective.
bool is_same_on_all(std::span<const std::byte> bytes, const Communicator& communicator);

/// Destroys the state of a public class. A variable of `main` often outlives MPI_Finalize, and is then left
/// to the end of the process.
template <class State>
void destroy_if_possible(std::unique_ptr<State>& state) {
  if (State* const held = state.release(); !LibrarySession::has_ended()) delete held;
}

}  // namespace htc3d
