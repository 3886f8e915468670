#pragma once

#include <map>

#include "mesh/mesh.h"
#include "mesh/size_field.h"

namespace htc3d {

using Facet = std::array<NodeIndex, 3>;
using Edge = std::pair<NodeIndex, NodeIndex>;  ///< the lower index first

inline Edge edge_between(NodeIndex a, NodeIndex b) { return {std::min(a, b), std::max(a, b)}; }

/// The boundary of a solid as triangles, on its way to becoming a mesh. In metres.
struct Skin {
  std::vector<Vector3> points;
  std::vector<Facet> facets;
  std::map<Edge, Vector3> bulges;  ///< from the middle of a curved edge's chord to its node

  [[nodiscard]] Vector3 edge_node(NodeIndex a, NodeIndex b) const;
  /// Twice the area, along the normal.
  [[nodiscard]] Vector3 area_vector(const Facet& facet) const;
};

/// The edges that do not have exactly two facets.
std::vector<Edge> unpaired_edges(const Skin& skin);

struct DroppedShells {
  std::size_t voids = 0, bodies = 0;  ///< inside the shell that was kept, and outside it
  double void_volume = 0;
};

/// Turns the facets of a closed skin to face outwards, and drops all but its largest shell.
DroppedShells keep_outer_shell(Skin& skin);

/// Drops the points that no facet uses, and keeps the order of the others.
void drop_unused_points(Skin& skin);

/// The five planes of a plate's bounding box that the gas does not touch: all but the top, +z.
class DryPlanes {
 public:
  using Set = unsigned;  ///< a bit for each plane
  static constexpr Set back = 1U << 2;

  explicit DryPlanes(const Skin& skin);

  [[nodiscard]] Set through(const Vector3& point) const;
  /// Empty for a wetted facet.
  [[nodiscard]] Set holding(const Skin& skin, const Facet& facet) const;

 private:
  BoundingBox box_;
  double tolerance_;
};

/// Sizes that start from those of the wetted facets, and grow away from them.
SizeField sizes_from_wall(const Skin& skin, double element_size, double growth);

}  // namespace htc3d
