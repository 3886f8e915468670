#pragma once

#include <optional>
#include <string>
#include <vector>

// Charts as values. `Page` (page.h) shows them and saves them; their text is plain, but for
// `raised` and `lowered` (markup.h).

namespace htc3d {

struct Axis {
  std::string label;
  std::string unit;  ///< as in a case file, "W/(m2 K)"; empty for a pure number
  bool logarithmic = false;
  std::optional<double> low, high;  ///< by default, what the values need
  bool whole = false;               ///< ticks at whole numbers only
};

/// The `colour` of a series that is drawn in dark grey.
inline constexpr std::size_t neutral_colour = 6;

/// Points in the axes' units. One that is NaN, or not positive on a logarithmic axis, leaves a gap.
/// No two series differ by colour alone: each line that no marker names gets its own dashes, in turn.
struct Series {
  enum class Style { line, dashed, markers, line_and_markers };
  std::string label;  ///< for the legend, which leaves out a series without one
  std::vector<double> x, y;
  Style style = Style::line;
  std::vector<double> y_error;        ///< plus and minus: a band about a line, bars on markers; may be empty
  std::vector<double> x_error;        ///< bars on markers; may be empty
  std::optional<std::size_t> colour;  ///< also picks the marker; by default the series' place in the plot
  bool in_legend = true;
  bool below = false;  ///< in a second panel, which has a scale of its own
};

struct Plot {
  /// A shaded range of x.
  struct Span {
    std::string label;
    double from = 0, to = 0;
  };
  Axis x, y;
  std::vector<Series> series;
  std::vector<Span> spans;
  bool wide = false;            ///< a page's whole width, rather than half of it
  std::optional<double> level;  ///< a y that is always shown, and marked by a line, such as a ratio of 1
  /// The shape of a surface along x, drawn in a low panel under the others.
  struct Relief {
    Axis height;
    std::vector<double> x, y;
  };
  std::optional<Relief> relief;
};

std::string to_svg(const Plot& plot);
/// A row a point: series, x, y, and the errors if there are any.
std::string to_csv(const Plot& plot);

/// Horizontal bars from 0, the first on top.
struct BarChart {
  struct Bar {
    std::string label;
    double value = 0;  ///< not negative
    std::string key;   ///< its name in the table of numbers; by default the label
  };
  Axis value;
  std::vector<Bar> bars;
};

std::string to_svg(const BarChart& chart);
std::string to_csv(const BarChart& chart);

}  // namespace htc3d
