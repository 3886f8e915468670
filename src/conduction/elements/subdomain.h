#pragma once

#include <cstdint>
#include <vector>

#include "core/parallel.h"
#include "mesh/mesh.h"

// All that is asked of deal.II, as plain values, so that only one file has to include it.

namespace htc3d {

/// One rank's part of a distributed mesh. Needed only while the matrices are built.
struct Subdomain {
  static constexpr std::uint32_t absent = UINT32_MAX;

  /// The tetrahedra that touch an owned unknown, neighbours near each other in the list.
  std::vector<std::uint32_t> cells;
  /// Each mesh node's unknown in the numbering of all ranks, or `absent`.
  std::vector<std::uint32_t> unknowns;
  std::uint32_t first_owned = 0, owned_count = 0;

  [[nodiscard]] bool owns(NodeIndex node) const { return unknowns[node] - first_owned < owned_count; }
};

/// Where a cell of a rank's piece of the mesh belongs.
struct CellHome {
  std::uint32_t place = 0;  ///< among the cells of all ranks
  int rank = 0;
};

/// Joins the ranks' pieces into one distributed mesh, and numbers the unknowns of elements of degree 1 or 2.
Subdomain distribute(const Mesh& piece, const std::vector<CellHome>& homes, int degree,
                     const Communicator& communicator);

/// The shape functions of the reference tetrahedron or triangle at the points of a rule of degree 5.
struct ShapeTable {
  struct Point {
    double weight = 0;
    std::vector<double> values;
    std::vector<Vector3> gradients;
  };
  std::vector<Point> points;
};

ShapeTable tetrahedron_shapes(int degree);
ShapeTable triangle_shapes(int degree);

}  // namespace htc3d
