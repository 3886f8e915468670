#pragma once

#include <filesystem>
#include <optional>

#include "core/parallel.h"
#include "studies/study.h"

namespace htc3d {

struct StudyOptions {
  bool force = false;                ///< solves every run from the start, changed or not
  std::optional<int> ranks_per_run;  ///< the least; more ranks on each run hold fewer runs in memory at once
  bool quiet = false;                ///< tells nothing on standard error
};

/// Which ranks solve which runs at one time.
struct Round {
  std::size_t first = 0, count = 0;  ///< of the runs, which the teams share in even blocks
  int teams = 1;
};

/// Runs side by side need no communication, so there are as many teams as may be. The runs that do not fill
/// a last turn of all teams get larger teams.
std::vector<Round> plan_rounds(std::size_t runs, int ranks, int least_team);

/// Solves the runs that need it, each into its folder within `output`, then compares them and writes the
/// study's files. A run that fails is recorded as such. Collective, and needs PETSc; the result is the
/// root's.
StudyResults run_study(const Study& study, const StudyOptions& options, const std::filesystem::path& output,
                       const Communicator& communicator);

}  // namespace htc3d
