#include "mesh/quality.h"

#include <algorithm>
#include <numbers>

#include "mesh/curved.h"
#include "mesh/topology.h"

namespace htc3d {
namespace {

using Corners = std::array<NodeIndex, 3>;

/// The face opposite each corner, all turned the same way.
constexpr std::array<Corners, 4> faces_of_tetrahedron{{{1, 2, 3}, {0, 3, 2}, {0, 1, 3}, {0, 2, 1}}};

Corners face_of(const Tetrahedron& t, int face) {
  const auto [a, b, c] = faces_of_tetrahedron[face];
  return {t[a], t[b], t[c]};
}

Vector3 area_vector(const Mesh& mesh, const Corners& face) {
  return 0.5 * cross(mesh.nodes[face[1]] - mesh.nodes[face[0]], mesh.nodes[face[2]] - mesh.nodes[face[0]]);
}

double least_dihedral(const Mesh& mesh, const Tetrahedron& t) {
  std::array<Vector3, 4> normals;
  for (int face = 0; face < 4; ++face) normals[face] = normalised(area_vector(mesh, face_of(t, face)));
  double cosine = -1;
  for (const auto& [a, b] : tetrahedron_edges) cosine = std::max(cosine, -dot(normals[a], normals[b]));
  return std::acos(std::min(cosine, 1.0)) * 180 / std::numbers::pi;
}

double mean_ratio(const Mesh& mesh, const Tetrahedron& t) {
  double squares = 0;
  for (const auto& [a, b] : tetrahedron_edges)
    squares += std::pow(norm(mesh.nodes[t[a]] - mesh.nodes[t[b]]), 2);
  return 12 * std::cbrt(std::pow(3 * straight_volume(mesh.nodes, t), 2)) / squares;
}

}  // namespace

MeshQuality measure_quality(const Mesh& mesh, const std::vector<std::uint32_t>& wetted) {
  std::vector<Corners> wall;
  wall.reserve(wetted.size());
  for (const std::uint32_t i : wetted)
    wall.push_back(rising(Corners{mesh.faces[i][0], mesh.faces[i][1], mesh.faces[i][2]}));
  std::sort(wall.begin(), wall.end());

  MeshQuality quality{.least_dihedral = 180};
  for (const Tetrahedron& t : mesh.tetrahedra) {
    const double angle = least_dihedral(mesh, t);
    quality.least_dihedral = std::min(quality.least_dihedral, angle);
    quality.slivers += angle < sliver_angle;
    quality.invalid += !has_positive_jacobian(mesh.nodes, t);
    quality.mean_shape += mean_ratio(mesh, t) / mesh.tetrahedra.size();
    for (int face = 0; face < 4; ++face) {
      if (!std::binary_search(wall.begin(), wall.end(), rising(face_of(t, face)))) continue;
      const double thickness = 3 * straight_volume(mesh.nodes, t) / norm(area_vector(mesh, face_of(t, face)));
      quality.mean_wall_thickness += thickness / wall.size();
      quality.most_wall_thickness = std::max(quality.most_wall_thickness, thickness);
    }
  }
  return quality;
}

}  // namespace htc3d
