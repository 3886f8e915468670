// A plate's back fills its plane of the bounding box, and its rough face touches the opposite plane only with
// its peaks. The difference between the two, as a share of the outline, is called relief here.

#include "meshing/orientation.h"

#include <fmt/format.h>

#include <algorithm>

namespace htc3d {
namespace {

constexpr double slight_relief = 0.05, strong_relief = 0.5;
constexpr double plane_tolerance = 1e-5;  // of the diagonal

/// The solid as seen along one axis, once it is turned upright.
struct Aspect {
  double extent = 0;
  double relief = 0;                  ///< from -1 to 1, and positive if the upper face is the rougher
  std::vector<Vector3> lowest_plane;  ///< the corners of the faces that lie in it
};

Aspect aspect_along(const std::vector<Vector3>& nodes, const std::vector<Triangle>& faces, int axis) {
  const BoundingBox box = bounding_box(nodes);
  Aspect aspect{.extent = box.high[axis] - box.low[axis]};
  const double tolerance = plane_tolerance * norm(box.high - box.low);
  double outline = 0;
  for (const Triangle& face : faces) {
    const Vector3 &a = nodes[face[0]], &b = nodes[face[1]], &c = nodes[face[2]];
    const double area = std::abs(cross(b - a, c - a)[axis]);
    const auto lies_at = [&](double level) {
      return std::ranges::all_of(face,
                                 [&](NodeIndex i) { return std::abs(nodes[i][axis] - level) < tolerance; });
    };
    outline += area / 2;
    if (lies_at(box.high[axis])) aspect.relief -= area;
    if (!lies_at(box.low[axis])) continue;
    aspect.relief += area;
    aspect.lowest_plane.insert(aspect.lowest_plane.end(), {a, b, c});
  }
  aspect.relief /= outline;
  return aspect;
}

/// Whether the lowest faces span the whole plan, as the frame round a pocket does and pins or ribs do not.
bool stands_on_a_frame(const std::array<Aspect, 3>& along) {
  const BoundingBox feet = bounding_box(along[2].lowest_plane);
  return feet.high.x - feet.low.x > 0.9 * along[0].extent && feet.high.y - feet.low.y > 0.9 * along[1].extent;
}

/// The name, in the solid's own coordinates, of a direction along an upright axis.
std::string name_of(const Direction& up, int axis, double sign) {
  Vector3 direction;
  direction[axis] = sign;
  const int own = (up.axis + 1 + axis) % 3;
  return {up.from_upright(direction)[own] > 0 ? '+' : '-', "xyz"[own]};
}

/// Empty if nothing speaks against `up`.
std::string doubt_of(const std::array<Aspect, 3>& along, const Direction& up) {
  const Aspect& z = along[2];
  const int rougher = std::abs(along[0].relief) > std::abs(along[1].relief) ? 0 : 1;
  for (const int axis : {rougher, 1 - rougher}) {
    const auto& [extent, relief, lowest_plane] = along[axis];
    // The outline of a flat plate may have any shape, and its sides may have holes.
    const double telling = extent < z.extent ? slight_relief : extent < 2 * z.extent ? strong_relief : 2;
    if (std::abs(relief) > std::max(telling, 2 * z.relief))
      return "its rough face seems to look along " + name_of(up, axis, relief);
  }
  for (const int axis : {0, 1})
    if (z.relief < slight_relief && 2 * along[axis].extent < std::min(z.extent, along[1 - axis].extent))
      return fmt::format("it is thinnest along {}, and seems to stand on its edge", name_of(up, axis, 1)[1]);
  if (z.relief < -strong_relief && !stands_on_a_frame(along))
    return "its rough face seems to look along " + name_of(up, 2, -1);
  return z.lowest_plane.empty() ? "it has no flat back that looks along " + name_of(up, 2, -1) : "";
}

}  // namespace

void warn_of_orientation(const Mesh& mesh, const Direction& up, const std::string& source,
                         Warnings& warnings) {
  std::vector<Vector3> nodes = mesh.nodes;
  for (Vector3& node : nodes) node = up.to_upright(node);
  const std::string doubt = doubt_of({aspect_along(nodes, mesh.faces, 0), aspect_along(nodes, mesh.faces, 1),
                                      aspect_along(nodes, mesh.faces, 2)},
                                     up);
  if (!doubt.empty())
    warnings.push_back(fmt::format(
        "{}: {}, but the gas is taken to come from {}. If the wrong faces are wetted, set `up` to the "
        "direction in which the rough face looks, or align the solid with the axes.",
        source, doubt, name_of(up, 2, 1)));
}

}  // namespace htc3d
