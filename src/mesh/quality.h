#pragma once

#include "mesh/mesh.h"

namespace htc3d {

/// A tetrahedron with a dihedral angle below this, in degrees, counts as a sliver.
inline constexpr double sliver_angle = 10;

struct MeshQuality {
  std::size_t invalid = 0;  ///< tetrahedra whose Jacobian is not proved positive throughout
  std::size_t slivers = 0;
  double least_dihedral = 0;  ///< in degrees, between the planes through the corners
  double mean_shape = 0;      ///< the mean ratio: 1 for a regular tetrahedron, 0 for a flat one
  double mean_wall_thickness = 0, most_wall_thickness = 0;  ///< of tetrahedra over their wetted face, in m
};

/// `wetted` holds indices into `mesh.faces`.
MeshQuality measure_quality(const Mesh& mesh, const std::vector<std::uint32_t>& wetted);

}  // namespace htc3d
