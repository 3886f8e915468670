#include "rigs/coupon.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "htc3d/correlations/air.h"
#include "htc3d/correlations/duct_flow.h"

namespace htc3d::rigs {
namespace {

double speed_of_sound(double temperature) { return std::sqrt(1.4 * air::gas_constant * temperature); }

struct PressureLoss {
  double friction = NAN, mach = NAN;
};

PressureLoss reduce_pressures(const CouponPoint& point, const PressureTest& test, double diameter) {
  const double drop = test.pressure_drop.value_or(test.inlet_pressure - test.outlet_pressure);
  if (!(drop > 0 && drop < test.inlet_pressure))
    throw ImpossiblePoint(fmt::format(
        "the pressure falls by {:.6g} Pa from {:.6g} Pa; check the taps, and that pressures are absolute",
        drop, test.inlet_pressure));
  const double t_in = test.inlet_temperature.value_or(point.inlet_temperature);
  const double t_out = test.outlet_temperature.value_or(point.outlet_temperature);
  const double inlet = air::density(test.inlet_pressure, t_in);
  const double outlet = air::density(test.inlet_pressure - drop, t_out);
  const double flux = point.mass_flow / point.channels.area;
  const double mach = std::max(flux / inlet / speed_of_sound(t_in), flux / outlet / speed_of_sound(t_out));
  if (mach >= 1)
    throw ImpossiblePoint(fmt::format(
        "the Mach number would be {:.3g}; check the mass flow, the area, and that pressures are absolute",
        mach));
  const auto dynamic_pressure = [&](double density) { return flux * flux / (2 * density); };
  const double ends = test.inlet_loss * dynamic_pressure(inlet) + test.outlet_loss * dynamic_pressure(outlet);
  if (ends >= drop)
    throw ImpossiblePoint(fmt::format(
        "the inlet and outlet alone lose {:.6g} Pa of the {:.6g} Pa measured; check the loss coefficients "
        "and the area",
        ends, drop));
  const double density = test.density == PressureTest::Density::mean ? (inlet + outlet) / 2 : inlet;
  return {(drop - ends) * diameter / (dynamic_pressure(density) * point.channels.length), mach};
}

struct HeatTransfer {
  double htc = NAN, power = NAN, wall = NAN, log_mean = NAN, gained = NAN;
};

HeatTransfer reduce_heat(const CouponPoint& point, const HeatTest& test) {
  const double power = test.heaters.power() - test.loss;
  if (!(power > 0))
    throw ImpossiblePoint(fmt::format("the loss, {:.4g} W, takes all of the heaters' {:.4g} W; check both",
                                      test.loss, test.heaters.power()));
  double resistance = 0;
  for (const HeatTest::Layer& layer : test.layers) resistance += layer.thickness / layer.conductivity;
  const double wall = test.block_temperature - power / test.contact_area * resistance;
  const double inlet = point.inlet_temperature, outlet = point.outlet_temperature;
  if (!(outlet > inlet))
    throw ImpossiblePoint(fmt::format(
        "the heated air leaves at {:.2f} K, no warmer than it enters at {:.2f} K; check the two sensors",
        outlet, inlet));
  if (!(wall > outlet))
    throw ImpossiblePoint(fmt::format(
        "the outlet, at {:.2f} K, is hotter than the wall, at {:.2f} K; check the sensors and the layers",
        outlet, wall));
  const double log_mean = (outlet - inlet) / std::log((wall - inlet) / (wall - outlet));
  return {power / (point.channels.perimeter * point.channels.length * log_mean), power, wall, log_mean,
          point.mass_flow * point.air.specific_heat.value_or(air_specific_heat) * (outlet - inlet)};
}

double geometric_diameter(const Channels& channels) { return 4 * channels.area / channels.perimeter; }

}  // namespace

Figures reduce_coupon(const CouponPoint& point) {
  if (!(point.mass_flow > 0)) throw ImpossiblePoint("there is no flow; check the mass flow");
  const Channels& channels = point.channels;
  const double diameter = channels.hydraulic_diameter.value_or(geometric_diameter(channels));
  const double scale =
      channels.scale == Channels::Scale::sqrt_area ? std::sqrt(channels.area / channels.count) : diameter;
  const double bulk = (point.inlet_temperature + point.outlet_temperature) / 2;
  const double viscosity = point.air.viscosity.value_or(air::viscosity(bulk));
  const double reynolds = 4 * point.mass_flow / (viscosity * channels.perimeter);
  const PressureLoss loss =
      point.pressure ? reduce_pressures(point, *point.pressure, diameter) : PressureLoss{};
  const HeatTransfer heat = point.heat ? reduce_heat(point, *point.heat) : HeatTransfer{};
  const double nusselt = heat.htc * diameter / point.air.conductivity.value_or(air::conductivity(bulk));

  Figures figures;
  figures.add("reynolds", reynolds * scale / diameter);
  figures.add("friction", loss.friction);
  figures.add("htc", heat.htc);
  figures.add("nusselt", nusselt * scale / diameter);
  add_augmentation(reynolds, point.air.prandtl.value_or(air::prandtl), loss.friction, nusselt, point.smooth,
                   figures);
  if (const Prediction ks = sand_grain::colebrook(loss.friction, reynolds); ks.valid) {
    figures.add("sand_grain", ks.value * diameter);
    figures.add("relative_sand_grain", ks.value);
  }
  figures.add("mach", loss.mach);
  figures.add("wall_temperature", heat.wall);
  figures.add("log_mean_difference", heat.log_mean);
  figures.add("net_power", heat.power);
  figures.add("air_power", heat.gained);
  figures.add("energy_balance", heat.gained / heat.power - 1);
  figures.add("hydraulic_diameter", diameter);
  figures.add("length_scale", scale);
  return figures;
}

Warnings coupon_doubts(const CouponPoint& point, const Figures& figures) {
  Warnings doubts;
  if (figures["mach"] > 0.2)
    doubts.push_back(fmt::format(
        "the Mach number reaches {:.2f}, and the friction factor holds below 0.2. Raise the back pressure.",
        figures["mach"]));
  if (std::abs(figures["energy_balance"]) > 0.1)
    doubts.push_back(fmt::format(
        "the energy balance is off by {:+.0f} %: the air gains {:.4g} W of a net {:.4g} W. Check the losses, "
        "the mass flow and the outlet's sensor.",
        100 * figures["energy_balance"], figures["air_power"], figures["net_power"]));
  const double wall = figures["wall_temperature"];
  if (wall - point.outlet_temperature < 0.05 * (wall - point.inlet_temperature))
    doubts.push_back(fmt::format(
        "the outlet is within {:.2g} K of the wall, so a small error in either moves the HTC far. Use more "
        "flow or a shorter coupon.",
        wall - point.outlet_temperature));
  const double geometric = geometric_diameter(point.channels);
  if (std::abs(figures["hydraulic_diameter"] / geometric - 1) > 0.05)
    doubts.push_back(fmt::format(
        "the hydraulic diameter is not 4 area / perimeter, {:.4g} mm. Give both for all channels together.",
        1e3 * geometric));
  if (figures["friction_ratio"] < 0.8)
    doubts.push_back(fmt::format(
        "the friction factor is {:.2f} of a smooth duct's. Check the area and the loss coefficients.",
        figures["friction_ratio"]));
  return doubts;
}

}  // namespace htc3d::rigs
