#include "cli/case_command.h"

#include "conduction/linear_solver/petsc_options.h"
#include "conduction/linear_solver/petsc_session.h"
#include "core/stop.h"

namespace htc3d::cli {

Summary run_cases(const Arguments& arguments, const Communicator& communicator,
                  const std::function<Summary(std::span<const Case>, Progress&)>& job) {
  std::vector<Case> cases;
  for (const std::string& file : arguments.values("case"))
    cases.push_back(communicator.agree([&] { return read_case(file, arguments.values("set")); }));
  const PetscSession petsc(arguments.petsc);
  const StopSignals signals;
  Progress progress(communicator.is_root());
  print_warnings(unread_petsc_files(), communicator);
  return job(cases, progress);
}

Summary run_case(const Arguments& arguments, const Communicator& communicator,
                 const std::function<Summary(const Case&, Progress&)>& job) {
  return run_cases(arguments, communicator, [&](std::span<const Case> cases, Progress& progress) {
    return job(cases.front(), progress);
  });
}

Option recovery_option() {
  return {Option::Kind::optional, "recovery", "FIELD",
          "with [recovery]: the effectiveness, or the offset in K, like --htc"};
}

void report(const Summary& summary, const std::string& text, const Arguments& arguments,
            const Communicator& communicator) {
  print_warnings(summary.warnings, communicator);
  print(arguments.has("json") ? to_json(summary) : text, communicator);
}

}  // namespace htc3d::cli
