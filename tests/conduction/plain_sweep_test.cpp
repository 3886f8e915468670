#include "benchmark/plain_sweep.h"

#include <gtest/gtest.h>

#include <cmath>

#include "conduction/rig.h"
#include "core/larger.h"
#include "support/scratch.h"

namespace htc3d::test {
namespace {

/// A curved hemisphere of one material on a plate of another, both anisotropic.
Rig hemisphere(int degree) {
  Warnings ignored;
  const auto anisotropic = [](double density, double x, double y, double z) {
    return Material{"",
                    PiecewiseLinear(density),
                    PiecewiseLinear(1500),
                    {PiecewiseLinear(x), PiecewiseLinear(y), PiecewiseLinear(z)}};
  };
  return {read_mesh(source_path("meshes/small-hemisphere.msh"), 1e-3, ignored),
          {"wetted"},
          [&](const Rig& made) {
            Solid solid{{anisotropic(1200, 0.2, 0.3, 0.15), anisotropic(1800, 0.9, 0.5, 1.4)}};
            for (const Tetrahedron& cell : made.mesh.tetrahedra)
              solid.material_of.push_back(std::any_of(cell.begin(), cell.begin() + 4, [&](NodeIndex node) {
                return made.mesh.nodes[node].z > 1e-6;
              }));
            return solid;
          },
          degree};
}

Mesh with_straight_edges(Mesh mesh) {
  for (const Tetrahedron& cell : mesh.tetrahedra)
    for (std::size_t edge = 0; edge < tetrahedron_edges.size(); ++edge) {
      const auto [from, to] = tetrahedron_edges[edge];
      mesh.nodes[cell[4 + edge]] = 0.5 * (mesh.nodes[cell[from]] + mesh.nodes[cell[to]]);
    }
  return mesh;
}

TEST(ParallelPlainSweep, GivesOurTemperaturesAtEveryNodeAndStepOnCurvedElements) {
  const Schedule schedule{
      {0, 0.5, 1.5, 3, 6, 10, 16, 22, 30},
      [](const Vector3& point, double time) { return 345 - 300 * point.x - 20 * std::exp(-time / 4); },
      [](const Vector3& point, double) { return 295 + 200 * point.y; }};
  for (const int degree : {1, 2}) {
    SCOPED_TRACE(degree);
    const Rig rig = hemisphere(degree);
    const Mesh straight = with_straight_edges(rig.mesh);
    // The HTC is linear between the corners of each triangle, as it is on the straight mesh.
    std::vector<double> at_nodes, at_corners;
    for (const Vector3& node : straight.nodes)
      at_nodes.push_back(40 + 2e3 * node.x - 1e3 * node.y + 8e3 * node.z);
    for (std::size_t corner = 0; corner < rig.wetted.corner_count; ++corner)
      at_corners.push_back(at_nodes[rig.wetted.mesh_nodes[corner]]);

    Conduction conduction(rig.discretisation, rig.wetted, rig.solid, {}, schedule);
    const Sweep sweep = conduction.direct(at_corners, 1e-7);
    PlainSweep::Temperatures ours;
    for (std::size_t step = 0; step < schedule.times.size(); ++step)
      ours.push_back(conduction.gather_temperature(sweep.temperatures[step], rig.mesh.nodes.size()));
    if (!rig.discretisation.communicator.is_root()) continue;

    const auto largest_difference = [&](const Mesh& mesh) {
      const auto plain = PlainSweep(mesh, rig.wetted_faces, rig.solid, at_nodes, degree)
                             .solve(schedule, "-pc_type sor", 1e-9);
      double largest = 0;
      for (std::size_t step = 0; step < plain.size(); ++step)
        for (const Tetrahedron& cell : mesh.tetrahedra)
          for (int node = 0; node < (degree == 1 ? 4 : 10); ++node)
            largest = larger(largest, std::abs(ours[step][cell[node]] - plain[step][cell[node]]));
      return largest;
    };
    // Our matrices are rounded to single precision, which is 1e-7 of a temperature of 300 K.
    EXPECT_LT(largest_difference(rig.mesh), 1e-4);
    EXPECT_GT(largest_difference(straight), 0.1) << "the comparison must notice the curvature";
  }
}

}  // namespace
}  // namespace htc3d::test
