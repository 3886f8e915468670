#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

namespace htc3d {

/// The powers of length, mass, time, temperature and angle.
using Dimension = std::array<int, 5>;

/// A kind of quantity, as a reader expects it.
struct Measure {
  std::string_view name;     ///< "a length"
  std::string_view example;  ///< "96.7 mm"
  Dimension dimension{};
  bool absolute = false;  ///< a temperature, rather than a difference of two
};

namespace measure {
inline constexpr Measure number{"a plain number", "0.9"};
inline constexpr Measure pixels{"a number of pixels", "1500 px"};
inline constexpr Measure length{"a length", "96.7 mm", {1}};
inline constexpr Measure area{"an area", "8980 mm2", {2}};
inline constexpr Measure time{"a time", "110 s", {0, 0, 1}};
inline constexpr Measure rate{"a rate", "10 Hz", {0, 0, -1}};
inline constexpr Measure angle{"an angle", "60 deg", {0, 0, 0, 0, 1}};
inline constexpr Measure temperature{"a temperature", "70 degC", {0, 0, 0, 1}, true};
inline constexpr Measure temperature_difference{"a temperature difference", "0.5 K", {0, 0, 0, 1}};
inline constexpr Measure mass_flow{"a mass flow", "38 g/s", {0, 1, -1}};
inline constexpr Measure density{"a density", "1190 kg/m3", {-3, 1}};
inline constexpr Measure specific_heat{"a specific heat", "1450 J/(kg K)", {2, 0, -2, -1}};
inline constexpr Measure conductivity{"a thermal conductivity", "0.2 W/(m K)", {1, 1, -3, -1}};
inline constexpr Measure htc{"a heat transfer coefficient", "25 W/(m2 K)", {0, 1, -3, -1}};
inline constexpr Measure heat_flux{"a heat flux", "500 W/m2", {0, 1, -3}};
}  // namespace measure

inline constexpr double zero_celsius = 273.15;  ///< K

/// SI value = scale * value + offset. The extra digits let "96.7 mm" give the same double as 0.0967.
struct Unit {
  long double scale = 1;
  long double offset = 0;  ///< not 0 only for degC and degF alone; within a compound they are differences
  Dimension dimension{};
};

/// A unit such as "mm2", "W/(m2 K)" or "kg m^-3"; nothing if it is not one. Products bind more tightly than
/// quotients, so "W/m2 K" and "W/m2K" mean what an engineer means by them.
std::optional<Unit> parse_unit(std::string_view text);

/// The SI value of a number with a unit, or of a bare number, which is SI unless it is an angle.
/// Anything else, a wrong dimension included, is an InputError that starts with `place`.
double parse_quantity(std::string_view text, const Measure& measure, const std::string& place);

/// A short text in this unit for which `parse_quantity` gives exactly `value`, such as "70 degC".
std::string format_quantity(double value, const Measure& measure, std::string_view unit);

}  // namespace htc3d
