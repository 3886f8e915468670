#pragma once

#include <cstdint>
#include <vector>

#include "conduction/elements/faces.h"
#include "conduction/elements/space.h"
#include "conduction/problem.h"
#include "mesh/surface.h"

namespace htc3d {

/// The elements of one degree.
struct Level {
  Space space;
  std::vector<TermMatrices> matrices;  ///< by material
  std::vector<bool> fixed;             ///< whether each node has a given temperature
  std::vector<FaceBasis> faces;        ///< by patch
  std::vector<FaceBasis::Positions> face_positions;
};

/// Between quadratic elements and the linear ones on the same cells.
struct Transfer {
  std::vector<std::uint32_t> fine_of_coarse;  ///< for every coarse node, ghosts too
  std::vector<std::array<std::uint32_t, 2>>
      parents;                                    ///< of each owned fine node; a corner lists itself twice
  std::vector<std::uint32_t> edge_starts, edges;  ///< the fine edge nodes around each owned coarse node
};

/// One rank's share of everything that depends on the geometry alone, and not on properties, HTC or time.
struct Discretisation {
  /// The faces of a patch that touch an owned node.
  struct Patch {
    FaceValues weights;
    std::vector<std::uint32_t> nodes;  ///< on the finest level, each once
  };
  /// An owned node of the wetted surface.
  struct WettedNode {
    std::uint32_t local = 0;
    std::uint32_t surface = 0;
  };

  Communicator communicator;
  std::size_t unknowns = 0;  ///< on all ranks
  std::vector<Level>
      levels;         ///< that of the temperature, and below degree 2 the linear one that preconditions it
  Transfer transfer;  ///< empty for degree 1
  std::vector<Vector3> points;                  ///< of the finest level's nodes
  std::vector<Patch> patches;                   ///< the wetted surface, then those of the `Solid`
  std::vector<std::uint32_t> wetted_triangles;  ///< of the `Surface`: the faces of the first patch
  std::vector<WettedNode> wetted_nodes;

  [[nodiscard]] const Space& space() const { return levels.front().space; }
};

/// `wetted` was extracted from `wetted_faces`. `degree` is 1 or 2. Only the root needs the `whole` mesh, and
/// the faces and cells that the other arguments name in it. Collective.
Discretisation discretise(const Mesh& whole, const std::vector<std::uint32_t>& wetted_faces,
                          const Surface& wetted, const Solid& solid, int degree,
                          const Communicator& communicator);

}  // namespace htc3d
