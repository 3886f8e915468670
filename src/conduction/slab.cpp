#include "conduction/slab.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "conduction/elements/faces.h"
#include "conduction/equations.h"

namespace htc3d {
namespace {

/// Weighted by the faces' areas. A face is wetted if the nodes on its three edges are.
double element_depth(const Mesh& mesh, const std::vector<bool>& wetted) {
  constexpr std::array<std::array<int, 6>, 4> faces{
      {{0, 1, 2, 4, 5, 6}, {0, 1, 3, 4, 8, 7}, {1, 2, 3, 5, 9, 8}, {0, 2, 3, 6, 9, 7}}};
  double volumes = 0, areas = 0;
  for (const Tetrahedron& cell : mesh.tetrahedra)
    for (const auto& face : faces) {
      if (!wetted[cell[face[3]]] || !wetted[cell[face[4]]] || !wetted[cell[face[5]]]) continue;
      const auto edge = [&](int from, int to) { return mesh.nodes[cell[to]] - mesh.nodes[cell[from]]; };
      volumes += std::abs(dot(cross(edge(0, 1), edge(0, 2)), edge(0, 3)));
      areas += norm(cross(edge(face[0], face[1]), edge(face[0], face[2])));
    }
  return volumes / areas;
}

Vector3 rms_normal(const Mesh& mesh, const std::vector<std::uint32_t>& faces) {
  Vector3 squares;
  for (const auto face : faces) {
    const auto corner = [&](int k) { return mesh.nodes[mesh.faces[face][k]]; };
    const Vector3 area = cross(corner(1) - corner(0), corner(2) - corner(0));
    if (const double size = norm(area); size > 0)
      for (std::size_t axis = 0; axis < 3; ++axis) squares[axis] += area[axis] * area[axis] / size;
  }
  return normalised({std::sqrt(squares.x), std::sqrt(squares.y), std::sqrt(squares.z)});
}

}  // namespace

Slab::Slab(double thickness, double conductivity, double heat_capacity, double shortest_time) {
  const double first_rate = conductivity / heat_capacity * std::pow(std::numbers::pi / thickness, 2);
  const double gain = 1 / (heat_capacity * thickness);
  rates_ = {0};
  gains_ = {gain};
  // Mode n has the rate n^2 first_rate. High modes go in bundles, each with the same steady rise as its
  // members.
  for (double from = 1; rates_.back() * shortest_time < 1e3;) {
    const double count = std::max(1.0, std::floor(from / 4)), to = from + count;
    rates_.push_back(first_rate * (count == 1 ? from * from : (from - 0.5) * (to - 0.5)));
    gains_.push_back(2 * gain * count);
    from = to;
  }
}

template <class Flux>
void Slab::march(const std::vector<double>& times, Flux flux) const {
  std::vector<double> last(rates_.size()), older(rates_.size());
  for (std::size_t step = 1; step < times.size(); ++step) {
    const auto [now, before, earlier] = bdf_weights(times, step);
    double coasting = 0, compliance = 0;
    for (std::size_t mode = 0; mode < rates_.size(); ++mode) {
      older[mode] = -(before * last[mode] + earlier * older[mode]) / (now + rates_[mode]);
      coasting += older[mode];
      compliance += gains_[mode] / (now + rates_[mode]);
    }
    const double q = flux(step, coasting, compliance);
    for (std::size_t mode = 0; mode < rates_.size(); ++mode)
      older[mode] += q * gains_[mode] / (now + rates_[mode]);
    last.swap(older);
  }
}

std::vector<double> Slab::rise(const std::vector<double>& times, const std::vector<double>& gas,
                               const std::vector<double>& htc) const {
  std::vector<double> result(times.size());
  march(times, [&](std::size_t step, double coasting, double compliance) {
    const double flux = htc[step] * (gas[step] - coasting) / (1 + htc[step] * compliance);
    result[step] = coasting + compliance * flux;
    return flux;
  });
  return result;
}

std::vector<double> Slab::gas_for(const std::vector<double>& times, const std::vector<double>& rise,
                                  const std::vector<double>& htc) const {
  std::vector<double> result(times.size());
  march(times, [&](std::size_t step, double coasting, double compliance) {
    const double flux = (rise[step] - coasting) / compliance;
    result[step] = rise[step] + flux / htc[step];
    return flux;
  });
  return result;
}

WallShape wall_shape(const Mesh& mesh, const std::vector<std::uint32_t>& wetted_faces, const Solid& solid) {
  double area = 0;
  for (const auto& weights : face_weights(mesh, wetted_faces))
    area += std::reduce(weights.begin(), weights.end());

  std::vector<bool> wetted(mesh.nodes.size());
  for (const auto face : wetted_faces)
    for (const NodeIndex node : mesh.faces[face]) wetted[node] = true;
  std::vector<std::size_t> votes(solid.materials.size());
  for (std::size_t cell = 0; cell < mesh.tetrahedra.size(); ++cell)
    for (const NodeIndex node : mesh.tetrahedra[cell]) votes[solid.material_of[cell]] += wetted[node] ? 1 : 0;
  return {volume(mesh) / area, element_depth(mesh, wetted),
          static_cast<std::size_t>(std::max_element(votes.begin(), votes.end()) - votes.begin()),
          rms_normal(mesh, wetted_faces)};
}

Slab equivalent_slab(const WallShape& shape, const Solid& solid, double temperature, double duration) {
  const Material& material = solid.materials[shape.material];
  return {shape.thickness, conductivity_along(material, shape.normal, temperature),
          material.density(temperature) * material.specific_heat(temperature), 1e-6 * duration};
}

}  // namespace htc3d
