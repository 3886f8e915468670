#include "inverse/samples.h"

#include <algorithm>

namespace htc3d {
namespace {

std::vector<std::uint32_t> choose_pixels(const Observation& observation, const Communicator& communicator) {
  std::vector<std::uint32_t> used;
  for (std::size_t index = 0; index < observation.pixels.size(); ++index)
    if (observation.uses(index)) used.push_back(observation.pixels[index]);
  used = communicator.concatenate(used);
  std::stable_sort(used.begin(), used.end(),
                   [&](auto a, auto b) { return observation.mean_image[a] < observation.mean_image[b]; });
  if (used.empty()) return {};
  return {used[used.size() / 20], used[used.size() / 2], used[used.size() * 19 / 20]};
}

void add_samples(const View& view, std::size_t camera, const FittedRun& fit,
                 std::vector<SampleHistory>& samples) {
  const Run& run = fit.run();
  const Observation& observation = run.observations()[camera];
  const Communicator& communicator = run.communicator();
  constexpr std::size_t most_frames = 60;
  const std::vector<std::uint32_t> pixels = choose_pixels(observation, communicator);
  const SurfaceHistory& surface = fit.prediction().sweep.surface;
  const std::vector<double> rises = modelled_rises(observation, surface, pixels, communicator);
  const std::size_t frames = std::min(most_frames, view.frames.size());
  const auto frame_of = [&](std::size_t k) {
    return view.frames[k * (view.frames.size() - 1) / std::max<std::size_t>(frames - 1, 1)];
  };

  const std::vector<float> measured = communicator.concatenate(communicator.agree([&] {
    std::vector<float> image(observation.optics.pixel_count()), mine;
    const auto [first, last] = communicator.share(frames);
    for (std::size_t k = first; k < last; ++k) {
      view.read(frame_of(k), image);
      for (const auto pixel : pixels) mine.push_back(image[pixel]);
    }
    return mine;
  }));

  for (std::size_t index = 0; index < pixels.size(); ++index) {
    const ImagePoint at = observation.optics.centre_of(pixels[index]);
    SampleHistory& sample =
        samples.emplace_back(SampleHistory{camera, static_cast<int>(at.u), static_cast<int>(at.v)});
    for (std::size_t k = 0; k < frames; ++k) {
      const double time = view.film.times()[frame_of(k)] + observation.basis.shift();
      const TimeStencil stencil = time_stencil(run.conduction().times(), std::max(time, 0.0));
      double rise = 0;
      for (std::size_t step = 0; step < stencil.weights.size(); ++step)
        rise += stencil.weights[step] * rises[index * surface.steps() + stencil.first + step];
      sample.times.push_back(time);
      sample.measured.push_back(measured[k * pixels.size() + index]);
      sample.fitted.push_back(observation.initial + rise);
    }
    add_zero(sample, observation.zero);
  }
}

}  // namespace

void add_zero(SampleHistory& sample, const FreeZero& zero) {
  const double left = std::reduce(sample.measured.begin(), sample.measured.end()) -
                      std::reduce(sample.fitted.begin(), sample.fitted.end());
  for (double& kelvin : sample.fitted)
    kelvin += zero.share * left / static_cast<double>(sample.fitted.size());
}

std::vector<SampleHistory> sample_histories(const std::vector<View>& views, const FittedRun& fit) {
  std::vector<SampleHistory> samples;
  for (std::size_t camera = 0; camera < views.size(); ++camera)
    add_samples(views[camera], camera, fit, samples);
  return samples;
}

}  // namespace htc3d
