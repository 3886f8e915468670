#pragma once

#include "infrared/blackbody_points.h"
#include "infrared/calibration.h"

namespace htc3d {

struct BlackbodyFit {
  CameraCurve curve;
  std::vector<BlackbodyPoint> points;  ///< as measured
  std::vector<double> residuals;       ///< K, the curve less each point
  double residual_rms = 0, residual_max = 0;
  std::array<double, 2> counts{};  ///< the range of the points, as a perfect blackbody would give them
};

/// The curve with the least squared residuals in K. A source of emissivity e reflects the room, so its counts
/// are first corrected to (S - (1 - e) S_ambient) / e. Warns of a fit that is poor or cannot be judged.
BlackbodyFit fit_blackbody(const BlackbodySource& source, Warnings& warnings);

}  // namespace htc3d
