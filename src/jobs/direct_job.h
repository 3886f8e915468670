#pragma once

#include "jobs/experiment/setup_cache.h"
#include "jobs/job.h"

namespace htc3d {

/// A job's case, read so that it can be solved for any fields. Collective.
class DirectCase {
 public:
  /// Keeps a reference to `job`, and adds to its warnings.
  DirectCase(Job& job, Progress& progress);

  struct Solution {
    Conduction conduction;
    Sweep sweep;
  };
  /// Solves on steps that suit the mean HTC, which it notes in the job's summary.
  Solution solve(const Convection& convection, Progress& progress);

  [[nodiscard]] const Specimen& specimen() const { return specimen_; }
  [[nodiscard]] const FieldSpace& space() const { return space_; }
  [[nodiscard]] const Experiment& experiment() const { return experiment_; }
  [[nodiscard]] KnownChecksums& checksums() { return cache_.checksums(); }

 private:
  Specimen& read_specimen(Progress& progress);

  Job& job_;
  SetupCache cache_;
  Specimen& specimen_;
  FieldSpace space_;  ///< as fine as any fit's, so that a fitted field is solved as it was found
  Experiment experiment_;
};

}  // namespace htc3d
