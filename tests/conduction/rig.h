#pragma once

#include <string>
#include <vector>

#include "conduction/conduction.h"
#include "support/meshes.h"

namespace htc3d::test {

inline std::vector<double> spaced(double from, double to, int intervals) {
  std::vector<double> values;
  for (int k = 0; k <= intervals; ++k) values.push_back(from + (to - from) * k / intervals);
  return values;
}

/// From -depth to 0, finest at the top.
inline std::vector<double> layers(double depth, int count) {
  std::vector<double> values = spaced(1, 0, count);
  for (double& value : values) value = -depth * value * value;
  return values;
}

inline FieldFunction constant(double value) {
  return [value](const Vector3&, double) { return value; };
}

inline Material plain_material(double density, double specific_heat, double conductivity) {
  const PiecewiseLinear k(conductivity);
  return {"", PiecewiseLinear(density), PiecewiseLinear(specific_heat), {k, k, k}};
}

/// A meshed solid on all ranks, ready to be solved.
struct Rig {
  Rig(Mesh given, const std::vector<std::string>& wetted_groups, const std::function<Solid(const Rig&)>& make,
      int degree)
      : mesh(std::move(given)),
        wetted_faces(faces(wetted_groups)),
        wetted(extract_surface(mesh, wetted_faces)),
        solid(make(*this)),
        discretisation(discretise(mesh, wetted_faces, wetted, solid, degree, Communicator(MPI_COMM_WORLD))) {}

  Rig(Mesh given, const Material& material, int degree = 2, const std::vector<Boundary>& boundaries = {})
      : Rig(
            std::move(given), {"wetted"},
            [&](const Rig& rig) { return make_solid(rig.mesh, rig.wetted_faces, {material}, boundaries); },
            degree) {}

  [[nodiscard]] std::vector<std::uint32_t> faces(const std::vector<std::string>& groups) const {
    return select_faces(mesh, {groups, {}}, "test");
  }
  [[nodiscard]] std::vector<double> even_htc(double value) const {
    return std::vector<double>(wetted.corner_count, value);
  }

  Mesh mesh;
  std::vector<std::uint32_t> wetted_faces;
  Surface wetted;
  Solid solid;
  Discretisation discretisation;
};

}  // namespace htc3d::test
