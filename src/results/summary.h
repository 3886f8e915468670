#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "core/diagnostics.h"
#include "core/piecewise_linear.h"
#include "core/stopwatch.h"
#include "inverse/estimate.h"
#include "inverse/observations/observation.h"
#include "results/averages.h"
#include "results/colour_ranges.h"
#include "results/flow.h"
#include "results/truth.h"

namespace htc3d {

/// What was made of one camera.
struct CameraSummary {
  int width = 0, height = 0;
  std::size_t frames = 0, start_frame = 0, fitted_frames = 0;
  std::size_t on_plate = 0, good = 0;  ///< pixels
  RejectedPixels rejected{};
  std::size_t frozen_frames = 0;
  std::vector<double> times;  ///< s, of the frames that have a shift
  std::vector<Shift> shifts;  ///< empty if the image is still
  std::string pose_method;
  std::vector<double> mark_errors;  ///< pixels
  double distance = 0;              ///< m, to the middle of the marks
  double tilt = 0;                  ///< radians between the line of sight and z
  double focal_length = 0;          ///< pixels
  std::optional<RoughnessMatch> match;
  double time_shift = 0, start_doubt = 0;  ///< s, as in `View`
  double blur = 0;                         ///< pixels, as the case gives it
  std::size_t run = 0;                     ///< which run of the fit it filmed
};

/// What the film showed of the start, or nothing where the case gave it.
std::string describe_found_start(const CameraSummary& camera);

/// What placed the camera and how well, as in "placed by 8 marks (DLT), ...".
std::vector<std::string> describe_pose(const CameraSummary& camera);

CameraSummary summarise(const View& view);

/// One of the cases that a job has.
struct RunSetup {
  std::filesystem::path file;
  std::string title;
  double initial_temperature = 0, end = 0;
  PiecewiseLinear gas;  ///< K along s, over the middle of the plate
};

/// What every job can tell before it solves.
struct SetupSummary {
  std::string title;
  std::size_t tetrahedra = 0, htc_unknowns = 0;
  double volume = 0, wetted_area = 0;  ///< m3 and m2
  double initial_temperature = 0, end = 0;
  std::optional<Flow> flow;
  Direction direction;                 ///< of the flow
  std::vector<CameraSummary> cameras;  ///< of one run after another
  ColourRanges colours;
  std::vector<RunSetup> runs;
};

struct InputChecksum {
  std::filesystem::path file;
  std::string sha256;
};

/// The contents of `summary.json`, and of `--json`. Parts that a job does not have are left out.
struct Summary {
  SetupSummary setup;
  std::optional<Estimate> estimate;
  std::optional<Average> htc;
  std::optional<double> recovery;  ///< the mean of the estimate's second field over the seen area
  std::optional<Averages> averages;
  std::optional<TruthError> truth;
  std::optional<double> surface_temperature;  ///< K, the mean at the end
  std::optional<double> taylor_order;
  bool one_dimensional = false;  ///< whether the estimate is that of the 1D method
  std::size_t unknowns = 0, time_steps = 0;
  std::size_t resumed_after = 0;  ///< the iterations that were taken from a checkpoint
  int ranks = 1;
  double seconds = 0;
  Stopwatch::Laps times;  ///< the seconds by part
  Warnings warnings;
  std::vector<InputChecksum> inputs;
};

std::string to_json(const Summary& summary);

/// The same for a reader: what was understood, and what was found.
std::string describe_setup(const SetupSummary& setup);
std::string describe_result(const Summary& summary);

}  // namespace htc3d
