#include "infrared/image.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "htc3d/core/error.h"

namespace htc3d {

std::vector<std::size_t> pixels_in(const Box& box, FrameSize size, const std::string& place) {
  if (!size.contains(box.u, box.v) || box.width < 1 || box.height < 1 || box.width > size.width - box.u ||
      box.height > size.height - box.v)
    throw InputError(
        fmt::format("{}: the box [{}, {}, {}, {}] is empty or reaches outside the frame of {} x {} "
                    "pixels; a box is [u, v, width, height], from 0 at the top left",
                    place, box.u, box.v, box.width, box.height, size.width, size.height));
  std::vector<std::size_t> pixels;
  for (int v = box.v; v < box.v + box.height; ++v)
    for (int u = box.u; u < box.u + box.width; ++u) pixels.push_back(size.index(u, v));
  return pixels;
}

bool is_blank(std::span<const float> image) {
  return std::all_of(image.begin(), image.end(), [](float value) { return value == 0 || std::isnan(value); });
}

float noise_from_steps(std::vector<float> steps) {
  constexpr float median_step_per_sigma = 0.9539F;  // 0.6745 sqrt(2)
  return quantile(std::move(steps), 0.5) / median_step_per_sigma;
}

float image_noise(std::span<const float> image) {
  // An odd stride visits every column of the usual frame widths.
  const std::size_t stride = image.size() / 4096 | 1;
  std::vector<float> steps;
  for (std::size_t i = 1; i < image.size(); i += stride)
    if (const float step = std::abs(image[i] - image[i - 1]); std::isfinite(step)) steps.push_back(step);
  return noise_from_steps(std::move(steps));
}

}  // namespace htc3d
