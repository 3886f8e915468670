#include "jobs/library/session.h"

#include <cstdlib>

#include "core/launcher.h"
#include "htc3d/core/error.h"

namespace htc3d {
namespace {

bool mpi_has_ended() {
  int ended = 0;
  return MPI_Finalized(&ended) != MPI_SUCCESS || ended != 0;
}

/// Starts MPI if all the ranks are meant and it does not run yet.
MPI_Comm chosen_communicator(const Ranks& ranks) {
  if (mpi_has_ended()) throw Failure("htc3d cannot be used after MPI_Finalize");
  int running = 0;
  check_mpi(MPI_Initialized(&running));
  if (!ranks.fortran_handle) {
    if (running != 0) return MPI_COMM_WORLD;
    start_mpi(nullptr, nullptr);
    std::atexit([] {
      if (!mpi_has_ended()) MPI_Finalize();
    });
    return MPI_COMM_WORLD;
  }
  if (running == 0) throw InputError("ranks: a communicator is given, but MPI_Init has not been called.");
  MPI_Comm chosen = MPI_Comm_f2c(*ranks.fortran_handle);
  if (chosen == MPI_COMM_NULL || chosen == MPI_Comm())
    throw InputError("ranks: the communicator is null. Call htc3d only on the ranks that belong to it.");
  int joins_two = 0;
  check_mpi(MPI_Comm_test_inter(chosen, &joins_two));
  if (joins_two != 0)
    throw InputError("ranks: this is an intercommunicator. Give one of its groups, or merge the two.");
  return chosen;
}

std::shared_ptr<MPI_Comm> duplicate(MPI_Comm original) {
  auto copy = std::make_unique<MPI_Comm>();
  check_mpi(MPI_Comm_dup(original, copy.get()));
  return {copy.release(), [](MPI_Comm* handle) {
            MPI_Comm_free(handle);
            delete handle;
          }};
}

}  // namespace

/// PETSc as each process starts it for itself, so that none waits for a rank that never calls the library.
class LibrarySession::OwnPetsc {
  std::shared_ptr<MPI_Comm> alone_ = duplicate(MPI_COMM_SELF);  // PETSc changes its error handler
  PetscSession session_{{}, *alone_};
};

/// PETSc is one for the process, so it runs until the last session that needs it has gone.
std::shared_ptr<LibrarySession::OwnPetsc> LibrarySession::share_petsc() {
  static std::weak_ptr<OwnPetsc> running;
  std::shared_ptr<OwnPetsc> petsc = running.lock();
  if (!petsc && !petsc_is_running()) running = petsc = std::make_shared<OwnPetsc>();
  return petsc;
}

LibrarySession::LibrarySession(const Ranks& ranks)
    : handle_(duplicate(chosen_communicator(ranks))),
      communicator_(*handle_),
      petsc_(communicator_.agree(share_petsc)) {}

Case LibrarySession::read(const std::filesystem::path& file,
                          const std::vector<std::string>& overrides) const {
  Case a_case = communicator_.agree([&] { return read_case(file, overrides); });
  // Each host may have its copy in another folder.
  const std::string text =
      communicator_.agree([&] { return format_case(a_case, std::filesystem::absolute(file).parent_path()); });
  if (!is_same_on_all(std::as_bytes(std::span(text)), communicator_))
    throw InputError(file.string() +
                     ": the ranks were given different cases or overrides, but they solve one together. To "
                     "solve several at once, give each its own communicator, with ranks_of.");
  return a_case;
}

bool LibrarySession::has_ended() { return mpi_has_ended() || !petsc_is_running(); }

void LibrarySession::check_running() {
  if (has_ended()) throw Failure("this object of htc3d cannot be used after MPI_Finalize or PetscFinalize");
}

bool is_same_on_all(std::span<const std::byte> bytes, const Communicator& communicator) {
  const std::string_view text(reinterpret_cast<const char*>(bytes.data()), bytes.size());
  const std::vector<std::size_t> hashes =
      communicator.concatenate(std::vector{std::hash<std::string_view>()(text)});
  return std::equal(hashes.begin() + 1, hashes.end(), hashes.begin());
}

}  // namespace htc3d
