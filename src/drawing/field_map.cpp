#include "drawing/field_map.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <set>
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
  bool diverging = false;
};

void add_shown_values(const FieldMap& map, std::vector<float>& values) {
  for (std::size_t cell = 0; cell < map.values.size(); ++cell)
    if (is_shown(map, cell)) values.push_back(map.values[cell]);
}

Shading shading_for(const Axis& quantity, std::vector<float> values, std::optional<double> neutral) {
  std::erase_if(values, [](float value) { return !std::isfinite(value); });
  if (values.empty()) values.push_back(static_cast<float>(neutral.value_or(1)));
  const auto ranked = [&](std::size_t rank) -> double {
    std::nth_element(values.begin(), values.begin() + static_cast<std::ptrdiff_t>(rank), values.end());
    return values[rank];
  };
  const std::size_t outer = values.size() / 200;
  double low = ranked(outer), high = ranked(values.size() - 1 - outer);
  if (neutral && low <= *neutral && high >= *neutral) {
    const double reach = std::max(*neutral - low, high - *neutral);
    low = *neutral - reach;
    high = *neutral + reach;
  }
  low = quantity.low.value_or(low);
  high = quantity.high.value_or(high);
  // The values may be even, or may all lie beyond the one end that is fixed.
  if (!(high - low > 1e-4 * std::abs(high))) {
    const double middle = quantity.high.value_or(low), margin = middle == 0 ? 1 : 0.01 * std::abs(middle);
    low = quantity.low.value_or(middle - margin);
    high = quantity.high.value_or(middle + margin);
  }
  const auto [least, most] = std::minmax_element(values.begin(), values.end());
  return {.shade = {low, high, 0, 1, quantity.logarithmic && low > 0},
          .below = *least < low,
          .above = high < *most,
          .diverging = neutral && std::abs(low + high - 2 * *neutral) < 1e-6 * (high - low)};
}

Colour colour_at(const Shading& shading, double share) {
  return shading.diverging ? diverging_colour_map(share) : colour_map(share);
}

