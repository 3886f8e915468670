#include "inverse/fitted_run.h"

#include <algorithm>

#include "htc3d/core/error.h"
#include "inverse/observations/coverage.h"

namespace htc3d {
namespace {

CornerField checked_seen(const Run& run) {
  CornerField seen = to_field(
      seen_shares(run.caster(), run.space(),
                  used_pixels(run.observations(), unit_weights(run.observations()), run.communicator()),
                  run.communicator()));
  run.stopwatch().lap("camera");
  if (seen.maxCoeff() < least_seen)
    throw InputError(
        "the cameras see no element of the wetted surface within their max_angle. Widen the region or "
        "the angle, or use a finer mesh.");
  return seen;
}

}  // namespace

FittedRun::FittedRun(Run& run, RunPrediction even, bool refine_start, const FitTuning& tuning)
    : run_(&run),
      tuning_(tuning.weights),
      refine_start_(refine_start || std::any_of(run.observations().begin(), run.observations().end(),
                                                std::mem_fn(&Observation::needs_start_fitted))),
      first_seen_(checked_seen(run)),
      pixels_per_corner_(to_field(pixels_to_corners(run.observations(), unit_weights(run.observations()),
                                                    run.space(), run.communicator()))
                             .sum() /
                         static_cast<double>((first_seen_.array() >= least_seen).count())),
      prediction_(std::move(even)),
      cameras_(run, prediction_.sweep, tuning.camera),
      holds_blur_(run.observations().size()) {}

void FittedRun::predict(const Fields& fields, double accuracy) {
  prediction_ = run_->predict(fields, accuracy, std::move(prediction_.sweep));
}

PixelValues FittedRun::learnt_weights() const {
  return weigh_pixels(run_->observations(), prediction_.residuals, pixels_per_corner_, run_->communicator(),
                      tuning_);
}

/// The cameras are held in the first iteration, whose residuals are all the fields'.
void FittedRun::set_misfit(PixelValues weights, int iteration) {
  misfit_ = iteration == 1 ? Misfit(run_->observations(), std::move(weights), run_->communicator())
                           : cameras_.misfit(std::move(weights), holds_blur_);
}

double FittedRun::learn_misfit(int iteration) {
  const double start_change =
      refine_start_ && iteration > 2 ? run_->refine_starts(prediction_, misfit_->weights()) : 0;
  if (misfit_) cameras_.place(*misfit_, prediction_);
  holds_blur_.assign(holds_blur_.size(), false);
  set_misfit(learnt_weights(), iteration);
  if (iteration > 1) holds_blur_ = cameras_.sharpest(*misfit_, prediction_.residuals);
  if (std::count(holds_blur_.begin(), holds_blur_.end(), true) > 0) set_misfit(misfit_->weights(), iteration);
  run_->stopwatch().lap("camera");
  return start_change;
}

double FittedRun::camera_move() const {
  double move = 0;
  for (std::size_t camera = 0; camera < holds_blur_.size(); ++camera)
    move = std::max(move, cameras_.move(camera, *misfit_, prediction_.residuals).pixels);
  return move;
}

std::vector<FitState::RefinedCamera> FittedRun::state() const {
  std::vector<FitState::RefinedCamera> cameras;
  for (const Observation& observation : run_->observations())
    cameras.push_back({observation.optics.camera, observation.basis.shift(),
                       run_->communicator().concatenate(misfit_->weights()[cameras.size()]),
                       observation.optics.blur, observation.optics.thickness, holds_blur_[cameras.size()]});
  return cameras;
}

bool FittedRun::resume_cameras(std::span<const FitState::RefinedCamera> stored) {
  bool same_pixels = true;
  for (std::size_t index = 0; index < stored.size(); ++index) {
    const Observation& observation = run_->observations()[index];
    Optics optics = observation.optics;
    optics.camera = stored[index].camera;
    optics.thickness = stored[index].thickness;
    if (observation.open.blur) optics.blur = stored[index].blur;
    run_->place_camera(index, optics, stored[index].time_shift);
    holds_blur_[index] = stored[index].holds_blur;
    const auto [first, last] = run_->communicator().share(stored[index].weights.size());
    same_pixels = same_pixels && last - first == observation.pixels.size();
  }
  return run_->communicator().max(same_pixels ? 0 : 1) == 0;
}

void FittedRun::resume_misfit(std::span<const FitState::RefinedCamera> stored, int iteration) {
  PixelValues weights;
  for (const FitState::RefinedCamera& camera : stored) {
    const auto [first, last] = run_->communicator().share(camera.weights.size());
    weights.emplace_back(camera.weights.begin() + first, camera.weights.begin() + last);
  }
  set_misfit(stored.empty() ? learnt_weights() : std::move(weights), iteration);
}

}  // namespace htc3d
