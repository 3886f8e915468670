#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string_view>
#include <vector>

namespace htc3d {

struct Colour {
  std::uint8_t red = 0, green = 0, blue = 0;
  bool operator==(const Colour&) const = default;
};

inline constexpr Colour black{0, 0, 0}, white{255, 255, 255};

/// `from` at share 0, and `to` at 1.
Colour mix(Colour from, Colour to, double share);

/// Viridis (van der Walt and Smith, 2015), whose lightness rises evenly as `share` goes from 0 to 1.
Colour colour_map(double share);

/// From blue through grey at 0.5 to yellow, for values on both sides of a neutral one. The lightness rises
/// all the way, so that the sign can still be read in grey print.
Colour diverging_colour_map(double share);

/// Round values from `low` to `high` for an axis: at most `most_intervals` + 1 of them.
std::vector<double> axis_ticks(double low, double high, int most_intervals);

/// An RGB canvas. x runs right and y down, from 0 at the centre of the top-left pixel. What falls outside
/// is left out.
class Picture {
 public:
  struct Point {
    double x = 0, y = 0;
  };
  enum class Align { left, centre, right };

  Picture(int width, int height, Colour background = white);

  [[nodiscard]] int width() const { return width_; }
  [[nodiscard]] int height() const { return height_; }
  [[nodiscard]] Colour at(int x, int y) const { return pixels_.at(static_cast<std::size_t>(y) * width_ + x); }

  void paint(int x, int y, Colour colour, double opacity = 1);
  void fill(int x, int y, int width, int height, Colour colour);
  /// Copies another picture, with its top-left pixel at (x, y).
  void paste(int x, int y, const Picture& other);
  void line(Point from, Point to, Colour colour, double thickness = 1, double opacity = 1);
  void ring(Point centre, double radius, Colour colour, double thickness = 1);
  void cross(Point centre, double radius, Colour colour, double thickness = 1);

  /// One line of UTF-8 text, centred in height on `anchor`.
  void text(Point anchor, std::string_view words, Colour colour, Align align = Align::left);
  [[nodiscard]] int text_width(std::string_view words) const;

  /// As a PNG file.
  void save(const std::filesystem::path& file) const;

 private:
  class Font;
  /// It is loaded when it is first needed, so that a picture without text needs none.
  [[nodiscard]] Font& font() const;

  int width_, height_;
  std::vector<Colour> pixels_;
  mutable std::shared_ptr<Font> font_;
};

}  // namespace htc3d
