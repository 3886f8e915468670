#include "drawing/svg.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "drawing/markup.h"
#include "drawing/picture.h"

namespace htc3d::svg {
namespace {

constexpr double tick_length = 5;
constexpr double label_gap = 12;  ///< enough for a stand-in font that is wider than Helvetica
constexpr int fewest_ticks = 3;

std::string with_unit(const std::string& label, const std::string& unit) {
  return unit.empty() ? label : fmt::format("{} [{}]", label, unit);
}

/// Shifted by `dy`, since not every viewer knows `baseline-shift`.
std::string text_spans(std::string_view text) {
  std::string spans;
  int shift = 0;
  for (const auto& [words, level] : text_pieces(text)) {
    if (words.empty()) continue;
    const int own = level == TextPiece::Level::raised ? -5 : level == TextPiece::Level::lowered ? 3 : 0;
    spans += own == 0 && shift == 0 ? escape_markup(words)
                                    : fmt::format("<tspan dy=\"{}\"{}>{}</tspan>", own - shift,
                                                  own == 0 ? "" : " font-size=\"10\"", escape_markup(words));
    shift = own;
  }
  return spans;
}

std::string tick_label(double value) {
  const std::string digits = fmt::format("{:.7g}", std::abs(value));
  return value < 0 ? "−" + digits : digits;
}

/// Gives even steps the same number of decimals, as 1.0, 1.2 and 1.4.
void align_decimals(std::vector<Tick>& found) {
  const auto decimals = [](const Tick& tick) {
    const std::size_t point = tick.label.find('.');
    return point == std::string::npos ? 0 : tick.label.size() - point - 1;
  };
  std::size_t most = 0;
  for (const Tick& tick : found) {
    if (tick.label.find('e') != std::string::npos) return;
    most = std::max(most, decimals(tick));
  }
  for (Tick& tick : found)
    if (const std::size_t own = decimals(tick); own < most && tick.value != 0)
      tick.label += (own == 0 ? "." : "") + std::string(most - own, '0');
}

std::vector<Tick> logarithmic_ticks(const Scale& scale) {
  const double per_decade = std::abs(scale.to - scale.from) / std::log10(scale.high / scale.low);
  const int every = static_cast<int>(std::ceil(45 / per_decade));
  std::vector<Tick> found;
  for (int power = static_cast<int>(std::floor(std::log10(scale.low))); power <= std::log10(scale.high);
       ++power)
    for (int digit = 1; digit < (every > 1 ? 2 : 10); ++digit) {
      const double value = digit * std::pow(10.0, power);
      if (value < scale.low || value > scale.high) continue;
      const bool labelled = digit == 1 ? power % every == 0 : (digit == 2 || digit == 5) && per_decade > 140;
      found.push_back({value, labelled ? tick_label(value) : ""});
    }
  return found;
}

/// Steps are at least `spacing` long, unless that leaves too few.
int most_ticks(const Scale& scale, double spacing) {
  return std::clamp(static_cast<int>(std::abs(scale.to - scale.from) / spacing), fewest_ticks, 16);
}

std::vector<Tick> ticks_up_to(const Scale& scale, int most) {
  if (scale.logarithmic && scale.high > 8 * scale.low) return logarithmic_ticks(scale);
  std::vector<Tick> found;
  for (const double value : axis_ticks(scale.low, scale.high, most))
    if (!scale.whole || value == std::round(value)) found.push_back({value, tick_label(value)});
  align_decimals(found);
  return found;
}

}  // namespace

double Scale::operator()(double value) const {
  const double share =
      logarithmic ? std::log(value / low) / std::log(high / low) : (value - low) / (high - low);
  return from + std::clamp(share, -100.0, 100.0) * (to - from);
}

std::vector<Tick> ticks(const Scale& scale) {
  // Even steps crowd at the high end of a logarithmic axis.
  return ticks_up_to(scale, std::min(most_ticks(scale, scale.logarithmic ? 36 : 25), 11));
}

std::vector<Tick> bottom_ticks(const Scale& scale) {
  for (int most = most_ticks(scale, 36);; --most) {
    std::vector<Tick> found = ticks_up_to(scale, most);
    bool crowded = false;
    double taken = -1e9;
    for (Tick& tick : found) {
      if (tick.label.empty()) continue;
      const double x = scale(tick.value), half = text_width(tick.label) / 2;
      if (x - half < taken) {
        crowded = true;
        tick.label.clear();
      } else {
        taken = x + half + label_gap;
      }
    }
    if (!crowded || most == fewest_ticks) return found;
  }
}

std::string heading(const Axis& axis) { return plain_text(with_unit(axis.label, axis.unit)); }

std::string typeset_heading(const Axis& axis) { return with_unit(axis.label, typeset_unit(axis.unit)); }

std::string typeset_unit(std::string unit) {
  for (const auto& [plain, set] : {std::pair<std::string_view, std::string_view>{"m2", "m²"},
                                   {"m3", "m³"},
                                   {"degC", "°C"},
                                   {"um", "µm"}})
    if (const std::size_t at = unit.find(plain); at != std::string::npos) unit.replace(at, plain.size(), set);
  return unit;
}

double text_width(std::string_view words) {
  return 7.2 * static_cast<double>(std::count_if(words.begin(), words.end(), [](char byte) {
           return (byte & 0xc0) != 0x80 && (byte & 0xe0) != 0;
         }));
}

std::string text(double x, double y, std::string_view words, std::string_view anchor) {
  return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" text-anchor=\"{}\">{}</text>\n", x, y + 4.5, anchor,
                     text_spans(words));
}

