#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "core/parallel.h"
#include "inverse/estimate.h"
#include "mesh/field_space.h"
#include "results/vtk_files.h"

namespace htc3d {

/// How far a recovery field is from the true one where it is seen: the RMS and the mean of the difference, in
/// its own unit, and the share of the area within two sigma.
struct RecoveryError {
  double local = 0, mean = 0, covered = 0;
};

/// How far an estimate is from the true HTC. All are shares, weighted by area; NaN where there is no such
/// area.
struct TruthError {
  double local = 0;               ///< the RMS of htc / true - 1 where the surface is seen
  double mean = 0;                ///< the error of the mean over that area
  double hidden = 0;              ///< as `local`, where it is not seen
  std::optional<double> covered;  ///< of the seen area, where the error is within two `htc_sigma`
  double true_mean = 0;           ///< W/(m2 K), over the seen area
  std::optional<RecoveryError> recovery;
};

/// The known HTC of a virtual experiment, on the surface that the estimate has.
class Truth {
 public:
  /// From the array `htc` of a VTK surface whose unit is `unit` metres. `space` must outlive the object.
  /// The array named `recovery` is read too, if the file has it. Collective.
  Truth(const std::filesystem::path& file, const FieldSpace& space, double unit,
        const Communicator& communicator, const std::string& recovery = "");

  /// Compares within the triangles, so that detail which the mesh cannot hold counts as error.
  [[nodiscard]] TruthError compare(const Estimate& estimate) const;

  /// `htc_true`, and `error` as htc / true - 1; and the true recovery field, if it is known.
  [[nodiscard]] std::vector<CornerArray> arrays(const Estimate& estimate) const;

 private:
  const Surface* wetted_;
  std::vector<double> htc_, recovery_;  ///< at the corners, and then at three points of each triangle
};

/// Lines for the printed result.
std::string describe(const TruthError& error);

}  // namespace htc3d
