#include "jobs/plates/height_picture.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace htc3d {
namespace {

using Align = Picture::Align;

constexpr int left = 70, top = 70, bottom = 60, most_width = 800, most_height = 560, least_height = 320;
constexpr int gap = 90, bar_width = 16, histogram_width = 200, right = 50;
constexpr Colour no_value{190, 190, 190};

struct PlotArea {
  int x, y, width, height;
};

/// A range of lengths, and the unit that shows it in handy numbers.
struct Scale {
  double low, high, unit = 1;
  std::string label;
};

Scale scale(const std::string& name, double low, double high, bool in_metres) {
  if (!in_metres) return {low, high, 1, name};
  constexpr auto units = std::to_array<std::pair<double, std::string_view>>(
      {{1, "m"}, {1e-3, "mm"}, {1e-6, "µm"}, {1e-9, "nm"}});
  const auto* unit =
      std::find_if(units.begin(), units.end() - 1, [&](const auto& u) { return high - low >= u.first; });
  return {low, high, unit->first, fmt::format("{} ({})", name, unit->second)};
}

void draw_axis(Picture& picture, const PlotArea& box, const Scale& axis, bool vertical) {
  const double low = axis.low / axis.unit, high = axis.high / axis.unit;
  const double x0 = box.x - 1, y0 = box.y + box.height;
  const int length = vertical ? box.height : box.width;
  picture.line({x0, y0}, vertical ? Picture::Point{x0, y0 - length} : Picture::Point{x0 + length, y0}, black);
  for (const double tick : axis_ticks(low, high, std::max(2, length / 60))) {
    const double along = std::round((tick - low) / (high - low) * length);
    const std::string number = fmt::format("{:g}", tick);
    if (vertical) {
      picture.line({x0 - 5, y0 - along}, {x0, y0 - along}, black);
      picture.text({x0 - 8, y0 - along}, number, black, Align::right);
    } else {
      picture.line({x0 + along, y0}, {x0 + along, y0 + 5}, black);
      picture.text({x0 + along, y0 + 16}, number, black, Align::centre);
    }
  }
  picture.text(vertical ? Picture::Point{x0, box.y - 18.0} : Picture::Point{x0 + length / 2.0, y0 + 38},
               axis.label, black, Align::centre);
}

/// Each pixel shows the mean of the points under it, and turns grey as they are missing.
Colour pixel_colour(const HeightMap& map, const PlotArea& box, int x, int y, const Scale& heights) {
  const std::size_t first_i = x * map.nx / box.width,
                    end_i = std::max(first_i + 1, (x + 1) * map.nx / box.width);
  const std::size_t first_j = y * map.ny / box.height,
                    end_j = std::max(first_j + 1, (y + 1) * map.ny / box.height);
  double sum = 0, measured = 0, all = 0;
  for (std::size_t j = first_j; j < end_j; ++j)
    for (std::size_t i = first_i; i < end_i; ++i, ++all)
      if (!std::isnan(map.at(i, j))) sum += map.at(i, j), ++measured;
  if (measured == 0) return no_value;
  return mix(no_value, colour_map((sum / measured - heights.low) / (heights.high - heights.low)),
             measured / all);
}

void draw_distribution(Picture& picture, const PlotArea& box, const HeightMap& map, const Scale& heights) {
  constexpr int bins = 40;
  std::vector<double> counts(bins);
  for (const double z : map.heights)
    if (!std::isnan(z))
      ++counts[std::min(static_cast<int>((z - heights.low) / (heights.high - heights.low) * bins), bins - 1)];
  const double most = *std::max_element(counts.begin(), counts.end());

  for (int y = 0; y < box.height; ++y) {
    const double share = (y + 0.5) / box.height;
    const int row = box.y + box.height - 1 - y;
    const auto length =
        static_cast<int>(std::ceil(counts[static_cast<int>(share * bins)] / most * box.width));
    picture.fill(box.x - bar_width - 4, row, bar_width, 1, colour_map(share));
    picture.fill(box.x, row, length, 1, {90, 100, 120});
  }
  draw_axis(picture, {box.x - bar_width - 4, box.y, bar_width, box.height}, heights, true);
  draw_axis(picture, box,
            {0, most, std::reduce(counts.begin(), counts.end()) / 100, "share of the points (%)"}, false);
}

}  // namespace

Picture draw_height_map(const HeightMap& map, const std::string& title) {
  double lowest = HUGE_VAL, highest = -HUGE_VAL;
  for (const double z : map.heights) lowest = std::min(lowest, z), highest = std::max(highest, z);
  if (!(highest > lowest)) lowest -= 1, highest += 1;
  const Scale heights = scale("height", lowest, highest, map.in_metres);
  const auto side = [&](const std::string& name, std::size_t points, double step) {
    const auto count = static_cast<double>(points);
    return step > 0 ? scale(name, 0, count * step, map.in_metres) : Scale{0, count, 1, name + " (points)"};
  };
  const Scale along = side("x", map.nx, map.dx), across = side("y", map.ny, map.dy);

  const double aspect = (map.dx > 0) == (map.dy > 0) ? along.high / across.high : 10;
  const PlotArea box{left, top, static_cast<int>(std::clamp<double>(most_height * aspect, 80, most_width)),
                     static_cast<int>(std::clamp<double>(most_width / aspect, 40, most_height))};
  const PlotArea histogram{left + box.width + gap + bar_width, top, histogram_width,
                           std::max(box.height, least_height)};
  Picture picture(histogram.x + histogram.width + right, top + histogram.height + bottom);
  for (int y = 0; y < box.height; ++y)
    for (int x = 0; x < box.width; ++x)
      picture.paint(box.x + x, box.y + box.height - 1 - y, pixel_colour(map, box, x, y, heights));
  draw_axis(picture, box, along, false);
  draw_axis(picture, box, across, true);
  draw_distribution(picture, histogram, map, heights);
  const double missing = missing_share(map);
  picture.text({left, 20},
               missing > 0 ? fmt::format("{}; {:.3g} % missing, in grey", title, 100 * missing) : title,
               black);
  return picture;
}

}  // namespace htc3d
