#include "drawing/picture.h"

#include <ft2build.h>
#include <png.h>
#include FT_FREETYPE_H

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <string>

#include "core/files.h"
#include "drawing/font_file.h"
#include "htc3d/core/error.h"

namespace htc3d {
namespace {

constexpr int text_size = 14;  // pixels

std::u32string code_points(std::string_view utf8) {
  std::u32string points;
  for (const unsigned char byte : utf8) {
    if ((byte & 0xc0) == 0x80 && !points.empty())
      points.back() = points.back() << 6 | (byte & 0x3f);
    else
      points += static_cast<char32_t>(byte & (byte >= 0xf0   ? 0x07
                                              : byte >= 0xe0 ? 0x0f
                                              : byte >= 0xc0 ? 0x1f
                                                             : 0x7f));
  }
  return points;
}

/// The pixels [first, last] of `count` that lie between two coordinates.
std::array<int, 2> pixels_between(double low, double high, int count) {
  return {static_cast<int>(std::clamp(std::ceil(low), 0.0, 1.0 * count)),
          static_cast<int>(std::clamp(std::floor(high), -1.0, count - 1.0))};
}

/// The share of a pixel that a stroke covers, at this distance from its middle.
double coverage(double distance, double thickness) {
  return std::clamp(thickness / 2 + 0.5 - distance, 0.0, 1.0);
}

Colour between(std::span<const Colour> stops, double share) {
  const double position = (share > 0 ? std::min(share, 1.0) : 0) * (stops.size() - 1);
  const std::size_t below = std::min(static_cast<std::size_t>(position), stops.size() - 2);
  return mix(stops[below], stops[below + 1], position - static_cast<double>(below));
}

}  // namespace

class Picture::Font {
 public:
  Font() {
    FT_Library library = nullptr;
    check(FT_Init_FreeType(&library));
    library_.reset(library);
    check(FT_New_Face(library, file_.c_str(), 0, &face_));
    check(FT_Set_Pixel_Sizes(face_, 0, text_size));
  }

  /// Valid until the next call.
  const FT_GlyphSlotRec& glyph(char32_t character) {
    check(FT_Load_Char(face_, character, FT_LOAD_RENDER | FT_LOAD_NO_BITMAP));
    return *face_->glyph;
  }

 private:
  void check(FT_Error error) const {
    if (error != 0)
      throw Failure(file_.string() + ": this font cannot be read; set HTC3D_FONT to a TrueType file");
  }

