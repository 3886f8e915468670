#include <fmt/format.h>
#include <fmt/ranges.h>

#include <boost/pending/disjoint_sets.hpp>

#include "core/text.h"
#include "htc3d/core/error.h"
#include "mesh/direction.h"
#include "mesh/mesh.h"
#include "mesh/topology.h"

namespace htc3d {
namespace {

struct Kind {
  const char* noun;
  const char* remedy_if_none;
};

constexpr Kind boundary_kind{
    "boundary group",
    "Name its surfaces in the mesher; the wetted one can also be chosen by its side, "
    "as in { side = \"+z\" }"};
constexpr Kind region_kind{"region", "Name its volumes in the mesher, or give one material without a region"};

std::string known_groups(const std::vector<Group>& groups, const Kind& kind) {
  std::vector<std::string> labels;
  for (const Group& group : groups)
    if (!group.members.empty()) labels.push_back(label(group));
  if (labels.empty()) return fmt::format("The mesh has no {}s. {}.", kind.noun, kind.remedy_if_none);
  return fmt::format("Choose from {}.", fmt::join(labels, ", "));
}

/// All groups of this name as one; failing that, of this tag; then in any letter case, which Abaqus and
/// Nastran do not keep; then after the name of an instance.
Group find_group(const std::vector<Group>& groups, const std::string& name, const Kind& kind,
                 const std::string& place) {
  const std::string lower = lower_case(name);
  const auto likeness = [&](const Group& group) {
    if (name.empty()) return 0;
    if (group.name == name) return 4;
    if (group.tag && std::to_string(*group.tag) == name) return 3;
    const std::string own = lower_case(group.name);
    return own == lower                                                                              ? 2
           : own.ends_with("." + lower) && name.find_first_not_of("0123456789") != std::string::npos ? 1
                                                                                                     : 0;
  };
  int best = 1;
  for (const Group& group : groups) best = std::max(best, likeness(group));
  Group all;
  bool known = false;
  for (const Group& group : groups) {
    if (likeness(group) != best) continue;
    known = true;
    all.members.insert(all.members.end(), group.members.begin(), group.members.end());
    all.interior += group.interior;
  }
  if (all.members.empty()) {
    const char* fault = !known             ? "is not in the mesh"
                        : all.interior > 0 ? "lies inside the solid, not on its boundary"
                                           : "is empty";
    throw InputError(
        fmt::format("{}: the {} \"{}\" {}. {}", place, kind.noun, name, fault, known_groups(groups, kind)));
  }
  sort_members(all);
  return all;
}

/// Leaves out the connected sets of faces that do not, as a whole, look along `side`: cavities, and pockets
/// and holes that open elsewhere. If none does, as on a cylinder, all stay.
std::vector<std::uint32_t> without_recesses(const Mesh& mesh, const std::vector<std::uint32_t>& faces,
                                            const Direction& side) {
  constexpr double least_plan = 1e-3;  // over the area; that of a closed surface is 0 but for rounding
  // Faces that share an edge share the node on it.
  boost::disjoint_sets_with_storage<> connected(mesh.nodes.size());
  const auto part_of = [&](std::uint32_t face) {
    return connected.find_set(std::size_t{mesh.faces[face][3]});
  };
  for (const std::uint32_t face : faces)
    for (const int edge : {4, 5}) connected.union_set(part_of(face), std::size_t{mesh.faces[face][edge]});
  std::map<std::size_t, double> excess_plan;
  for (const std::uint32_t face : faces) {
    const auto corner = [&](int i) { return mesh.nodes[mesh.faces[face][i]]; };
    const Vector3 area = cross(corner(1) - corner(0), corner(2) - corner(0));
    excess_plan[part_of(face)] += side.of(area) - least_plan * norm(area);
  }
  std::vector<std::uint32_t> kept = faces;
  std::erase_if(kept, [&](std::uint32_t face) { return excess_plan[part_of(face)] <= 0; });
  return kept.empty() ? faces : kept;
}

std::vector<std::uint32_t> faces_of_side(const Mesh& mesh, const std::string& side,
                                         const std::string& place) {
  const std::vector<std::string> sides = Direction::names();
  const auto chosen = std::find(sides.begin(), sides.end(), side) - sides.begin();
  if (chosen == std::ssize(sides))
    throw InputError(
        fmt::format("{}: \"{}\" is not a side. Choose from {}.", place, side, fmt::join(sides, ", ")));

  const BoundingBox box = bounding_box(mesh.nodes);
  const Vector3 size = box.high - box.low;
  // Wide enough for coordinates saved with six digits, yet well within the thinnest plate.
  const double tolerance = std::min(1e-5 * norm(size), 1e-2 * std::min({size.x, size.y, size.z}));
  const auto lies_in = [&](const Triangle& face, int plane) {
    const int axis = plane / 2;
    const double level = (Direction::numbered(plane).sign < 0 ? box.low : box.high)[axis];
    return std::all_of(face.begin(), face.end(),
                       [&](NodeIndex node) { return std::abs(mesh.nodes[node][axis] - level) <= tolerance; });
  };
  std::vector<std::uint32_t> faces;
  for (std::uint32_t i = 0; i < mesh.faces.size(); ++i) {
    bool elsewhere = false;
    for (int plane = 0; plane < 6; ++plane) elsewhere |= plane != chosen && lies_in(mesh.faces[i], plane);
    if (!elsewhere) faces.push_back(i);
  }
  return without_recesses(mesh, faces, Direction::numbered(chosen));
}

}  // namespace

std::vector<std::uint32_t> select_faces(const Mesh& mesh, const FaceSelection& selection,
                                        const std::string& place) {
  if (selection.groups.empty() && selection.side.empty())
    throw InputError(
        fmt::format("{}: no group is named. {}", place, known_groups(mesh.face_groups, boundary_kind)));
  if (selection.groups.empty()) return faces_of_side(mesh, selection.side, place);
  Group all;
  for (const std::string& name : selection.groups) {
    const Group group = find_group(mesh.face_groups, name, boundary_kind, place);
    all.members.insert(all.members.end(), group.members.begin(), group.members.end());
  }
  sort_members(all);
  return all.members;
}

std::vector<std::uint32_t> select_region(const Mesh& mesh, const std::string& region,
                                         const std::string& place) {
  return find_group(mesh.regions, region, region_kind, place).members;
}

}  // namespace htc3d
