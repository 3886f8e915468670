#include "infrared/screening/survey.h"

#include <fmt/format.h>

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

StartingTemperatures starting_temperatures(const FilmSurvey& survey,
                                           std::span<const std::uint32_t> pixels_on_the_plate,
                                           const Origin& origin) {
  const auto refusal = [&](std::string_view cause) {
    return InputError(
        fmt::format("{}: {}, so the plate's initial temperature cannot be measured; give it as "
                    "temperature under [initial]",
                    origin.of("start"), cause));
  };
  if (survey.start == 0) throw refusal("there are no frames before the start");
  const auto usable = [&](std::size_t pixel) {
    return survey.pixels.at(pixel) == PixelState::good && std::isfinite(survey.first_kelvin[pixel]);
  };
  std::vector<float> values, steps;
  for (const std::uint32_t pixel : pixels_on_the_plate) {
    if (!usable(pixel)) continue;
    values.push_back(survey.first_kelvin[pixel]);
    if (pixel > 0 && usable(pixel - 1))
      steps.push_back(std::abs(values.back() - survey.first_kelvin[pixel - 1]));
  }
  if (values.empty()) throw refusal("no good pixel shows the plate");
  return {robust_mean(values), quantile(values, 0.025), quantile(values, 0.975), noise_from_steps(steps)};
}

RejectedPixels count_rejected(const FilmSurvey& survey, std::span<const std::uint32_t> among) {
  RejectedPixels counts{};
  for (std::size_t fault = 0; fault < counts.size(); ++fault)
    counts[fault] = std::count_if(among.begin(), among.end(), [&](std::uint32_t pixel) {
      return survey.pixels.at(pixel) == pixel_faults[fault].state;
    });
  return counts;
}

std::string describe(const RejectedPixels& rejected) {
  std::string text;
  for (std::size_t fault = 0; fault < rejected.size(); ++fault)
    if (rejected[fault] > 0)
      text += fmt::format("{}{} {}", text.empty() ? "" : ", ", rejected[fault], pixel_faults[fault].label);
  return text.empty() ? "none" : text;
}

}  // namespace htc3d
