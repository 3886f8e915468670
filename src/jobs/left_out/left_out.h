#pragma once

#include "jobs/left_out/shared_residual.h"

namespace htc3d {

/// An effect that a case does not model, estimated from the fit's own geometry and temperatures.
struct LeftOut {
  CornerField error;   ///< the share by which it makes the HTC too high at each corner; empty for none
  std::string advice;  ///< a warning, where it is worth one
};

/// The RMS error of the HTC from which an effect is worth a warning: about that of a good fit.
inline constexpr double worth_a_warning = 0.02;

/// Judges a field of errors over the seen area.
struct SeenError {
  SeenError(const FittedCase& fitted, const Estimate& estimate, const CornerField& error);
  double local;    ///< RMS
  double overall;  ///< RMS over the mean HTC, in which places of little heat transfer count little
  double mean;     ///< of the mean HTC, with its sign

  /// "4.0 % locally and -3.8 % in the mean"
  [[nodiscard]] std::string text() const;
};

/// The exchange of heat, where the case has no `wall.radiation`.
LeftOut left_out_radiation(const FittedCase& fitted, const Estimate& estimate, const SharedResidual& film);
/// Reflections where a camera has no [camera.radiation], and the fall of the emissivity where that gives
/// none.
LeftOut left_out_reflections(const FittedCase& fitted, const Estimate& estimate);
/// A coating, as far as the film allows one. It also doubts a stated coating that the film does not show.
LeftOut left_out_coating(const FittedCase& fitted, const Estimate& estimate, const SharedResidual& film);
/// An uneven start that the frames show, where the case takes it for the camera's pattern.
LeftOut left_out_start(const FittedCase& fitted);
/// The heat that a surface takes in more or less than its mesh, where the cameras found it thicker.
LeftOut left_out_thickness(const FittedCase& fitted);
/// What the bend of the pixels' histories shows of two effects that the case has no key for.
struct LeftOutDrive {
  LeftOut recovery, flow;
};
LeftOutDrive left_out_drive(const FittedCase& fitted, const Estimate& estimate, const SharedResidual& film);

/// Adds each of those to the estimate's budget and `htc_sigma`, and its advice to the warnings. An effect may
/// be smaller than estimated or absent, so its whole size counts as two standard deviations. Of several runs
/// the mean effect counts. Collective.
void account_for_left_out(const std::vector<FittedCase>& runs, Estimate& estimate, Warnings& warnings);

/// With `wall.radiation`, its share of the heat that crosses the surface at each corner during the test. It
/// is negative where radiation and convection oppose each other. Empty without that key. Collective.
std::vector<double> radiative_share(const FittedCase& fitted, const Estimate& estimate);

/// What an estimate takes for the duct wall that a camera's surface mirrors and radiates to, in K along time:
/// that of its [camera.radiation], or else one that warms as the surface does.
PiecewiseLinear likely_duct_wall(const FittedCase& fitted, std::size_t camera);

/// The sum of the values of the pixels around each corner, smoothed in so many `passes`. Collective.
CornerField at_corners(const Run& run, const PixelValues& values, int passes = 0);

/// View factors that are good enough for an estimate: the case's own, or else those from a few rays.
const ViewFactors& rough_view_factors(const FittedCase& fitted);

}  // namespace htc3d
