#include "mesh/mesh.h"

#include <fmt/format.h>

#include <algorithm>

#include "mesh/curved.h"

namespace htc3d {

std::string label(const Group& group) {
  if (!group.tag) return fmt::format("\"{}\"", group.name);
  return group.name.empty() ? std::to_string(*group.tag) : fmt::format("\"{}\" ({})", group.name, *group.tag);
}

BoundingBox bounding_box(const std::vector<Vector3>& points) {
  if (points.empty()) return {};
  BoundingBox box{points[0], points[0]};
  for (const Vector3& point : points)
    for (int axis = 0; axis < 3; ++axis) {
      box.low[axis] = std::min(box.low[axis], point[axis]);
      box.high[axis] = std::max(box.high[axis], point[axis]);
    }
  return box;
}

double volume(const Mesh& mesh) {
  double sum = 0;
  for (const Tetrahedron& tetrahedron : mesh.tetrahedra) sum += curved_volume(mesh.nodes, tetrahedron);
  return sum;
}

double straight_volume(const Mesh& mesh) {
  double sum = 0;
  for (const Tetrahedron& tetrahedron : mesh.tetrahedra) sum += straight_volume(mesh.nodes, tetrahedron);
  return sum;
}

}  // namespace htc3d
