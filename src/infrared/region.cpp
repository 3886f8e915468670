#include "infrared/region.h"

#include <fmt/format.h>
#include <png.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "core/text.h"
#include "htc3d/core/error.h"

namespace htc3d {
namespace {

/// Grey levels, with what is transparent as black.
std::vector<png_byte> read_grey_png(const std::filesystem::path& file, FrameSize size,
                                    const std::string& place) {
  if (input_file_size(file) == 0)
    throw InputError(fmt::format("{}: {} is empty; save the mask again as PNG", place, file.string()));
  png_image image{.version = PNG_IMAGE_VERSION};
  const std::unique_ptr<png_image, void (*)(png_image*)> owner(&image, png_image_free);
  const auto check = [&](int succeeded) {
    if (succeeded == 0)
      throw InputError(fmt::format("{}: {} is not a sound PNG file ({}); save the mask again as PNG", place,
                                   file.string(), static_cast<const char*>(image.message)));
  };
  check(png_image_begin_read_from_file(&image, file.c_str()));
  if (std::cmp_not_equal(image.width, size.width) || std::cmp_not_equal(image.height, size.height))
    throw InputError(
        fmt::format("{}: {} has {} x {} pixels and the frames {} x {}; draw the mask on a frame of "
                    "its own size",
                    place, file.string(), image.width, image.height, size.width, size.height));
  image.format = PNG_FORMAT_GRAY;
  image.flags |= PNG_IMAGE_FLAG_16BIT_sRGB;
  std::vector<png_byte> grey(size.pixels());
  const png_color black{};
  check(png_image_finish_read(&image, &black, grey.data(), 0, nullptr));
  return grey;
}

std::vector<bool> mask_pixels(const std::filesystem::path& file, FrameSize size, const std::string& place) {
  const std::vector<png_byte> grey = read_grey_png(file, size, place);
  // Relative to the lightest, so that masks of 0 and 1, or in a colour, serve too.
  const int lightest = *std::max_element(grey.begin(), grey.end());
  if (lightest == 0)
    throw InputError(
        fmt::format("{}: {} is black throughout; paint the pixels to use white", place, file.string()));
  std::vector<bool> inside(grey.size());
  for (std::size_t i = 0; i < grey.size(); ++i) inside[i] = 2 * grey[i] > lightest;
  return inside;
}

bool in_ellipse(const Box& box, int u, int v) {
  return std::hypot((2 * (u - box.u) + 1.0) / box.width - 1, (2 * (v - box.v) + 1.0) / box.height - 1) <= 1;
}

}  // namespace

std::vector<bool> region_pixels(const Region& region, FrameSize size, const std::string& place) {
  if (region.shape == Region::Shape::mask) return mask_pixels(region.mask, size, place);
  std::vector<bool> inside(size.pixels(), region.shape == Region::Shape::whole);
  if (region.shape == Region::Shape::whole) return inside;
  for (const std::size_t pixel : pixels_in(region.box, size, place)) {
    const int u = static_cast<int>(pixel % size.width), v = static_cast<int>(pixel / size.width);
    inside[pixel] = region.shape == Region::Shape::box || in_ellipse(region.box, u, v);
  }
  return inside;
}

}  // namespace htc3d
