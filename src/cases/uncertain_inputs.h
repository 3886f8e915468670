#pragma once

#include "cases/case.h"

namespace htc3d {

class Key;

/// The [uncertainty] table of `a_case`, whose other tables have been read. A key that names no physical input
/// of this case, or a value in the wrong unit, is an InputError.
std::vector<UncertainInput> read_uncertainty(const Key& table, const Case& a_case);

/// The case with one input moved by so many standard deviations. `read_specimen` and `read_experiment` take
/// it like any other. A value that leaves its range, such as an emissivity above 1, is an InputError.
Case shifted(const Case& a_case, const UncertainInput& input, double sigmas);

/// The frames are not moved by a bias of the cameras; every other temperature is moved the other way instead.
/// This does so for the boundaries and the materials' tables, once all inputs have been
/// moved. The gas, the surroundings and the initial temperature follow when they are read.
Case on_camera_scale(Case a_case);

/// The case with every input drawn from its normal distribution, cut off at its range. Repeatable by `draw`.
Case drawn(const Case& a_case, unsigned draw);

// The runs of one fit share their plate and their instruments, so an input moves in all of them together.

/// Those that any run lists, each once.
std::vector<UncertainInput> all_inputs(const std::vector<Case>& runs);
/// Lists each of those in every run that has such an input.
std::vector<Case> with_shared_inputs(std::vector<Case> runs);
/// As for one case, in each run that lists the input, and by that run's own standard deviation.
std::vector<Case> shifted(std::vector<Case> runs, const std::string& key, double sigmas);
std::vector<Case> drawn(std::vector<Case> runs, unsigned draw);

}  // namespace htc3d
