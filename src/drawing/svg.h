#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "drawing/plot.h"

// What charts and maps share. Lengths are SVG pixels, with y down.

namespace htc3d::svg {

/// The widths of a figure that fills half a page, and a whole one.
inline constexpr double half_width = 460, full_width = 940;

/// Places an axis's values along a line.
struct Scale {
  double low = 0, high = 1;  ///< values
  double from = 0, to = 1;   ///< where they lie
  bool logarithmic = false, whole = false;

  [[nodiscard]] double operator()(double value) const;
};

struct Tick {
  double value = 0;
  std::string label;  ///< empty on a minor tick
};

/// Round values, far enough apart for their labels.
std::vector<Tick> ticks(const Scale& scale);

/// So few that their labels have room side by side.
std::vector<Tick> bottom_ticks(const Scale& scale);

/// "HTC [W/(m2 K)]"
std::string heading(const Axis& axis);
/// The same as it is printed, with raised powers and the degree sign.
std::string typeset_heading(const Axis& axis);
std::string typeset_unit(std::string unit);

/// A generous guess, since the viewer chooses the font.
double text_width(std::string_view words);

/// Centred in height on y. `anchor` is "start", "middle" or "end".
std::string text(double x, double y, std::string_view words, std::string_view anchor = "start");
/// Reading upwards, centred on the point.
std::string upright_text(double x, double y, std::string_view words);
std::string line(double x1, double y1, double x2, double y2, std::string_view colour = "#222");
std::string rectangle(double x, double y, double width, double height, std::string_view attributes);

/// Ticks, their labels and the heading, under the line at `y`.
std::string bottom_axis(const Axis& axis, const Scale& scale, double y);
/// The same beside the line at `x`: on its left for `side` -1, on its right for 1. It takes at least `width`.
std::string side_axis(const Axis& axis, const Scale& scale, double x, int side, double width = 0);
/// The room that `side_axis` takes.
double side_axis_width(const Scale& scale);
inline constexpr double bottom_axis_height = 46;

/// The ticks alone, for a panel that shares its neighbour's labels.
std::string bare_ticks(const Scale& x, const Scale& y);

/// The border of the area that two scales span.
std::string frame(const Scale& x, const Scale& y);
/// Cuts off what lies outside that area.
std::string clipped(const Scale& x, const Scale& y, std::string_view body);

/// Rows of symbols with their labels.
struct Legend {
  double left = 0, right = 0, top = 0;
  std::string body;
  int rows = 0;
  double pen = 0;  ///< where the last row ends

  /// `symbol` is drawn about (0, 0), and is at most 24 wide.
  void add(std::string_view symbol, std::string_view label);
  [[nodiscard]] double bottom() const { return top + 18 * rows; }
};

/// A whole file, which is also valid within HTML. `description` is for screen readers.
std::string document(double width, double height, std::string_view description, std::string_view body);

}  // namespace htc3d::svg
