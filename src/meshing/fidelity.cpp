#include "meshing/fidelity.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numeric>

#include "mesh/surface.h"
#include "meshing/gmsh_session.h"

namespace htc3d {
namespace {

// The HTC of a thin plate is in proportion to its volume, and in inverse proportion to its wetted area.
constexpr double doubtful_volume = 0.005, useless_volume = 0.05, doubtful_area = 0.02;

/// Dunavant's rule of degree 4 (1985): two barycentric coordinates that are equal, and the weight. Each entry
/// stands for three points.
constexpr std::array<std::array<double, 2>, 2> quadrature{
    {{0.445948490915965, 0.223381589678011}, {0.091576213509771, 0.109951743655322}}};

/// The area of a curved facet, and the volume of the cone from `apex` to it.
Measures measures_of(const Skin& skin, const Facet& facet, const Vector3& apex) {
  std::array<Vector3, 3> corners, bulges;
  for (int i = 0; i < 3; ++i) {
    corners[i] = skin.points[facet[i]] - apex;
    bulges[i] = 4 * skin.bulge(facet[i], facet[(i + 1) % 3]);
  }
  Measures sum;
  for (const auto& [twin, weight] : quadrature)
    for (int odd = 0; odd < 3; ++odd) {
      std::array share{twin, twin, twin};
      share[odd] = 1 - 2 * twin;
      Vector3 point;
      std::array<Vector3, 3> slopes;  // of the point, by each share
      for (int i = 0; i < 3; ++i) {
        const int next = (i + 1) % 3, last = (i + 2) % 3;
        point += share[i] * (corners[i] + share[next] * bulges[i]);
        slopes[i] = corners[i] + share[next] * bulges[i] + share[last] * bulges[last];
      }
      const Vector3 area = 0.5 * weight * cross(slopes[1] - slopes[0], slopes[2] - slopes[0]);
      sum.area += norm(area);
      sum.volume += dot(point, area) / 3;
    }
  return sum;
}

double area_of(const Mesh& mesh, const Group& group) {
  const std::vector<double> areas = corner_areas(extract_surface(mesh, group.members));
  return std::accumulate(areas.begin(), areas.end(), 0.0);
}

}  // namespace

Measures measures_of(const Skin& skin) {
  Measures sum;
  for (std::size_t i = 0; i < skin.facets.size(); ++i) {
    const Measures own = measures_of(skin, skin.facets[i], skin.points.front());
    sum.volume += own.volume;
    sum.area += own.area;
    if (skin.boundaries[i] == PlateBoundary::wetted) sum.wetted_area += own.area;
  }
  return sum;
}

Measures measures_of(const Mesh& mesh) {
  Measures sum{.volume = volume(mesh)};
  for (const Group& group : mesh.face_groups) {
    const double area = area_of(mesh, group);
    sum.area += area;
    if (&group == &mesh.face_groups.front()) sum.wetted_area = area;
  }
  return sum;
}

void check_volume(const PlateMesh& meshed) {
  if (!(std::abs(meshed.measures.volume / meshed.solid.volume - 1) <= useless_volume))
    throw MeshingFailure(fmt::format("the mesh has a volume of {:.4g} mm3, and the solid of {:.4g} mm3",
                                     1e9 * meshed.measures.volume, 1e9 * meshed.solid.volume));
}

void warn_of_differences(const PlateMesh& meshed, const std::string& source, Warnings& warnings) {
  std::vector<std::string> differences;
  const auto compare = [&](const char* name, double Measures::*measure, int power, double tolerance) {
    const double made = meshed.measures.*measure, given = meshed.solid.*measure, scale = std::pow(1e3, power);
    if (std::abs(made / given - 1) <= tolerance) return false;
    differences.push_back(fmt::format("{0} of {1:.5g} mm{3} for the solid's {2:.5g} mm{3} ({4:+.1f} %)", name,
                                      scale * made, scale * given, power, 100 * (made / given - 1)));
    return true;
  };
  compare("a volume", &Measures::volume, 3, doubtful_volume);
  if (!compare("a wetted area", &Measures::wetted_area, 2, doubtful_area))
    compare("a whole area", &Measures::area, 2, doubtful_area);
  if (!differences.empty())
    warnings.push_back(
        fmt::format("{}: the mesh has {}. The HTC may be off by as much; a smaller element_size follows the "
                    "solid better.",
                    source, fmt::join(differences, ", and ")));
}

}  // namespace htc3d
