#pragma once

#include <numbers>

#include "core/vector3.h"

namespace htc3d {

/// A local system of coordinates in a mesh file.
struct Axes {
  Vector3 origin, x{1, 0, 0}, y{0, 1, 0}, z{0, 0, 1};

  [[nodiscard]] Vector3 to_global(const Vector3& local) const {
    return origin + local.x * x + local.y * y + local.z * z;
  }
};

inline constexpr double radians_a_degree = std::numbers::pi / 180;

/// From a radius, an angle in degrees and a height.
inline Vector3 from_cylindrical(const Vector3& p) {
  return {p.x * std::cos(radians_a_degree * p.y), p.x * std::sin(radians_a_degree * p.y), p.z};
}

}  // namespace htc3d
