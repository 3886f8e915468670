#include <gtest/gtest.h>

#include <random>

#include "inverse/uncertainty/error_bars.h"
#include "support/prepared_fit.h"
#include "support/slab_case.h"

namespace htc3d::test {
namespace {

// Only noise and smoothing are left in these films, since the fit's own model makes them.
TEST(RepeatedFits, ScatterAboutTheTruthAsTheirErrorBarsSay) {
  constexpr double noise = 0.3;
  constexpr int films = 12;
  const SlabCase slab({.noise = 0});
  PreparedFit prepared(read_case(slab.folder.path() / "case.toml", {"initial.temperature=295"}),
                       Communicator(MPI_COMM_SELF));
  const std::vector<Vector3>& corners = prepared.space.surface().nodes;
  const CornerField truth =
      CornerField::NullaryExpr(static_cast<Eigen::Index>(prepared.space.size()), [&](Eigen::Index k) {
        return std::log(30) + 0.2 * std::sin(500 * corners[k].x) * std::cos(400 * corners[k].y);
      });
  Observation& observation = prepared.observations[0];
  std::fill(observation.amplitudes.begin(), observation.amplitudes.end(), 0);
  observation.zero.share = 0;
  const std::vector<float> exact = prepared.run().predict(truth, 1e-7).residuals.amplitudes[0];
  observation.noise = noise;

  std::mt19937 random(5);
  std::normal_distribution<float> of_a_mode(
      0, static_cast<float>(noise / std::sqrt(observation.basis.frames())));
  double errors = 0, sigmas = 0, mean_errors = 0, mean_sigmas = 0, covered = 0;
  for (int film = 0; film < films; ++film) {
    for (std::size_t k = 0; k < exact.size(); ++k) observation.amplitudes[k] = exact[k] + of_a_mode(random);
    auto run = prepared.run();
    Fit fit(run, {.first_htc = prepared.htc,
                  .solver = {.tolerance = 5e-4},
                  .tuning = {.error_bars = {.discretisation = 0}}});
    while (!fit.finished()) fit.iterate();
    const Estimate estimate = estimate_of(fit);
    const Eigen::ArrayXd error = fit.fields().col(field::log_htc) - truth,
                         sigma = to_field(estimate.htc_sigma).cwiseQuotient(to_field(estimate.htc));
    errors += error.square().mean();
    sigmas += sigma.square().mean();
    covered += (error.abs() < 2 * sigma).cast<double>().mean() / films;
    const CornerField& areas = run.surface().areas;
    mean_errors +=
        std::pow(areas.dot(to_field(estimate.htc)) / areas.dot(truth.array().exp().matrix()) - 1, 2);
    mean_sigmas += std::pow(estimate.budget[0].mean, 2);
  }
  std::printf("error / sigma: local %.2f, mean %.2f; covered %.3f\n", std::sqrt(errors / sigmas),
              std::sqrt(mean_errors / mean_sigmas), covered);
  EXPECT_NEAR(std::sqrt(errors / sigmas), 1, 0.4);
  EXPECT_GT(covered, 0.92);
  // Twelve films know the scatter of the mean to a fifth.
  EXPECT_NEAR(std::sqrt(mean_errors / mean_sigmas), 1, 0.6);
}

}  // namespace
}  // namespace htc3d::test
