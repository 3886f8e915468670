#pragma once

/// \file
/// The main job: from a case and its film to the heat transfer coefficient.

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "htc3d/cases/fields.h"
#include "htc3d/cases/options.h"

namespace htc3d {

/// The options of invert(). Set them by name, since later releases may add others.
struct InvertOptions {
  std::vector<std::string> overrides;  ///< Each is "key.path=value", as after `--set`.
  bool resume = false;                 ///< Whether to go on from the checkpoint in the output folder.
  bool show_progress = false;          ///< Whether the first rank reports on standard error.
  Ranks ranks;                         ///< Those that share the work.
};

/// The main figures of `summary.json`, and the fields of `surface.vtu`.
struct Inversion {
  bool converged = false;              ///< If not, this is the best iterate, and a warning says why.
  double htc_mean = 0;                 ///< W/(m2 K), over the seen wetted area.
  double htc_mean_sigma = 0;           ///< One standard deviation of that, from every source.
  double residual_rms = 0;             ///< K, between the model and the film.
  std::optional<double> reynolds;      ///< For a case with `[flow]`.
  std::optional<double> nusselt_mean;  ///< For a case with `[flow]`.
  std::vector<std::string> warnings;   ///< Reasons to doubt the result. Show them to your user.

  SurfaceMesh surface;  ///< Where the fields below have their values.
  WallFields fields;    ///< The fitted fields.
  WallFields sigma;     ///< One standard deviation of each of their values, from every source.
  /// The share of the surface around each point that a camera sees, from 0 to 1. A point counts as seen from
  /// 0.5 on. Elsewhere the fields rest on conduction and on their smoothness.
  std::vector<double> seen;
  /// K, between the model and the film around each point, as an RMS over time. It is 0 where no pixel looks.
  std::vector<double> residual;
};

/// Does what `htc3d invert CASE -o OUTPUT` does. All of the Ranks must call it.
///
/// \throws InputError for a fault in the case or its files, or for an output folder that is in use.
/// \throws Failure if the work cannot be done.
Inversion invert(const std::filesystem::path& case_file, const std::filesystem::path& output,
                 const InvertOptions& options = {});

/// Gives the same result as invert(), and needs no output folder.
///
/// \throws InputError for a fault in the case or its files.
/// \throws Failure if the work cannot be done.
Inversion invert_in_memory(const std::filesystem::path& case_file, const CaseOptions& options = {});

}  // namespace htc3d
