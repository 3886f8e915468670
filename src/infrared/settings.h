#pragma once

#include <filesystem>
#include <optional>
#include <variant>

#include "core/diagnostics.h"

namespace htc3d {

/// Pixels [u, u + width) x [v, v + height).
struct Box {
  int u = 0, v = 0, width = 0, height = 0;
};

/// T = A sqrt(S) + B S^1.5 + C S^2 + D ln(S) + T0, with S in counts and T in K.
struct Liebmann {
  double a = 0, b = 0, c = 0, d = 0, t0 = 0;
};

/// What stands between the plate's own radiation and the detector.
struct StrayRadiation {
  double paint_emissivity = 1, paint_reflectivity = 0;
  double window_transmissivity = 1, window_reflectivity = 0;
  double ambient = 0;              ///< K, the room
  std::variant<Box, double> wall;  ///< a flat patch as warm as the duct wall, or the wall's temperature in K
};

/// The pixels to use.
struct Region {
  enum class Shape { whole, box, ellipse, mask };
  Shape shape = Shape::whole;
  Box box;
  std::filesystem::path mask;
};

struct FilmSettings {
  enum class Values { counts, kelvin, celsius };
  std::filesystem::path frames;  ///< a file, or a pattern with *
  Values values = Values::counts;
  std::optional<double> rate;    ///< Hz
  std::variant<int, Box> start;  ///< the start frame, or where the flash shows
  std::optional<Liebmann> liebmann;
  std::optional<StrayRadiation> radiation;
  Region region;
  Origin origin;  ///< of the [[camera]] table
};

}  // namespace htc3d
