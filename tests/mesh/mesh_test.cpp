#include "mesh/mesh.h"

#include <numeric>
#include <random>

#include "mesh/curved.h"
#include "mesh/raw_mesh.h"
#include "mesh/surface.h"
#include "support/meshes.h"
#include "support/scratch.h"

namespace htc3d::test {
namespace {

Tetrahedron linear(NodeIndex a, NodeIndex b, NodeIndex c, NodeIndex d) {
  return {a, b, c, d, no_node, no_node, no_node, no_node, no_node, no_node};
}

/// Two tetrahedra, of volume 1/6 each, above and below the face 0 1 2.
RawMesh pair_of_tetrahedra() {
  return {.nodes = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {0, 0, -1}},
          .tetrahedra = {linear(0, 1, 2, 3), linear(0, 2, 1, 4)}};
}

RawMesh raw_copy(const Mesh& mesh) { return {.nodes = mesh.nodes, .tetrahedra = mesh.tetrahedra}; }

Mesh unit_cube() { return box_mesh({0, 0.5, 1}, {0, 0.5, 1}, {0, 0.5, 1}); }

Surface surface_of(const Mesh& mesh, const FaceSelection& selection) {
  return extract_surface(mesh, select_faces(mesh, selection, "test"));
}

double area(const Surface& surface) {
  const std::vector<double> areas = corner_areas(surface);
  return std::accumulate(areas.begin(), areas.end(), 0.0);
}

class MeshBuilding : public testing::Test {
 protected:
  Mesh build(const RawMesh& raw) { return build_mesh(raw, 1, "a.msh", warnings); }

  testing::AssertionResult is_refused(const RawMesh& raw, std::string_view cause) {
    return refuses([&] { build(raw); }, {"a.msh", cause});
  }

  [[nodiscard]] bool warned_only(const std::string& part) const {
    return warnings.size() == 1 && warnings[0].find(part) != std::string::npos;
  }

