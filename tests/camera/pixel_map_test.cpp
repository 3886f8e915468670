#include "camera/pixel_map.h"

#include <gtest/gtest.h>

#include <numeric>

#include "camera/plate_outline.h"
#include "conduction/rig.h"

namespace htc3d::test {
namespace {

/// A flat plate of 1 x 1 m seen from straight above, at 20 pixels a metre. Pixel (5, 25) sees its origin.
struct Seen {
  Mesh mesh = box_mesh(spaced(0, 1, 5), spaced(0, 1, 4), {-1, 0});
  std::vector<std::uint32_t> faces = select_faces(mesh, {{"wetted"}, {}}, "");
  Surface wetted = extract_surface(mesh, faces);
  RayCaster caster{mesh, faces, wetted};
  Optics optics{.camera = {.centre = {0.5, 0.5, 10},
                           .axes = {{{1, 0, 0}, {0, -1, 0}, {0, 0, -1}}},
                           .focal_u = 200,
                           .focal_v = 200,
                           .principal_point = {15, 15}},
                .width = 31,
                .height = 31};

  [[nodiscard]] PixelMap map(int u, int v) const {
    return map_pixels(caster, optics, std::vector<std::uint32_t>{31U * v + u}, true);
  }
  [[nodiscard]] double mean(int u, int v, const std::function<double(const Vector3&)>& field) const {
    const PixelMap one = map(u, v);
    double sum = 0;
    for (const auto [node, weight] : one.row(0)) sum += weight * field(wetted.nodes[node]);
    return sum;
  }
};

TEST(PixelMap, AveragesAQuadraticOverThePixelAndItsBlur) {
  Seen plate;
  for (const double blur : {0.0, 1.2}) {
    plate.optics.blur = blur;
    EXPECT_NEAR(plate.mean(13, 18, [](const Vector3& p) { return 1 + 2 * p.x - 3 * p.y; }), 1 + 0.8 - 1.05,
                1e-5);
    // A box has the variance 1/12, and the blur adds its own.
    const double variance =
        plate.mean(13, 18, [](const Vector3& p) { return std::pow(20 * (p.x - 0.4), 2); });
    EXPECT_NEAR(variance / (1.0 / 12 + blur * blur), 1, 0.01) << blur;
  }
}

TEST(RayCaster, RaysCastTogetherMeetACurvedWallWhereTheLensLooks) {
  Mesh mesh = box_mesh(spaced(0, 1, 5), spaced(0, 1, 4), {-1, 0});
  const auto height = [](const Vector3& p) { return 0.3 * p.x * (1 - p.y); };
  for (Vector3& node : mesh.nodes) node.z += height(node);
  const auto faces = select_faces(mesh, {{"wetted"}, {}}, "");
  const Surface wetted = extract_surface(mesh, faces);
  Camera camera = Seen().optics.camera;
  camera.distortion = {-2, 0};
  std::vector<ImagePoint> offsets(38, {30, 0});  // the last one misses the wall
  for (int ray = 0; ray < 37; ++ray) offsets[ray] = {2 * std::sin(ray), 2 * std::cos(3 * ray)};

  std::vector<std::optional<RayCaster::Hit>> hits;
  RayCaster(mesh, faces, wetted).cast(camera, {19, 11}, offsets, hits);
  ASSERT_EQ(hits.size(), offsets.size());
  EXPECT_FALSE(hits.back());
  for (std::size_t ray = 0; ray + 1 < hits.size(); ++ray) {
    const RayCaster::Hit hit = hits[ray].value_or(RayCaster::Hit());
    const ImagePoint seen = project(camera, position(wetted, hit.point));
    EXPECT_LT(std::hypot(seen.u - 19 - offsets[ray].u, seen.v - 11 - offsets[ray].v), 0.01) << ray;
    EXPECT_NEAR(hit.position.z, height(hit.position), 3e-4) << ray;
  }
}

TEST(PixelMap, SeesAThickerPlateFromNearer) {
  Seen plate;
  plate.optics.thickness = 2;
  EXPECT_NEAR(plate.mean(20, 15, [](const Vector3& p) { return p.x; }), 0.5 + 5.0 / 200 * 8, 1e-5);
}

TEST(PixelMap, KnowsHowMuchOfAPixelIsCoveredAndHowSteeplyItLooks) {
  const Seen plate;
  const PixelMap::Footprint edge = plate.map(5, 15).footprints[0], inside = plate.map(24, 15).footprints[0];
  EXPECT_NEAR(edge.covered, 0.5, 0.02);
  EXPECT_FALSE(is_usable(edge, plate.optics));
  EXPECT_NEAR(inside.cosine, 10 / std::hypot(10, 0.45), 1e-5);
  EXPECT_TRUE(is_usable(inside, plate.optics));
  EXPECT_EQ(plate.map(2, 15).footprints[0].covered, 0);
}

TEST(ParallelPlateOutline, HasThePlatesPixelsTheirSizeAndAMarginAtItsEdge) {
  Seen plate;
  plate.optics.camera.principal_point = {15.5, 15.5};
  const PlateOutline outline = outline_plate(plate.caster, plate.optics, Communicator(MPI_COMM_WORLD));
  EXPECT_EQ(outline.pixels.size(), 400);
  EXPECT_NEAR(outline.pixel_size, 0.05, 1e-6);
  EXPECT_EQ(std::count(outline.smooth.begin(), outline.smooth.end(), true), 16 * 16);
}

}  // namespace
}  // namespace htc3d::test
