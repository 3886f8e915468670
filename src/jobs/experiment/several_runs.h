#pragma once

#include <span>

#include "inverse/estimate.h"
#include "jobs/experiment/setup_cache.h"

// What the runs of one fit must share, and whether their films bear that out.

namespace htc3d {

/// An InputError unless the cases have one specimen, one Reynolds number and one kind of recovery field.
/// Warns of a film that two of them name. Collective.
void check_runs_match(std::span<const Case> cases, KnownChecksums& checksums,
                      const Communicator& communicator, Warnings& warnings);

/// Warns of a run that asks for another HTC than the rest.
void doubt_agreement(std::span<const Case> cases, const std::vector<RunResidual>& runs, Warnings& warnings);

}  // namespace htc3d
