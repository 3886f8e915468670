#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/statistics.h"
#include "inverse/observations/coverage.h"
#include "inverse/samples.h"
#include "inverse/seen_areas.h"
#include "one_dimensional/one_dimensional.h"

namespace htc3d {
namespace {

/// The least uncertainty of ln h where it is only taken from the surroundings.
constexpr double hidden_sigma = 0.25;

}  // namespace

std::vector<SampleHistory> OneDimensional::samples() const {
  struct Choice {
    double log_htc;
    std::uint32_t pixel;
  };
  constexpr std::size_t most_frames = 60;
  std::vector<SampleHistory> samples;
  for (std::size_t camera = 0; camera < observations_.size(); ++camera) {
    const Observation& observation = observations_[camera];
    const Pixels& pixels = pixels_[camera];
    const FrameModes& modes = pixels.modes;
    std::vector<Choice> mine;
    for (std::size_t k = 0; k < pixels.fits.size(); ++k)
      mine.push_back({pixels.fits[k].log_htc, observation.pixels[pixels.indices[k]]});
    std::vector<Choice> all = communicator_.concatenate(mine);
    if (all.empty()) continue;
    std::stable_sort(all.begin(), all.end(),
                     [](const Choice& a, const Choice& b) { return a.log_htc < b.log_htc; });

    const WallFit fit(shape_, test_, modes, rise_, observation.zero.share);
    const std::size_t first = samples.size(), stride = (modes.times.size() + most_frames - 1) / most_frames;
    for (const double share : {0.05, 0.5, 0.95}) {
      const Choice& choice = all[static_cast<std::size_t>(share * all.size())];
      std::vector<double> fitted(modes.count);
      if (const auto own = std::find(observation.pixels.begin(), observation.pixels.end(), choice.pixel);
          own != observation.pixels.end()) {
        const std::size_t index = own - observation.pixels.begin();
        fitted = fit.fitted(amplitudes(camera, index), spot(observation, index), choice.log_htc);
      }
      communicator_.sum(fitted);
      const auto [u, v] = observation.optics.centre_of(choice.pixel);
      SampleHistory& sample =
          samples.emplace_back(SampleHistory{camera, static_cast<int>(u), static_cast<int>(v)});
      for (std::size_t frame = 0; frame < modes.times.size(); frame += stride) {
        sample.times.push_back(modes.times[frame]);
        sample.fitted.push_back(std::inner_product(fitted.begin(), fitted.end(),
                                                   &modes.values[frame * modes.count], test_.initial.mean()));
      }
    }
    communicator_.agree([&] {
      std::vector<float> image(observation.optics.pixel_count());
      for (std::size_t frame = 0; frame < modes.times.size(); frame += stride) {
        views_[camera].read(views_[camera].frames[frame], image);
        for (SampleHistory& sample : std::span(samples).subspan(first))
          sample.measured.push_back(image[sample.v * observation.optics.width + sample.u]);
      }
    });
    for (SampleHistory& sample : std::span(samples).subspan(first)) add_zero(sample, observation.zero);
  }
  return samples;
}

Estimate OneDimensional::estimate() const {
  PixelValues fitted;
  for (const Pixels& pixels : pixels_) {
    fitted.emplace_back(observations_[fitted.size()].pixels.size());
    for (const std::size_t index : pixels.indices) fitted.back()[index] = 1;
  }
  Estimate estimate{.htc = htc(),
                    .seen = seen_shares(caster_, caster_.wetted(),
                                        used_pixels(observations_, fitted, communicator_), communicator_),
                    .rise = std::abs(rise_),
                    .converged = true,
                    .samples = samples()};

  // Noise averages out over frames and pixels. What the noise does not explain of the misfit does not.
  std::vector<float> squares, noises, excesses;
  for (std::size_t camera = 0; camera < observations_.size(); ++camera) {
    const Observation& observation = observations_[camera];
    const Pixels& pixels = pixels_[camera];
    const auto frames = static_cast<double>(pixels.modes.times.size()), modes = 1.0 * pixels.modes.count;
    const double shift =
        pixels.modes.times.front() - views_[camera].film.times()[views_[camera].frames.front()];
    estimate.timings.push_back({.shift = shift, .mean_time = observation.basis.mean_time()});
    estimate.noise = std::max(estimate.noise, observation.noise);
    for (std::size_t k = 0; k < pixels.fits.size(); ++k) {
      const WallFit::Result& fit = pixels.fits[k];
      const double square = fit.misfit + observation.remainders[pixels.indices[k]],
                   gain = std::pow(fit.sensitivity, -2);
      const double noise = observation.noise > 0 ? observation.noise * observation.noise : square;
      const double of_zero = std::max(
          0.0, (1 - observation.zero.share) * (std::pow(observation.zero.doubt, 2) + noise / frames) -
                   noise / frames);
      squares.push_back(static_cast<float>(square));
      noises.push_back(static_cast<float>(gain * (noise / frames + of_zero)));
      excesses.push_back(static_cast<float>(gain * (fit.misfit - noise * (modes - 1) / frames - of_zero)));
    }
  }
  const std::vector<float> all = communicator_.concatenate(squares);
  estimate.residual_rms = std::sqrt(std::accumulate(all.begin(), all.end(), 0.0) / all.size());
  estimate.typical_residual = std::sqrt(median({all.begin(), all.end()}));
  estimate.residual = means_.mean(squares);

  std::vector<double>& htc = estimate.htc;
  for (std::size_t corner = 0; corner < htc.size(); ++corner) {
    const bool empty = std::isnan(htc[corner]);
    estimate.residual[corner] = empty ? 0 : std::sqrt(estimate.residual[corner]);
    if (empty) estimate.seen[corner] = 0;
  }
  fill_gaps(caster_.wetted(), htc);
  const CornerField areas = seen_areas(estimate.seen, to_field(corner_areas(caster_.wetted())));
  const auto over_seen = [&](const CornerField& field) {
    return (areas.array() > 0).select(field, 0).dot(areas) / areas.sum();
  };
  const double mean = over_seen(to_field(htc));
  const double spread = over_seen((to_field(htc) / mean).array().log().square());

  const std::vector<double> noise = means_.field_variance(noises), excess = means_.mean(excesses);
  std::vector<double> variances(htc.size());
  for (std::size_t corner = 0; corner < htc.size(); ++corner) {
    const double hidden =
        std::max(spread, hidden_sigma * hidden_sigma) * std::pow(1 - estimate.seen[corner], 2);
    variances[corner] = (estimate.seen[corner] < least_seen ? hidden : 0) +
                        (std::isnan(noise[corner]) ? 0 : noise[corner] + std::max(0.0, excess[corner]));
    estimate.htc_sigma.push_back(htc[corner] * std::sqrt(variances[corner]));
  }
  const double mean_noise =
      communicator_.sum(std::accumulate(noises.begin(), noises.end(), 0.0)) / std::pow(all.size(), 2);
  const double of_mean = std::sqrt(mean_noise + std::max(0.0, over_seen(to_field(excess))));
  estimate.budget = {{"fit", std::sqrt(over_seen(to_field(variances))), of_mean, of_mean}};
  estimate.history = {{.number = 1, .residual_rms = estimate.residual_rms, .htc_mean = mean}};
  return estimate;
}

}  // namespace htc3d
