#pragma once

#include <filesystem>
#include <string>

#include "cases/case.h"
#include "core/parallel.h"
#include "jobs/known_checksums.h"
#include "results/summary.h"
#include "studies/study_results.h"

// The folder of one run of a study. Its `stamp.json` says what the results there were made from.

namespace htc3d {

inline constexpr const char* stamp_name = "stamp.json";

/// Call once the results of `a_case` are in `folder`.
void stamp_run(const std::filesystem::path& folder, const Case& a_case, const std::string& method,
               const std::vector<InputChecksum>& inputs);

/// Whether `folder` holds the untouched results of this version of htc3d for this case and method, with every
/// input file as it is now. Any doubt counts as no.
bool is_up_to_date(const std::filesystem::path& folder, const Case& a_case, const std::string& method,
                   KnownChecksums& checksums);

/// Whether the checkpoint in `folder` is that of a run which another release finished. Resuming it would pass
/// that release's fit for this one's.
bool was_finished_by_another_release(const std::filesystem::path& folder);

/// `output.temperatures` changes no result, so a run is not solved again for it. The user is told instead.
void warn_of_other_instants(const std::filesystem::path& folder, const Case& a_case, Warnings& warnings);

/// Refuses an output folder that not every rank sees, as one on a disk of each host's own. Collective.
void check_shared_by_all(const std::filesystem::path& output, const Communicator& communicator);

/// What [uncertainty] gives for the friction factor, as a share; 0 if nothing.
double friction_sigma(const Case& a_case);

/// Fills in what the run's `summary.json` says. A fit that did not converge has failed.
void read_run_summary(const std::filesystem::path& folder, RunRecord& record);

}  // namespace htc3d
