#include <gtest/gtest.h>

#include <cfenv>

#include "inverse/uncertainty/error_bars.h"
#include "support/prepared_fit.h"
#include "support/slab_case.h"

namespace htc3d::test {
namespace {

Estimate fitted(const SlabCase& slab, const FitTuning& tuning = {}) {
  PreparedFit prepared(read_case(slab.folder.path() / "case.toml"), Communicator(MPI_COMM_WORLD));
  auto run = prepared.run();
  Fit fit(run, {.first_htc = 2 * prepared.htc, .tuning = tuning});
  while (!fit.finished()) fit.iterate();
  return estimate_of(fit);
}

void expect_alike(const Estimate& one, const Estimate& other) {
  EXPECT_EQ(one.history.size(), other.history.size());
  EXPECT_TRUE(to_field(one.htc).isApprox(to_field(other.htc), 1e-4));
  EXPECT_NEAR(to_field(one.htc).mean(), 30, 0.3);
}

TEST(ParallelUnlikeRanks, MayRoundInTheirOwnWay) {
  const SlabCase slab;
  const Estimate alike = fitted(slab);
  const std::array ways{FE_TONEAREST, FE_UPWARD, FE_TOWARDZERO};
  std::fesetround(ways[Communicator(MPI_COMM_WORLD).rank() % ways.size()]);
  const Estimate unlike = fitted(slab);
  std::fesetround(FE_TONEAREST);
  expect_alike(alike, unlike);
}

// Rounding seldom tips a decision, so here the other ranks get limits by which they would decide otherwise.
TEST(ParallelUnlikeRanks, FollowTheDecisionsOfTheRoot) {
  const SlabCase slab;
  FitTuning exact_steps;
  exact_steps.iteration.curvature_factor = 1;
  FitTuning own = exact_steps;
  if (!Communicator(MPI_COMM_WORLD).is_root()) {
    own.iteration.curvature_factor = 100;
    own.iteration.settled_change = 0;
    own.hessian.solve.tolerance = 1e-6;
    own.newton.least_gain = 0;
  }
  expect_alike(fitted(slab, exact_steps), fitted(slab, own));
}

}  // namespace
}  // namespace htc3d::test
