#pragma once

#include <array>
#include <optional>
#include <vector>

#include "rigs/augmentation.h"
#include "rigs/figures.h"
#include "rigs/plate_image.h"

// A metal plate in the floor of a rectangular duct, heated from below and filmed when steady
// (Stafford et al. 2021).

namespace htc3d::rigs {

/// A thermometer, with what it read while the rig was unheated.
struct Thermometer {
  double reading = 0;
  std::optional<double> unheated;
};

/// What turns a duct with one rough wall into one that is rough all round.
struct RoughWall {
  double peak_height = 0.5;  ///< of the greatest velocity above the rough wall, over the duct's height
  double shear_ratio = 1;    ///< the rough wall's shear over the mean of the perimeter
};

struct SteadyDuct {
  double width = 0, height = 0;
  std::optional<RoughWall> rough_wall;
  AirProperties air;
  SmoothDuct smooth{.nusselt = SmoothDuct::Nusselt::dittus_boelter};
};

struct SteadyPoint {
  struct Plate {
    double length = 0, thickness = 0, conductivity = 0, emissivity = 0;
    Derived width;  ///< the duct's
  };
  struct Insulation {
    double thickness = 0, conductivity = 0;
    Thermometer upper, lower;
  };
  struct Venturi {
    double pressure_drop = 0, coefficient = 1;
  };
  struct Taps {
    double pressure_drop = 0, distance = 0;
  };
  struct Camera {
    PlateTemperatures temperatures;
    std::optional<double> unheated;  ///< the mean of the unheated plate
    Bias bias;
    double pixel_size = 0;
    std::array<double, 2> flow_direction{1, 0};  ///< along u and v
  };

  SteadyDuct duct;
  Plate plate;
  Heaters heaters;
  std::optional<Insulation> insulation;
  Thermometer inlet;
  double pressure = 0;
  std::optional<Venturi> venturi;
  double mass_flow = 0;  ///< without a Venturi
  std::optional<Taps> taps;
  Camera camera;
};

/// The reading on the camera's scale: T = T_raw - (T_unheated - T_camera,unheated).
double corrected(const Thermometer& thermometer, const SteadyPoint::Camera& camera);

/// The mean over the pixels of h = (Q - Q_base - Q_lengthwise - Q_radiation(T)) / (A (T - T_inlet)), with
/// Re, f, Nu and the augmentation. Throws ImpossiblePoint.
Figures reduce_steady(const SteadyPoint& point);

Warnings steady_doubts(const SteadyPoint& point, const Figures& figures);

/// The same h for each pixel; NaN stays NaN.
std::vector<float> steady_htc_map(const SteadyPoint& point, const std::vector<float>& kelvin);

/// Adds the augmentation of results on the duct's own diameter. With one rough wall it is taken on
/// Dm = 4 w H y / (w + 2 H y): Re and Nu grow by Dm / Dh, and f by the shear ratio.
void add_duct_augmentation(const SteadyDuct& duct, double reynolds, double friction, double nusselt,
                           Figures& figures);

}  // namespace htc3d::rigs
