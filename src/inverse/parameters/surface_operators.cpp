#include "inverse/parameters/surface_operators.h"

namespace htc3d {
namespace {

std::vector<bool> boundary_nodes(const Surface& surface) {
  std::vector<int> uses(surface.nodes.size());
  for (const Triangle& triangle : surface.triangles)
    for (int edge = 0; edge < 3; ++edge) ++uses[triangle[3 + edge]];
  std::vector<bool> marks(uses.size());
  for (const Triangle& triangle : surface.triangles)
    for (int edge = 0; edge < 3; ++edge)
      if (uses[triangle[3 + edge]] == 1)
        marks[triangle[edge]] = marks[triangle[3 + edge]] = marks[triangle[(edge + 1) % 3]] = true;
  return marks;
}

using Entries = std::vector<Eigen::Triplet<double>>;
using Edges = std::array<Vector3, 3>;  ///< of a triangle, each opposite to its corner

CornerMatrix square_matrix(std::size_t count, const Entries& entries) {
  CornerMatrix matrix(static_cast<Eigen::Index>(count), static_cast<Eigen::Index>(count));
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

/// Sums `entry(edges, area, i, j)` over the triangles, on top of the `entries` given.
template <class Entry>
CornerMatrix assembled(const Surface& surface, Entry entry, Entries entries = {}) {
  entries.reserve(entries.size() + 9 * surface.triangles.size());
  for (const Triangle& triangle : surface.triangles) {
    Edges edges;
    for (int i = 0; i < 3; ++i)
      edges[i] = surface.nodes[triangle[(i + 2) % 3]] - surface.nodes[triangle[(i + 1) % 3]];
    const double area = norm(cross(edges[0], edges[1])) / 2;
    for (int i = 0; i < 3; ++i)
      for (int j = 0; j < 3; ++j) entries.emplace_back(triangle[i], triangle[j], entry(edges, area, i, j));
  }
  return square_matrix(surface.corner_count, entries);
}

}  // namespace

SurfaceOperators::SurfaceOperators(const FieldSpace& space)
    : normals(node_normals(space.surface())), seams(space.seams()) {
  normals.resize(space.size());
  normals.shrink_to_fit();
  const Surface &surface = space.surface(), &wetted = space.wetted();
  const auto count = static_cast<Eigen::Index>(surface.corner_count);
  on_boundary.setZero(count);
  mass = assembled(surface, [](const Edges&, double area, int i, int j) { return area / (i == j ? 6 : 12); });
  stiffness = assembled(surface, [](const Edges& edges, double area, int i, int j) {
    return dot(edges[i], edges[j]) / (4 * area);
  });
  Entries links, means;
  for (const auto& seam : seams) {
    constexpr double like_half_the_neighbours = 3;
    links.emplace_back(seam.one, seam.other, like_half_the_neighbours);
    links.emplace_back(seam.other, seam.one, like_half_the_neighbours);
  }
  const CornerMatrix mixing = assembled(
      surface, [](const Edges&, double, int i, int j) { return i == j ? 0.5 : 1.0; }, std::move(links));
  std::vector<std::vector<NodeIndex>> at_node(wetted.nodes.size());
  for (NodeIndex corner = 0; corner < count; ++corner) at_node[space.nodes()[corner]].push_back(corner);
  const std::vector<bool> rim = boundary_nodes(wetted);
  for (NodeIndex corner = 0; corner < count; ++corner) {
    const std::vector<NodeIndex>& same_place = at_node[space.nodes()[corner]];
    joined.push_back(same_place.front());
    for (const NodeIndex other : same_place) means.emplace_back(corner, other, 1.0 / same_place.size());
    on_boundary[corner] = rim[space.nodes()[corner]] ? 1 : 0;
  }

  across_seams = square_matrix(surface.corner_count, means);
  areas = mass * CornerField::Ones(count);
  const CornerField shares = (mixing * CornerField::Ones(count)).cwiseInverse();
  averaging_ = mixing;
  for (Eigen::Index row = 0; row < count; ++row) averaging_.row(row) *= shares[row];
}

CornerField SurfaceOperators::smooth(CornerField field, int passes) const {
  for (int pass = 0; pass < passes; ++pass) field = averaging_ * field;
  return field;
}

}  // namespace htc3d
