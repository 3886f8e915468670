#include "results/plan_view.h"

#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <numbers>

#include "mesh/field_space.h"
#include "support/meshes.h"

namespace htc3d::test {
namespace {

/// A plate of 20 x 10 m in cells of 1 m, whose section along x is moved by `section`.
Surface extruded(const std::function<std::pair<double, double>(double)>& section) {
  std::vector<double> x, y;
  for (int k = 0; k <= 20; ++k) x.push_back(k);
  for (int k = 0; k <= 10; ++k) y.push_back(k);
  const Mesh mesh = box_mesh(x, y, {-1, 0});
  Surface surface = extract_surface(mesh, select_faces(mesh, {{"wetted"}}, ""));
  for (Vector3& node : surface.nodes) std::tie(node.x, node.z) = section(node.x);
  return surface;
}

Surface flat_plate() {
  return extruded([](double s) { return std::pair(s, 0.0); });
}

/// A rib from x = 5 to 9 and 2 high, whose faces lean out by `overhang` at the top.
Surface ribbed_plate(double overhang) {
  return extruded([=](double s) {
    const double up = std::clamp(s - 5, 0.0, 2.0), down = std::clamp(s - 11, 0.0, 2.0),
                 top = std::clamp(s - 7, 0.0, 4.0);
    return std::pair(s - up - down + overhang * (top - up - down) / 2, up - down);
  });
}

/// Of the outline's pieces that lie at this x.
double length_at(const PlanView& view, double x) {
  double length = 0;
  for (const auto& [from, to] : view.outline())
    if (std::abs(from.x - x) < 0.02 && std::abs(to.x - x) < 0.02) length += norm(to - from);
  return length;
}

TEST(PlanView, TheOutlineHasTheEdgesThatShowFromAboveAlsoOnASurfaceThatIsCutAlongThem) {
  const Surface whole = ribbed_plate(1);
  const FieldSpace cut(whole, std::vector<std::uint16_t>(whole.triangles.size()),
                       std::vector<bool>(whole.nodes.size()));
  ASSERT_GT(cut.size(), whole.corner_count);
  for (const Surface* surface : {&whole, &cut.surface()}) {
    const PlanView view(*surface, 1);
    EXPECT_NEAR(length_at(view, 4), 10, 1e-9);
    EXPECT_NEAR(length_at(view, 10), 10, 1e-9);
    EXPECT_EQ(view.outline().size(), 40U) << "the feet lie under the overhang";
  }
  const Surface flat = flat_plate();
  EXPECT_TRUE(PlanView(flat, 1).outline().empty());
  EXPECT_FALSE(PlanView(flat, 1).relief());
}

TEST(PlanView, AReliefWithoutEdgesIsOutlinedAtItsMeanHeight) {
  const Surface wavy =
      extruded([](double s) { return std::pair(s, 0.5 * std::cos(std::numbers::pi * s / 5)); });
  const PlanView view(wavy, 1);
  for (const double x : {2.5, 7.5, 12.5, 17.5}) EXPECT_NEAR(length_at(view, x), 10, 0.01) << x;
  EXPECT_NE(to_svg(view.map({"h"}, std::vector<double>(wavy.corner_count))).find("mean height"),
            std::string::npos);
  const Plot::Relief relief = view.relief().value();
  for (std::size_t k = 0; k < relief.x.size(); ++k)
    EXPECT_NEAR(relief.y[k], 0.5 * std::cos(std::numbers::pi * relief.x[k] / 5), 0.01);
}

TEST(PlanView, APartialViewIsCroppedAndKeepsItsCoordinates) {
  const Surface plate = flat_plate();
  std::vector<double> x, seen;
  for (std::size_t corner = 0; corner < plate.corner_count; ++corner) {
    x.push_back(plate.nodes[corner].x);
    seen.push_back(x.back() > 7.5 && x.back() < 12.5 && plate.nodes[corner].y > 1.5 ? 1 : 0);
  }
  const FieldMap map = PlanView(plate, 1, {}, seen).map({"x"}, x, seen);
  EXPECT_EQ(std::pair(map.low.x, map.high.x), std::pair(7.0, 13.0));
  EXPECT_EQ(std::pair(map.low.y, map.high.y), std::pair(0.0, 10.0)) << "nearly all of the width is seen";
  for (int column = 0; column < map.columns; ++column)
    EXPECT_NEAR(map.values[map.values.size() - map.columns + column], 7 + 6 * (column + 0.5) / map.columns,
                1e-4);
}

TEST(PlanView, AFlowAlongThePlateHasAnArrowAndOneAgainstItsFaceHasNone) {
  const Surface plate = flat_plate();
  const auto has_arrow = [&](const Direction& flow) {
    return to_svg(PlanView(plate, 1, flow).map({"h"}, std::vector<double>(plate.corner_count)))
               .find(">flow<") != std::string::npos;
  };
  EXPECT_TRUE(has_arrow({0, 1}));
  EXPECT_TRUE(has_arrow({1, -1}));
  EXPECT_FALSE(has_arrow({2, -1}));
}

}  // namespace
}  // namespace htc3d::test
