#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace htc3d {

struct InvertOptions {
  std::vector<std::string> overrides;  ///< each "key.path=value", as after --set
  bool resume = false;
  bool show_progress = false;  ///< on standard error
};

/// The main figures of `summary.json`. The fields are in `surface.vtu`.
struct Inversion {
  bool converged = false;
  double htc_mean = 0, htc_mean_sigma = 0;       ///< W/(m2 K), over the seen wetted area
  double residual_rms = 0;                       ///< K
  std::optional<double> reynolds, nusselt_mean;  ///< for a case with [flow]
  std::vector<std::string> warnings;
};

/// Does what `htc3d invert CASE -o OUTPUT` does, on all the ranks of the program, each of which must call it.
/// If MPI is not running yet, this starts it, and ends it when the program exits.
///
/// Throws the InputError and Failure of <htc3d/core/error.h>.
Inversion invert(const std::filesystem::path& case_file, const std::filesystem::path& output,
                 const InvertOptions& options = {});

}  // namespace htc3d
