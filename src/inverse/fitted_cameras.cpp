#include "inverse/fitted_cameras.h"

#include <numeric>

#include "core/rank_messages.h"

namespace htc3d {
namespace {

/// An uneven start was itself read from the film, so the pattern that it leaves moves with the camera and
/// cannot place it. This takes out of the nodes' `rises` what is proportional to their start.
std::vector<double> without_start(const std::vector<double>& rises, const SurfaceHistory& history) {
  CornerField start =
      CornerField::NullaryExpr(std::ssize(rises), [&](Eigen::Index node) { return history[node][0]; });
  start.array() -= start.mean();
  constexpr double negligible = 1e-4;  // K2
  const double slope =
      start.dot(to_field(rises)) / (start.squaredNorm() + negligible * static_cast<double>(start.size()));
  return to_values(to_field(rises) - slope * start);
}

}  // namespace

FittedCameras::FittedCameras(Run& run, const Sweep& even, const CameraTuning& tuning)
    : run_(&run), tuning_(tuning) {
  for (const Observation& observation : run.observations()) {
    const std::vector<double>& shares = observation.basis.step_weights();
    std::vector<double> rises(even.surface.nodes());
    for (std::size_t node = 0; node < rises.size(); ++node)
      rises[node] = std::inner_product(shares.begin(), shares.end(), even.surface[node].begin(),
                                       -even.surface[node][0]);
    moves_.push_back(decidable_moves(observation, run.caster().wetted(), without_start(rises, even.surface),
                                     tuning.least_imprint, run.communicator()));
  }
  run.stopwatch().lap("camera");
}

Misfit FittedCameras::misfit(PixelValues weights, const std::vector<bool>& holds_blur) const {
  std::vector<CameraDirections> all = moves_;
  for (std::size_t camera = 0; camera < all.size(); ++camera) {
    // Where the shape leaves no pattern in the image, a blur looks like a smoother HTC.
    CameraDirections& directions = all[camera];
    if (directions.cols() == 0 || !run_->observations()[camera].open.blur || holds_blur[camera]) continue;
    directions.conservativeResize(Eigen::NoChange, directions.cols() + 1);
    directions.rightCols<1>() = CameraChange::Unit(camera_part::blur);
  }
  return {run_->observations(), std::move(weights), run_->communicator(), all, tuning_};
}

std::vector<bool> FittedCameras::sharpest(const Misfit& misfit, const Residuals& residuals) const {
  std::vector<char> sharp;
  for (std::size_t camera = 0; camera < moves_.size(); ++camera)
    sharp.push_back(run_->observations()[camera].optics.blur + move(camera, misfit, residuals).optics.blur ==
                    0);
  broadcast(run_->communicator(), sharp);
  return {sharp.begin(), sharp.end()};
}

FittedCameras::Move FittedCameras::move(std::size_t camera, const Misfit& misfit,
                                        const Residuals& residuals) const {
  const CameraAdjustment& adjustment = misfit.adjustment(camera);
  const Optics& optics = run_->observations()[camera].optics;
  const Eigen::VectorXd amounts = adjustment.best(to_field(residuals.means[camera]));
  if (amounts.size() == 0) return {optics};
  // The blur's variance counts as a move, since it changes a sharp edge's pixels about as much.
  const double pixels = amounts.norm(), share = std::min(1.0, tuning_.longest_move / pixels);
  return {changed(optics, adjustment.change(share * amounts), adjustment.plate()), pixels};
}

void FittedCameras::place(const Misfit& misfit, RunPrediction& prediction) {
  bool moved = false;
  for (std::size_t camera = 0; camera < moves_.size(); ++camera)
    if (const auto [optics, pixels] = move(camera, misfit, prediction.residuals);
        as_on_root(pixels > tuning_.least_move, run_->communicator())) {
      run_->place_camera(camera, optics, run_->observations()[camera].basis.shift());
      moved = true;
    }
  if (moved) prediction.residuals = compare(run_->observations(), prediction.sweep.surface);
}

}  // namespace htc3d
