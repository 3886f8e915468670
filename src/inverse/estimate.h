#pragma once

#include <vector>

namespace htc3d {

/// A point counts as seen from this share on.
inline constexpr double least_seen = 0.5;

/// The state of a fit at one gradient.
struct Iteration {
  int number = 0;
  double residual_rms = 0;  ///< K
  double htc_mean = 0;      ///< W/(m2 K), over the seen area
  double change = 0;        ///< the RMS relative change of the seen HTC that the step from here asks for
  double misfit = 0, penalty = 0;
};

/// The result of a fit. Fields are at the corners of the wetted surface.
struct Estimate {
  std::vector<double> htc;       ///< W/(m2 K)
  std::vector<double> seen;      ///< 0 to 1
  std::vector<double> residual;  ///< RMS over the frames in K; 0 where no pixel looks
  double residual_rms = 0;       ///< K
  double typical_residual = 0;   ///< K, the median over the pixels
  double noise = 0;              ///< K, of the noisiest camera; 0 if unknown
  double rise = 0;               ///< K, the mean distance of the pixels from the initial temperature
  bool converged = false;
  std::vector<Iteration> history;
};

}  // namespace htc3d
