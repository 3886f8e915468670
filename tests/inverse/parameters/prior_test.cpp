#include <gtest/gtest.h>

#include <numbers>
#include <numeric>

#include "conduction/rig.h"
#include "inverse/parameters/fields.h"

namespace htc3d::test {
namespace {

constexpr double pi = std::numbers::pi;

/// The unit square, in 24 x 24 cells.
struct Square {
  Mesh mesh = box_mesh(spaced(0, 1, 24), spaced(0, 1, 24), {-1, 0});
  Surface wetted = extract_surface(mesh, select_faces(mesh, {{"wetted"}, {}}, ""));
  SurfaceOperators surface{wetted};

  [[nodiscard]] CornerField even(double value) const {
    return CornerField::Constant(surface.areas.size(), value);
  }
  /// A ripple that has no slope across the boundary, with the squared wave number 2 pi^2.
  [[nodiscard]] CornerField ripple() const {
    return CornerField::NullaryExpr(surface.areas.size(), [&](Eigen::Index corner) {
      return std::cos(pi * wetted.nodes[corner].x) * std::cos(pi * wetted.nodes[corner].y);
    });
  }
};

TEST(Prior, PenalisesARippleAndAnOffsetAsTheClosedFormSays) {
  const Square square;
  const Prior prior(square.surface, square.even(3), 5, 2, {.reach = 0.5, .boundary_share = 1});
  EXPECT_NEAR(prior.penalty(square.even(5)), 0, 1e-20);
  // 1/2 s (w^2 + 1 / reach^2)^2 times the mean square.
  EXPECT_NEAR(prior.penalty(square.even(6)), 6 * 16 / 2.0, 1e-9);
  EXPECT_NEAR(prior.penalty(square.even(5) + square.ripple()) / (6 * std::pow(2 * pi * pi + 4, 2) / 8), 1,
              0.02);
}

TEST(Prior, HoweverFirmLeavesTheMeanToTheData) {
  const Square square;
  const Prior prior(square.surface, square.even(1e6), 5, 1, {.level_doubt = 0.1, .boundary_share = 1});
  EXPECT_NEAR(prior.penalty(square.even(5.1)), 0.5, 1e-3);
}

TEST(Prior, ItsGradientAndHessianAgreeWithFiniteDifferences) {
  const Square square;
  const Prior prior(square.surface, square.even(2) + square.ripple(), 0.3);
  const CornerField at = square.ripple().array().exp(), direction = square.ripple().array().cube();
  const double above = prior.penalty(at + 1e-3 * direction), below = prior.penalty(at - 1e-3 * direction);
  EXPECT_NEAR(prior.gradient(at).dot(direction) / ((above - below) / 2e-3), 1, 1e-7);
  EXPECT_NEAR(
      direction.dot(prior.hessian_times(direction)) / ((above - 2 * prior.penalty(at) + below) / 1e-6), 1,
      1e-5);
}

TEST(Prior, ListsTheHessianThatItAppliesAcrossSeamsToo) {
  const Mesh mesh = box_mesh(spaced(0, 1, 3), spaced(0, 1, 3), {-1, -0.4, 0});
  std::vector<std::uint32_t> faces(mesh.faces.size());
  std::iota(faces.begin(), faces.end(), 0U);
  const Surface box = extract_surface(mesh, faces);
  const SurfaceOperators surface(
      FieldSpace(box, std::vector<std::uint16_t>(faces.size()), std::vector<bool>(box.nodes.size())));
  ASSERT_FALSE(surface.seams.empty());
  const auto size = static_cast<int>(surface.areas.size());
  const Prior prior(surface, CornerField::LinSpaced(size, 1, 3000), 0);
  std::vector<int> columns(size);
  std::iota(columns.begin(), columns.end(), 0);
  Eigen::MatrixXd listed = Eigen::MatrixXd::Zero(size, size);
  prior.list_hessian(columns, [&](int row, int column, double value) { listed(row, column) += value; });
  EXPECT_TRUE(listed.isApprox(listed.transpose(), 1e-12));
  const CornerField field = CornerField::LinSpaced(size, 0, 70).array().sin();
  EXPECT_TRUE((listed * field).isApprox(prior.hessian_times(field), 1e-12));
  EXPECT_NEAR(field.dot(listed * field) / 2 / prior.penalty(field), 1, 1e-12);
}

TEST(Prior, CountsTheEffectiveParametersOfAThinWallAsTheClosedFormDoes) {
  // Without conduction along the wall, the mean of d / (d + s w^4) over w^2 from 0 to W is atan(x) / x, with
  // x = W sqrt(s / d).
  const Square square;
  const Information information{square.even(4e8), square.even(2), square.even(0)};
  const CornerField shares = Prior(square.surface, square.even(9), 0).effective_parameters(information);
  for (Eigen::Index corner = 0; corner < shares.size(); ++corner) {
    const double x = 4 * pi / square.surface.areas[corner] * std::sqrt(9 / 1e8);
    ASSERT_NEAR(shares[corner], std::atan(x) / x, 0.003);
  }
  const Prior first = Prior(square.surface, square.even(1), 0).first(information);
  EXPECT_NEAR(first.effective_parameters(information).mean(), 0.05, 0.002);
}

TEST(Prior, LearnsLessRegularisationWhereTheFieldIsCurvedMore) {
  const Square square;
  const Information information{square.even(1e6), square.even(1), square.even(0)};
  const Prior prior(square.surface, square.even(1), 0, 1, {.largest_change = 1e9});
  // MacKay's rule makes it go with the inverse square of the amplitude.
  const CornerField weak = prior.learnt(square.ripple(), information).regularisation();
  EXPECT_TRUE(prior.learnt(3 * square.ripple(), information).regularisation().isApprox(weak / 9, 1e-9));
  EXPECT_LT(weak[0], weak[12 * 25 + 12]) << "the ripple is curved at a corner, and flat in the middle";
}

TEST(Fields, AStepKeepsTheHtcWithinItsBoundsAndASmallOneIsTakenAsItIs) {
  const Square square;
  const CornerField small = 0.3 * square.ripple();
  EXPECT_TRUE(linear_changes(bounded_step(small)).isApprox(small, 1e-12));
  EXPECT_NEAR(std::exp(bounded_step(square.even(50))(0, 0)), 3, 1e-9);
  EXPECT_NEAR(std::exp(bounded_step(square.even(-50))(0, 0)), 0.3, 1e-9);
  EXPECT_NEAR(std::exp(shortened_step(square.even(std::log(3)), 0.25)(0, 0)), 1.5, 1e-12);
}

TEST(Steps, AreStraightInTheHtcAndInItsProductWithTheRecoveryField) {
  constexpr double htc = 20, recovery = 0.3;
  const Fields step = bounded_step(Eigen::RowVector2d(0.5, 0.2));
  const auto product = [&](const Fields& part) {
    return htc * std::exp(part(0, 0)) * (recovery + part(0, 1));
  };
  const double slope = htc * (0.5 * recovery + 0.2);
  EXPECT_NEAR(product(step), htc * recovery + slope, 1e-12);
  EXPECT_NEAR(product(shortened_step(step, 0.25)), htc * recovery + slope / 4, 1e-12);
}

}  // namespace
}  // namespace htc3d::test
