#pragma once

#include "infrared/settings.h"

namespace htc3d {

/// What the detector receives from a painted plate in a duct, seen through a window (Gissi 2025):
///
///   S_det = eps tau S_plate + (rho_w + tau^2 rho_p) S_ambient + eps rho_p tau S_wall
///
/// Each S is the signal of a blackbody, in counts: see Calibration::signal.
class RadiationBalance {
 public:
  RadiationBalance(const StrayRadiation& optics, double ambient_signal)
      : from_plate_(optics.paint_emissivity * optics.window_transmissivity),
        from_wall_(from_plate_ * optics.paint_reflectivity),
        room_(ambient_signal *
              (optics.window_reflectivity +
               optics.window_transmissivity * optics.window_transmissivity * optics.paint_reflectivity)) {}

  [[nodiscard]] double detector_signal(double plate, double wall) const {
    return from_plate_ * plate + room_ + from_wall_ * wall;
  }

  [[nodiscard]] double plate_signal(double detector, double wall) const {
    return (detector - (room_ + from_wall_ * wall)) * (1 / from_plate_);
  }

  /// From what the detector receives of a flat patch that is as warm as the wall.
  [[nodiscard]] double wall_signal(double detector_on_patch) const {
    return (detector_on_patch - room_) / (from_plate_ + from_wall_);
  }

 private:
  double from_plate_, from_wall_, room_;
};

}  // namespace htc3d
