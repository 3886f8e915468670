#pragma once

#include <optional>
#include <vector>

#include "core/diagnostics.h"
#include "rigs/figures.h"

// Velocity and temperature across a duct's boundary layer, in wall units (Gissi 2025).

namespace htc3d::rigs {

namespace wall_law {
inline constexpr double karman = 0.41, thermal_karman = 0.459;
/// Who gives the intercept beta(Pr) of the thermal log law.
enum class Intercept { kader, kader_yaglom, gowen_smith, pirozzoli };

/// The smooth log laws: u+ = ln(y+) / 0.41 + 5.1 and theta+ = ln(y+) / 0.459 + beta.
double velocity(double y_plus);
double temperature(double y_plus, double prandtl, Intercept intercept);
/// The ks+ for which fully rough flow has this shift, dU+ = ln(ks+) / 0.41 + 5.1 - 8.5.
double sand_grain(double velocity_shift);
}  // namespace wall_law

/// A probe's readings at heights y.
struct Traverse {
  std::vector<double> y, values;
  Bias y_bias, bias;
};

struct ProfilePoint {
  enum class Shear { friction, sand_grain, friction_velocity };
  struct Thermal {
    Traverse traverse;
    double wall_temperature = 0, htc = 0;
    wall_law::Intercept intercept = wall_law::Intercept::kader;
  };

  double mass_flow = 0, area = 0;
  Derived bulk_velocity;  ///< from those two
  double hydraulic_diameter = 0, gas_temperature = 0, pressure = 0;
  AirProperties air;
  Shear shear_source = Shear::friction;
  double shear = 0;   ///< a Darcy factor, a sand-grain roughness for Colebrook's equation, or u_tau
  double origin = 0;  ///< the y at which the wall effectively lies
  std::optional<Traverse> velocity;
  std::optional<Thermal> thermal;
  double log_layer_from = 30;          ///< y+
  std::optional<double> log_layer_to;  ///< by default 500, or 0.3 of the way to the duct's axis if less
};

/// A profile in wall units.
struct WallProfile {
  std::vector<double> y_plus, values;
  std::vector<double> log_law;         ///< of a smooth wall, at the same heights
  double karman = wall_law::karman;    ///< of that law
  double sublayer_slope = 1;           ///< of the smooth law below y+ = 5: 1, or Pr
  std::vector<std::size_t> log_layer;  ///< the points that the shift is taken from
};

/// Each is empty if it was not measured.
struct WallProfiles {
  WallProfile velocity, temperature;
};

/// u+ = u / u_tau and theta+ = (T - Tw) / T_tau along y+ = y u_tau / nu, where u_tau = U sqrt(f / 8) and
/// T_tau = h (Tg - Tw) / (rho cp u_tau). Throws ImpossiblePoint, as for a log layer without points.
WallProfiles to_wall_units(const ProfilePoint& point);

/// Each roughness shift is the mean of the smooth law less the data. The points are those in the log layer of
/// `nominal`, so that the shift changes smoothly with the inputs.
Figures reduce_profile(const ProfilePoint& point, const WallProfiles& nominal);

Warnings profile_doubts(const WallProfiles& profiles, const Figures& figures);

}  // namespace htc3d::rigs
