#include "mesh/topology.h"

#include <fmt/format.h>

#include <span>

#include "htc3d/core/error.h"

namespace htc3d {
namespace {

using Face = Simplex<3>;  // its owner is 4 * tetrahedron + side

Triangle face_nodes(const Mesh& mesh, std::uint32_t owner) {
  static constexpr std::array<Triangle, 4> outward{
      {{0, 2, 1, 6, 5, 4}, {0, 1, 3, 4, 8, 7}, {1, 2, 3, 5, 9, 8}, {0, 3, 2, 7, 9, 6}}};
  Triangle face = outward[owner % 4];
  for (NodeIndex& node : face) node = mesh.tetrahedra[owner / 4][node];
  return face;
}

std::array<NodeIndex, 3> corners(const Triangle& face) { return {face[0], face[1], face[2]}; }

bool turns_as_sorted(const Triangle& f) { return (f[0] < f[1]) + (f[1] < f[2]) + (f[2] < f[0]) == 2; }

void check_shared_face(const Mesh& mesh, std::span<const Face> sharing, const std::string& source) {
  const Triangle face = face_nodes(mesh, sharing[0].owner);
  if (sharing.size() == 2 && turns_as_sorted(face) != turns_as_sorted(face_nodes(mesh, sharing[1].owner)))
    return;
  throw InputError(fmt::format(
      "{}: {} tetrahedra {} the face at {}, so they overlap. Fuse solids that overlap, and mesh again.",
      source, sharing.size(), sharing.size() > 2 ? "share" : "lie on the same side of",
      to_text((1.0 / 3) * (mesh.nodes[face[0]] + mesh.nodes[face[1]] + mesh.nodes[face[2]]))));
}

/// Counts the pieces that tetrahedra form as they are joined.
class Pieces {
 public:
  explicit Pieces(std::size_t count) : parent_(count), count_(count) {
    std::iota(parent_.begin(), parent_.end(), 0);
  }

  void join(std::uint32_t a, std::uint32_t b) {
    a = root(a);
    b = root(b);
    parent_[std::max(a, b)] = std::min(a, b);
    if (a != b) --count_;
  }

  [[nodiscard]] std::size_t count() const { return count_; }

 private:
  std::uint32_t root(std::uint32_t i) {
    while (parent_[i] != i) i = parent_[i] = parent_[parent_[i]];
    return i;
  }

  std::vector<std::uint32_t> parent_;
  std::size_t count_;
};

/// The faces that belong to one tetrahedron only, still sorted.
std::vector<Face> unshared_faces(const Mesh& mesh, const std::vector<Face>& faces, const std::string& source,
                                 Warnings& warnings) {
  std::vector<Face> boundary;
  Pieces pieces(mesh.tetrahedra.size());
  for (std::size_t first = 0, end = 0; first < faces.size(); first = end) {
    while (end < faces.size() && faces[end].corners == faces[first].corners) ++end;
    if (end - first == 1) {
      boundary.push_back(faces[first]);
    } else {
      check_shared_face(mesh, {&faces[first], end - first}, source);
      pieces.join(faces[first].owner / 4, faces[first + 1].owner / 4);
    }
  }
  if (pieces.count() > 1)
    warnings.push_back(fmt::format(
        "{}: the mesh is in {} pieces that share no face, so heat does not flow properly between them. If "
        "they should touch, join the solids and mesh them together.",
        source, pieces.count()));
  return boundary;
}

std::optional<std::uint32_t> find_face(const std::vector<Face>& faces,
                                       const std::array<NodeIndex, 3>& nodes) {
  const Face wanted{rising(nodes), 0};
  const auto found = std::lower_bound(faces.begin(), faces.end(), wanted);
  if (found == faces.end() || found->corners != wanted.corners) return std::nullopt;
  return found - faces.begin();
}

Group match_triangles(const Group& tagged, const RawMesh& raw, const std::vector<Face>& faces,
                      const std::vector<Face>& boundary, const std::string& source, Warnings& warnings) {
  Group group{tagged.name, tagged.tag};
  std::size_t loose = 0;
  for (const std::uint32_t triangle : tagged.members) {
    if (const auto face = find_face(boundary, raw.triangles[triangle]))
      group.members.push_back(*face);
    else
      ++(find_face(faces, raw.triangles[triangle]) ? group.interior : loose);
  }
  sort_members(group);
  if (loose > 0)
    warnings.push_back(fmt::format(
        "{}: {} triangles of the group {} are not faces of any tetrahedron, and were left out. Check that "
        "every volume was saved.",
        source, loose, label(group)));
  if (group.interior > 0 && !group.members.empty())
    warnings.push_back(fmt::format(
        "{}: {} triangles of the group {} lie inside the solid. Only its {} on the boundary are used.",
        source, group.interior, label(group), group.members.size()));
  return group;
}

/// A face can have its corners on the rim of a set without belonging to it. Where the set lists edge nodes,
/// they settle that.
Group match_node_set(const Group& set, const Mesh& mesh) {
  std::vector<bool> in_set(mesh.nodes.size());
  for (const NodeIndex node : set.members) in_set[node] = true;
  const bool lists_edges = std::any_of(mesh.faces.begin(), mesh.faces.end(), [&](const Triangle& face) {
    return in_set[face[3]] || in_set[face[4]] || in_set[face[5]];
  });
  Group group{set.name, set.tag};
  for (std::uint32_t i = 0; i < mesh.faces.size(); ++i)
    if (std::all_of(mesh.faces[i].begin(), mesh.faces[i].begin() + (lists_edges ? 6 : 3),
                    [&](NodeIndex node) { return in_set[node]; }))
      group.members.push_back(i);
  return group;
}

}  // namespace

void find_boundary(Mesh& mesh, const RawMesh& raw, const std::string& source, Warnings& warnings) {
  const auto faces = sorted_simplices<3>(4 * mesh.tetrahedra.size(), mesh.nodes.size(),
                                         [&](std::uint32_t i) { return corners(face_nodes(mesh, i)); });
  const std::vector<Face> boundary = unshared_faces(mesh, faces, source, warnings);
  for (const Face& face : boundary) mesh.faces.push_back(face_nodes(mesh, face.owner));
  for (const Group& tagged : raw.triangle_groups)
    mesh.face_groups.push_back(match_triangles(tagged, raw, faces, boundary, source, warnings));
  for (const Group& set : raw.node_sets) mesh.face_groups.push_back(match_node_set(set, mesh));
}

void sort_members(Group& group) {
  std::sort(group.members.begin(), group.members.end());
  group.members.erase(std::unique(group.members.begin(), group.members.end()), group.members.end());
}

std::string to_text(const Vector3& point) {
  return fmt::format("({:.6g}, {:.6g}, {:.6g})", point.x, point.y, point.z);
}

}  // namespace htc3d
