#include "htc3d/correlations/air.h"

#include <gtest/gtest.h>

namespace htc3d::test {
namespace {

TEST(Air, MatchesGissisRigAtSeventyCelsius) {
  EXPECT_NEAR(air::density(101325, 343.15), 1.028668, 1e-6);
  EXPECT_NEAR(air::viscosity(343.15), 2.043461e-5, 1e-11);
  EXPECT_NEAR(air::conductivity(343.15), 0.0298034, 1e-7);
  EXPECT_NEAR(air::reynolds(0.038, 8980e-6, 0.0967, 343.15), 20025, 0.5);
}

}  // namespace
}  // namespace htc3d::test