  Warnings warnings;
};

TEST_F(MeshBuilding, LinearMeshGainsEdgeNodesAndLosesUnusedOnes) {
  RawMesh raw = pair_of_tetrahedra();
  raw.nodes.push_back({NAN, 9, 9});
  const Mesh mesh = build_mesh(raw, 2, "a.msh", warnings);
  EXPECT_EQ(mesh.order, 1);
  EXPECT_EQ(mesh.nodes.size(), 5 + 9);
  EXPECT_EQ(mesh.faces.size(), 6);
  EXPECT_NEAR(volume(mesh), 8.0 / 3, 1e-14);
  EXPECT_EQ(mesh.nodes[mesh.tetrahedra[0][8]], (Vector3{1, 0, 1}));
  EXPECT_TRUE(warnings.empty());
}

TEST_F(MeshBuilding, InvertedQuadraticElementsAreTurnedRound) {
  RawMesh raw = raw_copy(unit_cube());
  for (Vector3& node : raw.nodes) node.x = -node.x;
  EXPECT_NEAR(volume(build(raw)), 1, 1e-14);
  EXPECT_TRUE(warned_only("48 tetrahedra had their nodes in inverted order"));
}

TEST_F(MeshBuilding, CoincidentNodesAreMerged) {
  const Mesh cube = unit_cube();
  RawMesh loose;
  for (Tetrahedron tetrahedron : cube.tetrahedra) {
    for (NodeIndex& node : tetrahedron) {
      loose.nodes.push_back(cube.nodes[node] + Vector3{1e-14 * loose.nodes.size(), 0, 0});
      node = loose.nodes.size() - 1;
    }
    loose.tetrahedra.push_back(tetrahedron);
  }
  const Mesh mesh = build(loose);
  EXPECT_EQ(mesh.nodes.size(), 5 * 5 * 5);
  EXPECT_EQ(mesh.faces.size(), 6 * 8);
  EXPECT_TRUE(warned_only("coincide"));
}

TEST_F(MeshBuilding, RepeatedTetrahedronCountsOnce) {
  RawMesh raw = pair_of_tetrahedra();
  raw.tetrahedra.insert(raw.tetrahedra.begin(), linear(1, 2, 0, 3));
  raw.regions = {{"all", 1, {2, 1, 0}}};
  const Mesh mesh = build(raw);
  EXPECT_NEAR(volume(mesh), 1.0 / 3, 1e-15);
  EXPECT_EQ(select_region(mesh, "all", ""), (std::vector<std::uint32_t>{0, 1}));
  EXPECT_TRUE(warned_only("repeat"));
}

TEST_F(MeshBuilding, SeparatePiecesAreReported) {
  RawMesh raw = pair_of_tetrahedra();
  raw.nodes.push_back({0, -1, 0});
  raw.tetrahedra[1] = linear(0, 1, 5, 4);
  build(raw);
  EXPECT_TRUE(warned_only("2 pieces"));
}

TEST_F(MeshBuilding, UnusableMeshesAreRefusedWithTheCause) {
  const auto with_last_node = [](const Vector3& node) {
    RawMesh raw = pair_of_tetrahedra();
    raw.nodes[4] = node;
    return raw;
  };
  EXPECT_TRUE(is_refused(with_last_node({0, INFINITY, 0}), "not a finite"));
  EXPECT_TRUE(is_refused(with_last_node({1, 1, 0}), "is flat"));
  EXPECT_TRUE(is_refused(with_last_node({0.1, 0.1, 0.5}), "same side"));
  EXPECT_TRUE(is_refused({.surface_elements = 7}, "2D mesh, with 7"));
  EXPECT_TRUE(is_refused({.other_solids = {{"hexahedra", 75}}}, "75 hexahedra"));

  RawMesh raw = pair_of_tetrahedra();
  raw.nodes.push_back({0.2, 0.2, 2});
  raw.tetrahedra.push_back(linear(0, 1, 2, 5));
  EXPECT_TRUE(is_refused(raw, "3 tetrahedra share the face"));
  raw.other_solids["prisms"] = 4;
  EXPECT_TRUE(is_refused(raw, "3 tetrahedra and 4 prisms"));
  raw = pair_of_tetrahedra();
  raw.tetrahedra[0][4] = 4;
  EXPECT_TRUE(is_refused(raw, "hanging"));
}

TEST_F(MeshBuilding, InteriorSurfaceIsNotBoundaryAndSelectingItSaysSo) {
  RawMesh raw = pair_of_tetrahedra();
  raw.triangles = {{2, 1, 0}, {3, 1, 0}, {1, 3, 4}};
  raw.triangle_groups = {{"joint", 5, {0}}, {"front", 6, {1, 1, 2}}};
  const Mesh mesh = build(raw);
  EXPECT_TRUE(warned_only("not faces of any tetrahedron"));
  EXPECT_NEAR(area(surface_of(mesh, {{"front", "6"}})), 0.5, 1e-14);
  EXPECT_TRUE(refuses([&] { surface_of(mesh, {{"joint"}}); }, {"test", "inside the solid"}));
  EXPECT_TRUE(refuses([&] { surface_of(mesh, {{"frnot"}}); }, {"frnot", "\"front\" (6)"}));
  EXPECT_TRUE(refuses([&] { surface_of(mesh, {.side = "up"}); }, {"up", "+z"}));
  EXPECT_TRUE(refuses([&] { select_region(mesh, "steel", "test"); }, {"steel", "no regions"}));
}

TEST_F(MeshBuilding, NodeSetStandsForTheFacesThatItCovers) {
  RawMesh raw = raw_copy(box_mesh({0, 1}, {0, 1}, {0, 1}));
  raw.node_sets = {{"walls"}};
  for (NodeIndex i = 0; i < raw.nodes.size(); ++i)
    if (raw.nodes[i].x != 0.5) raw.node_sets[0].members.push_back(i);
  EXPECT_NEAR(area(surface_of(build(raw), {{"walls"}})), 2, 1e-14);
}

TEST_F(MeshBuilding, TangledEdgeIsStraightenedNoFurtherThanNeeded) {
  // With the node of edge 01 at x along it, the Jacobian at corner 0 is 4 x - 1.
  RawMesh raw = raw_copy(build(pair_of_tetrahedra()));
  const NodeIndex node = raw.tetrahedra[0][4];
  raw.nodes[node].x = 0.26;
  EXPECT_EQ(build(raw).nodes[node].x, 0.26);
  raw.nodes[node].x = 0.1;
  const double mended = build(raw).nodes[node].x;
  EXPECT_GT(mended, 0.25);
  EXPECT_LT(mended, 0.27);
  EXPECT_TRUE(warned_only("2 curved tetrahedra"));
}

/// The position at barycentric coordinates, from the textbook shape functions.
Vector3 position_in(const Mesh& mesh, const Tetrahedron& t, const std::array<double, 4>& at) {
  Vector3 sum;
  for (int i = 0; i < 4; ++i) sum += at[i] * (2 * at[i] - 1) * mesh.nodes[t[i]];
  for (int i = 0; i < 6; ++i)
    sum += 4 * at[tetrahedron_edges[i][0]] * at[tetrahedron_edges[i][1]] * mesh.nodes[t[4 + i]];
  return sum;
}

TEST_F(MeshBuilding, RandomlyBentElementsEndWithPositiveJacobians) {
  std::mt19937 random(1);
  std::normal_distribution<double> bend(0, 0.08);
  RawMesh raw = raw_copy(unit_cube());
  for (std::size_t i = 27; i < raw.nodes.size(); ++i)
    raw.nodes[i] += {bend(random), bend(random), bend(random)};
  const Mesh mesh = build(raw);
  ASSERT_TRUE(warned_only("straightened"));
  for (const Tetrahedron& t : mesh.tetrahedra)
    for (int sample = 0; sample < 200; ++sample) {
      std::array<double, 4> at{};
      for (double& weight : at) weight = std::pow(bend(random), 4);
      const double sum = std::accumulate(at.begin(), at.end(), 0.0);
      for (double& weight : at) weight /= sum;
      const auto along = [&](int corner) {
        std::array<double, 4> next = at;
        next[0] -= 1e-6;
        next[corner] += 1e-6;
        return position_in(mesh, t, next) - position_in(mesh, t, at);
      };
      ASSERT_GT(dot(cross(along(1), along(2)), along(3)), 0);
    }
}

TEST(Surface, BoxHasItsAreasAndOutwardNormals) {
  const Mesh box = box_mesh({0, 1, 3}, {0, 2, 5}, {-7, -1, 0});
  EXPECT_NEAR(volume(box), 105, 1e-12);
  EXPECT_NEAR(area(surface_of(box, {{"sides"}})), 2 * 8 * 7, 1e-12);
  const std::map<std::string, Vector3> outward{{"wetted", {0, 0, 1}}, {"back", {0, 0, -1}},
                                               {"x-", {-1, 0, 0}},    {"x+", {1, 0, 0}},
                                               {"y-", {0, -1, 0}},    {"y+", {0, 1, 0}}};
  for (const auto& [name, expected] : outward)
    for (const Vector3& normal : node_normals(surface_of(box, {{name}})))
      EXPECT_LT(norm(normal - expected), 1e-14) << name;
}

TEST(Surface, ParabolicTopHasTheClosedFormVolumeAreaAndNormals) {
  Mesh mesh = unit_cube();
  for (Vector3& node : mesh.nodes) node.z *= 1 + node.x * node.x / 2;
  const Surface top = surface_of(mesh, {.side = "+z"});
  EXPECT_NEAR(volume(mesh), 7.0 / 6, 1e-14);
  EXPECT_NEAR(area(top), (std::sqrt(2.0) + std::asinh(1.0)) / 2, 1e-6);
  ASSERT_EQ(top.corner_count, 9);

  std::vector<double> x(top.corner_count);
  for (std::size_t i = 0; i < x.size(); ++i) x[i] = top.nodes[i].x;
  const std::vector<double> spread = corners_to_nodes(top, x), areas = corner_areas(top);
  EXPECT_NEAR(std::inner_product(x.begin(), x.end(), areas.begin(), 0.0), (std::sqrt(8.0) - 1) / 3, 1e-5);
  const std::vector<Vector3> normals = node_normals(top);
  for (std::size_t i = 0; i < top.nodes.size(); ++i) {
    EXPECT_EQ(top.nodes[i], mesh.nodes[top.mesh_nodes[i]]);
    EXPECT_EQ(spread[i], top.nodes[i].x);
    EXPECT_LT(norm(normals[i] - normalised({-top.nodes[i].x, 0, 1})), 1e-14);
  }
  const Vector3 point = position(top, {3, 0.2, 0.3});
  EXPECT_NEAR(point.z, 1 + point.x * point.x / 2, 1e-14);
}

TEST(ReferenceMeshes, CouponHasTheVolumeAndAreaThatDealIIGives) {
  SKIP_WITHOUT_SHARED();
  Warnings warnings;
  const Mesh mesh = read_mesh(shared_path("reference/coupon/plate.msh"), 1e-3, warnings);
  EXPECT_EQ(warnings, Warnings{});
  EXPECT_EQ(mesh.tetrahedra.size(), 26260);
  EXPECT_NEAR(volume(mesh) * 1e9, 18823.86, 0.01);
  EXPECT_NEAR(area(surface_of(mesh, {{"wetted"}})) * 1e6, 1646.12, 0.01);
  EXPECT_EQ(select_faces(mesh, {.side = "+z"}, ""), select_faces(mesh, {{"wetted"}}, ""));
}

TEST(ReferenceMeshes, FilesOfOtherProjectsHaveTheirRecordedSizes) {
  SKIP_WITHOUT_SHARED();
  Warnings warnings;
  const auto read = [&](const char* name) {
    return read_mesh(shared_path("samples/meshes") / name, 1, warnings);
  };
  for (const auto& [name, count, order, size] : {std::tuple{"beams.msh", 851, 1, 0.12},
                                                 {"box_tet_boundary_ascii.msh", 70, 1, 512e9},
                                                 {"box_tet_boundary_binary.msh", 70, 1, 512e9},
                                                 {"cube_oriented_sub.msh", 184, 1, 0.125},
                                                 {"cuubat.msh", 1391, 1, 2.0},
                                                 {"quadratic_sphere_tet.msh", 722, 2, 0.5053970588967397}}) {
    const Mesh mesh = read(name);
    EXPECT_EQ(mesh.tetrahedra.size(), count) << name;
    EXPECT_EQ(mesh.order, order) << name;
    EXPECT_NEAR(straight_volume(mesh) / size, 1, 1e-12) << name;
  }
  EXPECT_TRUE(refuses([&] { read("annulus.msh"); }, {"annulus.msh", "2D mesh"}));
  EXPECT_TRUE(refuses([&] { read("mesh_hex.msh"); }, {"no tetrahedra", "75 hexahedra"}));
  EXPECT_TRUE(refuses([&] { surface_of(read("cuubat.msh"), {{"interface"}}); }, {"inside the solid"}));
}

}  // namespace
}  // namespace htc3d::test
