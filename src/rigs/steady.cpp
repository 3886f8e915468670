#include "rigs/steady.h"

#include <fmt/format.h>

#include <cmath>

#include "htc3d/correlations/air.h"

namespace htc3d::rigs {
namespace {

double hydraulic_diameter(double width, double height) { return 2 * width * height / (width + height); }

/// Where the heaters' power goes, in W.
struct PlateBalance {
  explicit PlateBalance(const SteadyPoint& point)
      : inlet(corrected(point.inlet, point.camera)),
        emissivity(point.plate.emissivity),
        heaters(point.heaters.power()) {
    const SteadyPoint::Camera& camera = point.camera;
    const double width = point.plate.width.value_or(point.duct.width);
    area = point.plate.length * width;
    if (const auto& below = point.insulation)
      base = below->conductivity * area / below->thickness *
             (corrected(below->upper, camera) - corrected(below->lower, camera));
    const auto [along_u, along_v] = camera.temperatures.slopes;
    const double gradient =
        (along_u * camera.flow_direction[0] + along_v * camera.flow_direction[1]) / camera.pixel_size;
    lengthwise = -point.plate.conductivity * point.plate.thickness * width * gradient;
  }

  [[nodiscard]] double radiation(double surface) const {
    constexpr double stefan_boltzmann = 5.670374e-8;
    const auto fourth = [](double t) { return t * t * t * t; };
    return stefan_boltzmann * emissivity * area * (fourth(surface) - fourth(inlet));
  }
  [[nodiscard]] double convection(double surface) const {
    return heaters - base - lengthwise - radiation(surface);
  }
  [[nodiscard]] double htc(double surface) const { return convection(surface) / (area * (surface - inlet)); }

  double inlet, emissivity, heaters, area = 0, base = 0, lengthwise = 0;
};

double bulk_velocity(const SteadyPoint& point, double density) {
  const double velocity =
      point.venturi ? point.venturi->coefficient * std::sqrt(2 * point.venturi->pressure_drop / density)
                    : point.mass_flow / (density * point.duct.width * point.duct.height);
  if (!(velocity > 0)) throw ImpossiblePoint("there is no flow; check the flow meter's reading");
  return velocity;
}

}  // namespace

double corrected(const Thermometer& thermometer, const SteadyPoint::Camera& camera) {
  if (!thermometer.unheated || !camera.unheated) return thermometer.reading;
  return thermometer.reading - (*thermometer.unheated - camera.bias(*camera.unheated));
}

Figures reduce_steady(const SteadyPoint& point) {
  const PlateBalance balance(point);
  double htc = 0, surface = 0, radiation = 0;
  for (const PlateTemperatures::Level& level : point.camera.temperatures.levels) {
    const double temperature = point.camera.bias(level.temperature);
    if (!(temperature > balance.inlet))
      throw ImpossiblePoint("the plate is no warmer than the air; check the frames and the inlet's sensor");
    htc += level.share * balance.htc(temperature);
    surface += level.share * temperature;
    radiation += level.share * balance.radiation(temperature);
  }
  const double losses = balance.base + balance.lengthwise + radiation;
  if (!(htc > 0 && balance.heaters > losses))
    throw ImpossiblePoint(fmt::format("the losses, {:.4g} W, take all of the heaters' {:.4g} W; check both",
                                      losses, balance.heaters));

  const AirProperties& gas = point.duct.air;
  const double diameter = hydraulic_diameter(point.duct.width, point.duct.height);
  const double density = gas.density.value_or(air::density(point.pressure, balance.inlet));
  const double velocity = bulk_velocity(point, density);
  const double reynolds =
      density * velocity * diameter / gas.viscosity.value_or(air::viscosity(balance.inlet));
  const double friction = point.taps ? 2 * diameter * point.taps->pressure_drop /
                                           (density * velocity * velocity * point.taps->distance)
                                     : NAN;
  const double nusselt = htc * diameter / gas.conductivity.value_or(air::conductivity(balance.inlet));

  Figures figures;
  figures.add("reynolds", reynolds);
  figures.add("friction", friction);
  figures.add("htc", htc);
  figures.add("nusselt", nusselt);
  add_duct_augmentation(point.duct, reynolds, friction, nusselt, figures);
  figures.add("velocity", velocity);
  figures.add("biot", htc * point.plate.thickness / point.plate.conductivity);
  figures.add("inlet_temperature", balance.inlet);
  figures.add("wall_temperature", surface);
  figures.add("heater_power", balance.heaters);
  figures.add("base_loss", balance.base);
  figures.add("lengthwise_loss", balance.lengthwise);
  figures.add("radiation_loss", radiation);
  figures.add("net_power", balance.heaters - losses);
  return figures;
}

Warnings steady_doubts(const SteadyPoint& point, const Figures& figures) {
  Warnings doubts;
  const double moved =
      std::abs(figures["base_loss"]) + std::abs(figures["lengthwise_loss"]) + figures["radiation_loss"];
  if (moved > 0.5 * figures["heater_power"])
    doubts.push_back(fmt::format(
        "the losses amount to {:.0f} % of the heaters' power, so the HTC rests on their models. Check them.",
        100 * moved / figures["heater_power"]));
  if (const double offset = point.inlet.reading - figures["inlet_temperature"]; std::abs(offset) > 4)
    doubts.push_back(fmt::format(
        "the inlet's sensor is corrected by {:+.1f} K, more than instruments differ. Check that the rig was "
        "unheated and at rest for [unheated].",
        -offset));
  return doubts;
}

std::vector<float> steady_htc_map(const SteadyPoint& point, const std::vector<float>& kelvin) {
  const PlateBalance balance(point);
  std::vector<float> map(kelvin.size());
  for (std::size_t i = 0; i < map.size(); ++i) map[i] = static_cast<float>(balance.htc(kelvin[i]));
  return map;
}

void add_duct_augmentation(const SteadyDuct& duct, double reynolds, double friction, double nusselt,
                           Figures& figures) {
  const RoughWall wall = duct.rough_wall.value_or(RoughWall{});
  const double diameter = hydraulic_diameter(duct.width, duct.height);
  // The flow between the rough wall and the peak, with its mirror image.
  const double adjusted = hydraulic_diameter(duct.width, 2 * wall.peak_height * duct.height);
  reynolds *= adjusted / diameter;
  nusselt *= adjusted / diameter;
  friction *= wall.shear_ratio;
  add_augmentation(reynolds, duct.air.prandtl.value_or(air::prandtl), friction, nusselt, duct.smooth,
                   figures);
  figures.add("hydraulic_diameter", diameter);
  if (!duct.rough_wall) return;
  figures.add("adjusted_diameter", adjusted);
  figures.add("adjusted_reynolds", reynolds);
  figures.add("adjusted_friction", friction);
  figures.add("adjusted_nusselt", nusselt);
}

}  // namespace htc3d::rigs
