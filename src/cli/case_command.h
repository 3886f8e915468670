#pragma once

#include <functional>

#include "cli/command.h"
#include "jobs/jobs.h"

// What the commands that take a case have in common.

namespace htc3d::cli {

/// Reads the case with its overrides, and runs `job` on it with PETSc started and progress shown.
Summary run_case(const Arguments& arguments, const Communicator& communicator,
                 const std::function<Summary(const Case&, Progress&)>& job);

/// The same for a command that takes several cases. The overrides hold for each.
Summary run_cases(const Arguments& arguments, const Communicator& communicator,
                  const std::function<Summary(std::span<const Case>, Progress&)>& job);

/// --recovery FIELD, as "recovery"
Option recovery_option();

/// Prints the warnings, and then `text` or, with --json, the summary.
void report(const Summary& summary, const std::string& text, const Arguments& arguments,
            const Communicator& communicator);

}  // namespace htc3d::cli
