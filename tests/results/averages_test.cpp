#include "results/averages.h"

#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <numbers>
#include <random>

#include "support/meshes.h"
#include "support/scratch.h"

namespace htc3d::test {
namespace {

/// The unit square in 20 x 20 cells, moved point by point.
Surface sheet(const std::function<Vector3(const Vector3&)>& moved = std::identity()) {
  std::vector<double> grid(21);
  for (std::size_t i = 0; i < grid.size(); ++i) grid[i] = 0.05 * static_cast<double>(i);
  const Mesh mesh = box_mesh(grid, grid, {-1, 0});
  Surface surface = extract_surface(mesh, select_faces(mesh, {{"wetted"}}, ""));
  for (Vector3& node : surface.nodes) node = moved(node);
  return surface;
}

std::vector<double> field(const Surface& surface, const std::function<double(const Vector3&)>& value) {
  std::vector<double> values(surface.corner_count);
  for (std::size_t corner = 0; corner < values.size(); ++corner)
    values[corner] = value(surface.nodes[corner]);
  return values;
}

Averages even_field_averages(const Surface& surface) {
  const std::vector<double> ones(surface.corner_count, 1.0);
  return range_averages(lateral_averages(surface, ones, ones), {});
}

TEST(Averages, TheGlobalMeanIsTheMeanOfTheLateralMeans) {
  // Gissi's definition: rows (1, 3) and (5, masked) give 3.5, where the mean over the area is 3.
  const Surface surface = sheet();
  const auto step = [](double at) { return std::abs(at - 0.5) < 1e-9 ? 0.5 : at > 0.5 ? 1.0 : 0.0; };
  const auto htc =
      field(surface, [&](const Vector3& p) { return std::lerp(1 + 2 * step(p.y), 5, step(p.x)); });
  const auto seen = field(surface, [&](const Vector3& p) { return 1 - std::min(step(p.x), step(p.y)); });
  const RangeAverage global = range_averages(lateral_averages(surface, htc, seen), {}).global;
  EXPECT_NEAR(global.wetted, 3.5, 0.02);
  EXPECT_NEAR(global.projected, 3.5, 0.02);
  EXPECT_NEAR(global.seen_share, 1 - 0.475 * 0.475, 1e-3) << "a corner that is half seen counts";
  EXPECT_NEAR(seen_average(surface, htc, seen).value, 3, 0.11);
}

TEST(Averages, AProfileKeepsTheEdgesOfRibsThatAreTwoElementsWide) {
  const Surface surface = sheet();
  // Ribs of 0.1 at a pitch of 0.25, with ramps of one element.
  const auto ribs = [](double x) {
    return 30 + 20 * std::clamp((0.1 - std::abs(std::fmod(x, 0.25) - 0.1)) / 0.05, 0.0, 1.0);
  };
  const auto htc = field(surface, [&](const Vector3& p) { return ribs(p.x); });
  const std::vector<Strip> strips = lateral_averages(surface, htc, std::vector<double>(htc.size(), 1));
  EXPECT_GT(strips.size(), 60U);
  for (const Strip& strip : strips) {
    EXPECT_NEAR(strip.average.value, ribs(strip.x), 0.7) << strip.x;
    EXPECT_NEAR(strip.area, strip.width, 1e-3 * strip.width) << strip.x;
  }
}

TEST(Averages, TheShareThatIsSeenIsTheSameInTheStripsAsInTheWhole) {
  const Surface surface = sheet([](const Vector3& p) {
    return Vector3{p.x, p.y, 0.1 * std::sin(9 * p.x + 5 * p.y)};
  });
  std::mt19937 random(4);
  std::uniform_real_distribution<double> share;
  for (const double bias : {0.6, 1.0, 4.0}) {
    const auto seen = field(surface, [&](const Vector3&) { return std::min(1.0, bias * share(random)); });
    const std::vector<double> ones(seen.size(), 1);
    EXPECT_NEAR(range_averages(lateral_averages(surface, ones, seen), {}).global.seen_share,
                seen_average(surface, ones, seen).seen_share, 1e-4);
  }
}

TEST(Averages, ProjectedAreaRaisesTheMeanByTheAreaRatio) {
  const Averages slope = even_field_averages(sheet([](const Vector3& p) {
    return Vector3{p.x, p.y, 0.75 * p.y};
  }));
  EXPECT_NEAR(slope.global.wetted, 1, 1e-12);
  EXPECT_NEAR(slope.global.projected, 1.25, 1e-12);

  // Half a cylinder along x, on a wall that looks along y.
  const auto arch = [](const Vector3& p) {
    return Vector3{p.x, std::sin(std::numbers::pi * p.y), std::cos(std::numbers::pi * p.y)};
  };
  EXPECT_NEAR(even_field_averages(sheet(arch)).global.projected, std::numbers::pi / 2, 1e-3);
}

TEST(Averages, ProjectedAreaCountsWhatIsHiddenWithinTheViewButNotBeyondIt) {
  const Surface surface = sheet();
  const auto htc = field(surface, [](const Vector3& p) { return 100 * p.y; });
  const auto seen =
      field(surface, [](const Vector3& p) { return p.y < 0.09 || (p.y > 0.31 && p.y < 0.61) ? 1.0 : 0.0; });
  const RangeAverage global = range_averages(lateral_averages(surface, htc, seen), {}).global;
  EXPECT_NEAR(global.projected, 100 * 0.625 / 2, 0.1);
  EXPECT_NEAR(global.wetted, (0.075 * 3.75 + 0.3 * 47.5) / 0.375, 0.1);
}

TEST(Averages, AClosedDuctHasNoProjectedArea) {
  const Averages duct = even_field_averages(sheet([](const Vector3& p) {
    return Vector3{p.x, std::sin(2 * std::numbers::pi * p.y), std::cos(2 * std::numbers::pi * p.y)};
  }));
  EXPECT_NEAR(duct.global.wetted, 1, 1e-12);
  EXPECT_TRUE(std::isnan(duct.global.projected));
}

TEST(Averages, TheDevelopedMeanCoversWhatIsSeenOfItsRange) {
  const Surface surface = sheet();
  const auto htc = field(surface, [](const Vector3& p) { return 10 + 20 * p.x; });
  const auto over = [&](const DevelopedRange& range, double seen_to = 2) {
    const auto seen = field(surface, [&](const Vector3& p) { return p.x < seen_to ? 1.0 : 0.0; });
    return range_averages(lateral_averages(surface, htc, seen), Flow{.developed = range}).developed.value();
  };
  EXPECT_NEAR(over({0.33, 0.87}).wetted, 22, 0.05);
  EXPECT_NEAR(over({0.5, 7}).wetted, 25, 0.05);
  EXPECT_NEAR(over({0.5, {}}).to, 1, 1e-12);
  EXPECT_NEAR(over({0.45, 1}, 0.72).seen_share, 0.5, 0.02);
  EXPECT_TRUE(std::isnan(over({0.8, 1}, 0.3).wetted));
  EXPECT_TRUE(refuses(
      [&] {
        check_developed_range(surface, Flow{.developed = {{20, 30, "here"}}});
      },
      {"here", "0 to 1000 mm"}));
}

}  // namespace
}  // namespace htc3d::test
