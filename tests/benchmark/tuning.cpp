#include "tuning.h"

#include <fmt/format.h>

#include "../support/prepared_fit.h"
#include "inverse/description.h"
#include "results/truth.h"

namespace htc3d {
namespace {

struct Constant {
  const char* name;
  std::function<void(FitTuning&, double factor)> scale;
};

// NOLINTNEXTLINE(bugprone-macro-parentheses)
#define CONSTANT(member)                                                        \
  Constant {                                                                    \
#member, [](FitTuning & tuning, double factor) { tuning.member *= factor; } \
  }

/// Those that steer the field. The error bars' and the refit's do not.
const std::array constants{CONSTANT(iteration.least_learning),
                           CONSTANT(iteration.most_learning),
                           CONSTANT(iteration.settled_change),
                           CONSTANT(iteration.modelled_gradients),
                           CONSTANT(iteration.modelled_hidden_share),
                           CONSTANT(iteration.direct_tolerance),
                           CONSTANT(iteration.adjoint_tolerance),
                           CONSTANT(iteration.swing_damping),
                           CONSTANT(iteration.settled_move),
                           CONSTANT(prior.reach),
                           CONSTANT(prior.boundary_share),
                           CONSTANT(prior.jump),
                           CONSTANT(prior.first_share),
                           CONSTANT(prior.least_first),
                           CONSTANT(prior.passes),
                           CONSTANT(prior.pooling),
                           CONSTANT(prior.largest_change),
                           CONSTANT(bounds.rise),
                           CONSTANT(iteration.settled_cost),
                           CONSTANT(weights.least_error),
                           CONSTANT(weights.sharing),
                           CONSTANT(weights.outlier),
                           CONSTANT(camera.focal_doubt),
                           CONSTANT(camera.distortion_doubt),
                           CONSTANT(camera.least_mark_error),
                           CONSTANT(camera.least_imprint),
                           CONSTANT(camera.open_distortion_doubt),
                           CONSTANT(camera.thickness_doubt),
                           CONSTANT(camera.least_move),
                           CONSTANT(response.early_share),
                           CONSTANT(response.hidden_share),
                           CONSTANT(prior.crease_jump),
                           CONSTANT(response.long_reach),
                           CONSTANT(response.evening_passes),
                           CONSTANT(hessian.damping),
                           CONSTANT(hessian.solve.tolerance),
                           CONSTANT(hessian.solve.later_tolerance),
                           CONSTANT(hessian.solve.most_iterations),
                           CONSTANT(newton.least_gain)};

}  // namespace

std::string vary_tuning(const Case& a_case, const Communicator& communicator) {
  PreparedFit prepared(a_case, communicator);
  const Truth truth(a_case.truth, prepared.space, a_case.mesh.unit, communicator);
  const auto outcome = [&](const FitTuning& tuning) {
    Run run = prepared.run();
    Fit fit(run, {.first_htc = prepared.htc, .solver = a_case.solver, .tuning = tuning});
    while (!fit.finished()) fit.iterate();
    const Estimate estimate = describe(fit);
    return fmt::format(R"({{"local": {:.3f}, "gradients": {}}})", 100 * truth.compare(estimate).local,
                       fit.history().size() + hessian_products(fit.history()));
  };
  const std::string usual = outcome({});
  std::string lines;
  for (const auto& [name, scale] : constants) {
    FitTuning half, twice;
    scale(half, 0.5);
    scale(twice, 2);
    lines += fmt::format(R"({{"constant": "{}", "usual": {}, "half": {}, "twice": {}}})"
                         "\n",
                         name, usual, outcome(half), outcome(twice));
  }
  return lines;
}

}  // namespace htc3d
