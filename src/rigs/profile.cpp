#include "rigs/profile.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "htc3d/correlations/air.h"
#include "htc3d/correlations/duct_flow.h"

namespace htc3d::rigs {
namespace {

struct WallScales {
  explicit WallScales(const ProfilePoint& point) : prandtl(point.air.prandtl.value_or(air::prandtl)) {
    using Shear = ProfilePoint::Shear;
    const double density = point.air.density.value_or(air::density(point.pressure, point.gas_temperature));
    const double kinematic = point.air.viscosity.value_or(air::viscosity(point.gas_temperature)) / density;
    bulk = point.bulk_velocity.value_or(point.mass_flow / (density * point.area));
    if (!(bulk > 0)) throw ImpossiblePoint("there is no flow; check the mass flow");
    reynolds = bulk * point.hydraulic_diameter / kinematic;
    friction = point.shear;
    if (point.shear_source == Shear::sand_grain)
      friction = friction::colebrook(reynolds, point.shear / point.hydraulic_diameter).value;
    if (point.shear_source == Shear::friction_velocity) friction = 8 * std::pow(point.shear / bulk, 2);
    velocity = bulk * std::sqrt(friction / 8);
    if (!(velocity > 0)) throw ImpossiblePoint("the wall has no shear; check the friction or the sand grain");
    length = kinematic / velocity;
    if (!point.thermal) return;
    temperature = point.thermal->htc * (point.gas_temperature - point.thermal->wall_temperature) /
                  (density * point.air.specific_heat.value_or(air_specific_heat) * velocity);
    if (temperature == 0)
      throw ImpossiblePoint("the wall is as warm as the gas, so no heat flows; check both temperatures");
  }

