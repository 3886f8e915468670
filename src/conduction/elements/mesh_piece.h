#pragma once

#include <cstdint>
#include <vector>

#include "conduction/elements/subdomain.h"
#include "conduction/problem.h"

namespace htc3d {

/// What one rank needs of a mesh to build its elements: its own cells, those that share a corner with them,
/// and the faces that touch any of these. It has a numbering of its own, and no groups.
struct MeshPiece {
  Mesh mesh;
  std::vector<CellHome> homes;             ///< by cell
  std::vector<std::uint16_t> material_of;  ///< by cell
  std::vector<NodeIndex> whole_nodes;      ///< each node's index in the whole mesh
  std::vector<std::vector<std::uint32_t>>
      patches;  ///< the faces of the wetted surface, then of the solid's patches
  std::vector<std::uint32_t> wetted_triangles;  ///< each wetted face's place among those of the whole mesh
};

/// The root partitions its mesh and sends each rank its piece. The others' arguments are not read.
/// Collective.
MeshPiece deal_out(const Mesh& mesh, const std::vector<std::uint32_t>& wetted_faces, const Solid& solid,
                   const Communicator& communicator);

}  // namespace htc3d
