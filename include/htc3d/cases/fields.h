#pragma once

/// \file
/// The wetted surface, and the fields on it. Everything is in SI units, whatever those of the mesh file are.

#include <array>
#include <cstddef>
#include <vector>

namespace htc3d {

/// The triangles on which a field is linear. A field has one value for each point.
///
/// Along a sharp edge, and between two materials, a field may jump. There each side has points of its own,
/// which lie at the same places.
struct SurfaceMesh {
  /// x, y and z in m.
  std::vector<std::array<double, 3>> points;
  /// Indices of `points`, from 0, anticlockwise as seen from the gas.
  std::vector<std::array<std::size_t, 3>> triangles;
  /// The area in m2 that each point stands for. Weigh a field by these to integrate it. They are those of the
  /// curved surface, of which the triangles are chords.
  std::vector<double> areas;
};

/// The fields that set the heat flux into the wall, with a value for each point of a SurfaceMesh. The flux is
/// h (Tg - T) for the gas temperature Tg, unless the case has `[recovery]`.
struct WallFields {
  /// The heat transfer coefficient h, in W/(m2 K).
  std::vector<double> htc;
  /// With `recovery.coolant`, the film effectiveness: the wall is driven by Tg - recovery (Tg - coolant).
  /// With `[recovery]` alone, an offset in K: it is driven by Tg + recovery. Otherwise empty.
  std::vector<double> recovery;
};

/// The temperature of a SurfaceMesh over time. It is that outside any coating, which a camera would see.
struct SurfaceTemperatures {
  /// In s since the start of the test.
  std::vector<double> times;
  /// In K: `kelvin[k][p]` is the temperature of point `p` at `times[k]`.
  std::vector<std::vector<double>> kelvin;
};

}  // namespace htc3d