  std::filesystem::path file_ = font_file();
  std::unique_ptr<FT_LibraryRec_, decltype(&FT_Done_FreeType)> library_{nullptr, FT_Done_FreeType};
  FT_Face face_ = nullptr;  ///< owned by the library
};

Colour mix(Colour from, Colour to, double share) {
  const auto channel = [&](double a, double b) {
    return static_cast<std::uint8_t>(std::lround(a + share * (b - a)));
  };
  return {channel(from.red, to.red), channel(from.green, to.green), channel(from.blue, to.blue)};
}

Colour colour_map(double share) {
  constexpr auto stops = std::to_array<Colour>({{68, 1, 84},
                                                {71, 45, 123},
                                                {59, 82, 139},
                                                {44, 114, 142},
                                                {33, 145, 140},
                                                {40, 174, 128},
                                                {94, 201, 98},
                                                {173, 220, 48},
                                                {253, 231, 37}});
  return between(stops, share);
}

Colour diverging_colour_map(double share) {
  constexpr auto stops = std::to_array<Colour>(
      {{12, 30, 100}, {40, 100, 190}, {154, 154, 154}, {240, 182, 50}, {255, 246, 165}});
  return between(stops, share);
}

std::vector<double> axis_ticks(double low, double high, int most_intervals) {
  const double least_step = (high - low) / std::max(most_intervals, 1);
  if (!std::isnormal(least_step) || least_step < 0) return {};
  const double decade = std::pow(10, std::floor(std::log10(least_step))), ratio = least_step / decade;
  const double step = decade * (ratio <= 1 ? 1 : ratio <= 2 ? 2 : ratio <= 5 ? 5 : 10);
  const double first = std::ceil(low / step);
  std::vector<double> ticks;
  for (int i = 0; i <= most_intervals && (first + i) * step <= high + 1e-9 * step; ++i)
    ticks.push_back((first + i) * step);
  return ticks;
}

Picture::Picture(int width, int height, Colour background)
    : width_(width), height_(height), pixels_(static_cast<std::size_t>(width) * height, background) {}

Picture::Font& Picture::font() const {
  if (!font_) font_ = std::make_shared<Font>();
  return *font_;
}

void Picture::paint(int x, int y, Colour colour, double opacity) {
  if (x < 0 || y < 0 || x >= width_ || y >= height_ || !(opacity > 0)) return;
  Colour& pixel = pixels_[static_cast<std::size_t>(y) * width_ + x];
  pixel = opacity >= 1 ? colour : mix(pixel, colour, opacity);
}

void Picture::fill(int x, int y, int width, int height, Colour colour) {
  for (int row = y; row < y + height; ++row)
    for (int column = x; column < x + width; ++column) paint(column, row, colour);
}

void Picture::paste(int x, int y, const Picture& other) {
  for (int row = 0; row < other.height_; ++row)
    for (int column = 0; column < other.width_; ++column) paint(x + column, y + row, other.at(column, row));
}

void Picture::line(Point from, Point to, Colour colour, double thickness, double opacity) {
  // Walks along the longer axis, so the cost is bounded by the canvas however far the ends lie.
  const bool steep = std::abs(to.y - from.y) > std::abs(to.x - from.x);
  if (steep) {
    std::swap(from.x, from.y);
    std::swap(to.x, to.y);
  }
  if (from.x > to.x) std::swap(from, to);
  const double dx = to.x - from.x, dy = to.y - from.y, length_squared = dx * dx + dy * dy,
               reach = thickness + 1;
  if (!std::isfinite(length_squared)) return;
  const auto [first, last] = pixels_between(from.x - reach, to.x + reach, steep ? height_ : width_);
  for (int x = first; x <= last; ++x) {
    const double middle = from.y + (dx > 0 ? std::clamp((x - from.x) / dx, 0.0, 1.0) * dy : 0);
    const auto [top, bottom] = pixels_between(middle - reach, middle + reach, steep ? width_ : height_);
    for (int y = top; y <= bottom; ++y) {
      const double along =
          length_squared > 0 ? std::clamp(((x - from.x) * dx + (y - from.y) * dy) / length_squared, 0.0, 1.0)
                             : 0;
      const double distance = std::hypot(x - from.x - along * dx, y - from.y - along * dy);
      paint(steep ? y : x, steep ? x : y, colour, opacity * coverage(distance, thickness));
    }
  }
}

void Picture::ring(Point centre, double radius, Colour colour, double thickness) {
  if (!std::isfinite(centre.x + centre.y)) return;
  const double reach = radius + thickness;
  const auto [left, right] = pixels_between(centre.x - reach, centre.x + reach, width_);
  const auto [top, bottom] = pixels_between(centre.y - reach, centre.y + reach, height_);
  for (int y = top; y <= bottom; ++y)
    for (int x = left; x <= right; ++x)
      paint(x, y, colour, coverage(std::abs(std::hypot(x - centre.x, y - centre.y) - radius), thickness));
}

void Picture::cross(Point centre, double radius, Colour colour, double thickness) {
  line({centre.x - radius, centre.y}, {centre.x + radius, centre.y}, colour, thickness);
  line({centre.x, centre.y - radius}, {centre.x, centre.y + radius}, colour, thickness);
}

int Picture::text_width(std::string_view words) const {
  int width = 0;
  for (const char32_t character : code_points(words))
    width += static_cast<int>(font().glyph(character).advance.x / 64);
  return width;
}

void Picture::text(Point anchor, std::string_view words, Colour colour, Align align) {
  if (!(std::abs(anchor.x) + std::abs(anchor.y) < 1e6)) return;
  const int shift = align == Align::left ? 0 : text_width(words) / (align == Align::centre ? 2 : 1);
  int pen = static_cast<int>(std::lround(anchor.x)) - shift;
  const int baseline = static_cast<int>(std::lround(anchor.y + 0.38 * text_size));
  for (const char32_t character : code_points(words)) {
    const FT_GlyphSlotRec& glyph = font().glyph(character);
    for (int row = 0; row < static_cast<int>(glyph.bitmap.rows); ++row)
      for (int column = 0; column < static_cast<int>(glyph.bitmap.width); ++column)
        paint(pen + glyph.bitmap_left + column, baseline - glyph.bitmap_top + row, colour,
              glyph.bitmap.buffer[row * glyph.bitmap.pitch + column] / 255.0);
    pen += static_cast<int>(glyph.advance.x / 64);
  }
}

void Picture::save(const std::filesystem::path& file) const {
  static_assert(sizeof(Colour) == 3);
  png_image image{.version = PNG_IMAGE_VERSION,
                  .width = static_cast<png_uint_32>(width_),
                  .height = static_cast<png_uint_32>(height_),
                  .format = PNG_FORMAT_RGB,
                  .flags = PNG_IMAGE_FLAG_FAST};
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
  std::string bytes(size, '\0');
  if (png_image_write_to_memory(&image, bytes.data(), &size, 0, pixels_.data(), 0, nullptr) == 0)
    throw Failure(file.string() + ": the picture cannot be encoded: " + image.message);
  write_file(file, std::string_view(bytes).substr(0, size));
}

}  // namespace htc3d
