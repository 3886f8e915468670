#pragma once

#include <numeric>

#include "mesh/quality.h"
#include "mesh/surface.h"

namespace htc3d::test {

/// The area of a boundary group, in mm2.
inline double mm2(const Mesh& mesh, const std::string& group) {
  const auto areas = corner_areas(extract_surface(mesh, select_faces(mesh, {{group}}, "test")));
  return 1e6 * std::accumulate(areas.begin(), areas.end(), 0.0);
}

inline double mm3(const Mesh& mesh) { return 1e9 * volume(mesh); }

/// Whether every Jacobian is positive throughout.
inline bool is_valid(const Mesh& mesh) { return measure_quality(mesh, {}).invalid == 0; }

}  // namespace htc3d::test
