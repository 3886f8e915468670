#include "jobs/uncertainty/propagation.h"

#include <fmt/format.h>

#include <cmath>

#include "cases/uncertain_inputs.h"
#include "core/larger.h"
#include "htc3d/core/error.h"
#include "inverse/seen_areas.h"
#include "inverse/uncertainty/refit.h"

namespace htc3d {
namespace {

/// What a change of the inputs brings: in the logarithms of the HTC and of the means, and in the recovery
/// field's own unit.
struct Change {
  Fields local;
  Eigen::Vector4d means = Eigen::Vector4d::Zero();  ///< of the HTC, Nu, Re and the recovery field
};

/// On the fit's own steps in time.
Refit::RunInputs inputs_of(const FittedCase& fitted, const Case& varied, const Experiment& experiment) {
  const Run& run = fitted.fit.run();
  const Conduction& own = run.conduction();
  Observations observations = observe(experiment, fitted.specimen, own.times());
  for (std::size_t index = 0; index < observations.size(); ++index)
    observations[index].basis.set_shift(run.observations()[index].basis.shift() +
                                        experiment.views[index].time_shift -
                                        fitted.experiment.views[index].time_shift);
  return {make_conduction(varied, fitted.specimen, experiment, own.space(),
                          experiment.slab.schedule(fitted.first_htc, own.times()), own.storage()),
          std::move(observations)};
}

std::vector<Refit::RunInputs> own_inputs(const std::vector<FittedCase>& runs) {
  std::vector<Refit::RunInputs> inputs;
  inputs.reserve(runs.size());
  for (const FittedCase& fitted : runs) inputs.push_back(inputs_of(fitted, fitted.a_case, fitted.experiment));
  return inputs;
}

/// Fits changed copies of the cases.
class Variations {
 public:
  Variations(const Fit& fit, const std::vector<FittedCase>& runs, const Estimate& estimate)
      : fit_(fit),
        runs_(runs),
        refit_(fit, own_inputs(runs)),
        areas_(seen_areas(estimate.seen, fit.run().surface().areas)),
        shares_(areas_.cwiseProduct(to_field(estimate.htc)) / areas_.dot(to_field(estimate.htc))) {}

  /// Only the flow differs in cases that are not `solved`.
  Change operator()(const std::vector<Case>& varied, bool solved) {
    Change change{solved ? solve(varied) : Fields::Zero(areas_.size(), fit_.fields().cols())};
    change.means[0] = std::log(shares_.dot(change.local.col(field::log_htc).array().exp().matrix()));
    if (const auto& flow = runs_.front().a_case.flow, &moved = varied.front().flow; flow) {
      change.means[1] = change.means[0] + std::log(nusselt_number(*moved, 1) / nusselt_number(*flow, 1));
      change.means[2] = std::log(moved->reynolds / flow->reynolds);
    }
    if (has_recovery(change.local)) {
      change.local.col(field::recovery) *= fit_.run().recovery_unit();
      change.means[3] = areas_.dot(change.local.col(field::recovery)) / areas_.sum();
    }
    return change;
  }

  /// The row of the budget for these variances.
  [[nodiscard]] Contribution contribution(const std::string& input, const Change& variances) const {
    const Eigen::VectorXd local = (variances.local.transpose() * areas_ / areas_.sum()).cwiseSqrt();
    const Eigen::Vector4d means = variances.means.cwiseSqrt();
    return {input,    local[field::log_htc],
            means[0], means[1],
            means[2], has_recovery(variances.local) ? local[field::recovery] : 0,
            means[3]};
  }
  [[nodiscard]] int gradients() const { return refit_.gradients(); }

 private:
  Fields solve(const std::vector<Case>& varied) {
    std::vector<Refit::RunInputs> inputs;
    inputs.reserve(runs_.size());
    for (const FittedCase& fitted : runs_) {
      const Case a_case = on_camera_scale(varied[inputs.size()]);
      inputs.push_back(inputs_of(fitted, a_case, read_again(fitted.experiment, a_case, fitted.specimen)));
    }
    return refit_(std::move(inputs));
  }

  const Fit& fit_;
  const std::vector<FittedCase>& runs_;
  Refit refit_;
  CornerField areas_, shares_;
};

/// The step is small enough for the fit to be linear, and large enough to stand clear of the solver's
/// tolerance.
Change tangent_variances(Variations& vary, const std::vector<Case>& cases, const UncertainInput& input) {
  constexpr double sigmas = 0.25;
  std::vector<Case> varied;
  try {
    varied = shifted(cases, input.key, sigmas);
  } catch (const InputError&) {  // at the top of its range
    varied = shifted(cases, input.key, -sigmas);
  }
  const Change change = vary(varied, !input.key.starts_with("flow.") && input.sigma > 0);
  return {(change.local / sigmas).cwiseAbs2(), (change.means / sigmas).cwiseAbs2()};
}

Change monte_carlo_variances(Variations& vary, const std::vector<Case>& cases, Progress& progress) {
  const int draws = cases.front().solver.monte_carlo;
  Change sums, squares;
  for (int draw = 0; draw < draws; ++draw) {
    progress.stage(fmt::format("Monte Carlo draw {} of {}", draw + 1, draws));
    auto [local, means] = vary(drawn(cases, draw), true);
    local.col(field::log_htc) = local.col(field::log_htc).array().expm1();
    means.head<3>() = means.head<3>().array().expm1();
    if (draw == 0) sums = squares = {Fields::Zero(local.rows(), local.cols())};
    sums = {sums.local + local, sums.means + means};
    squares = {squares.local + local.cwiseAbs2(), squares.means + means.cwiseAbs2()};
  }
  const auto variances = [&](const Eigen::MatrixXd& sum, const Eigen::MatrixXd& square) -> Eigen::MatrixXd {
    return ((square - sum.cwiseAbs2() / draws) / (draws - 1)).unaryExpr([](double one) {
      return larger(0, one);
    });
  };
  return {variances(sums.local, squares.local), variances(sums.means, squares.means)};
}

}  // namespace

void add_variances(const Fields& variances, Estimate& estimate) {
  const auto add = [](std::vector<double>& sigma, const CornerField& more) {
    sigma = to_values((to_field(sigma).cwiseAbs2() + more).cwiseSqrt());
  };
  add(estimate.htc_sigma, variances.col(field::log_htc).cwiseProduct(to_field(estimate.htc).cwiseAbs2()));
  if (has_recovery(variances)) add(estimate.recovery->sigma, variances.col(field::recovery));
}

void propagate_uncertainty(const Fit& fit, const std::vector<FittedCase>& runs, Estimate& estimate,
                           Progress& progress) {
  std::vector<Case> cases;
  cases.reserve(runs.size());
  for (const FittedCase& fitted : runs) cases.push_back(fitted.a_case);
  if (cases.front().flow) estimate.budget.front().nusselt = estimate.budget.front().mean;
  const std::vector<UncertainInput> inputs = all_inputs(cases);
  if (inputs.empty()) return;

  Variations vary(fit, runs, estimate);
  for (const UncertainInput& input : inputs) {
    progress.stage("Propagating the uncertainty of " + input.key);
    const Change variances = tangent_variances(vary, cases, input);
    add_variances(variances.local, estimate);
    estimate.budget.push_back(vary.contribution(input.key, variances));
  }
  if (cases.front().solver.monte_carlo > 1)
    estimate.monte_carlo = vary.contribution("monte_carlo", monte_carlo_variances(vary, cases, progress));
  estimate.error_bar_gradients = vary.gradients();
  fit.run().stopwatch().lap("error_bars");
}

}  // namespace htc3d
