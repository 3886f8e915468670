#include "infrared/flash.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "htc3d/core/error.h"

namespace htc3d {
namespace {

constexpr float jump_in_sigmas = 12;
constexpr std::size_t frames_followed = 50;

/// Pixels that brightened suddenly, followed until it is clear why.
class Brightening {
 public:
  Brightening(std::size_t frame, std::vector<std::size_t> pixels, std::vector<float> dark)
      : frame_(frame), pixels_(std::move(pixels)), dark_(std::move(dark)) {}

  [[nodiscard]] std::size_t frame() const { return frame_; }
  [[nodiscard]] bool followed_enough() const { return heights_.size() >= frames_followed; }

  void follow(std::span<const float> image) {
    std::vector<float> rises;
    for (const std::size_t pixel : pixels_)
      if (const float rise = image[pixel] - dark_[pixel]; !std::isnan(rise)) rises.push_back(rise);
    if (!rises.empty()) heights_.push_back(quantile(std::move(rises), 0.5));
  }

  [[nodiscard]] bool went_out() const {
    return heights_.back() < *std::max_element(heights_.begin(), heights_.end()) / 2;
  }

  /// A lamp that is left on has all but reached its level by its third frame.
  [[nodiscard]] bool stayed_level() const {
    return heights_.size() > 7 && heights_[2] > 0.85F * heights_.back();
  }

 private:
  std::size_t frame_;
  std::vector<std::size_t> pixels_;
  std::vector<float> dark_, heights_;
};

/// The pixels of the box that jumped, unless they are so few that they may be blinking by themselves.
std::vector<std::size_t> lit_pixels(const std::vector<std::size_t>& box, std::span<const float> before,
                                    std::span<const float> image, float least_jump) {
  const float jump = std::max(least_jump, jump_in_sigmas * image_noise(before));
  std::vector<std::size_t> lit;
  for (const std::size_t pixel : box)
    if (image[pixel] - before[pixel] > jump) lit.push_back(pixel);
  if (lit.size() < std::min<std::size_t>(3, box.size() / 2 + 1)) lit.clear();
  return lit;
}

}  // namespace

std::size_t find_flash(Recording& recording, const Box& box, FilmSettings::Values values,
                       const std::string& place) {
  const std::vector<std::size_t> pixels = pixels_in(box, recording.size(), place);
  const float least_jump = values == FilmSettings::Values::counts ? 20 : 0.3F;
  std::vector<float> image(recording.size().pixels()), before;
  std::optional<Brightening> brightening;
  for (std::size_t frame = 0; frame < recording.count(); ++frame) {
    recording.read(frame, image);
    if (is_blank(image)) continue;
    if (!brightening && !before.empty())
      if (std::vector<std::size_t> lit = lit_pixels(pixels, before, image, least_jump); !lit.empty())
        brightening.emplace(frame, std::move(lit), before);
    if (brightening) {
      brightening->follow(image);
      const bool over = brightening->followed_enough() || frame + 1 == recording.count();
      if (brightening->went_out() || (over && brightening->stayed_level())) return brightening->frame();
      if (over) brightening.reset();
    }
    before = image;
  }
  throw InputError(
      fmt::format("{}: no flash lights up in the box [{}, {}, {}, {}] in any of the {} frames; move "
                  "the box onto the lamp, or give start = {{ frame = N }}, as you must if the lamp is "
                  "lit from frame 0",
                  place, box.u, box.v, box.width, box.height, recording.count()));
}

}  // namespace htc3d
