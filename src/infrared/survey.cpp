#include "infrared/survey.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "htc3d/core/error.h"
#include "infrared/image.h"

namespace htc3d {
namespace {

/// The mean of the values within four robust standard deviations of their median.
double robust_mean(std::vector<float> values) {
  const float median = quantile(values, 0.5);
  const float sigma = (quantile(values, 0.75) - quantile(values, 0.25)) / 1.349F;
  std::erase_if(values, [&](float value) { return std::abs(value - median) > 4 * sigma; });
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

}  // namespace

double initial_temperature(const FilmSurvey& survey, std::span<const std::uint32_t> pixels_on_the_plate,
                           const Origin& origin, Warnings& warnings) {
  const auto refusal = [&](std::string_view cause) {
    return InputError(
        fmt::format("{}: {}, so the plate's initial temperature cannot be measured; give it as "
                    "temperature under [initial]",
                    origin.of("start"), cause));
  };
  if (survey.before_start.empty()) throw refusal("there are no frames before the start");
  const auto usable = [&](std::size_t pixel) {
    return survey.pixels.at(pixel) == PixelState::good && std::isfinite(survey.before_start[pixel]);
  };
  std::vector<float> values, steps;
  for (const std::uint32_t pixel : pixels_on_the_plate) {
    if (!usable(pixel)) continue;
    values.push_back(survey.before_start[pixel]);
    if (pixel > 0 && usable(pixel - 1))
      steps.push_back(std::abs(values.back() - survey.before_start[pixel - 1]));
  }
  if (values.empty()) throw refusal("no good pixel shows the plate");

  // Noise alone spreads the middle 95 % over 3.9 standard deviations.
  constexpr float harmless_spread = 0.3F;
  const float low = quantile(values, 0.025), high = quantile(values, 0.975), noise = noise_from_steps(steps);
  const double mean = robust_mean(values);
  if (high - low > std::hypot(5 * noise, harmless_spread))
    warnings.push_back(
        fmt::format("{}: the plate is not uniform before the start: it spans {:.2f} to {:.2f} K where the "
                    "noise is {:.2g} K, "
                    "and {:.2f} K is used throughout. Let the plate settle for longer, and check that the "
                    "start is not late.",
                    origin.of("start"), low, high, noise, mean));
  return mean;
}

RejectedPixels count_rejected(const FilmSurvey& survey, std::span<const std::uint32_t> among) {
  const auto count = [&](PixelState state) -> std::size_t {
    return std::count_if(among.begin(), among.end(),
                         [&](std::uint32_t i) { return survey.pixels.at(i) == state; });
  };
  return {count(PixelState::outside_region), count(PixelState::flash), count(PixelState::dead),
          count(PixelState::saturated), count(PixelState::absurd)};
}

}  // namespace htc3d
