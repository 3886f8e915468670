#include "results/outline.h"

#include <algorithm>
#include <map>

#include "mesh/field_space.h"
#include "mesh/sharp_edges.h"

namespace htc3d {
namespace {

/// The surface with its seams closed: the triangles on both sides of an edge share its middle node.
Surface welded(Surface surface) {
  std::map<std::array<double, 3>, NodeIndex> corner_at;
  std::vector<NodeIndex> first_there(surface.corner_count);
  for (NodeIndex corner = 0; corner < surface.corner_count; ++corner) {
    const Vector3& place = surface.nodes[corner];
    first_there[corner] = corner_at.try_emplace({place.x, place.y, place.z}, corner).first->second;
  }
  std::map<std::pair<NodeIndex, NodeIndex>, NodeIndex> middle_of;
  for (Triangle& triangle : surface.triangles)
    for (int edge = 0; edge < 3; ++edge) {
      const auto ends = std::minmax(first_there[triangle[edge]], first_there[triangle[(edge + 1) % 3]]);
      triangle[3 + edge] = middle_of.try_emplace(ends, triangle[3 + edge]).first->second;
    }
  return surface;
}

}  // namespace

std::vector<Segment> edge_lines(const Surface& surface, const Vector3& up) {
  const Surface whole = welded(surface);
  const auto looks_up = [&](const EdgeSide& side) {
    const auto [along_a, along_b] = tangents(whole, {side.triangle, 1 / 3.0, 1 / 3.0});
    return dot(normalised(cross(along_a, along_b)), up) > 1e-6;
  };
  const auto ends = [&](const EdgeSide& side) -> std::pair<NodeIndex, NodeIndex> {
    const Triangle& nodes = whole.triangles[side.triangle];
    return std::minmax(nodes[side.edge], nodes[(side.edge + 1) % 3]);
  };
  std::vector<Segment> lines;
  for (const InnerEdge& edge : inner_edges(whole)) {
    const auto& [one, other] = edge.sides;
    const bool first_up = looks_up(one), second_up = looks_up(other);
    if (!first_up && !second_up) continue;
    if (!edge.sharp && first_up == second_up && ends(one) == ends(other)) continue;
    const Vector3 &from = whole.nodes[ends(one).first], &to = whole.nodes[ends(one).second],
                  &middle = whole.nodes[whole.triangles[one.triangle][3 + one.edge]];
    lines.insert(lines.end(), {{from, middle}, {middle, to}});
  }
  return lines;
}

std::vector<Segment> contour_lines(const Surface& surface, const Vector3& up, double height) {
  std::vector<Segment> lines;
  for (const Triangle& triangle : surface.triangles)
    for (const Piece& piece : pieces_of(division_count - 1)) {
      Segment line;
      std::size_t crossings = 0;
      for (int edge = 0; edge < 3; ++edge) {
        const Vector3 &from = surface.nodes[triangle[piece[edge]]],
                      &to = surface.nodes[triangle[piece[(edge + 1) % 3]]];
        const double first = dot(from, up) - height, second = dot(to, up) - height;
        if ((first < 0) != (second < 0)) line.at(crossings++) = from + first / (first - second) * (to - from);
      }
      if (crossings == 2) lines.push_back(line);
    }
  return lines;
}

}  // namespace htc3d
