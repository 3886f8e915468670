#pragma once

#include "jobs/job.h"

namespace htc3d {

/// That of the case with its defaults filled in, for a run that counts from 0.
std::string resolved_case_name(std::size_t run);

/// What either method of `invert` writes, and `more`, as names for an `Output`.
std::vector<std::string> estimate_names(const std::vector<std::string>& more = {});

/// The end of a job that estimates the HTC, by either method. Collective.
class EstimateResults {
 public:
  /// Reads the known field, if the case names one, so that a fault in it shows before the fit. Keeps
  /// references.
  EstimateResults(Job& job, const Specimen& specimen, const FieldSpace& space,
                  std::span<const Experiment> experiments);

  /// Adds the averages and the doubts to the job's summary, and writes every file. `write_temperature` is
  /// called on all ranks, with the folder on the root. `observations` is by run.
  Summary write(Estimate estimate, const std::vector<const Observations*>& observations,
                const std::function<void(const std::filesystem::path&)>& write_temperature);

 private:
  /// The report, and for each run the marks that were found and the resolved case.
  void write_runs(const std::filesystem::path& folder,
                  const std::vector<const Observations*>& observations) const;

  Job& job_;
  const Specimen& specimen_;
  const Surface& surface_;                   ///< of the estimate's fields
  std::span<const Experiment> experiments_;  ///< by run
  std::optional<Truth> truth_;
};

}  // namespace htc3d
