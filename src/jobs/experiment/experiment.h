#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "cases/case.h"
#include "conduction/conduction.h"
#include "conduction/time_grid.h"
#include "inverse/observations/observation.h"
#include "jobs/experiment/specimen.h"

namespace htc3d {

/// The test in one dimension, from `initial` until `end` in s.
SlabTest make_slab(const Case& a_case, const Specimen& specimen, const Gas& gas,
                   const InitialTemperature& initial, double end);

/// What was done to a specimen and recorded of it: all of a case's other files, read and checked against
/// each other.
struct Experiment {
  double end = 0;  ///< s
  InitialTemperature initial;
  Gas gas;
  std::vector<View> views;
  SlabTest slab;                 ///< the same test in one dimension
  PiecewiseLinear surroundings;  ///< K along time: what `wall.radiation` exchanges heat with
};

/// Unless the job `uses_elements`, they may be too coarse for the test.
Experiment read_experiment(const Case& a_case, Specimen& specimen, Warnings& warnings,
                           bool uses_elements = true);

/// The same without opening any camera's files. The case must give the end and the initial temperature.
/// Surroundings that follow a patch stay at that temperature.
Experiment read_without_cameras(const Case& a_case, const Specimen& specimen, Warnings& warnings);

/// Views, and the initial temperature that goes with them.
struct Filming {
  std::vector<View> views;
  InitialTemperature initial;
};

/// The same pixels and frames under a case that differs from the views' own only in values.
Filming film_again(const std::vector<View>& first, const Case& a_case, const RayCaster& caster,
                   const Communicator& communicator);

/// An experiment under a case that differs from its own only in values, on the same pixels and frames.
Experiment read_again(const Experiment& first, const Case& a_case, const Specimen& specimen);

/// The slab's schedule on the steps that the root chooses. Collective.
Schedule root_schedule(const SlabTest& slab, double htc, std::optional<int> steps, Accuracy accuracy,
                       const Communicator& communicator);

/// The case's conduction, on the steps of `schedule`. Collective.
Conduction make_conduction(const Case& a_case, Specimen& specimen, const Experiment& experiment,
                           FieldSpace space, Schedule schedule, Storage storage = {});

/// Condenses each view onto the solver's steps. Collective.
Observations observe(const Experiment& experiment, Specimen& specimen, const std::vector<double>& step_times,
                     bool with_reflections = true);

/// The HTC's space: cut at sharp edges and between materials, and twice as fine as the mesh where a corner of
/// that has `least_pixels` of all runs around it. Collective.
FieldSpace resolved_space(const Specimen& specimen, std::span<const Observations> runs,
                          double least_pixels = 5);

/// The case with a start that the film showed among its uncertain inputs, unless it lists the start itself.
Case with_start_doubt(Case a_case, const Experiment& experiment);

/// The test as the 1D method takes it.
WallTest wall_test(const Case& a_case, const Experiment& experiment);

/// Every file that the case and these views read.
std::vector<std::filesystem::path> input_files(const Case& a_case, const std::vector<View>& views);

}  // namespace htc3d
