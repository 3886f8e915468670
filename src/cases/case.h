#pragma once

#include <algorithm>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "camera/camera.h"
#include "cases/virtual_camera.h"
#include "conduction/problem.h"
#include "conduction/wall.h"
#include "core/units.h"
#include "infrared/film.h"
#include "inverse/observations/time_settings.h"
#include "inverse/settings.h"
#include "mesh/mesh.h"
#include "results/colour_ranges.h"
#include "results/flow.h"
#include "results/instants.h"
#include "tables/table.h"

namespace htc3d {

/// One [[camera]] table.
struct ViewSettings {
  FilmSettings film;
  CameraSettings camera;
  std::optional<VirtualCamera> virtual_camera;  ///< with it, the frames and the marks may have no file
  bool finds_start = false;  ///< whether the film is to show the start; `film.start` is then frame 0
};

/// `gas.flow`: the HTC follows a logged flow as (flow / nominal)^exponent.
struct LoggedFlow {
  std::string column;
  double nominal = 0;  ///< in the column's own unit
  double exponent = 0.8;
};

/// The [recovery] table.
struct RecoverySettings {
  Recovery kind = Recovery::none;
  double coolant = 0;          ///< K, unless it is logged
  std::string coolant_column;  ///< of the gas log
  bool stated_absent = false;  ///< by `recovery = false`
  Origin origin;
};

/// The [gas] table: a step to `temperature` at time 0, or a log.
struct GasSettings {
  struct Probe {
    std::string column;
    double x = 0;              ///< m
    double time_constant = 0;  ///< of the sensor, in s
  };
  std::optional<double> temperature;  ///< K
  std::filesystem::path file;
  std::string unit = "K";  ///< or "degC" or "degF"
  std::optional<std::string> time_column;
  std::optional<double> rate;  ///< Hz
  double start = 0;            ///< the log's time at the start, in s
  std::string start_clock;     ///< instead of `start`: a time of day
  bool start_at_step = false;  ///< instead of `start`: where the gas temperature steps
  TableOptions table{.keys = "gas"};
  std::vector<Probe> probes;
  Direction direction;  ///< `flow.direction`, along which the probes' x counts
  std::optional<LoggedFlow> flow;
  RecoverySettings recovery;
  Origin origin;

  [[nodiscard]] bool coolant_is_a_probe() const {
    return std::any_of(probes.begin(), probes.end(),
                       [&](const Probe& probe) { return probe.column == recovery.coolant_column; });
  }
};

/// The [wall] table.
struct WallSettings : Wall {
  /// Where the temperature of the surroundings comes from. Only a `stated` one is in `surroundings`.
  enum class Source { stated, column, patch };
  Source source = Source::stated;
  std::string column;              ///< of the gas log
  bool without_radiation = false;  ///< stated to be none, or to belong to the HTC
  Origin origin;
  double coating_thickness = 0, coating_conductivity = 0;  ///< m and W/(m K), which give its resistance
};

/// One entry of [uncertainty].
struct UncertainInput {
  std::string key;        ///< "material.conductivity"
  std::string text;       ///< the value as TOML
  double sigma = 0;       ///< one standard deviation, in SI units or as a share
  bool relative = false;  ///< a share
  Dimension dimension{};  ///< of `sigma`, where it was written with a unit
};

/// Errors of inputs that no key holds. Only the propagation of uncertainty sets them.
struct Bias {
  double gas = 0, initial = 0;           ///< K, added to these temperatures
  double cameras = 0;                    ///< K, added to what every camera reads
  double surroundings = 0, coolant = 0;  ///< K, added to measured ones
  double start = 0;                      ///< s, added to the time of every frame
  double size = 0;                       ///< the share by which the solid is larger than its mesh
};

/// A case file, checked and in SI units, with paths that open from the working directory.
struct Case {
  std::filesystem::path file;
  std::vector<std::filesystem::path> base_files;
  std::string title;
  MeshSettings mesh;
  std::vector<Material> materials;
  std::vector<Boundary> boundaries;
  GasSettings gas;
  WallSettings wall;
  std::optional<double> initial_temperature;  ///< K
  bool initial_from_frames = false;           ///< without it: T0(x) from the frames, and not just their mean
  TimeSettings time;
  std::vector<ViewSettings> views;
  std::optional<Flow> flow;
  SolverSettings solver;
  std::optional<Instants> instants;  ///< `output.temperatures`, which changes no result
  std::vector<UncertainInput> uncertainty;
  Bias bias;
  ColourRanges colours;
  std::filesystem::path truth;  ///< a surface with the known HTC, or empty
  Warnings warnings;            ///< values that are allowed, but look like slips of the unit
};

/// Every key that a case may hold, as "camera.start.frame", but `format` and `base`.
std::vector<std::string> case_keys();

/// Reads a case with its bases. Each override is "key.path=value". Opens no other file.
Case read_case(const std::filesystem::path& file, const std::vector<std::string>& overrides = {});

struct Entry;
/// The same from a document that has been read and checked against the keys.
Case read_case(const Entry& top, const std::filesystem::path& file);

/// The case as TOML with every default filled in, for a file in `directory`. Reading it gives `a_case` again.
std::string format_case(const Case& a_case, const std::filesystem::path& directory);

/// The log's time at the start, in s, however the settings give it.
double gas_log_start(const GasSettings& settings);

/// The gas temperature, with any coolant and flow, from the start to time `end`. A log that does not cover
/// that span is an InputError.
Gas read_gas(const GasSettings& settings, double end, Warnings& warnings);

/// Another column of temperatures in the gas log, in K along the same span. `place` is where it is named.
PiecewiseLinear read_logged_temperature(const GasSettings& settings, const std::string& column,
                                        const std::string& place, double end, Warnings& warnings);

}  // namespace htc3d
