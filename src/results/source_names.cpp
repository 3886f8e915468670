#include "results/source_names.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <map>
#include <sstream>
#include <string_view>

#include "inverse/estimate.h"

namespace htc3d {
namespace {

/// Keys that do not read well word by word.
const std::map<std::string, std::string_view> names{
    {"fit", "noise, resolution and model"},
    {"left_out.thickness", "thickness of the paint, not modelled"},
    {"left_out.recovery", "recovery temperature, not modelled"},
    {"left_out.flow", "unsteady flow, not modelled"},
    {"recovery.coolant", "coolant temperature"},
    {"gas.flow.nominal", "nominal flow"},
    {"gas.flow.exponent", "exponent of the flow"},
    {"material.conductivity", "thermal conductivity"},
    {"material.conductivity.x", "thermal conductivity along x"},
    {"material.conductivity.y", "thermal conductivity along y"},
    {"material.conductivity.z", "thermal conductivity along z"},
    {"material.density", "density"},
    {"material.specific_heat", "specific heat"},
    {"material.temperature", "temperatures of the properties"},
    {"mesh.unit", "scale of the plate"},
    {"boundary.htc", "HTC of a boundary"},
    {"gas.start", "start of the gas log"},
    {"gas.rate", "rate of the gas log"},
    {"gas.time_constant", "lag of the gas probes"},
    {"gas.probes.time_constant", "lag of the gas probes"},
    {"gas.probes.x", "places of the gas probes"},
    {"wall.radiation.emissivity", "emissivity of the wall"},
    {"wall.radiation.surroundings", "temperature of the surroundings"},
    {"wall.coating.thickness", "thickness of the coating"},
    {"wall.coating.conductivity", "conductivity of the coating"},
    {"camera.start", "start of the film"},
    {"camera.rate", "frame rate"},
    {"camera.radiation.ambient", "ambient temperature"},
    {"camera.radiation.wall", "temperature of the duct's wall"},
    {"flow.reynolds", "Reynolds number"},
    {"flow.prandtl", "Prandtl number"},
    {"flow.mass_flow", "mass flow"},
    {"flow.area", "cross-section of the duct"},
    {"flow.hydraulic_diameter", "hydraulic diameter"},
    {"flow.conductivity", "conductivity of the gas"},
    {"flow.temperature", "temperature of the gas's properties"},
    {"flow.friction", "friction factor"}};

std::string in_words(std::string key) {
  if (const auto known = names.find(key); known != names.end()) return std::string(known->second);
  if (key.starts_with(left_out_prefix)) key = key.substr(left_out_prefix.size()) + ", not modelled";
  if (constexpr std::string_view optics = "camera.radiation."; key.starts_with(optics))
    key.erase(0, optics.size());
  std::replace_if(
      key.begin(), key.end(), [](char letter) { return letter == '.' || letter == '_'; }, ' ');
  return key;
}

}  // namespace

std::string source_name(const std::string& input) {
  std::string key, positions, previous;
  std::istringstream parts(input);
  for (std::string part; std::getline(parts, part, '.'); previous = part)
    if (!part.empty() && part.find_first_not_of("0123456789") == std::string::npos)
      positions += fmt::format(" ({} {})", in_words(previous), part);
    else
      key += (key.empty() ? "" : ".") + part;
  std::string name = in_words(key) + positions;
  if (!name.empty()) name[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(name[0])));
  return name;
}

}  // namespace htc3d
