#include "inverse/description.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/statistics.h"
#include "inverse/observations/coverage.h"
#include "inverse/observations/start_time.h"

namespace htc3d {
namespace {

/// Each pixel's mean squared residual over the frames.
PixelValues whole_squares(const FittedRun& fitted) {
  PixelValues squares = fitted.prediction().residuals.squares;
  for (std::size_t camera = 0; camera < squares.size(); ++camera)
    for (std::size_t pixel = 0; pixel < squares[camera].size(); ++pixel)
      squares[camera][pixel] += fitted.run().observations()[camera].remainders[pixel];
  return squares;
}

RunResidual residual_of(const FittedRun& fitted, const PixelValues& squares) {
  const Run& run = fitted.run();
  RunResidual residual{
      .rms = residual_rms(run.observations(), fitted.prediction().residuals, run.communicator()),
      .rise = run.rise()};
  std::vector<double> used;
  for (std::size_t camera = 0; camera < squares.size(); ++camera) {
    const Observation& observation = run.observations()[camera];
    residual.noise = std::max(residual.noise, observation.noise);
    for (std::size_t pixel = 0; pixel < observation.pixels.size(); ++pixel)
      if (observation.uses(pixel)) used.push_back(squares[camera][pixel]);
  }
  residual.typical = std::sqrt(median(run.communicator().concatenate(used)));
  return residual;
}

/// Finds by which share each pixel alone would raise the HTC all over, from one tangent sweep.
void add_own_htc(const FittedRun& fitted, const Fit& fit, RunResidual& residual) {
  Run& run = fitted.run();
  Fields even = Fields::Zero(fit.fields().rows(), fit.fields().cols());
  even.col(field::log_htc).setOnes();
  const PixelSeries slopes =
      run.jacobian_times(fitted.prediction(), even, fit.tuning().iteration.product_tolerance);
  std::vector<double> shares;
  for (std::size_t camera = 0; camera < slopes.size(); ++camera) {
    const Observation& observation = run.observations()[camera];
    const std::size_t modes = observation.basis.modes();
    for (std::size_t pixel = 0; pixel < observation.pixels.size(); ++pixel) {
      const float *slope = &slopes[camera][pixel * modes],
                  *left = &fitted.prediction().residuals.amplitudes[camera][pixel * modes];
      if (const double square = std::inner_product(slope, slope + modes, slope, 0.0); square > 0)
        shares.push_back(-std::inner_product(slope, slope + modes, left, 0.0) / square);
    }
  }
  shares = run.communicator().concatenate(shares);
  if (shares.empty()) return;
  residual.htc_excess = median(shares);
  for (double& share : shares) share = std::pow(share - residual.htc_excess, 2);
  residual.htc_scatter = std::sqrt(robust_mean_square(shares));
}

void add_cameras(const FittedRun& fitted, Estimate& estimate) {
  const auto& [sweep, residuals] = fitted.prediction();
  for (std::size_t camera = 0; camera < residuals.means.size(); ++camera) {
    const Observation& observation = fitted.run().observations()[camera];
    estimate.timings.push_back({observation.basis.shift(),
                                time_offset(observation, sweep.surface, fitted.misfit().weights()[camera],
                                            fitted.run().communicator()),
                                observation.basis.mean_time()});
    const Optics optics = fitted.cameras().move(camera, fitted.misfit(), residuals).optics;
    estimate.lenses.push_back(
        {optics.blur, optics.camera.focal_v, optics.camera.distortion[0], optics.thickness});
  }
}

}  // namespace

Estimate describe(const Fit& fit) {
  const Convection& convection = fit.runs().front().prediction().sweep.convection;
  Estimate estimate{.htc = convection.htc,
                    .converged = fit.converged(),
                    .stalled = fit.stalled(),
                    .history = fit.history()};
  if (has_recovery(fit.fields())) estimate.recovery = {.values = convection.recovery};

  std::vector<UsedPixels> cameras;
  CornerField pixels = CornerField::Zero(fit.fields().rows()), sums = pixels;
  const double share = 1 / static_cast<double>(fit.runs().size());
  for (const FittedRun& fitted : fit.runs()) {
    const Run& run = fitted.run();
    for (UsedPixels& camera :
         used_pixels(run.observations(), unit_weights(run.observations()), run.communicator()))
      cameras.push_back(std::move(camera));
    add_cameras(fitted, estimate);
    const PixelValues squares = whole_squares(fitted);
    pixels += to_field(pixels_to_corners(run.observations(), unit_weights(run.observations()), run.space(),
                                         run.communicator()));
    sums += to_field(pixels_to_corners(run.observations(), squares, run.space(), run.communicator()));

    RunResidual& residual = estimate.runs.emplace_back(residual_of(fitted, squares));
    if (fit.runs().size() > 1) add_own_htc(fitted, fit, residual);
    estimate.residual_rms = std::hypot(estimate.residual_rms, std::sqrt(share) * residual.rms);
    estimate.typical_residual = std::hypot(estimate.typical_residual, std::sqrt(share) * residual.typical);
    estimate.noise = std::hypot(estimate.noise, std::sqrt(share) * residual.noise);
    estimate.rise += share * residual.rise;
  }
  estimate.seen = seen_shares(fit.run().caster(), fit.run().space(), cameras, fit.run().communicator());
  // Smoothed once, so that a corner between two pixels is not left out.
  const Eigen::ArrayXd counts = fit.run().surface().smooth(pixels, 1);
  estimate.residual =
      to_values((counts > 1e-3).select((fit.run().surface().smooth(sums, 1).array() / counts).sqrt(), 0));
  return estimate;
}

}  // namespace htc3d
