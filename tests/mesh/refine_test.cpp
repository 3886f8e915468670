#include "mesh/refine.h"

#include <gtest/gtest.h>

#include <map>
#include <numbers>
#include <numeric>
#include <random>

#include "mesh/curved.h"
#include "mesh/surface.h"
#include "mesh/topology.h"
#include "support/meshes.h"

namespace htc3d::test {
namespace {

double area(const Mesh& mesh, const std::string& group) {
  const auto areas = corner_areas(extract_surface(mesh, select_faces(mesh, {{group}}, "")));
  return std::reduce(areas.begin(), areas.end());
}

TEST(Refine, KeepsTheVolumeAndAreaOfABentBox) {
  Mesh mesh = box_mesh({0, 0.25, 0.5, 0.75, 1}, {0, 0.4, 1}, {-1, -0.3, 0});
  for (Vector3& node : mesh.nodes) node.z += node.x * node.x / 2;
  const Mesh fine = refine(refine(mesh));
  EXPECT_EQ(fine.tetrahedra.size(), 64 * mesh.tetrahedra.size());
  EXPECT_EQ(fine.nodes.size(), 33U * 17 * 17);
  EXPECT_EQ(select_region(fine, "plate", "").size(), fine.tetrahedra.size());
  EXPECT_NEAR(volume(fine), 1, 1e-12);
  EXPECT_NEAR(area(fine, "wetted"), (std::numbers::sqrt2 + std::asinh(1.0)) / 2, 1e-9);
  EXPECT_NEAR(area(fine, "sides"), 4, 1e-12);
  for (const Vector3& node : extract_surface(fine, select_faces(fine, {{"wetted"}}, "")).nodes)
    ASSERT_NEAR(node.z, node.x * node.x / 2, 1e-14);
}

TEST(Refine, GivesValidTetrahedraThatMeetFaceToFace) {
  std::mt19937 random(3);
  std::uniform_real_distribution<double> shift(-1, 1);
  for (int trial = 0; trial < 20; ++trial) {
    // Shears make each of the three diagonals the shortest in turn.
    Mesh mesh = box_mesh({0, 1, 2}, {0, 1, 2}, {0, 1});
    const double a = 2 * shift(random), b = 2 * shift(random), c = 2 * shift(random);
    for (Vector3& node : mesh.nodes) {
      node += 0.02 * Vector3{shift(random), shift(random), shift(random)};
      node += {a * node.y + b * node.z, c * node.z, 0};
    }
    const Mesh fine = refine(mesh);
    EXPECT_NEAR(volume(fine), volume(mesh), 1e-12);
    std::map<std::array<NodeIndex, 3>, int> sides;
    for (const Tetrahedron& t : fine.tetrahedra) {
      ASSERT_TRUE(has_positive_jacobian(fine.nodes, t));
      for (int i = 0; i < 4; ++i) ++sides[rising<3>({t[i], t[(i + 1) % 4], t[(i + 2) % 4]})];
    }
    for (const Triangle& face : fine.faces) ++sides[rising<3>({face[0], face[1], face[2]})];
    for (const auto& side : sides) ASSERT_EQ(side.second, 2);
  }
}

}  // namespace
}  // namespace htc3d::test
