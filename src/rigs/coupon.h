#pragma once

#include <array>
#include <optional>

#include "core/diagnostics.h"
#include "rigs/augmentation.h"
#include "rigs/figures.h"

// A coupon of parallel channels between two heated blocks (Stimpson et al. 2016, Weaver et al. 2011,
// Wildgoose 2023). It holds for Mach numbers below 0.2 and a wall of uniform temperature.

namespace htc3d::rigs {

struct Channels {
  enum class Scale { hydraulic_diameter, sqrt_area };
  double area = 0, perimeter = 0;  ///< of all channels together
  double length = 0;
  Derived hydraulic_diameter;  ///< 4 area / perimeter
  int count = 1;
  Scale scale = Scale::hydraulic_diameter;  ///< of Re and Nu; sqrt_area takes the area of one channel
};

struct PressureTest {
  enum class Density { mean, inlet };
  double inlet_pressure = 0;  ///< absolute
  double outlet_pressure = 0;
  std::optional<double> pressure_drop;  ///< in place of the outlet's pressure
  /// The flow's, unless the pressures come from an unheated run.
  Derived inlet_temperature, outlet_temperature;
  double inlet_loss = 0, outlet_loss = 1;  ///< in dynamic pressures
  Density density = Density::mean;         ///< of the dynamic pressure that f is taken on
};

struct HeatTest {
  struct Layer {
    double thickness = 0, conductivity = 1;
  };
  Heaters heaters;
  double loss = 0;  ///< W, to the surroundings
  double block_temperature = 0;
  double contact_area = 0;      ///< through which the whole net power enters
  std::array<Layer, 3> layers;  ///< the block from its sensor on, the paste and the coupon's wall
};

struct CouponPoint {
  Channels channels;
  double mass_flow = 0, inlet_temperature = 0, outlet_temperature = 0;
  AirProperties air;  ///< at the mean of the two temperatures
  std::optional<PressureTest> pressure;
  std::optional<HeatTest> heat;
  SmoothDuct smooth;
};

/// With q = mdot^2 / (2 rho A^2) and Q the net power:
///
///   Re = 4 mdot / (mu p)               f = (dP - Ki q_in - Ko q_out) Dh / (q L)
///   Ts = T_block - Q sum(t/k) / A_c    h = Q / (p L LMTD)
///
/// Throws ImpossiblePoint.
Figures reduce_coupon(const CouponPoint& point);

/// Where the method's assumptions fail at this point.
Warnings coupon_doubts(const CouponPoint& point, const Figures& figures);

}  // namespace htc3d::rigs
