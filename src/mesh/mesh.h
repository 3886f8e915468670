#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "core/diagnostics.h"
#include "core/vector3.h"

namespace htc3d {

using NodeIndex = std::uint32_t;

/// Four corners of positive volume, then the nodes on `tetrahedron_edges`: the order of VTK and deal.II.
using Tetrahedron = std::array<NodeIndex, 10>;
inline constexpr std::array<std::array<int, 2>, 6> tetrahedron_edges{
    {{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}}};

/// Three corners, anticlockwise seen from outside the solid, then the nodes on edges 01, 12 and 20.
using Triangle = std::array<NodeIndex, 6>;

/// A named set of boundary faces or of tetrahedra.
struct Group {
  std::string name;                    ///< may be empty
  std::optional<int> tag;              ///< the file's number for it
  std::vector<std::uint32_t> members;  ///< rising indices into `Mesh::faces` or `Mesh::tetrahedra`
  std::size_t interior = 0;            ///< faces of it that lie inside the solid, and so are not members
};

/// A solid as quadratic tetrahedra, in metres. A linear mesh is given nodes at the middle of its edges.
struct Mesh {
  std::vector<Vector3> nodes;  ///< each is used by a tetrahedron
  std::vector<Tetrahedron> tetrahedra;
  std::vector<Triangle> faces;  ///< the whole boundary, each face once
  std::vector<Group> face_groups;
  std::vector<Group> regions;
  int order = 2;  ///< of the elements in the file
};

/// Boundary faces, by the names or tags of groups, or by the side of the bounding box that they face.
struct FaceSelection {
  std::vector<std::string> groups;  ///< a tag is given as its digits
  std::string side;                 ///< "+z" and the like; used where `groups` is empty
};

struct MeshSettings {
  std::filesystem::path file;
  double unit = 0;  ///< metres in one unit of the file, of the marks and of the output
  FaceSelection wetted;
  Origin origin;
};

/// Reads and checks a mesh file of any known format. What was mended is added to `warnings`.
Mesh read_mesh(const std::filesystem::path& file, double unit, Warnings& warnings);

/// Rising indices into `mesh.faces`. An unknown or empty group is an InputError that starts with `place`.
std::vector<std::uint32_t> select_faces(const Mesh& mesh, const FaceSelection& selection,
                                        const std::string& place);

/// Rising indices into `mesh.tetrahedra` of the region with this name or tag.
std::vector<std::uint32_t> select_region(const Mesh& mesh, const std::string& region,
                                         const std::string& place);

/// The group's name in quotes, with its tag, as messages show it.
std::string label(const Group& group);

struct BoundingBox {
  Vector3 low, high;
};

BoundingBox bounding_box(const std::vector<Vector3>& points);

/// The volume of the curved elements, in m3.
double volume(const Mesh& mesh);

/// The volume that the elements would have with straight edges, in m3.
double straight_volume(const Mesh& mesh);

}  // namespace htc3d
