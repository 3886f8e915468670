#pragma once

#include "conduction/conduction.h"
#include "core/output/output.h"
#include "core/progress.h"
#include "jobs/experiment/experiment.h"
#include "jobs/known_checksums.h"
#include "results/summary.h"

namespace htc3d {

/// A job's `Output`, which the root holds. Without a folder it does nothing. All of it is collective.
class JobOutput {
 public:
  JobOutput(const std::optional<std::filesystem::path>& folder, const std::vector<std::string>& names,
            const Output::Paths& inputs, const Communicator& communicator);

  void spare(const Output::Paths& inputs) const;

  /// Runs `work`, which is collective, on a staging folder, and moves what the root wrote there into place.
  void write(const std::function<void(const std::filesystem::path&)>& work);

 private:
  Communicator communicator_;
  bool has_folder_;
  std::optional<Output> output_;
};

/// What every solve writes, as names for an `Output`.
std::vector<std::string> solution_names();

SetupSummary summarise(const Case& a_case, const Specimen& specimen, const Experiment& experiment);

/// Adds the size of the solve, and the time that the job has taken.
void record_solve(Summary& summary, const Conduction& conduction, const Stopwatch& stopwatch);

/// The book-keeping of a job that solves a case: its folder, its clock, and its summary with the warnings.
struct Job {
  /// Claims the folder, if there is one, for files of these names. Keeps references to the cases, one for
  /// each run. Collective, like all below.
  Job(std::span<const Case> its_cases, const std::optional<std::filesystem::path>& its_folder,
      const std::vector<std::string>& names, const Communicator& its_ranks);

  /// Notes what was read, with the checksums of the cases' files and of `more`, which no result may replace.
  void record_inputs(const Specimen& specimen, std::span<const Experiment> experiments,
                     KnownChecksums& checksums, const std::vector<std::filesystem::path>& more = {});

  /// Runs that share files have the same doubts about them.
  void drop_repeated_warnings();

  /// The conduction of one run on these steps. What does not fit in memory waits in the job's folder.
  Conduction conduction(Specimen& specimen, const Experiment& experiment, FieldSpace space, Schedule schedule,
                        std::size_t run = 0);

  std::span<const Case> cases;
  const Case& a_case;            ///< the first, which gives what the runs share
  std::filesystem::path folder;  ///< the system's temporary one for a job that writes nothing
  Communicator communicator;
  Stopwatch stopwatch;
  Summary summary;
  JobOutput output;
  std::optional<Storage> storage;  ///< for each run, once the first conduction is built
};

}  // namespace htc3d
