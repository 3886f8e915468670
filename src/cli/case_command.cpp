#include "cli/case_command.h"

#include "conduction/petsc_session.h"
#include "core/stop.h"

namespace htc3d::cli {

Summary run_case(const Arguments& arguments, const Communicator& communicator,
                 const std::function<Summary(const Case&, Progress&)>& job) {
  const Case test =
      communicator.agree([&] { return read_case(arguments.value("case"), arguments.values("set")); });
  const PetscSession petsc(arguments.petsc);
  const StopSignals signals;
  Progress progress(communicator.is_root());
  Summary summary = job(test, progress);
  for (const std::string& option : petsc.unused_options())
    summary.warnings.push_back("PETSc did not use the option " + option + ". Check its spelling.");
  return summary;
}

void report(const Summary& summary, const std::string& text, const Arguments& arguments,
            const Communicator& communicator) {
  print_warnings(summary.warnings, communicator);
  print(arguments.has("json") ? to_json(summary) : text, communicator);
}

}  // namespace htc3d::cli