  double prandtl, bulk = 0, reynolds = 0, friction = 0;
  double velocity = 0, length = 0, temperature = NAN;  ///< the wall units
};

template <class Law>
WallProfile scale_traverse(const Traverse& traverse, double origin, double length, double zero, double unit,
                           Law log_law) {
  WallProfile profile;
  for (std::size_t i = 0; i < traverse.y.size(); ++i) {
    profile.y_plus.push_back((traverse.y_bias(traverse.y[i]) - origin) / length);
    profile.values.push_back((traverse.bias(traverse.values[i]) - zero) / unit);
    profile.log_law.push_back(log_law(profile.y_plus.back()));
  }
  return profile;
}

WallProfiles scale_profiles(const ProfilePoint& point, const WallScales& scales) {
  WallProfiles profiles;
  if (point.velocity)
    profiles.velocity =
        scale_traverse(*point.velocity, point.origin, scales.length, 0, scales.velocity, wall_law::velocity);
  if (const auto& thermal = point.thermal) {
    profiles.temperature = scale_traverse(
        thermal->traverse, point.origin, scales.length, thermal->wall_temperature, scales.temperature,
        [&](double y_plus) { return wall_law::temperature(y_plus, scales.prandtl, thermal->intercept); });
    profiles.temperature.karman = wall_law::thermal_karman;
    profiles.temperature.sublayer_slope = scales.prandtl;
  }
  return profiles;
}

void find_log_layer(WallProfile& profile, double from, double to, std::string_view name) {
  for (std::size_t i = 0; i < profile.y_plus.size(); ++i)
    if (profile.y_plus[i] >= from && profile.y_plus[i] <= to) profile.log_layer.push_back(i);
  if (!profile.log_layer.empty() || profile.y_plus.empty()) return;
  const auto [lowest, highest] = std::minmax_element(profile.y_plus.begin(), profile.y_plus.end());
  throw ImpossiblePoint(fmt::format(
      "the {} profile spans y+ {:.3g} to {:.3g}, with no point in the log layer from {:.3g} to {:.3g}; check "
      "the unit of y, or set log_layer",
      name, *lowest, *highest, from, to));
}

/// NaN if there are no points.
double shift(const WallProfile& profile, const std::vector<std::size_t>& points) {
  double sum = 0;
  for (const std::size_t i : points) sum += profile.log_law[i] - profile.values[i];
  if (std::isnan(sum)) throw ImpossiblePoint("a point of the log layer lies within the wall; check y");
  return points.empty() ? NAN : sum / static_cast<double>(points.size());
}

void doubt_log_layer(const WallProfile& profile, std::string_view name, Warnings& doubts) {
  if (profile.y_plus.empty()) return;
  if (profile.log_layer.size() < 3) {
    doubts.push_back(fmt::format("the {} shift rests on {} of the points. Measure more in the log layer.",
                                 name, profile.log_layer.size()));
    return;
  }
  std::vector<double> law, measured;
  for (const std::size_t i : profile.log_layer) {
    law.push_back(profile.log_law[i]);
    measured.push_back(profile.values[i]);
  }
  if (const double slope = fit_line(law, measured).slope; std::abs(slope - 1) > 0.25)
    doubts.push_back(fmt::format(
        "the {} profile has {:.2f} times the log law's slope, so its shift depends on the range. Check the "
        "wall's shear and heat flux, the origin of y, and log_layer.",
        name, slope));
}

}  // namespace

double wall_law::velocity(double y_plus) { return std::log(y_plus) / karman + 5.1; }

double wall_law::temperature(double y_plus, double prandtl, Intercept intercept) {
  const double log_layer = std::log(y_plus) / thermal_karman;
  const double root = std::cbrt(prandtl), logarithm = std::log(prandtl);
  if (intercept == Intercept::kader) return log_layer + std::pow(3.85 * root - 1.3, 2) + 2.12 * logarithm;
  if (intercept == Intercept::kader_yaglom) return log_layer + 12.5 * root * root + 2.12 * logarithm - 5.3;
  if (intercept == Intercept::pirozzoli) return log_layer + 12.2 * root * root + 0.726 * logarithm - 6.03;
  return log_layer + 5 * std::log((5 * prandtl + 1) / 30) + 5 * prandtl + 8.55;
}

double wall_law::sand_grain(double velocity_shift) { return std::exp(karman * (velocity_shift + 8.5 - 5.1)); }

WallProfiles to_wall_units(const ProfilePoint& point) {
  const WallScales scales(point);
  WallProfiles profiles = scale_profiles(point, scales);
  const double to =
      point.log_layer_to.value_or(std::min(500.0, 0.3 * point.hydraulic_diameter / 2 / scales.length));
  find_log_layer(profiles.velocity, point.log_layer_from, to, "velocity");
  find_log_layer(profiles.temperature, point.log_layer_from, to, "temperature");
  return profiles;
}

Figures reduce_profile(const ProfilePoint& point, const WallProfiles& nominal) {
  const WallScales scales(point);
  const WallProfiles profiles = scale_profiles(point, scales);
  const double velocity_shift = shift(profiles.velocity, nominal.velocity.log_layer);
  Figures figures;
  figures.add("reynolds", scales.reynolds);
  figures.add("friction", scales.friction);
  if (point.thermal) {
    const double conductivity = point.air.conductivity.value_or(air::conductivity(point.gas_temperature));
    figures.add("prandtl", scales.prandtl);
    figures.add("htc", point.thermal->htc);
    figures.add("nusselt", point.thermal->htc * point.hydraulic_diameter / conductivity);
  }
  figures.add("velocity_shift", velocity_shift);
  figures.add("temperature_shift", shift(profiles.temperature, nominal.temperature.log_layer));
  constexpr double fully_rough = 70;
  if (wall_law::sand_grain(shift(nominal.velocity, nominal.velocity.log_layer)) >= fully_rough) {
    figures.add("sand_grain", wall_law::sand_grain(velocity_shift) * scales.length);
    figures.add("sand_grain_plus", wall_law::sand_grain(velocity_shift));
  }
  figures.add("velocity", scales.bulk);
  figures.add("friction_velocity", scales.velocity);
  figures.add("friction_temperature", scales.temperature);
  figures.add("viscous_length", scales.length);
  return figures;
}

Warnings profile_doubts(const WallProfiles& profiles, const Figures& figures) {
  Warnings doubts;
  doubt_log_layer(profiles.velocity, "velocity", doubts);
  doubt_log_layer(profiles.temperature, "temperature", doubts);
  if (figures["velocity_shift"] < -1)
    doubts.emplace_back(
        "the velocity lies above the smooth wall's law, which roughness cannot cause. Check the friction and "
        "the hot wire's calibration.");
  if (figures["temperature_shift"] > figures["velocity_shift"] + 1)
    doubts.emplace_back(
        "the temperature is shifted further than the velocity, and roughness does the reverse. Check the HTC "
        "and the wall's temperature.");
  return doubts;
}

}  // namespace htc3d::rigs