std::string upright_text(double x, double y, std::string_view words) {
  return fmt::format("<g transform=\"translate({:.1f} {:.1f}) rotate(-90)\">{}</g>\n", x, y,
                     text(0, 0, words, "middle"));
}

std::string line(double x1, double y1, double x2, double y2, std::string_view colour) {
  return fmt::format("<path d=\"M{:.1f} {:.1f}L{:.1f} {:.1f}\" stroke=\"{}\"/>\n", x1, y1, x2, y2, colour);
}

std::string rectangle(double x, double y, double width, double height, std::string_view attributes) {
  return fmt::format("<rect x=\"{:.1f}\" y=\"{:.1f}\" width=\"{:.1f}\" height=\"{:.1f}\" {}/>\n",
                     std::min(x, x + width), std::min(y, y + height), std::abs(width), std::abs(height),
                     attributes);
}

std::string bottom_axis(const Axis& axis, const Scale& scale, double y) {
  std::string body;
  for (const Tick& tick : bottom_ticks(scale)) {
    const double x = scale(tick.value);
    body += line(x, y, x, y + (tick.label.empty() ? 0.5 : 1) * tick_length);
    if (!tick.label.empty()) body += text(x, y + 15, tick.label, "middle");
  }
  return body + text((scale.from + scale.to) / 2, y + 35, typeset_heading(axis), "middle");
}

double side_axis_width(const Scale& scale) {
  double widest = 0;
  for (const Tick& tick : ticks(scale)) widest = std::max(widest, text_width(tick.label));
  return 1.15 * widest + 32;
}

std::string side_axis(const Axis& axis, const Scale& scale, double x, int side, double width) {
  std::string body;
  for (const Tick& tick : ticks(scale)) {
    const double y = scale(tick.value);
    body += line(x, y, x + side * (tick.label.empty() ? 0.5 : 1) * tick_length, y);
    if (!tick.label.empty()) body += text(x + side * 8, y, tick.label, side < 0 ? "end" : "start");
  }
  return body + upright_text(x + side * (std::max(width, side_axis_width(scale)) - 11),
                             (scale.from + scale.to) / 2, typeset_heading(axis));
}

std::string bare_ticks(const Scale& x, const Scale& y) {
  const double bottom = std::max(y.from, y.to);
  std::string body;
  for (const Tick& tick : bottom_ticks(x))
    body += line(x(tick.value), bottom, x(tick.value), bottom + tick_length / 2);
  for (const Tick& tick : ticks(y))
    body += line(x.from, y(tick.value), x.from - tick_length / 2, y(tick.value));
  return body;
}

std::string frame(const Scale& x, const Scale& y) {
  return rectangle(x.from, y.from, x.to - x.from, y.to - y.from, R"(fill="none" stroke="#222")");
}

std::string clipped(const Scale& x, const Scale& y, std::string_view body) {
  // A nested viewport needs no id, which would have to be unique within a page.
  return fmt::format(
      "<svg x=\"{0:.1f}\" y=\"{1:.1f}\" width=\"{2:.1f}\" height=\"{3:.1f}\" "
      "viewBox=\"{0:.1f} {1:.1f} {2:.1f} {3:.1f}\">\n{4}</svg>\n",
      x.from, std::min(y.from, y.to), x.to - x.from, std::abs(y.to - y.from), body);
}

void Legend::add(std::string_view symbol, std::string_view label) {
  const double width = 30 + text_width(label);
  if (rows == 0 || pen + width > right) {
    ++rows;
    pen = left;
  }
  const double y = bottom() - 9;
  body += fmt::format("<g transform=\"translate({:.1f} {:.1f})\">{}</g>\n", pen + 12, y, symbol);
  body += text(pen + 29, y, label);
  pen += width + 14;
}

std::string document(double width, double height, std::string_view description, std::string_view body) {
  return fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" "
      "width=\"{0:.0f}\" "
      "height=\"{1:.0f}\" viewBox=\"0 0 {0:.0f} {1:.0f}\" role=\"img\" aria-label=\"{2}\" "
      "font-family=\"Helvetica, Arial, 'Liberation Sans', sans-serif\" font-size=\"13\" fill=\"#222\">\n"
      "<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{3}</svg>\n",
      width, height, escape_markup(plain_text(description)), body);
}

}  // namespace htc3d::svg
