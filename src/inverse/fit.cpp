#include "inverse/fit.h"

#include <algorithm>
#include <cmath>

#include "core/larger.h"
#include "core/rank_messages.h"
#include "htc3d/core/error.h"
#include "inverse/optimiser/line_search.h"
#include "inverse/seen_areas.h"

namespace htc3d {
namespace {

constexpr std::string_view other_setup =
    "the checkpoint holds another mesh or other cameras than this run uses. Run without --resume to start "
    "afresh.";

/// Stored fields, in the space that this run has.
Fields restored(const std::vector<double>& stored, const FitState& state, const FieldSpace& space,
                Eigen::Index field_count) {
  const Surface& wetted = space.wetted();
  const std::vector<Triangle> corners = state.corners.empty() ? FieldSpace(wetted).corners() : state.corners;
  const Eigen::Index count = std::ssize(stored) / field_count;
  const auto is_stored = [&](const Triangle& own) {
    return std::all_of(own.begin(), own.end(), [&](const NodeIndex& corner) {
      return corner < count || (corner == no_node && &corner >= &own[3]);
    });
  };
  if (corners.size() != wetted.triangles.size() || !std::all_of(corners.begin(), corners.end(), is_stored))
    throw InputError(std::string(other_setup));
  Fields fields(space.size(), field_count);
  for (Eigen::Index field = 0; field < field_count; ++field)
    fields.col(field) =
        to_field(space.from_space(corners, to_values(to_field(stored).segment(field * count, count))));
  return fields;
}

/// The largest RMS change of a field over the seen area. That of the HTC is relative. Where the HTC is far
/// below its mean it may be sinking to zero, so there its change is taken relative to half the mean.
double relative_change(const Fields& step, const Fields& fields, const CornerField& seen_areas) {
  const Eigen::ArrayXd htc = fields.col(field::log_htc).array().exp();
  Fields changes = linear_changes(step);
  changes.col(field::log_htc).array() *= htc / htc.max(seen_areas.dot(htc.matrix()) / seen_areas.sum() / 2);
  return largest_rms(changes, seen_areas);
}

/// The sweeps' errors must stay below the steps that a tighter tolerance still asks for.
FitTuning for_tolerance(FitTuning tuning, double tolerance) {
  const double share = std::clamp(tolerance / SolverSettings().tolerance, 1e-3, 1.0);
  tuning.iteration.direct_tolerance *= share;
  tuning.iteration.adjoint_tolerance *= share;
  return tuning;
}

bool mispredicts(double curvature, const IterationTuning& tuning) {
  return !(curvature < tuning.curvature_factor && curvature > 1 / tuning.curvature_factor);
}

}  // namespace

Fit::Fit(std::span<Run> runs, const Options& options)
    : settings_(options.solver), tuning_(for_tolerance(options.tuning, options.solver.tolerance)) {
  quasi_newton_.verdict = [ranks = runs.front().communicator()](bool own) { return as_on_root(own, ranks); };
  const SurfaceOperators& surface = runs.front().surface();
  const Eigen::Index corners = surface.areas.size();
  fields_.resize(corners, options.first_recovery ? 2 : 1);
  const auto add_field = [&](double level, const PriorTuning& tuning) {
    fields_.col(std::ssize(priors_)).setConstant(level);
    // The first iteration replaces this regularisation by one that suits the data.
    priors_.emplace_back(surface, CornerField::Ones(corners), level, settings_.smoothing.value_or(1), tuning);
  };
  // Where the two fields can stand in for each other, the first HTC is as rough a guess as the recovery's.
  if (options.first_recovery) tuning_.prior.level_doubt = tuning_.recovery.prior.level_doubt;
  add_field(std::log(options.first_htc), tuning_.prior);
  if (options.first_recovery) add_field(*options.first_recovery, tuning_.recovery.prior);

  tree_ = HessianModel::tree_for(priors_, surface, runs.front().communicator());
  runs.front().stopwatch().lap("optimiser");

  CornerField seen = CornerField::Zero(corners);
  for (Run& run : runs) {
    const bool refine_start = !options.refine_start.empty() && options.refine_start[runs_.size()];
    seen = seen.cwiseMax(
        runs_.emplace_back(run, run.predict(fields_, accuracy(1)), refine_start, tuning_).first_seen());
  }
  seen_areas_ = seen_areas(to_values(seen), surface.areas);
  if (options.resumed) resume(*options.resumed);
}

void Fit::resume(const FitState& state) {
  const Fields regularisation = restored(state.regularisation, state, run().space(), fields_.cols());
  for (Eigen::Index field = 0; field < fields_.cols(); ++field)
    priors_[field] = priors_[field].with(regularisation.col(field));
  fields_ = restored(state.fields, state, run().space(), fields_.cols());
  history_ = state.history;
  exact_ = state.exact;

  std::vector<std::span<const FitState::RefinedCamera>> cameras;
  std::span left(state.cameras);
  bool same_cost = state.corners == run().space().corners();
  for (FittedRun& fitted : runs_) {
    const std::size_t count = fitted.run().observations().size();
    if (left.size() < count) throw InputError(std::string(other_setup));
    same_cost = fitted.resume_cameras(cameras.emplace_back(left.first(count))) && same_cost;
    left = left.subspan(count);
    // In an unbroken fit a sweep starts from a near one, and ends well within its tolerance.
    fitted.predict(fields_, accuracy(history_.back().change / 10));
  }
  if (!left.empty()) throw InputError(std::string(other_setup));

  // An earlier release may have had another space, or rejected other pixels. The cost is then learnt again.
  learning_ = state.learning || !same_cost;
  for (std::size_t index = 0; index < runs_.size(); ++index)
    runs_[index].resume_misfit(cameras[index].first(same_cost ? cameras[index].size() : 0),
                               history_.back().number);
  if (!same_cost) return;
  for (std::size_t pair = 0; pair < state.steps.size(); ++pair)
    quasi_newton_.pairs.push_back({to_field(state.steps[pair]), to_field(state.gradient_changes[pair])});
  last_step_ = to_field(state.last_step);
  last_gradient_ = to_field(state.last_gradient);
}

FitState Fit::state() const {
  Fields regularisation(fields_.rows(), fields_.cols());
  for (Eigen::Index field = 0; field < fields_.cols(); ++field)
    regularisation.col(field) = priors_[field].regularisation();
  FitState state{.corners = run().space().corners(),
                 .fields = to_values(to_vector(fields_)),
                 .regularisation = to_values(to_vector(regularisation)),
                 .last_step = to_values(last_step_),
                 .last_gradient = to_values(last_gradient_),
                 .history = history_,
                 .learning = learning_,
                 .exact = exact_};
  for (const FittedRun& fitted : runs_)
    for (FitState::RefinedCamera& camera : fitted.state()) state.cameras.push_back(std::move(camera));
  for (const auto& [step, gradient_change] : quasi_newton_.pairs) {
    state.steps.push_back(to_values(step));
    state.gradient_changes.push_back(to_values(gradient_change));
  }
  return state;
}

Iteration Fit::iterate() {
  Iteration now{.number = static_cast<int>(history_.size()) + 1, .learnt = learning_};
  double start_change = 0, squares = 0;
  for (FittedRun& fitted : runs_) {
    if (learning_) start_change = larger(start_change, fitted.learn_misfit(now.number));
    squares += std::pow(
        residual_rms(fitted.run().observations(), fitted.prediction().residuals, run().communicator()), 2);
  }
  std::optional<JointResponse> for_gradient = gradient_model(now.number);
  const bool modelled = for_gradient.has_value();
  JointResponse model = modelled ? std::move(*for_gradient) : response(tuning_.response);
  run().stopwatch().lap("optimiser");
  Vector gradient = Vector::Zero(fields_.size());
  for (std::size_t index = 0; index < runs_.size(); ++index) {
    const FittedRun& fitted = runs_[index];
    gradient += to_vector(
        modelled ? fitted.run().model_gradient(fitted.prediction(), fitted.misfit(), model.of_run(index))
                 : fitted.run().gradient(fitted.prediction(), fitted.misfit(),
                                         tuning_.iteration.adjoint_tolerance));
  }
  if (learning_) learn_priors(model, now.number);
  gradient += to_vector(penalty_gradient(priors_, fields_));
  if (learning_)
    quasi_newton_.pairs.clear();
  else
    quasi_newton_.remember({last_step_, gradient - last_gradient_});
  const Fields step = propose_step(gradient, model, now);

  now.residual_rms = std::sqrt(squares / static_cast<double>(runs_.size()));
  now.htc_mean = seen_areas_.dot(fields_.col(field::log_htc).array().exp().matrix()) / seen_areas_.sum();
  now.change = larger(relative_change(step, fields_, seen_areas_), start_change);
  now.misfit = misfit();
  now.penalty = penalty(priors_, fields_);
  broadcast(run().communicator(), now);
  run().stopwatch().lap("optimiser");
  take_step(step, gradient, now);
  history_.push_back(now);
  learning_ = learning_ && as_on_root(keeps_learning(), run().communicator());
  return now;
}

JointResponse Fit::response(const ResponseTuning& tuning) const {
  std::vector<PixelResponse> responses;
  for (const FittedRun& fitted : runs_)
    responses.push_back(fitted.run().response(fitted.prediction(), fitted.misfit(), tuning));
  return JointResponse(std::move(responses));
}

/// Where the heat reaches far, as in a metal, it leaves so little of the field's detail in the film that the
/// model's errors would outweigh that.
std::optional<JointResponse> Fit::gradient_model(int iteration) const {
  if (!learning_ || exact_ || iteration > tuning_.iteration.modelled_gradients) return {};
  ResponseTuning tuning = tuning_.response;
  tuning.hidden_share = tuning_.iteration.modelled_hidden_share;
  JointResponse model = response(tuning);
  const double reach = heat_reach(model.flat().conductivity, model.flat().admittance, run().surface().areas);
  if (as_on_root(reach > tuning.long_reach, run().communicator())) return {};
  return model;
}

double Fit::misfit() const {
  double sum = 0;
  for (const FittedRun& fitted : runs_) sum += fitted.misfit()(fitted.prediction().residuals);
  return sum;
}

/// Far from the minimum, where `change` is large, rough temperatures are enough.
double Fit::accuracy(double change) const {
  return tuning_.iteration.direct_tolerance * std::clamp(change, 2.5e-5, 0.5);
}

bool Fit::keeps_learning() const {
  const IterationTuning& limits = tuning_.iteration;
  if (std::ssize(history_) < limits.least_learning) return true;
  if (std::ssize(history_) >= limits.most_learning) return false;
  return history_.back().change > limits.settled_change ||
         std::any_of(runs_.begin(), runs_.end(),
                     [&](const FittedRun& fitted) { return fitted.camera_move() > limits.settled_move; });
}

/// The seen fields can settle while the hidden ones still lag. The cost then goes on falling.
bool Fit::converged() const {
  if (learning_) return false;
  const Iteration& last = history_.back();
  const IterationTuning& limits = tuning_.iteration;
  const double cost = last.misfit + last.penalty;
  return last.change < settings_.tolerance &&
         cost - last.cost_after <
             std::max(limits.settled_cost * settings_.tolerance * cost, limits.negligible_cost);
}

bool Fit::stalled() const {
  // After one failure the next step is tried with exact products.
  return !learning_ && !converged() && history_.back().products > 0 && last_step_.isZero(0);
}

double Fit::share_done() const {
  if (history_.empty() || converged()) return history_.empty() ? 0 : 1;
  // The change about halves in each iteration.
  const double left = std::max(1.0, std::log2(history_.back().change / settings_.tolerance));
  return history_.size() / (history_.size() + left);
}

/// The fields after one step are still too rough a guess to learn from.
void Fit::learn_priors(const JointResponse& response, int iteration) {
  if (iteration == 1) {
    Prior& of_htc = priors_[field::log_htc];
    of_htc = of_htc.first(response.information(field::log_htc));
    if (has_recovery(fields_))
      priors_[field::recovery] =
          priors_[field::recovery].with(tuning_.recovery.smoother * of_htc.regularisation());
  } else if (iteration > 2) {
    const Priors before = priors_;
    for (Eigen::Index field = 0; field < fields_.cols(); ++field)
      priors_[field] = before[field].learnt(fields_.col(field), response.information(field, before));
  }
}

Fields Fit::propose_step(const Vector& gradient, JointResponse& response, Iteration& now) {
  // In a crevice the data hardly hold a few corners, which would swing ever wider and spoil the step for all
  // the others. So the corners around which the last step was long are damped.
  const SurfaceOperators& surface = run().surface();
  Fields damping;
  if (now.number > 2 && last_step_.size() > 0) damping = as_fields(last_step_).array().square().square();
  for (auto swings : damping.colwise())
    swings = tuning_.iteration.swing_damping * (swings + 3 * surface.smooth(swings, 2));
  const HessianModel model = hessian_model(response, tuning_.hessian, damping);
  const LinearMap inverse_model = [&](const Vector& vector) { return model.solve(vector); };
  Vector direction;
  if (exact_) {
    const auto hessian = [&](const Vector& vector) {
      const Fields change = as_fields(vector);
      Fields product = penalty_hessian_times(priors_, change);
      for (const FittedRun& fitted : runs_)
        product += fitted.run().hessian_times(fitted.prediction(), fitted.misfit(), change,
                                              tuning_.iteration.product_tolerance);
      return to_vector(product);
    };
    const NewtonStep newton = newton_step(gradient, hessian, inverse_model, quasi_newton_, tuning_.newton);
    direction = newton.step;
    now.products = newton.products;
  } else {
    direction = quasi_newton_.direction(gradient, inverse_model);
  }
  Fields step = bounded_step(as_fields(direction), tuning_.bounds);
  if (!to_vector(step).allFinite())
    throw Failure("the fit broke down: its step is not a number. Please report this, with the case.");
  return step;
}

void Fit::take_step(const Fields& step, const Vector& gradient, Iteration& now) {
  const Vector from = to_vector(fields_);
  // The line search returns its last trial, so the fields and the prediction are left at that step.
  const auto cost_after = [&](const Vector& trial) {
    fields_ = as_fields(from + trial);
    for (FittedRun& fitted : runs_) fitted.predict(fields_, accuracy(now.change));
    return as_on_root(misfit() + penalty(priors_, fields_), run().communicator());
  };
  const auto slope = [&](const Vector& trial) {
    return gradient.dot(to_vector(linear_changes(as_fields(trial))));
  };
  const auto shortened = [&](const Vector& trial, double share) {
    return to_vector(shortened_step(as_fields(trial), share));
  };
  const LineSearch search =
      line_search({now.misfit + now.penalty, cost_after, slope, shortened}, to_vector(step));
  now.cost_after = search.cost;
  // The first steps are too long for a parabola to describe.
  exact_ =
      search.trials > 1 ||
      (now.number > 2 && as_on_root(mispredicts(search.curvature, tuning_.iteration), run().communicator()));
  last_step_ = search.step;
  last_gradient_ = gradient;
}

}  // namespace htc3d
