#include "inverse/fit.h"

#include <algorithm>
#include <cmath>

#include "core/statistics.h"
#include "htc3d/core/error.h"
#include "inverse/camera_refinement.h"
#include "inverse/pixel_weights.h"

namespace htc3d {
namespace {

constexpr int least_learning = 5;
constexpr int most_learning = 10;

/// The temperature is more nearly linear in h than in its logarithm, so a step d means h (1 + d), bent so
/// that h at most triples and keeps at least three tenths.
double bounded_step(double d) {
  const double bound = d > 0 ? 2 : 0.7;
  return std::log1p(bound * std::tanh(d / bound));
}

double mean_rise(const Observations& views, const Communicator& communicator) {
  std::array<double, 2> sums{};
  for (const View& view : views)
    for (const auto pixel : view.pixels) {
      sums[0] += std::abs(view.mean_image[pixel]);
      sums[1] += 1;
    }
  communicator.sum(sums);
  return sums[0] / sums[1];
}

}  // namespace

Fit::Fit(Conduction& conduction, Observations& views, const RayCaster& caster, double start,
         const SolverSettings& settings)
    : conduction_(&conduction),
      views_(&views),
      caster_(&caster),
      settings_(settings),
      communicator_(conduction.discretisation().communicator),
      surface_(conduction.wetted()),
      seen_areas_((to_field(seen_shares(caster, views, communicator_)).array() >= least_seen)
                      .select(surface_.areas, 0)),
      rise_(mean_rise(views, communicator_)),
      start_(start),
      log_htc_(CornerField::Constant(surface_.areas.size(), std::log(start))) {
  if (seen_areas_.sum() == 0)
    throw InputError(
        "the cameras see no element of the wetted surface within their max_angle. Widen the region or "
        "the angle, or use a finer mesh.");
  pixels_per_corner_ =
      to_field(pixels_to_corners(views, unit_weights(views), conduction.wetted(), communicator_)).sum() /
      static_cast<double>((seen_areas_.array() > 0).count());
  solve(log_htc_, 1);
}

/// Far from the optimum, rough temperatures are enough.
void Fit::solve(const CornerField& log_htc, double change) {
  constexpr double share_of_change = 4e-3;
  temperatures_ = conduction_->direct(to_values(log_htc.array().exp()),
                                      rise_ * std::clamp(share_of_change * change, 1e-7, 2e-3));
  residuals_ = compare(*views_, temperatures_);
}

double Fit::cost(const CornerField& log_htc) const {
  return misfit(residuals_, weights_, communicator_) + prior_->penalty(log_htc);
}

bool Fit::learning() const {
  constexpr double settled = 0.025;
  if (history_.size() < least_learning) return true;
  return history_.size() < most_learning &&
         std::all_of(history_.begin() + least_learning - 1, history_.end(),
                     [](const Iteration& past) { return past.change > settled; });
}

bool Fit::converged() const { return !learning() && history_.back().change < settings_.tolerance; }

/// Where the HTC is far below its mean, changes are judged against the mean: it may well be sinking to zero.
double Fit::relative_change(const CornerField& step) const {
  const Eigen::ArrayXd htc = log_htc_.array().exp();
  const double mean = seen_areas_.dot(htc.matrix()) / seen_areas_.sum();
  const CornerField squares = (htc * step.array().expm1() / htc.max(mean / 2)).square();
  return std::sqrt(seen_areas_.dot(squares) / seen_areas_.sum());
}

/// Against the residuals that the step will leave, so that the camera does not take up the HTC's errors.
void Fit::refine_cameras(HessianModel& model, const CornerField& step) {
  PixelValues left = model.to_pixels(step.array().expm1());
  for (std::size_t view = 0; view < left.size(); ++view) {
    for (std::size_t pixel = 0; pixel < left[view].size(); ++pixel)
      left[view][pixel] += residuals_.means[view][pixel];
    refine_camera((*views_)[view], left[view], weights_[view], *caster_, communicator_);
  }
}

void Fit::advance(CornerField step, double before, double change) {
  constexpr int most_trials = 4;
  const double slack = 1e-3 * before;  // what inexact solves and a moved camera may add
  for (int trial = 1;; ++trial) {
    solve(log_htc_ + step, change);
    if (cost(log_htc_ + step) <= before + slack) break;
    if (trial == most_trials) {
      quasi_newton_ = {};
      break;
    }
    step *= 0.4;
  }
  log_htc_ += step;
  last_step_ = std::move(step);
}

const Iteration& Fit::iterate() {
  constexpr double adjoint_tolerance = 3e-3;
  constexpr double model_tolerance = 0.1;
  const bool learns = learning();
  const int number = static_cast<int>(history_.size()) + 1;
  if (learns) weights_ = weigh_pixels(*views_, residuals_, pixels_per_corner_, communicator_);

  const CornerField htc = log_htc_.array().exp();
  const SurfaceHistory derivative =
      misfit_derivative(*views_, temperatures_, residuals_, weights_, communicator_);
  CornerField gradient = to_field(conduction_->adjoint(derivative, adjoint_tolerance)).cwiseProduct(htc);

  HessianModel model(*conduction_, *views_, weights_, surface_);
  if (!prior_)
    prior_.emplace(surface_, model.information(), std::log(start_), settings_.smoothing.value_or(1));
  if (learns && number > 2) prior_->learn(log_htc_, model.information());
  model.set_prior(*prior_);
  gradient += prior_->gradient(log_htc_);

  if (!learns) quasi_newton_.remember({last_step_, gradient - last_gradient_});
  last_gradient_ = gradient;
  const CornerField step =
      quasi_newton_
          .direction(gradient, [&](const CornerField& force) { return model.solve(force, model_tolerance); })
          .unaryExpr(&bounded_step);
  if (!step.allFinite())
    throw Failure("the fit broke down. Check the units of the mesh, the material and the frames.");

  const Iteration& now = history_.emplace_back(Iteration{
      number, residual_rms(*views_, residuals_, communicator_), seen_areas_.dot(htc) / seen_areas_.sum(),
      relative_change(step), misfit(residuals_, weights_, communicator_), prior_->penalty(log_htc_)});
  if (number > 1 && learning()) refine_cameras(model, step);
  advance(step, now.misfit + now.penalty, now.change);
  return now;
}

Estimate Fit::estimate() const {
  Estimate result{.htc = conduction_->htc(),
                  .seen = seen_shares(*caster_, *views_, communicator_),
                  .residual_rms = residual_rms(*views_, residuals_, communicator_),
                  .rise = rise_,
                  .converged = converged(),
                  .history = history_};
  PixelValues squares = residuals_.squares;
  std::vector<double> used;
  for (std::size_t index = 0; index < squares.size(); ++index) {
    const View& view = (*views_)[index];
    result.noise = std::max(result.noise, view.noise);
    for (std::size_t pixel = 0; pixel < view.pixels.size(); ++pixel)
      if (view.uses(pixel)) used.push_back(squares[index][pixel] += view.remainders[pixel]);
  }
  result.typical_residual = std::sqrt(median(communicator_.concatenate(used)));

  const Surface& wetted = conduction_->wetted();
  const std::vector<double> pixels = pixels_to_corners(*views_, unit_weights(*views_), wetted, communicator_);
  result.residual = pixels_to_corners(*views_, squares, wetted, communicator_);
  for (std::size_t corner = 0; corner < pixels.size(); ++corner)
    result.residual[corner] =
        pixels[corner] > 1e-3 ? std::sqrt(std::max(result.residual[corner], 0.0) / pixels[corner]) : 0;
  return result;
}

}  // namespace htc3d
