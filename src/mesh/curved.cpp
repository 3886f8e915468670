// The Jacobian matrix of a quadratic tetrahedron is linear, so its determinant is a cubic. The cubic's
// Bernstein coefficients bound it, ever more tightly as the element is bisected (Johnen, Remacle and
// Geuzaine, 2013), and their mean is its mean.

#include "mesh/curved.h"

#include <algorithm>
#include <numeric>

namespace htc3d {
namespace {

constexpr double least_jacobian = 0.01;  // of that of the straight tetrahedron
constexpr int most_bisections = 12;
constexpr double straightening_step = 0.95;  // the share of its bulge that an edge keeps
constexpr double negligible_bulge = 1e-3;    // of the edge's length

using Jacobian = std::array<Vector3, 3>;  // by columns
using CornerJacobians = std::array<Jacobian, 4>;

double determinant(const Jacobian& j) { return dot(cross(j[0], j[1]), j[2]); }

CornerJacobians corner_jacobians(const std::vector<Vector3>& nodes, const Tetrahedron& t) {
  static constexpr int between[4][4] = {{0, 4, 6, 7}, {4, 1, 5, 8}, {6, 5, 2, 9}, {7, 8, 9, 3}};
  CornerJacobians jacobians;
  for (int corner = 0; corner < 4; ++corner) {
    std::array<Vector3, 4> towards;  // the derivative along the edge to each other corner
    for (int other = 0; other < 4; ++other)
      towards[other] =
          4 * (nodes[t[between[corner][other]]] - nodes[t[corner]]) - (nodes[t[other]] - nodes[t[corner]]);
    jacobians[corner] = {towards[1] - towards[0], towards[2] - towards[0], towards[3] - towards[0]};
  }
  return jacobians;
}

std::array<double, 20> bernstein_coefficients(const CornerJacobians& at) {
  Vector3 crossed[4][4];
  for (int i = 0; i < 4; ++i)
    for (int j = i; j < 4; ++j) crossed[i][j] = cross(at[i][0], at[j][1]) + cross(at[j][0], at[i][1]);
  std::array<double, 20> coefficients{};
  int next = 0;
  for (int i = 0; i < 4; ++i)
    for (int j = i; j < 4; ++j)
      for (int k = j; k < 4; ++k)
        coefficients[next++] =
            (dot(crossed[i][j], at[k][2]) + dot(crossed[i][k], at[j][2]) + dot(crossed[j][k], at[i][2])) / 6;
  return coefficients;
}

/// The edge along which the Jacobian changes most.
std::array<int, 2> steepest_edge(const CornerJacobians& at) {
  const auto change = [&](const std::array<int, 2>& edge) {
    double sum = 0;
    for (int i = 0; i < 3; ++i) sum += norm(at[edge[0]][i] - at[edge[1]][i]);
    return sum;
  };
  return *std::max_element(tetrahedron_edges.begin(), tetrahedron_edges.end(),
                           [&](const auto& a, const auto& b) { return change(a) < change(b); });
}

bool determinant_exceeds(const CornerJacobians& at, double floor, int bisections) {
  const auto coefficients = bernstein_coefficients(at);
  if (*std::min_element(coefficients.begin(), coefficients.end()) > floor) return true;
  if (bisections == 0) return false;
  for (const Jacobian& jacobian : at)
    if (determinant(jacobian) <= floor) return false;
  const auto [a, b] = steepest_edge(at);
  CornerJacobians first = at, second = at;
  for (int i = 0; i < 3; ++i) first[a][i] = second[b][i] = 0.5 * (at[a][i] + at[b][i]);
  return determinant_exceeds(first, floor, bisections - 1) &&
         determinant_exceeds(second, floor, bisections - 1);
}

bool is_sound(const std::vector<Vector3>& nodes, const Tetrahedron& t) {
  return determinant_exceeds(corner_jacobians(nodes, t), least_jacobian * 6 * straight_volume(nodes, t),
                             most_bisections);
}

/// Takes one step, and returns whether the edge was still curved.
bool straighten_edge(std::vector<Vector3>& nodes, const Tetrahedron& t, int edge) {
  const Vector3 a = nodes[t[tetrahedron_edges[edge][0]]], b = nodes[t[tetrahedron_edges[edge][1]]];
  const Vector3 middle = 0.5 * (a + b);
  Vector3& node = nodes[t[4 + edge]];
  if (node == middle) return false;
  const bool negligible = norm(node - middle) < negligible_bulge * norm(a - b);
  node = negligible ? middle : middle + straightening_step * (node - middle);
  return true;
}

}  // namespace

double straight_volume(const std::vector<Vector3>& nodes, const Tetrahedron& t) {
  return determinant({nodes[t[1]] - nodes[t[0]], nodes[t[2]] - nodes[t[0]], nodes[t[3]] - nodes[t[0]]}) / 6;
}

double curved_volume(const std::vector<Vector3>& nodes, const Tetrahedron& tetrahedron) {
  const auto coefficients = bernstein_coefficients(corner_jacobians(nodes, tetrahedron));
  return std::accumulate(coefficients.begin(), coefficients.end(), 0.0) / (6 * coefficients.size());
}

bool has_positive_jacobian(const std::vector<Vector3>& nodes, const Tetrahedron& tetrahedron) {
  return determinant_exceeds(corner_jacobians(nodes, tetrahedron), 0, most_bisections);
}

std::vector<std::uint32_t> straighten_tangled(Mesh& mesh) {
  std::vector<std::uint32_t> mended;
  // A step can spoil a neighbour, so every element with a node that moved is looked at again.
  std::vector<bool> moved(mesh.nodes.size(), mesh.order > 1);
  while (std::find(moved.begin(), moved.end(), true) != moved.end()) {
    std::vector<bool> moving(mesh.nodes.size());
    for (std::uint32_t i = 0; i < mesh.tetrahedra.size(); ++i) {
      const Tetrahedron& t = mesh.tetrahedra[i];
      if (std::none_of(t.begin() + 4, t.end(), [&](NodeIndex node) { return moved[node]; })) continue;
      if (is_sound(mesh.nodes, t)) continue;
      mended.push_back(i);
      for (int edge = 0; edge < 6; ++edge)
        if (!moving[t[4 + edge]]) moving[t[4 + edge]] = straighten_edge(mesh.nodes, t, edge);
    }
    moved = std::move(moving);
  }
  std::sort(mended.begin(), mended.end());
  mended.erase(std::unique(mended.begin(), mended.end()), mended.end());
  return mended;
}

}  // namespace htc3d
