#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "camera/camera.h"
#include "conduction/problem.h"
#include "infrared/film.h"
#include "inverse/settings.h"
#include "mesh/mesh.h"
#include "results/flow.h"

namespace htc3d {

/// One [[camera]] table.
struct ViewSettings {
  FilmSettings film;
  CameraSettings camera;
};

/// The [gas] table: a step to `temperature` at time 0, or a log.
struct GasSettings {
  struct Probe {
    std::string column;
    double x = 0;  ///< m
  };
  std::optional<double> temperature;  ///< K
  std::filesystem::path file;
  bool celsius = false;
  std::optional<std::string> time_column;
  std::optional<double> rate;  ///< Hz
  double start = 0;            ///< the log's time at the start, in s
  std::vector<Probe> probes;
  Origin origin;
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
  std::optional<double> initial_temperature;  ///< K
  TimeSettings time;
  std::vector<ViewSettings> views;
  std::optional<Flow> flow;
  SolverSettings solver;
  Warnings warnings;  ///< values that are allowed, but look like slips of the unit
};

/// Every key that a case may hold, as "camera.start.frame", but `format` and `base`.
std::vector<std::string> case_keys();

/// Reads a case with its bases. Each override is "key.path=value". Opens no other file.
Case read_case(const std::filesystem::path& file, const std::vector<std::string>& overrides = {});

/// The case as TOML with every default filled in, for a file in `directory`. Reading it gives `test` again.
std::string format_case(const Case& test, const std::filesystem::path& directory);

/// The gas temperature from the start to time `end`. A log that does not cover that span is an InputError.
Gas read_gas(const GasSettings& settings, double end, Warnings& warnings);

}  // namespace htc3d
