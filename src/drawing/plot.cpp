#include "drawing/plot.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "drawing/markup.h"
#include "drawing/svg.h"

namespace htc3d {
namespace {

using svg::Scale;
using Style = Series::Style;

// After Okabe and Ito (2008): told apart with any colour vision. The markers do that in grey print.
constexpr std::array colours{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333"};
constexpr std::array markers{"m-3.2 0a3.2 3.2 0 1 0 6.4 0a3.2 3.2 0 1 0-6.4 0z", "m-3-3h6v6h-6z",
                             "m0-4l3.8 6.6h-7.6z", "m0-4l4 4l-4 4l-4-4z", "m0 4l3.8-6.6h-7.6z"};
constexpr std::array dash_patterns{"",       "6 3", "1.6 2.4", "9 2.5 1.6 2.5", "14 4", "7 2 1.6 2 1.6 2",
                                   "3.5 4.5"};
constexpr std::string_view span_fill = R"(fill="#000" fill-opacity="0.07")";

constexpr double least_span = 0.05;    ///< of the y axis, as a share of its values
constexpr double marker_spacing = 24;  ///< along a line, where markers only name it

bool can_show(double value, bool logarithmic) {
  return std::abs(value) < 1e150 && (!logarithmic || value > 1e-150);
}

double error_at(const std::vector<double>& errors, std::size_t point) {
  return errors.empty() || !std::isfinite(errors[point]) ? 0 : std::abs(errors[point]);
}

void check_sizes(const Plot& plot) {
  if (plot.relief && plot.relief->x.size() != plot.relief->y.size())
    throw std::invalid_argument("a relief needs a height for each place");
  for (const Series& series : plot.series)
    if (const std::size_t size = series.x.size();
        series.y.size() != size || (!series.x_error.empty() && series.x_error.size() != size) ||
        (!series.y_error.empty() && series.y_error.size() != size))
      throw std::invalid_argument("a series needs as many of each value as it has points");
}

/// The range that shows every point with its error, and a margin.
Scale fitted_scale(const Plot& plot, bool along_x) {
  const Axis& axis = along_x ? plot.x : plot.y;
  const auto straight = [&](double value) { return axis.logarithmic ? std::log(value) : value; };
  double low = std::numeric_limits<double>::infinity(), high = -low;
  const auto include = [&](double value) {
    if (!can_show(value, axis.logarithmic)) return;
    low = std::min(low, straight(value));
    high = std::max(high, straight(value));
  };
  for (const Series& series : plot.series)
    for (std::size_t i = 0; i < series.x.size(); ++i) {
      if (!can_show(series.x[i], plot.x.logarithmic) || !can_show(series.y[i], plot.y.logarithmic)) continue;
      const double error = error_at(along_x ? series.x_error : series.y_error, i);
      for (const double side : {-1, 0, 1}) include((along_x ? series.x : series.y)[i] + side * error);
    }
  for (const auto& limit : {axis.low, axis.high})
    if (limit) include(*limit);
  if (plot.level && !along_x) include(*plot.level);
  if (low > high) low = high = 0;
  const double largest = std::max(std::abs(low), std::abs(high));
  const double size = axis.logarithmic || largest < 1e-150 ? 1 : largest;
  // An axis that ran from 1.155 to 1.159 would make a trend of what no test can tell apart.
  if (const double lack = least_span * size - (high - low); lack > 0 && !along_x) {
    low -= lack / 2;
    high += lack / 2;
  }
  const double margin = high - low > 1e-5 * size ? (along_x ? 0.03 : 0.06) * (high - low) : 0.1 * size;
  const auto end = [&](const std::optional<double>& limit, double value) {
    if (limit && can_show(*limit, axis.logarithmic)) return *limit;
    return axis.logarithmic ? std::exp(value) : value;
  };
  const Scale scale{.low = end(axis.low, low - margin),
                    .high = end(axis.high, high + margin),
                    .logarithmic = axis.logarithmic,
                    .whole = axis.whole};
  if (!(scale.low < scale.high)) throw std::invalid_argument("an axis must end above its start");
  return scale;
}

/// The paths of one series.
struct Strokes {
  std::string band, line, bars, markers;
};

std::size_t colour_of(const Plot& plot, std::size_t index) {
  return plot.series[index].colour.value_or(index);
}
bool has_markers(const Series& series) {
  return series.style == Style::markers || series.style == Style::line_and_markers;
}

/// How one series is drawn.
struct Pen {
  std::size_t colour = 0, dashes = 0;
};

std::vector<Pen> choose_pens(const Plot& plot) {
  std::vector<Pen> pens;
  std::array<std::size_t, 2> solid{}, broken{};  // the lines so far, by panel
  for (const Series& series : plot.series) {
    Pen& pen = pens.emplace_back(Pen{colour_of(plot, pens.size())});
    bool marked = false;
    for (std::size_t other = 0; other < plot.series.size(); ++other)
      marked = marked || (has_markers(plot.series[other]) && colour_of(plot, other) == pen.colour);
    const std::size_t panel = series.below ? 1 : 0;
    if (series.style == Style::dashed || (!marked && solid[panel]++ > 0)) pen.dashes = ++broken[panel];
  }
  return pens;
}

Strokes trace(const Series& series, std::size_t colour, const Scale& x, const Scale& y) {
  const auto shown = [&](std::size_t i) {
    return i < series.x.size() && can_show(series.x[i], x.logarithmic) &&
           can_show(series.y[i], y.logarithmic);
  };
  const auto point = [&](std::size_t i, int x_side = 0, int y_side = 0) {
    const auto place = [](const Scale& scale, double value) {
      return scale(scale.logarithmic && value <= 0 ? scale.low / 2 : value);
    };
    return fmt::format("{:.1f} {:.1f}", place(x, series.x[i] + x_side * error_at(series.x_error, i)),
                       place(y, series.y[i] + y_side * error_at(series.y_error, i)));
  };
  Strokes strokes;
  const bool sparse =
      series.style == Style::line_and_markers && series.y_error.empty() && series.x.size() > 20;
  double last_marker = -HUGE_VAL;
  for (std::size_t i = 0, first = 0; i < series.x.size(); ++i) {
    if (!shown(i)) {
      first = i + 1;
      continue;
    }
    if (series.style != Style::markers) strokes.line += fmt::format("{}{}", i == first ? 'M' : 'L', point(i));
    // A point between two gaps would draw no line.
    if (has_markers(series) || (i == first && !shown(i + 1))) {
      if (sparse && std::abs(x(series.x[i]) - last_marker) < marker_spacing) continue;
      last_marker = x(series.x[i]);
      strokes.markers += fmt::format("M{}{}", point(i), markers[colour % markers.size()]);
      if (error_at(series.y_error, i) > 0)
        strokes.bars += fmt::format("M{0}m-3 0h6M{0}L{1}m-3 0h6", point(i, 0, -1), point(i, 0, 1));
      if (error_at(series.x_error, i) > 0)
        strokes.bars += fmt::format("M{0}m0-3v6M{0}L{1}m0-3v6", point(i, -1), point(i, 1));
    } else if (!series.y_error.empty() && !shown(i + 1)) {
      for (std::size_t k = first; k <= i; ++k)
        strokes.band += fmt::format("{}{}", k == first ? 'M' : 'L', point(k, 0, 1));
      for (std::size_t k = i + 1; k-- > first;) strokes.band += fmt::format("L{}", point(k, 0, -1));
    }
  }
  return strokes;
}

/// Once the dashes run out the lines get thicker, and once the markers do they are filled.
std::string paint(const Strokes& strokes, const Pen& pen) {
  const char* colour = colours[pen.colour % colours.size()];
  std::string body;
  const auto add = [&](const std::string& path, const std::string& attributes) {
    if (!path.empty()) body += fmt::format("<path d=\"{}\" {}/>\n", path, attributes);
  };
  const std::string_view pattern = dash_patterns[pen.dashes % dash_patterns.size()];
  add(strokes.band, fmt::format(R"(fill="{}" fill-opacity="0.2")", colour));
  add(strokes.line, fmt::format(R"(fill="none" stroke="{}" stroke-width="{}" stroke-linejoin="round"{})",
                                colour, pen.dashes / dash_patterns.size() % 2 == 0 ? 1.6 : 2.8,
                                pattern.empty() ? "" : fmt::format(R"( stroke-dasharray="{}")", pattern)));
  add(strokes.bars, fmt::format(R"(fill="none" stroke="{}")", colour));
  add(strokes.markers, fmt::format(R"(fill="{}" fill-opacity="0.6" stroke="{}" stroke-width="1.3")",
                                   pen.colour / markers.size() % 2 == 0 ? "#fff" : colour, colour));
  return body;
}

std::string symbol(const Series& series, const Pen& pen) {
  Strokes strokes;
  if (series.style != Style::markers) strokes.line = "M-12 0h24";
  if (has_markers(series))
    strokes.markers = fmt::format("M0 0{}", markers[pen.colour % markers.size()]);
  else if (!series.y_error.empty())
    strokes.band = "M-12-5h24v10h-24z";
  return paint(strokes, pen);
}

std::string grid(const Scale& x, const Scale& y) {
  std::string body;
  for (const svg::Tick& tick : svg::bottom_ticks(x))
    if (!tick.label.empty()) body += svg::line(x(tick.value), y.from, x(tick.value), y.to, "#e8e8e8");
  for (const svg::Tick& tick : svg::ticks(y))
    if (!tick.label.empty()) body += svg::line(x.from, y(tick.value), x.to, y(tick.value), "#e8e8e8");
  return body;
}

/// One of the frames that share the x axis.
struct Panel {
  enum class Kind { upper, lower, relief };
  Kind kind = Kind::upper;
  Axis axis;
  Scale y;  ///< from its height to 0, until the panel is placed
};

std::vector<Panel> panels_of(const Plot& plot) {
  Plot upper{plot.x, plot.y}, lower = upper;
  upper.level = plot.level;
  for (const Series& series : plot.series) (series.below ? lower : upper).series.push_back(series);
  std::vector<Panel> panels;
  const auto add = [&](Panel::Kind kind, const Plot& part, double height) {
    panels.push_back({kind, part.y, fitted_scale(part, false)});
    panels.back().y.from = height;
    panels.back().y.to = 0;
  };
  add(Panel::Kind::upper, upper, lower.series.empty() ? 250 : 170);
  if (!lower.series.empty()) add(Panel::Kind::lower, lower, 130);
  if (const auto& relief = plot.relief)
    add(Panel::Kind::relief, {plot.x, relief->height, {{"", relief->x, relief->y}}}, 56);
  return panels;
}

std::string silhouette(const Plot::Relief& relief, const Scale& x, const Scale& y) {
  std::string path;
  const auto shown = [&](std::size_t i) { return i < relief.y.size() && can_show(relief.y[i], false); };
  for (std::size_t i = 0; i < relief.x.size(); ++i) {
    if (!shown(i)) continue;
    if (i == 0 || !shown(i - 1)) path += fmt::format("M{:.1f} {:.1f}", x(relief.x[i]), y.from + 1);
    path += fmt::format("L{:.1f} {:.1f}", x(relief.x[i]), y(relief.y[i]));
    if (!shown(i + 1)) path += fmt::format("V{:.1f}", y.from + 1);
  }
  return fmt::format("<path d=\"{}\" fill=\"#ccc\" stroke=\"#555\"/>\n", path);
}

std::string contents(const Plot& plot, const std::vector<Pen>& pens, const Scale& x, const Panel& panel) {
  const Scale& y = panel.y;
  if (panel.kind == Panel::Kind::relief) return silhouette(*plot.relief, x, y);
  std::string body = grid(x, y);
  for (const Plot::Span& span : plot.spans) {
    const double from = x(std::clamp(span.from, x.low, x.high)), to = x(std::clamp(span.to, x.low, x.high));
    body += svg::rectangle(from, y.to, to - from, y.from - y.to, span_fill);
  }
  if (plot.level && panel.kind == Panel::Kind::upper)
    body += svg::line(x.from, y(*plot.level), x.to, y(*plot.level), "#777");
  for (std::size_t index = 0; index < plot.series.size(); ++index)
    if (plot.series[index].below == (panel.kind == Panel::Kind::lower))
      body += paint(trace(plot.series[index], pens[index].colour, x, y), pens[index]);
  return body;
}

}  // namespace

std::string to_svg(const Plot& plot) {
  check_sizes(plot);
  constexpr double gap = 10;
  const double width = plot.wide ? svg::full_width : svg::half_width;
  const std::vector<Pen> pens = choose_pens(plot);
  std::vector<Panel> panels = panels_of(plot);
  Scale x = fitted_scale(plot, true);
  for (const Panel& panel : panels) x.from = std::max(x.from, svg::side_axis_width(panel.y));
  x.to = width - 22;

  // The series of a second panel have their legend above it.
  const auto legend_at = [&](double top, bool below) {
    svg::Legend legend{x.from, width, top};
    for (std::size_t index = 0; index < plot.series.size(); ++index)
      if (const Series& series = plot.series[index];
          series.in_legend && !series.label.empty() && series.below == below)
        legend.add(symbol(series, pens[index]), series.label);
    if (!below)
      for (const Plot::Span& span : plot.spans)
        legend.add(svg::rectangle(-12, -6, 24, 12, span_fill), span.label);
    return legend;
  };
  std::string body;
  double top = 2;
  for (Panel& panel : panels) {
    if (panel.kind != Panel::Kind::relief) {
      const svg::Legend legend = legend_at(top, panel.kind == Panel::Kind::lower);
      body += legend.body;
      top = legend.bottom() + 5;
    }
    panel.y.to = top;
    panel.y.from += top;
    body += svg::clipped(x, panel.y, contents(plot, pens, x, panel)) + svg::frame(x, panel.y) +
            svg::side_axis(panel.axis, panel.y, x.from, -1, x.from);
    top = panel.y.from + gap;
  }
  const double bottom = panels.back().y.from;
  return svg::document(width, bottom + svg::bottom_axis_height,
                       fmt::format("{} against {}", plot.y.label, plot.x.label),
                       body + svg::bottom_axis(plot.x, x, bottom));
}

std::string to_csv(const Plot& plot) {
  check_sizes(plot);
  const auto any = [&](std::vector<double> Series::*errors) {
    return std::any_of(plot.series.begin(), plot.series.end(),
                       [&](const Series& series) { return !(series.*errors).empty(); });
  };
  std::vector<std::vector<double> Series::*> columns{&Series::x, &Series::y};
  std::string text =
      fmt::format("series,{},{}", csv_text(svg::heading(plot.x)), csv_text(svg::heading(plot.y)));
  for (const auto& [errors, axis] : {std::pair(&Series::x_error, &plot.x), {&Series::y_error, &plot.y}})
    if (any(errors)) {
      columns.push_back(errors);
      text += ',';
      text += csv_text(svg::heading({axis->label + " error", axis->unit}));
    }
  text += '\n';
  for (const Series& series : plot.series)
    for (std::size_t i = 0; i < series.x.size(); ++i) {
      text += csv_text(plain_text(series.label));
      for (const auto column : columns) {
        text += ',';
        if (!(series.*column).empty()) text += csv_number((series.*column)[i]);
      }
      text += '\n';
    }
  return text;
}

std::string to_svg(const BarChart& chart) {
  constexpr double row = 22, top = 6;
  double longest = 0, widest = 0;
  for (const BarChart::Bar& bar : chart.bars) {
    if (can_show(bar.value, false)) longest = std::max(longest, bar.value);
    widest = std::max(widest, svg::text_width(bar.label));
  }
  const double width = std::max(svg::half_width, widest + 290);
  const Scale x{0, longest > 0 ? 1.25 * longest : 1, widest + 10, width - 18};
  const Scale y{.from = top + row * static_cast<double>(chart.bars.size()) + 6, .to = top};
  // Three digits of the longest bar, and as many decimals of the others.
  const int decimals =
      longest > 0 ? std::clamp(2 - static_cast<int>(std::floor(std::log10(longest))), 0, 6) : 0;
  std::string body;
  double middle = top + 3 + row / 2;
  for (const BarChart::Bar& bar : chart.bars) {
    body += svg::text(x.from - 6, middle, bar.label, "end");
    if (can_show(bar.value, false)) {
      body += svg::rectangle(x.from, middle - 7, x(bar.value) - x.from, 14,
                             fmt::format("fill=\"{}\"", colours[0]));
      body += svg::text(x(bar.value) + 5, middle, fmt::format("{:.{}f}", bar.value, decimals));
    }
    middle += row;
  }
  return svg::document(width, y.from + svg::bottom_axis_height, chart.value.label,
                       body + svg::frame(x, y) + svg::bottom_axis(chart.value, x, y.from));
}

std::string to_csv(const BarChart& chart) {
  std::string text = fmt::format("name,{}\n", csv_text(svg::heading(chart.value)));
  for (const BarChart::Bar& bar : chart.bars)
    text += fmt::format("{},{}\n", csv_text(bar.key.empty() ? bar.label : bar.key), csv_number(bar.value));
  return text;
}

}  // namespace htc3d
