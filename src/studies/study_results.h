#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "core/diagnostics.h"
#include "mesh/direction.h"
#include "results/colour_ranges.h"
#include "results/flow.h"
#include "results/recovery_kinds.h"
#include "studies/performance.h"
#include "studies/plan_map.h"
#include "studies/power_law.h"

// Many runs, compared: by surface and by Reynolds number. A figure that cannot be had is NaN.

namespace htc3d {

struct StudySettings {
  std::string title;
  std::string reference;  ///< the surface that ratios are taken against; may be empty
  double reynolds_tolerance = 0.03;
  std::optional<std::array<double, 2>> developed;  ///< m, a range of the duct's x
  ColourRanges colours;
};

/// The mean of a recovery field over the seen wetted area, in the field's own unit.
struct RecoveryMean {
  std::string name;  ///< of its kind; empty if none was fitted
  double mean = no_value, sigma = no_value;
};

/// What became of one run.
struct RunRecord {
  enum class Status { solved, unchanged, failed };
  std::string name, case_file, surface, method;
  double x_offset = 0;  ///< m
  double unit = 0;      ///< of its mesh, in m
  Status status = Status::failed;
  std::string error;
  Flow flow;
  Direction direction;  ///< of the flow in its mesh
  double htc_mean = no_value, htc_sigma = no_value, seen_share = no_value, residual_rms = no_value;
  double nusselt_sigma = no_value;  ///< of the mean; it holds the uncertainty of the [flow] too
  double htc_projected = no_value;  ///< the global mean on projected area
  double reynolds_sigma = no_value;
  double friction_sigma = 0;  ///< a share
  RecoveryMean recovery;
  Warnings warnings;
};

/// The fields that a run found, at the corners of its wetted surface.
struct RunField {
  Surface wetted;
  std::vector<double> htc, seen;
  std::vector<double> recovery;  ///< may be empty
};

/// Results from elsewhere, such as another rig's, to be drawn beside the study's.
struct MeasuredSeries {
  std::string name;
  std::vector<Performance> rows;
};

/// The runs of one surface at one Reynolds number. Means are over the seen wetted area.
struct OperatingPoint {
  std::string surface;
  std::vector<std::size_t> runs;
  Performance performance;
  double level = 0;  ///< the Reynolds number that it shares with other surfaces' points
  double htc_mean = no_value;
  double nusselt_sigma = no_value;      ///< from the uncertainty of the runs
  double nusselt_deviation = no_value;  ///< of one run among its repeats
  double nusselt_developed = no_value;
  double nusselt_ratio = no_value;  ///< to the reference surface
  double nusselt_projected = no_value;
  double seen_share = no_value;
  double x_from = no_value, x_to = no_value;  ///< m, of what is seen
  std::vector<double> profile, deviation_profile, ratio_profile;
  RecoveryMean recovery;
  std::vector<double> recovery_profile;
};

struct SurfaceFit {
  std::string surface;
  std::optional<PowerLaw> law;
};

struct StudyResults {
  StudySettings settings;
  std::vector<RunRecord> runs;
  std::vector<MeasuredSeries> series;
  Warnings warnings;

  // What `compare` adds.
  PlanGrid grid;
  std::vector<double> strips;          ///< m, the x of the profiles: the middles of the columns
  std::vector<OperatingPoint> points;  ///< by surface, then by rising Reynolds number
  std::vector<SurfaceFit> surfaces;    ///< in the order of their first runs
};

/// The place of a surface in `StudyResults::surfaces`.
std::size_t surface_index(const StudyResults& study, const std::string& surface);

/// The kinds of recovery field that any run has.
std::vector<RecoveryKind> fitted_recoveries(const StudyResults& study);

/// The maps at one operating point.
struct PointMaps {
  StitchedMap nusselt;
  std::vector<double> ratio;  ///< to the reference surface; empty if there is none at this Reynolds number
  std::optional<PlanMap> recovery;
};

/// Compares the runs that did not fail. `load` gives a run's field, and `take` gets each point's maps, by the
/// point's index. Neither is kept, so the memory does not grow with the number of runs.
void compare(StudyResults& study, const std::function<RunField(const RunRecord&)>& load,
             const std::function<void(std::size_t, const PointMaps&)>& take);

}  // namespace htc3d
