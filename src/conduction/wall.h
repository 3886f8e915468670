#pragma once

#include <cmath>

namespace htc3d {

/// What acts at the wetted surface besides convection. The defaults switch both effects off.
struct Wall {
  double emissivity = 0;
  double surroundings = 0;        ///< K
  double coating_resistance = 0;  ///< m2 K/W: a paint layer's thickness over its conductivity
};

inline constexpr double stefan_boltzmann = 5.670374e-8;

/// What a black surface emits, in W/m2.
inline double emission(double kelvin) { return stefan_boltzmann * (kelvin * kelvin) * (kelvin * kelvin); }

/// The heat flux q into the solid at one point of the wall. With T the solid's temperature and Ts that of
/// the outside of the paint, which is what a camera sees:
///
///     q = h (Tg - Ts) + eps sigma (T_surroundings^4 - Ts^4),   Ts = T + R q
struct Exchange {
  double flux = 0;         ///< W/m2
  double conductance = 0;  ///< -dq/dT
  double drive = 0;        ///< dq/dh, in K
  double by_gas = 0;       ///< dq/dTg
};

inline Exchange exchange(const Wall& wall, double htc, double gas, double temperature) {
  if (wall.emissivity == 0 && wall.coating_resistance == 0)
    return {htc * (gas - temperature), htc, gas - temperature, htc};

  const double radiance = wall.emissivity * stefan_boltzmann, far = wall.surroundings * wall.surroundings;
  double outside = temperature;
  Exchange result;
  // Newton's method. The equation is all but linear, so three steps reach rounding error.
  for (int step = wall.coating_resistance > 0 ? 3 : 0; step >= 0; --step) {
    const double cube = outside * outside * outside, slope = htc + 4 * radiance * cube;
    const double share = 1 / (1 + wall.coating_resistance * slope);
    result = {htc * (gas - outside) + radiance * (far * far - cube * outside), slope * share,
              (gas - outside) * share, htc * share};
    outside += (temperature + wall.coating_resistance * result.flux - outside) * share;
  }
  return result;
}

}  // namespace htc3d
