#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/vector3.h"
#include "surface/height_map.h"

namespace htc3d {

/// A roughness element on a plate whose smooth top is z = 0. In metres.
struct Sphere {
  Vector3 centre;
  double radius = 0;

  bool operator==(const Sphere&) const = default;
};

/// A table with the columns x, y, z and radius, in mm.
std::vector<Sphere> read_spheres(const std::filesystem::path& file);

/// The CSV text that `read_spheres` reads.
std::string format_spheres(const std::vector<Sphere>& spheres);

/// The plate seen from above, at the centres of cells about `pitch` wide.
HeightMap heights_of(const std::vector<Sphere>& spheres, double length, double width, double pitch);

}  // namespace htc3d
