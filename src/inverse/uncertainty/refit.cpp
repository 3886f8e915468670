#include "inverse/uncertainty/refit.h"

#include <cmath>
#include <deque>

#include "core/rank_messages.h"
#include "htc3d/core/error.h"

namespace htc3d {
namespace {

/// A changed calibration may leave a pixel without a temperature. It then gets no weight.
PixelValues without_lost_pixels(Observations& observations, PixelValues weights) {
  for (std::size_t camera = 0; camera < observations.size(); ++camera) {
    std::vector<float>& amplitudes = observations[camera].amplitudes;
    for (std::size_t k = 0; k < amplitudes.size(); ++k) {
      if (std::isfinite(amplitudes[k])) continue;
      amplitudes[k] = 0;
      weights[camera][k / observations[camera].basis.modes()] = 0;
    }
  }
  return weights;
}

void subtract(const PixelSeries& own, PixelSeries& amplitudes) {
  for (std::size_t camera = 0; camera < own.size(); ++camera)
    std::transform(amplitudes[camera].begin(), amplitudes[camera].end(), own[camera].begin(),
                   amplitudes[camera].begin(), std::minus());
}

}  // namespace

Run Refit::run_of(RunInputs inputs) {
  return {std::move(inputs.conduction), std::move(inputs.observations), fit_->run().caster(), stopwatch_,
          fit_->run().recovery_unit()};
}

Refit::Refit(const Fit& fit, std::vector<RunInputs> unchanged) : fit_(&fit) {
  for (RunInputs& inputs : unchanged) {
    Run run = run_of(std::move(inputs));
    PixelValues& weights = weights_.emplace_back(fit.runs()[residuals_.size()].misfit().weights());
    residuals_.push_back(run.predict(fit.fields(), fit.tuning().refit.direct_tolerance).residuals.amplitudes);
    for (std::size_t camera = 0; camera < weights.size(); ++camera)
      for (std::size_t pixel = 0; pixel < weights[camera].size(); ++pixel)
        if (!run.observations()[camera].uses(pixel)) weights[camera][pixel] = 0;
  }
}

Fields Refit::operator()(std::vector<RunInputs> changed) {
  const RefitTuning& tuning = fit_->tuning().refit;
  const Priors& priors = fit_->priors();
  const SurfaceOperators& surface = fit_->run().surface();
  ResponseTuning response_tuning = fit_->tuning().response;
  response_tuning.hidden_share = tuning.hidden_share;

  Fields fields = fit_->fields();
  std::deque<Run> runs;  // these two stay in place as they grow
  std::deque<Misfit> misfits;
  std::vector<RunPrediction> predictions;
  std::vector<PixelResponse> responses;
  for (RunInputs& inputs : changed) {
    PixelValues weights = without_lost_pixels(inputs.observations, weights_[runs.size()]);
    Run& run = runs.emplace_back(run_of(std::move(inputs)));
    misfits.emplace_back(run.observations(), std::move(weights), run.communicator());
    predictions.push_back(run.predict(fields, tuning.direct_tolerance));
    responses.push_back(run.response(predictions.back(), misfits.back(), response_tuning));
  }
  JointResponse response(std::move(responses));
  const HessianModel model = fit_->hessian_model(response, fit_->tuning().hessian);
  const LinearMap inverse_model = [&](const Vector& vector) { return model.solve(vector); };
  const CornerField seen = (response.flat().density.array() > 0).select(surface.areas, 0);

  const Fields of_first_penalty = penalty_gradient(priors, fields);
  Fields step;
  Vector last_gradient;
  QuasiNewton quasi_newton{.verdict = [&](bool own) { return as_on_root(own, fit_->run().communicator()); }};
  for (int number = 0; number < tuning.most_gradients; ++number) {
    Vector gradient = to_vector(penalty_gradient(priors, fields) - of_first_penalty);
    for (std::size_t index = 0; index < runs.size(); ++index) {
      RunPrediction& prediction = predictions[index];
      if (number > 0)
        prediction = runs[index].predict(fields, tuning.direct_tolerance, std::move(prediction.sweep));
      subtract(residuals_[index], prediction.residuals.amplitudes);
      gradient += to_vector(runs[index].gradient(prediction, misfits[index], tuning.adjoint_tolerance));
    }
    ++gradients_;
    if (number > 0) quasi_newton.remember({to_vector(step), gradient - last_gradient});
    last_gradient = gradient;
    step = bounded_step(to_fields(quasi_newton.direction(gradient, inverse_model), fields.rows()),
                        fit_->tuning().bounds);
    fields += step;
    Fields change = fields - fit_->fields();
    if (quasi_newton.verdict(largest_rms(step, seen) <=
                             tuning.share_left * largest_rms(change, seen) + tuning.negligible))
      return change;
  }
  throw Failure(
      "the fit does not settle when an uncertain input is moved. Check the sizes in [uncertainty].");
}

}  // namespace htc3d
