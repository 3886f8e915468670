#include "conduction/linear_solver/petsc_session.h"

#include <fmt/format.h>
#include <petscsys.h>

#include <array>
#include <exception>
#include <utility>

#include "conduction/linear_solver/petsc_options.h"
#include "core/parallel.h"
#include "htc3d/core/error.h"

namespace htc3d {
namespace {

// A forgotten ~/.petscrc must not change a result.
constexpr std::array own_arguments{"htc3d", "-no_signal_handler", "-skip_petscrc"};

/// The detail is `char` in some releases of PETSc, and `const char` in later ones.
template <class Letter>
std::string describe(int code, PetscErrorCode (*message_of)(PetscErrorCode, const char**, Letter**)) {
  const char* kind = nullptr;
  Letter* detail = nullptr;
  if (message_of(static_cast<PetscErrorCode>(code), &kind, &detail) != 0)
    return fmt::format("error {}", code);
  if (detail != nullptr && *detail != '\0') return detail;
  return kind != nullptr ? kind : fmt::format("error {}", code);
}

}  // namespace

void check_petsc(int code) {
  if (code != 0) throw Failure("PETSc failed: " + describe(code, PetscErrorMessage));
}

bool petsc_is_running() {
  PetscBool running = PETSC_FALSE;
  return PetscInitialized(&running) == 0 && running == PETSC_TRUE;
}

PetscSession::PetscSession(const std::vector<std::string>& arguments, MPI_Comm ranks)
    : arguments_(own_arguments.begin(), own_arguments.end()),
      exceptions_at_start_(std::uncaught_exceptions()) {
  if (petsc_is_running()) {
    PetscOptions none = nullptr;
    check_petsc(PetscOptionsCreate(&none));
    hiding_.reset(none, [](PetscOptions options) {
      static_cast<void>(PetscOptionsPop());
      static_cast<void>(PetscOptionsDestroy(&options));
    });
    check_petsc(PetscOptionsPush(none));
    return;
  }

  check_petsc_options(arguments);
  arguments_.insert(arguments_.end(), arguments.begin(), arguments.end());
  for (std::string& argument : arguments_) pointers_.push_back(argument.data());
  pointers_.push_back(nullptr);
  int count = static_cast<int>(arguments_.size());
  char** values = pointers_.data();
  // Before the start, so that an error within it is silent too.
  check_petsc(PetscPushErrorHandler(PetscReturnErrorHandler, nullptr));
  is_alone_ = Communicator(ranks).size() == 1;
  earlier_world_ = std::exchange(PETSC_COMM_WORLD, ranks);
  check_petsc(PetscInitialize(&count, &values, nullptr, nullptr));
  owner_ = true;
}

PetscSession::~PetscSession() {
  // Finalising is collective, and an exception may be leaving this rank alone.
  if (!owner_ || (!is_alone_ && std::uncaught_exceptions() != exceptions_at_start_)) return;
  static_cast<void>(PetscFinalize());
  // A program that uses the library may start PETSc itself afterwards.
  static_cast<void>(PetscPopErrorHandler());
  PETSC_COMM_WORLD = earlier_world_;
}

}  // namespace htc3d