IndexedImage palette_of(const Shading& shading, int width, int height) {
  IndexedImage image{width, height};
  for (int shade = 0; shade < shades; ++shade)
    image.palette.push_back({colour_at(shading, shade / (shades - 1.0))});
  image.palette.insert(image.palette.end(), {{white}, {{240, 240, 240}}, {{110, 110, 110}}});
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

/// The two cells between which a pixel lies, and their weights.
struct Neighbours {
  std::array<std::size_t, 2> cells;
  std::array<float, 2> weights;
};

std::vector<Neighbours> neighbours_along(int cells, int zoom, bool smooth) {
  std::vector<Neighbours> pixels;
  for (int pixel = 0; pixel < cells * zoom; ++pixel) {
    const double exact = std::clamp((pixel + 0.5) / zoom - 0.5, 0.0, cells - 1.0),
                 place = smooth ? exact : std::round(exact);
    const auto first = static_cast<std::size_t>(place);
    const auto share = static_cast<float>(place - std::floor(place));
    pixels.push_back({{first, std::min<std::size_t>(first + 1, cells - 1)}, {1 - share, share}});
  }
  return pixels;
}

std::string cells(const FieldMap& map, const Shading& shading, const Scale& x, const Scale& y) {
  // Coarse cells get several pixels, so that the hatching stays fine.
  const double cell_width = (x.to - x.from) / map.columns;
  const int zoom = std::max(1, static_cast<int>(std::lround(cell_width)));
  const int period = std::max(3, static_cast<int>(std::lround(5 * zoom / cell_width)));
  struct Cell {
    float shown = 0, hidden = 0, shade = 0;
  };
  std::vector<Cell> all(map.values.size());
  for (std::size_t cell = 0; cell < all.size(); ++cell)
    if (is_shown(map, cell))
      all[cell] = {1, 0,
                   static_cast<float>(std::clamp(shading.shade(map.values[cell]), 0.0, 1.0) * (shades - 1))};
    else if (is_hidden(map, cell))
      all[cell].hidden = 1;

  IndexedImage image = palette_of(shading, zoom * map.columns, zoom * map.rows);
  const std::vector<Neighbours> columns = neighbours_along(map.columns, zoom, map.smooth),
                                rows = neighbours_along(map.rows, zoom, map.smooth);
  for (int row = 0; row < image.height; ++row) {
    const Neighbours& down = rows[map.y_down ? row : image.height - 1 - row];
    for (int column = 0; column < image.width; ++column) {
      Cell sum;
      for (int i = 0; i < 2; ++i)
        for (int j = 0; j < 2; ++j) {
          const Cell& cell = all[down.cells[i] * map.columns + columns[column].cells[j]];
          const float weight = down.weights[i] * columns[column].weights[j];
          sum = {sum.shown + weight * cell.shown, sum.hidden + weight * cell.hidden,
                 sum.shade + weight * cell.shade};
        }
      if (sum.shown >= 0.5)
        image.pixels.push_back(static_cast<std::uint8_t>(std::lrint(sum.shade / sum.shown)));
      else
        image.pixels.push_back(2 * sum.hidden < 1 - sum.shown ? blank
                               : (row + column) % period == 0 ? hatch
                                                              : ground);
    }
  }
  return image_element(image, x, y, zoom > 1 && !map.smooth);
}

using Segments = std::vector<std::array<FieldMap::Point, 2>>;

/// As a picture, whose size does not grow with the number of lines.
std::string veil(const Segments& lines, Scale x, Scale y) {
  if (lines.empty()) return "";
  const Scale page_x = x, page_y = y;
  const bool y_down = y.from < y.to;
  const int width = std::max(1, static_cast<int>(1.7 * (x.to - x.from))),
            height = std::max(1, static_cast<int>(1.7 * std::abs(y.to - y.from)));
  x = {x.low, x.high, -0.5, width - 0.5};
  y = {y.low, y.high, y_down ? -0.5 : height - 0.5, y_down ? height - 0.5 : -0.5};
  Picture layer(width, height, black);
  for (const auto& [from, to] : lines) layer.line({x(from.x), y(from.y)}, {x(to.x), y(to.y)}, white, 0.7);
  IndexedImage image{width, height, {{white, 0}, {white, 45}, {white, 90}, {white, 135}}};
  image.pixels.reserve(static_cast<std::size_t>(width) * height);
  for (int row = 0; row < height; ++row)
    for (int column = 0; column < width; ++column) image.pixels.push_back(layer.at(column, row).red / 64);
  return image_element(image, page_x, page_y);
}

/// Dark on a pale casing, so that it shows on every colour.
std::string cased_line(const std::string& path) {
  return fmt::format(
      "<g fill=\"none\" stroke-linecap=\"round\"><path d=\"{0}\" stroke=\"#fff\" stroke-opacity=\"0.55\" "
      "stroke-width=\"1.9\"/><path d=\"{0}\" stroke=\"#000\" stroke-width=\"0.7\"/></g>\n",
      path);
}

/// An outline of more pieces is so dense that dark lines would hide the field.
bool has_dense_outline(const FieldMap& map) { return map.outline.size() > 4000; }

std::string outline(const FieldMap& map, const Scale& x, const Scale& y) {
  if (map.outline.empty() || has_dense_outline(map)) return veil(map.outline, x, y);
  std::string path;
  for (const auto& [from, to] : map.outline)
    path += fmt::format("M{:.1f} {:.1f} {:.1f} {:.1f}", x(from.x), y(from.y), x(to.x), y(to.y));
  return cased_line(path);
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
std::string colour_bar(const Axis& quantity, const Shading& shading, const Scale& along, double left) {
  IndexedImage image = palette_of(shading, 1, shades);
  for (int shade = shades; shade-- > 0;) image.pixels.push_back(static_cast<std::uint8_t>(shade));
  const Scale across{.from = left, .to = left + bar_width};
  std::string body = image_element(image, across, along) + svg::frame(across, along);
  for (const bool top : {false, true})
    if (top ? shading.above : shading.below) {
      const Colour colour = colour_at(shading, top ? 1 : 0);
      body +=
          fmt::format("<path d=\"M{:.1f} {:.1f}h{}l{} {}z\" fill=\"#{:02x}{:02x}{:02x}\" stroke=\"#222\"/>\n",
                      left, top ? along.to : along.from, bar_width, -bar_width / 2,
                      top ? -point_length : point_length, colour.red, colour.green, colour.blue);
    }
  return body + svg::side_axis(quantity, along, across.to, 1);
}

/// A map at its place on a sheet.
struct Placed {
  const FieldMap* map = nullptr;
  std::string_view title;
  int row = 0, column = 0;
};

void fill_legend(svg::Legend& legend, const std::vector<Placed>& panels) {
  const FieldMap& first = *panels.front().map;
  if (!first.arrow_label.empty())
    legend.add(R"(<path d="M-12-1h15v-3.5l9 4.5l-9 4.5v-3.5h-15z"/>)", first.arrow_label);
  std::set<std::string> outlines;
  bool hatched = false;
  for (const Placed& panel : panels) {
    const FieldMap& map = *panel.map;
    hatched = hatched || std::find(map.hidden.begin(), map.hidden.end(), true) != map.hidden.end();
    if (map.outline.empty() || !outlines.insert(map.outline_label).second) continue;
    legend.add(has_dense_outline(map)
                   ? svg::rectangle(-10, -6, 20, 12, R"(fill="#2c728e")") + svg::line(-10, 0, 10, 0, "#fff")
                   : cased_line("M-10 0h20"),
               map.outline_label);
  }
  if (hatched)
    legend.add(R"(<path d="M-10-6h20v12h-20z" fill="#f0f0f0"/>)"
               R"(<path d="M-10 0l6-6M-10 6l12-12M-4 6l12-12M2 6l8-8" stroke="#6e6e6e"/>)",
               first.hidden_label);
  for (const FieldMap::Marks& group : first.marks)
    if (!group.points.empty()) legend.add(symbol(group.symbol), group.label);
}

/// Where the panels of a sheet lie.
struct Layout {
  static constexpr double gap = 18;
  Scale x, y, bar;  ///< of the first panel, and along the colour bar
  double column_step = 0, row_step = 0, right = 0, width = 0;
};

Layout lay_out(const std::vector<Placed>& panels, const Shading& shading, double top) {
  const FieldMap& map = *panels.front().map;
  int columns = 1, rows = 1;
  for (const Placed& panel : panels) {
    columns = std::max(columns, panel.column + 1);
    rows = std::max(rows, panel.row + 1);
  }
  const double page = map.wide ? svg::full_width : svg::half_width,
               title = panels.front().title.empty() ? 0 : 20;
  const double tallest = std::min(map.wide ? 500.0 : 340.0, std::max(60.0, 1100.0 / rows - 30));
  const double aspect = std::clamp((map.high.y - map.low.y) / (map.high.x - map.low.x), 0.005, 200.0);
  Layout layout{{map.low.x, map.high.x}, {map.low.y, map.high.y}, shading.shade};
  auto& [x, y, bar, column_step, row_step, right, whole] = layout;
  // The labels depend on the size of the maps, and their size on that of the labels.
  double margins = 150;
  for (int pass = 0; pass < 3; ++pass) {
    const double width = std::min((page - margins + Layout::gap) / columns - Layout::gap, tallest / aspect);
    y.from = top + title + (map.y_down ? 0 : aspect * width);
    y.to = top + title + (map.y_down ? aspect * width : 0);
    x.from = svg::side_axis_width(y);
    x.to = x.from + width;
    column_step = width + Layout::gap;
    for (const Placed& panel : panels)
      column_step = std::max(column_step, svg::text_width(panel.title) + Layout::gap);
    row_step = aspect * width + title + 10;
    bar.to = top + title + point_length;
    bar.from = top + title + std::max(rows * row_step - title - 10, 150.0) - point_length;
    right = x.from + columns * column_step - Layout::gap;
    whole = right + bar_gap + bar_width + svg::side_axis_width(bar);
    margins = x.from + whole - right;
  }
  whole = std::max(whole, svg::half_width);
  return layout;
}

std::string draw_panels(const std::vector<Placed>& panels) {
  const FieldMap& first = *panels.at(0).map;
  std::vector<float> values;
  for (const Placed& panel : panels) {
    check_sizes(*panel.map);
    add_shown_values(*panel.map, values);
  }
  const Shading shading = shading_for(first.value, std::move(values), first.neutral);
  const Layout unplaced = lay_out(panels, shading, 0);
  svg::Legend legend{unplaced.x.from, unplaced.width, 2};
  fill_legend(legend, panels);
  const Layout layout = lay_out(panels, shading, legend.bottom() + 7);

  std::string body;
  double height = layout.bar.from + point_length + 4;
  for (const Placed& panel : panels) {
    const FieldMap& map = *panel.map;
    Scale x = layout.x, y = layout.y;
    for (double* end : {&x.from, &x.to}) *end += panel.column * layout.column_step;
    for (double* end : {&y.from, &y.to}) *end += panel.row * layout.row_step;
    const double top = std::min(y.from, y.to), bottom = std::max(y.from, y.to);
    body += cells(map, shading, x, y) + veil(map.lines, x, y) +
            svg::clipped(x, y, outline(map, x, y) + marks(map, x, y)) + svg::frame(x, y);
    if (!panel.title.empty()) body += svg::text(x.from, top - 10, panel.title) + svg::bare_ticks(x, y);
    if (panel.column == 0) body += svg::side_axis(first.y, y, x.from, -1);
    if (std::none_of(panels.begin(), panels.end(), [&](const Placed& other) {
          return other.column == panel.column && other.row > panel.row;
        }))
      body += svg::bottom_axis(first.x, x, bottom);
    height = std::max(height, bottom + svg::bottom_axis_height);
  }
  return svg::document(
      layout.width, height, "Map of " + first.value.label,
      body + colour_bar(first.value, shading, layout.bar, layout.right + bar_gap) + legend.body);
}

}  // namespace

std::string to_svg(const FieldMap& map) { return draw_panels({{&map}}); }

std::string to_svg(const MapSheet& sheet) {
  std::vector<Placed> panels;
  panels.reserve(sheet.panels.size());
  for (const MapSheet::Panel& panel : sheet.panels)
    panels.push_back({&panel.map, panel.title, panel.row, panel.column});
  return draw_panels(panels);
}

Axis with_colour_limits(Axis quantity, std::vector<float> values, std::optional<double> neutral) {
  const Scale shade = shading_for(quantity, std::move(values), neutral).shade;
  quantity.low = shade.low;
  quantity.high = shade.high;
  return quantity;
}

ColourBar colour_bar_for(const Axis& quantity, std::vector<float> values, double height) {
  constexpr double margin = point_length + 8;
  const Shading shading = shading_for(quantity, std::move(values), {});
  Scale along = shading.shade;
  along.from = height - margin;
  along.to = margin;
  return {along.low, along.high,
          svg::document(bar_gap + bar_width + svg::side_axis_width(along), height, quantity.label,
                        colour_bar(quantity, shading, along, bar_gap))};
}

std::string to_csv(const MapSheet& sheet) {
  std::string text = "panel,file\n";
  for (const MapSheet::Panel& panel : sheet.panels)
    text += fmt::format("{},{}\n", csv_text(panel.title), csv_text(panel.numbers));
  return text;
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
