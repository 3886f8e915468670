#include "drawing/field_map.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <stdexcept>

#include "drawing/indexed_image.h"
#include "drawing/markup.h"
#include "drawing/svg.h"

namespace htc3d {
namespace {

using svg::Scale;
using Symbol = FieldMap::Marks::Symbol;

constexpr int shades = 253;
constexpr std::uint8_t blank = shades, ground = shades + 1, hatch = shades + 2;
constexpr double bar_gap = 12, bar_width = 13, point_length = 9;

void check_sizes(const FieldMap& map) {
  if (map.columns < 1 || map.rows < 1 ||
      map.values.size() != static_cast<std::size_t>(map.columns) * map.rows ||
      (!map.hidden.empty() && map.hidden.size() != map.values.size()) ||
      !(map.low.x < map.high.x && map.low.y < map.high.y))
    throw std::invalid_argument("a map needs an area, and a value for each cell");
}

bool is_hidden(const FieldMap& map, std::size_t cell) { return !map.hidden.empty() && map.hidden[cell]; }

bool is_shown(const FieldMap& map, std::size_t cell) {
  return std::isfinite(map.values[cell]) && !is_hidden(map, cell) &&
         (!map.value.logarithmic || map.values[cell] > 0);
}

struct Shading {
  Scale shade;                        ///< from 0 to 1
  bool below = false, above = false;  ///< whether values lie beyond it
};

Shading colour_range(const FieldMap& map) {
  std::vector<float> values;
  values.reserve(map.values.size());
  for (std::size_t cell = 0; cell < map.values.size(); ++cell)
    if (is_shown(map, cell)) values.push_back(map.values[cell]);
  if (values.empty()) values.push_back(static_cast<float>(map.neutral.value_or(1)));
  const auto ranked = [&](std::size_t rank) -> double {
    std::nth_element(values.begin(), values.begin() + static_cast<std::ptrdiff_t>(rank), values.end());
    return values[rank];
  };
  const std::size_t outer = values.size() / 200;
  double low = ranked(outer), high = ranked(values.size() - 1 - outer);
  if (map.neutral) {
    const double reach = std::max(*map.neutral - low, high - *map.neutral);
    low = *map.neutral - reach;
    high = *map.neutral + reach;
  }
  low = map.value.low.value_or(low);
  high = map.value.high.value_or(high);
  // The values may be even, or may all lie beyond the one end that is fixed.
  if (!(high - low > 1e-4 * std::abs(high))) {
    const double middle = map.value.high.value_or(low), margin = middle == 0 ? 1 : 0.01 * std::abs(middle);
    low = map.value.low.value_or(middle - margin);
    high = map.value.high.value_or(middle + margin);
  }
  const auto [least, most] = std::minmax_element(values.begin(), values.end());
  return {{low, high, 0, 1, map.value.logarithmic && low > 0}, *least<low, *most> high};
}

Colour colour_at(const FieldMap& map, double share) {
  return map.neutral ? diverging_colour_map(share) : colour_map(share);
}

IndexedImage palette_of(const FieldMap& map, int width, int height) {
  IndexedImage image{width, height};
  for (int shade = 0; shade < shades; ++shade)
    image.palette.push_back({colour_at(map, shade / (shades - 1.0))});
  image.palette.insert(image.palette.end(), {{white}, {{205, 205, 205}}, {{120, 120, 120}}});
  image.pixels.reserve(static_cast<std::size_t>(width) * height);
  return image;
}

std::string image_element(const IndexedImage& image, const Scale& x, const Scale& y, bool crisp = false) {
  return fmt::format(
      "<image x=\"{:.1f}\" y=\"{:.1f}\" width=\"{:.1f}\" height=\"{:.1f}\" preserveAspectRatio=\"none\"{} "
      "xlink:href=\"{}\"/>\n",
      x.from, std::min(y.from, y.to), x.to - x.from, std::abs(y.to - y.from),
      crisp ? " style=\"image-rendering:pixelated\"" : "", data_url(image));
}

std::string cells(const FieldMap& map, const Scale& shade, const Scale& x, const Scale& y) {
  // Coarse cells are repeated, so that the hatching stays fine.
  const double cell_width = (x.to - x.from) / map.columns;
  const int zoom = std::max(1, static_cast<int>(cell_width));
  const int period = std::max(3, static_cast<int>(std::lround(5 * zoom / cell_width)));
  IndexedImage image = palette_of(map, zoom * map.columns, zoom * map.rows);
  for (int row = 0; row < image.height; ++row) {
    const std::size_t start =
        static_cast<std::size_t>(map.y_down ? row / zoom : map.rows - 1 - row / zoom) * map.columns;
    for (int column = 0; column < image.width; ++column) {
      const std::size_t cell = start + column / zoom;
      if (is_shown(map, cell))
        image.pixels.push_back(static_cast<std::uint8_t>(
            std::lround(std::clamp(shade(map.values[cell]), 0.0, 1.0) * (shades - 1))));
      else
        image.pixels.push_back(!is_hidden(map, cell) ? blank : (row + column) % period == 0 ? hatch : ground);
    }
  }
  return image_element(image, x, y, zoom > 1);
}

/// As a picture, whose size does not grow with the number of lines.
std::string veil(const FieldMap& map, Scale x, Scale y) {
  if (map.lines.empty()) return "";
  const Scale page_x = x, page_y = y;
  const int width = std::max(1, static_cast<int>(1.7 * (x.to - x.from))),
            height = std::max(1, static_cast<int>(1.7 * std::abs(y.to - y.from)));
  x = {x.low, x.high, -0.5, width - 0.5};
  y = {y.low, y.high, map.y_down ? -0.5 : height - 0.5, map.y_down ? height - 0.5 : -0.5};
  Picture layer(width, height, black);
  for (const auto& [from, to] : map.lines) layer.line({x(from.x), y(from.y)}, {x(to.x), y(to.y)}, white, 0.7);
  IndexedImage image{width, height, {{white, 0}, {white, 45}, {white, 90}, {white, 135}}};
  image.pixels.reserve(static_cast<std::size_t>(width) * height);
  for (int row = 0; row < height; ++row)
    for (int column = 0; column < width; ++column) image.pixels.push_back(layer.at(column, row).red / 64);
  return image_element(image, page_x, page_y);
}

std::string symbol(Symbol kind, double x = 0, double y = 0) {
  const char* path = kind == Symbol::ring    ? "m-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0z"
                     : kind == Symbol::cross ? "m-3.5 0h7m-3.5-3.5v7"
                                             : "m-3.5-3.5h7v7h-7z";
  return fmt::format(
      "<path d=\"M{0:.1f} {1:.1f}{2}\" fill=\"none\" stroke=\"#fff\" stroke-width=\"3\"/>"
      "<path d=\"M{0:.1f} {1:.1f}{2}\" fill=\"none\" stroke=\"{3}\" stroke-width=\"1.4\"/>\n",
      x, y, path, kind == Symbol::ring ? "#e02020" : "#000");
}

std::string marks(const FieldMap& map, const Scale& x, const Scale& y) {
  std::string body;
  for (const FieldMap::Marks& group : map.marks)
    for (std::size_t i = 0; i < group.points.size(); ++i) {
      const double across = x(group.points[i].x), down = y(group.points[i].y);
      if (!std::isfinite(across + down)) continue;
      body += symbol(group.symbol, across, down);
      if (i >= group.names.size()) continue;
      const double width = svg::text_width(group.names[i]) + 4;
      const double left = across + 7 + width < x.to ? across + 7 : across - 7 - width;
      const double middle = std::max(down - 10, std::min(y.from, y.to) + 8);
      body += svg::rectangle(left, middle - 7, width, 14, R"(fill="#fff" fill-opacity="0.85" rx="2")");
      body += svg::text(left + width / 2, middle, group.names[i], "middle");
    }
  return body;
}

/// A pointed end says that some values lie beyond it.
std::string colour_bar(const FieldMap& map, const Shading& range, const Scale& along, double left) {
  IndexedImage image = palette_of(map, 1, shades);
  for (int shade = shades; shade-- > 0;) image.pixels.push_back(static_cast<std::uint8_t>(shade));
  const Scale across{.from = left, .to = left + bar_width};
  std::string body = image_element(image, across, along) + svg::frame(across, along);
  for (const bool top : {false, true})
    if (top ? range.above : range.below) {
      const Colour colour = colour_at(map, top ? 1 : 0);
      body +=
          fmt::format("<path d=\"M{:.1f} {:.1f}h{}l{} {}z\" fill=\"#{:02x}{:02x}{:02x}\" stroke=\"#222\"/>\n",
                      left, top ? along.to : along.from, bar_width, -bar_width / 2,
                      top ? -point_length : point_length, colour.red, colour.green, colour.blue);
    }
  return body + svg::side_axis(map.value, along, across.to, 1);
}

}  // namespace

std::string to_svg(const FieldMap& map) {
  check_sizes(map);
  const Shading range = colour_range(map);
  const double page = map.wide ? svg::full_width : svg::half_width, tallest = map.wide ? 500 : 340, top = 12;
  const double aspect = std::clamp((map.high.y - map.low.y) / (map.high.x - map.low.x), 0.005, 200.0);
  Scale x{map.low.x, map.high.x}, y{map.low.y, map.high.y}, bar = range.shade;
  // The labels depend on the size of the map, and its size on theirs.
  double width = page - 150, right = 0;
  for (int pass = 0; pass < 3; ++pass) {
    if (pass > 0) width = page - x.from - right;
    width = std::min(width, tallest / aspect);
    y.from = map.y_down ? top : top + aspect * width;
    y.to = map.y_down ? top + aspect * width : top;
    bar.to = top + point_length;
    bar.from = top + std::max(aspect * width, 150.0) - point_length;
    x.from = svg::side_axis_width(y);
    x.to = x.from + width;
    right = bar_gap + bar_width + svg::side_axis_width(bar);
  }
  const double bottom = std::max(y.from, y.to), whole = std::max(x.to + right, svg::half_width);

  svg::Legend legend{x.from, whole, std::max(bottom + svg::bottom_axis_height, bar.from + point_length + 4)};
  if (std::find(map.hidden.begin(), map.hidden.end(), true) != map.hidden.end())
    legend.add(R"(<path d="M-10-6h20v12h-20z" fill="#cdcdcd"/>)"
               R"(<path d="M-10 0l6-6M-10 6l12-12M-4 6l12-12M2 6l8-8" stroke="#787878"/>)",
               map.hidden_label);
  for (const FieldMap::Marks& group : map.marks)
    if (!group.points.empty()) legend.add(symbol(group.symbol), group.label);
  return svg::document(whole, legend.bottom() + 2, "Map of " + map.value.label,
                       cells(map, range.shade, x, y) + veil(map, x, y) +
                           svg::clipped(x, y, marks(map, x, y)) + svg::frame(x, y) +
                           svg::bottom_axis(map.x, x, bottom) + svg::side_axis(map.y, y, x.from, -1) +
                           colour_bar(map, range, bar, x.to + bar_gap) + legend.body);
}

ColourBar colour_bar_for(const Axis& quantity, std::vector<float> values, double height) {
  constexpr double margin = point_length + 8;
  const FieldMap map{.value = quantity, .values = std::move(values)};
  const Shading range = colour_range(map);
  Scale along = range.shade;
  along.from = height - margin;
  along.to = margin;
  return {along.low, along.high,
          svg::document(bar_gap + bar_width + svg::side_axis_width(along), height, quantity.label,
                        colour_bar(map, range, along, bar_gap))};
}

std::string to_csv(const FieldMap& map) {
  check_sizes(map);
  std::string text = csv_text(fmt::format("{} at {} (down) and {} (across)", svg::heading(map.value),
                                          svg::heading(map.y), svg::heading(map.x)));
  text.reserve(7 * map.values.size());
  for (int column = 0; column < map.columns; ++column) {
    text += ',';
    text += csv_number(std::lerp(map.low.x, map.high.x, (column + 0.5) / map.columns));
  }
  std::array<char, 32> digits{};
  for (int row = 0; row < map.rows; ++row) {
    text += '\n';
    text += csv_number(std::lerp(map.low.y, map.high.y, (row + 0.5) / map.rows));
    for (int column = 0; column < map.columns; ++column) {
      const std::size_t cell = static_cast<std::size_t>(row) * map.columns + column;
      text += ',';
      if (is_shown(map, cell))
        text.append(
            digits.data(),
            std::to_chars(digits.begin(), digits.end(), map.values[cell], std::chars_format::general, 5).ptr);
    }
  }
  return text + '\n';
}

}  // namespace htc3d
