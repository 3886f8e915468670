#include "conduction/petsc_session.h"

#include <fmt/format.h>
#include <petscsys.h>

#include <algorithm>
#include <array>
#include <exception>

#include "htc3d/core/error.h"

namespace htc3d {
namespace {

// A forgotten ~/.petscrc must not change a result.
constexpr std::array own_arguments{"htc3d", "-no_signal_handler", "-skip_petscrc"};

std::string describe(int code) {
  const char* kind = nullptr;
  char* detail = nullptr;
  if (PetscErrorMessage(code, &kind, &detail) != 0) return fmt::format("error {}", code);
  if (detail != nullptr && *detail != '\0') return detail;
  return kind != nullptr ? kind : fmt::format("error {}", code);
}

}  // namespace

void check_petsc(int code) {
  if (code != 0) throw Failure("PETSc failed: " + describe(code));
}

PetscSession::PetscSession(const std::vector<std::string>& arguments)
    : arguments_(own_arguments.begin(), own_arguments.end()),
      exceptions_at_start_(std::uncaught_exceptions()) {
  PetscBool running = PETSC_FALSE;
  check_petsc(PetscInitialized(&running));
  if (running == PETSC_TRUE) return;

  arguments_.insert(arguments_.end(), arguments.begin(), arguments.end());
  for (std::string& argument : arguments_) pointers_.push_back(argument.data());
  pointers_.push_back(nullptr);
  int count = static_cast<int>(arguments_.size());
  char** values = pointers_.data();
  // Before the start, since a bad option is an error within it.
  check_petsc(PetscPushErrorHandler(PetscReturnErrorHandler, nullptr));
  const int code = PetscInitialize(&count, &values, nullptr, nullptr);
  if (code != 0 && !arguments.empty())
    throw InputError(
        fmt::format("PETSc refuses the arguments after --: {}; correct or remove them", describe(code)));
  check_petsc(code);
  owner_ = true;
}

PetscSession::~PetscSession() {
  // Finalising is collective, and an exception may be leaving this rank alone.
  if (owner_ && std::uncaught_exceptions() == exceptions_at_start_) static_cast<void>(PetscFinalize());
}

std::vector<std::string> PetscSession::unused_options() const {
  PetscInt count = 0;
  char **names = nullptr, **values = nullptr;
  check_petsc(PetscOptionsLeftGet(nullptr, &count, &names, &values));
  std::vector<std::string> unused;
  for (PetscInt i = 0; i < count; ++i) {
    const std::string option = std::string("-") + names[i];
    if (std::count(arguments_.begin() + own_arguments.size(), arguments_.end(), option) > 0)
      unused.push_back(option);
  }
  check_petsc(PetscOptionsLeftRestore(nullptr, &count, &names, &values));
  return unused;
}

}  // namespace htc3d
