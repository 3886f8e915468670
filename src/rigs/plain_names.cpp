#include "rigs/plain_names.h"

#include <algorithm>
#include <cctype>
#include <map>
#include <string_view>

namespace htc3d::rigs {
namespace {

using Phrases = std::map<std::string, std::string_view>;

/// What each table of a rig's file describes.
const Phrases table_phrases{{"flow", " of the air"},
                            {"heat", " of the heater"},
                            {"heat.block", " of the block"},
                            {"heat.paste", " of the paste"},
                            {"heat.wall", " of the wall"},
                            {"friction", ", for the friction factor"},
                            {"reduced", ", as given"},
                            {"unheated", ", with the rig at rest"},
                            {"flow.venturi", " of the venturi"}};

/// Keys that do not read well as "the quantity of the table".
const Phrases input_phrases{{"flow.mass_flow", "mass flow"},
                            {"flow.area", "cross-section of the duct"},
                            {"flow.hydraulic_diameter", "hydraulic diameter"},
                            {"friction.pressure_drop", "pressure drop between the taps"},
                            {"friction.tap_distance", "distance between the taps"},
                            {"friction.inlet_pressure", "inlet pressure"},
                            {"friction.outlet_pressure", "outlet pressure"},
                            {"friction.inlet_loss", "loss coefficient of the inlet"},
                            {"friction.outlet_loss", "loss coefficient of the outlet"},
                            {"heat.loss", "heat lost to the room"},
                            {"heat.block_temperature", "temperature of the block"},
                            {"heat.contact_area", "contact area"},
                            {"camera.temperature", "temperature that the camera reads"},
                            {"rough_wall.peak_height", "height of the greatest velocity"},
                            {"wall.origin", "place of the wall"},
                            {"velocity.y", "places of the velocity probe"},
                            {"velocity.u", "measured velocities"},
                            {"temperature.y", "places of the temperature probe"},
                            {"temperature.gas", "measured temperatures"},
                            {"scan.voxel", "size of a voxel"},
                            {"scan.wall", "place of the wall in the scan"}};

/// Quantities and figures whose names are not their words.
const Phrases quantity_phrases{{"htc", "HTC"},
                               {"reynolds", "Reynolds number"},
                               {"nusselt", "Nusselt number"},
                               {"prandtl", "Prandtl number"},
                               {"friction", "friction factor"},
                               {"sand_grain", "sand-grain roughness"},
                               {"augmentation_factor", "factor a of Nu/Nu0 = a (f/f0)^b"},
                               {"augmentation_exponent", "exponent b of that fit"},
                               {"king_A", "A of King's law"},
                               {"king_B", "B of King's law"},
                               {"king_n", "n of King's law"},
                               {"calibration_rms", "RMS residual of the calibration"},
                               {"threshold", "grey of the wall"}};

std::string phrase_or_words(const Phrases& phrases, std::string name) {
  if (const auto known = phrases.find(name); known != phrases.end()) return std::string(known->second);
  std::replace(name.begin(), name.end(), '_', ' ');
  return name;
}

std::string input_phrase(const std::string& key) {
  const std::size_t dot = key.rfind('.');
  if (input_phrases.contains(key) || dot == std::string::npos) return phrase_or_words(input_phrases, key);
  const std::string table = key.substr(0, dot);
  return figure_name(key.substr(dot + 1)) + (table_phrases.contains(table) ? "" : " of the ") +
         phrase_or_words(table_phrases, table);
}

}  // namespace

std::string input_name(const std::string& key) {
  std::string name = input_phrase(key);
  if (!name.empty()) name[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(name[0])));
  return name;
}

std::string figure_name(const std::string& figure) { return phrase_or_words(quantity_phrases, figure); }

}  // namespace htc3d::rigs
