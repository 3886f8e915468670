#include "conduction/linear_solver/step_matrix.h"

#include <gtest/gtest.h>

#include <numeric>
#include <random>

#include "conduction/rig.h"

namespace htc3d::test {
namespace {

/// A box of 2 x 2 x 3 mm, whose specific heat rises by 1 % of its first value with each kelvin above 300 K.
struct Box {
  static Material material() {
    Material warming = plain_material(1000, 1500, 0.2);
    warming.specific_heat = PiecewiseLinear({300, 400}, {1500, 3000});
    return warming;
  }

  double update(StepMatrix& matrix, double rate, double kelvin, double htc, double allowed_drift) const {
    FaceValues conductances = rig.discretisation.patches[0].weights;
    for (auto& face : conductances)
      for (double& value : face) value *= htc;
    return matrix.update(rate, {Potentials(material())}, State(space.size(), kelvin), {conductances},
                         allowed_drift);
  }

  /// 1' S 1, to which conduction adds nothing.
  double sum_of(StepMatrix& matrix) const {
    std::vector<float> ones(space.size(), 1), sums(space.size());
    matrix.cycle().multiply(ones, sums);
    return rig.discretisation.communicator.sum(
        std::accumulate(sums.begin(), sums.begin() + space.owned, 0.0));
  }
  static double closed_form(double rate, double specific_heat, double htc) {
    return rate * 1000 * specific_heat * 12e-9 + htc * 4e-6;
  }

  Rig rig{box_mesh(spaced(0, 2e-3, 3), spaced(0, 2e-3, 3), layers(3e-3, 4)), material()};
  const Space& space = rig.discretisation.space();
};

TEST(ParallelStepMatrix, FollowsEveryRateButKeepsItsPropertiesWithinTheAllowedDrift) {
  const Box box;
  StepMatrix matrix(box.rig.discretisation);
  EXPECT_EQ(box.update(matrix, 10, 300, 500, 0.2), 0);
  EXPECT_NEAR(box.sum_of(matrix) / Box::closed_form(10, 1500, 500), 1, 1e-4);
  EXPECT_NEAR(box.update(matrix, 1, 310, 500, 0.2), 0.1, 1e-9);
  EXPECT_NEAR(box.sum_of(matrix) / Box::closed_form(1, 1500, 500), 1, 1e-4);
  EXPECT_EQ(box.update(matrix, 1, 330, 500, 0.2), 0);
  EXPECT_NEAR(box.sum_of(matrix) / Box::closed_form(1, 1950, 500), 1, 1e-4);
  EXPECT_NEAR(box.update(matrix, 1, 330, 625, 0.25), 0.2, 1e-9);
  EXPECT_EQ(box.update(matrix, 1, 330, 1000, 0.25), 0);
  EXPECT_NEAR(box.sum_of(matrix) / Box::closed_form(1, 1950, 1000), 1, 1e-4);
}

TEST(ParallelStepMatrix, KeepsNoRoundingErrorOfAFarHigherRate) {
  const Box box;
  StepMatrix matrix(box.rig.discretisation);
  for (int power = 7; power >= 0; --power) box.update(matrix, 1.1 * std::pow(10, power), 300, 500, 0.2);
  EXPECT_NEAR(box.sum_of(matrix) / Box::closed_form(1.1, 1500, 500), 1, 1e-4);
}

TEST(ParallelStepMatrix, TwoCyclesSideBySideGiveWhatEachGivesAlone) {
  const Box box;
  const std::size_t size = box.space.size();
  StepMatrix matrix(box.rig.discretisation);
  Cycle<Pair> both(box.rig.discretisation);
  std::mt19937 random(3);
  std::vector<Pair> loads(size), together(size);
  std::array<std::vector<float>, 2> alone;
  for (int side = 0; side < 2; ++side) {
    box.update(matrix, side == 0 ? 1 : 0.01, 300, 30, 0);
    Cycle<float>& one = matrix.cycle();
    both.lowest = one.lowest = 0.02;
    std::vector<float> load(size);
    for (std::size_t row = 0; row < box.space.owned; ++row)
      loads[row][side] = load[row] = std::uniform_real_distribution<float>()(random);
    alone[side].resize(size);
    one.solve(load, alone[side]);
    copy_to_side(one, side, both);
  }
  both.solve(loads, together);
  for (int side = 0; side < 2; ++side)
    for (std::size_t row = 0; row < box.space.owned; ++row)
      ASSERT_NEAR(together[row][side] / alone[side][row], 1, 1e-4) << side << " " << row;
}

}  // namespace
}  // namespace htc3d::test
