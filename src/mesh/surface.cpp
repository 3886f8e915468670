#include "mesh/surface.h"

#include <algorithm>

#include "mesh/raw_mesh.h"

namespace htc3d {
namespace {

struct QuadraturePoint {
  double a, b, weight;
};

/// Radon's seven points, exact to degree 5. The weights add up to the area of the reference triangle.
std::array<QuadraturePoint, 7> triangle_quadrature() {
  const double root = std::sqrt(15.0);
  const double p = (6 - root) / 21, p_weight = (155 - root) / 2400;
  const double q = (6 + root) / 21, q_weight = (155 + root) / 2400;
  return {{{1.0 / 3, 1.0 / 3, 9.0 / 80},
           {p, p, p_weight},
           {p, 1 - 2 * p, p_weight},
           {1 - 2 * p, p, p_weight},
           {q, q, q_weight},
           {q, 1 - 2 * q, q_weight},
           {1 - 2 * q, q, q_weight}}};
}

Vector3 combine(const Surface& surface, std::uint32_t triangle, const std::array<double, 6>& weights) {
  Vector3 sum;
  for (int i = 0; i < 6; ++i) sum += weights[i] * surface.nodes[surface.triangles[triangle][i]];
  return sum;
}

Vector3 unit_or_zero(const Vector3& vector) { return norm(vector) > 0 ? normalised(vector) : vector; }

}  // namespace

Surface extract_surface(const Mesh& mesh, const std::vector<std::uint32_t>& faces) {
  Surface surface;
  surface.triangles.resize(faces.size());
  std::vector<NodeIndex> index(mesh.nodes.size(), no_node);
  for (const int first : {0, 3}) {
    surface.corner_count = surface.nodes.size();
    for (std::size_t triangle = 0; triangle < faces.size(); ++triangle)
      for (int i = first; i < first + 3; ++i) {
        const NodeIndex node = mesh.faces[faces[triangle]][i];
        if (index[node] == no_node) {
          index[node] = surface.nodes.size();
          surface.nodes.push_back(mesh.nodes[node]);
          surface.mesh_nodes.push_back(node);
        }
        surface.triangles[triangle][i] = index[node];
      }
  }
  return surface;
}

Vector3 position(const Surface& surface, const SurfacePoint& point) {
  return combine(surface, point.triangle, quadratic_weights(point.a, point.b));
}

std::array<Vector3, 2> tangents(const Surface& surface, const SurfacePoint& point) {
  const double a = point.a, b = point.b, c = 1 - a - b;
  return {combine(surface, point.triangle, {1 - 4 * c, 4 * a - 1, 0, 4 * (c - a), 4 * b, -4 * b}),
          combine(surface, point.triangle, {1 - 4 * c, 0, 4 * b - 1, -4 * a, 4 * a, 4 * (c - b)})};
}

bool is_flat(const Surface& surface, std::uint32_t triangle) {
  const Triangle& nodes = surface.triangles[triangle];
  for (int edge = 0; edge < 3; ++edge) {
    const Vector3 &a = surface.nodes[nodes[edge]], &b = surface.nodes[nodes[(edge + 1) % 3]];
    if (norm(surface.nodes[nodes[3 + edge]] - 0.5 * (a + b)) > 1e-6 * norm(a - b)) return false;
  }
  return true;
}

std::vector<double> corner_areas(const Surface& surface) {
  std::vector<double> areas(surface.corner_count);
  const auto quadrature = triangle_quadrature();
  for (std::uint32_t triangle = 0; triangle < surface.triangles.size(); ++triangle) {
    // The tangents are linear, so those at the corners give all others.
    const auto [a0, b0] = tangents(surface, {triangle, 0, 0});
    const auto [a1, b1] = tangents(surface, {triangle, 1, 0});
    const auto [a2, b2] = tangents(surface, {triangle, 0, 1});
    std::array<double, 3> sums{};
    for (const auto& [a, b, weight] : quadrature) {
      const std::array hats{1 - a - b, a, b};
      const double area =
          weight * norm(cross(hats[0] * a0 + a * a1 + b * a2, hats[0] * b0 + a * b1 + b * b2));
      for (int i = 0; i < 3; ++i) sums[i] += hats[i] * area;
    }
    for (int i = 0; i < 3; ++i) areas[surface.triangles[triangle][i]] += sums[i];
  }
  return areas;
}

std::vector<Vector3> node_normals(const Surface& surface) {
  std::vector<Vector3> normals(surface.nodes.size());
  for (std::uint32_t triangle = 0; triangle < surface.triangles.size(); ++triangle)
    for (int i = 0; i < 6; ++i) {
      const auto [along_a, along_b] = tangents(surface, {triangle, node_places[i][0], node_places[i][1]});
      normals[surface.triangles[triangle][i]] += unit_or_zero(cross(along_a, along_b));
    }
  std::transform(normals.begin(), normals.end(), normals.begin(), unit_or_zero);
  return normals;
}

std::vector<double> corners_to_nodes(const Surface& surface, const std::vector<double>& at_corners) {
  std::vector<double> values = at_corners;
  values.resize(surface.nodes.size());
  for (const Triangle& triangle : surface.triangles)
    for (int i = 0; i < 3; ++i)
      values[triangle[3 + i]] = 0.5 * (at_corners[triangle[i]] + at_corners[triangle[(i + 1) % 3]]);
  return values;
}

}  // namespace htc3d
