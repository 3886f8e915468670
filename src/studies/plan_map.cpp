#include "studies/plan_map.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "inverse/estimate.h"

namespace htc3d {
namespace {

PlanMap empty_map(const PlanGrid& grid) {
  const std::vector<double> zeros(grid.size());
  return {zeros, zeros, zeros, zeros};
}

std::size_t cell_of(const PlanGrid& grid, double x, double y) {
  const auto index = [](double place, std::size_t count) {
    return static_cast<std::size_t>(std::clamp(place, 0.0, count - 0.5));
  };
  return index((y - grid.y0) / grid.dy, grid.rows) * grid.columns +
         index((x - grid.x0) / grid.dx, grid.columns);
}

/// Each column's weight: 1, but for the outer quarters of what the map sees, where it falls to 0.
std::vector<double> fading(const PlanGrid& grid, const PlanMap& map) {
  double first = grid.columns, last = 0;
  for (std::size_t cell = 0; cell < grid.size(); ++cell) {
    if (map.seen_area[cell] == 0) continue;
    first = std::min<double>(first, cell % grid.columns);
    last = std::max<double>(last, cell % grid.columns + 1);
  }
  std::vector<double> weights(grid.columns);
  for (std::size_t column = 0; column < grid.columns && first < last; ++column)
    weights[column] =
        std::clamp(4 * std::min(column + 0.5 - first, last - column - 0.5) / (last - first), 0.0, 1.0);
  return weights;
}

bool counts_as_repeat(const PlanMap& map, std::size_t cell) {
  return map.seen_area[cell] > 0 && map.seen_area[cell] >= least_seen * map.area[cell];
}

/// Sums over the runs, cell by cell.
struct Sums {
  std::vector<double> covers, fades, weights;
  std::vector<double> plain_mean;
};

void add_map(const PlanGrid& grid, const PlanMap& map, StitchedMap& total, Sums& sums) {
  const std::vector<double> fade = fading(grid, map);
  for (std::size_t cell = 0; cell < grid.size(); ++cell) {
    if (map.area[cell] == 0) continue;
    sums.covers[cell] += 1;
    total.mean.area[cell] += map.area[cell];
    total.mean.height[cell] += map.height[cell];
    if (map.seen_area[cell] == 0) continue;
    const double share = fade[cell % grid.columns], weight = share * map.seen_area[cell];
    sums.fades[cell] += share;
    sums.weights[cell] += weight;
    total.mean.value[cell] += weight * map.value[cell];
    if (!counts_as_repeat(map, cell)) continue;
    const double step = map.value[cell] - sums.plain_mean[cell];
    sums.plain_mean[cell] += step / ++total.runs[cell];
    total.deviation[cell] += step * (map.value[cell] - sums.plain_mean[cell]);
  }
}

}  // namespace

PlanGrid plan_grid(const BoundingBox& box, double cell) {
  constexpr double most_cells = 4e5, most_in_line = 4000;
  const Vector3 size = box.high - box.low;
  const std::size_t across = size.z > size.y ? 2 : 1;
  cell = std::max(
      {cell, std::sqrt(size.x * size[across] / most_cells), std::max(size.x, size[across]) / most_in_line});
  const auto count = [cell](double length) {
    return static_cast<std::size_t>(std::max(2.0, std::round(length / cell)));
  };
  const std::size_t columns = count(size.x), rows = count(size[across]);
  return {across,
          box.low.x,
          box.low[across],
          std::max(size.x, cell) / columns,
          std::max(size[across], cell) / rows,
          columns,
          rows};
}

PlanMap to_plan(const PlanGrid& grid, const Surface& surface, double x_offset,
                const std::vector<double>& field, const std::vector<double>& seen) {
  PlanMap map = empty_map(grid);
  for (std::uint32_t index = 0; index < surface.triangles.size(); ++index) {
    const Triangle& triangle = surface.triangles[index];
    double longest = 0;
    for (int k = 0; k < 3; ++k)
      longest = std::max(longest, norm(surface.nodes[triangle[k]] - surface.nodes[triangle[(k + 1) % 3]]));
    const int pieces = std::clamp(static_cast<int>(4 * longest / std::min(grid.dx, grid.dy)), 4, 2000);
    const auto add = [&](double i, double j) {
      const SurfacePoint point{index, i / pieces, j / pieces};
      const auto [along_a, along_b] = tangents(surface, point);
      const double area = norm(cross(along_a, along_b)) / (2 * pieces * pieces);
      const Vector3 place = position(surface, point);
      const std::size_t cell = cell_of(grid, place.x + x_offset, place[grid.across]);
      map.area[cell] += area;
      map.height[cell] += area * place[3 - grid.across];
      const std::array hats{1 - point.a - point.b, point.a, point.b};
      for (int k = 0; k < 3; ++k) {
        if (seen[triangle[k]] < least_seen) continue;
        map.seen_area[cell] += area * hats[k];
        map.value[cell] += area * hats[k] * field[triangle[k]];
      }
    };
    for (int i = 0; i < pieces; ++i)
      for (int j = 0; i + j < pieces; ++j) {
        add(i + 1 / 3.0, j + 1 / 3.0);
        if (i + j + 1 < pieces) add(i + 2 / 3.0, j + 2 / 3.0);
      }
  }
  for (std::size_t cell = 0; cell < grid.size(); ++cell) {
    map.value[cell] = map.seen_area[cell] > 0 ? map.value[cell] / map.seen_area[cell] : no_value;
    if (map.area[cell] > 0) map.height[cell] /= map.area[cell];
  }
  return map;
}

StitchedMap stitch(const PlanGrid& grid, std::size_t count, const std::function<PlanMap(std::size_t)>& load) {
  const std::vector<double> zeros(grid.size());
  StitchedMap total{empty_map(grid), std::vector<int>(grid.size()), zeros};
  Sums sums{zeros, zeros, zeros, zeros};
  for (std::size_t run = 0; run < count; ++run) add_map(grid, load(run), total, sums);
  PlanMap& mean = total.mean;
  for (std::size_t cell = 0; cell < grid.size(); ++cell) {
    const bool seen = sums.weights[cell] > 0;
    mean.value[cell] = seen ? mean.value[cell] / sums.weights[cell] : no_value;
    mean.seen_area[cell] = seen ? sums.weights[cell] / sums.fades[cell] : 0;
    mean.area[cell] = std::max(mean.seen_area[cell], mean.area[cell] / std::max(1.0, sums.covers[cell]));
    mean.height[cell] /= std::max(1.0, sums.covers[cell]);
    total.deviation[cell] =
        total.runs[cell] > 1 ? std::sqrt(total.deviation[cell] / (total.runs[cell] - 1)) : no_value;
  }

  total.weights.assign(count, 1);
  if (count == 1) return total;
  const double seen_area = std::reduce(mean.seen_area.begin(), mean.seen_area.end());
  double squares = 0, shared_area = 0;
  for (std::size_t run = 0; run < count; ++run) {
    const PlanMap map = load(run);
    const std::vector<double> fade = fading(grid, map);
    double own = 0, area = 0, departure = 0, level = 0;
    for (std::size_t cell = 0; cell < grid.size(); ++cell) {
      if (map.seen_area[cell] == 0) continue;
      own += fade[cell % grid.columns] * map.seen_area[cell] / sums.fades[cell];
      const double runs = total.runs[cell];
      if (runs < 2 || !counts_as_repeat(map, cell)) continue;
      area += mean.seen_area[cell];
      level += mean.seen_area[cell] * sums.plain_mean[cell];
      departure +=
          mean.seen_area[cell] * (map.value[cell] - sums.plain_mean[cell]) * std::sqrt(runs / (runs - 1));
    }
    total.weights[run] = own / seen_area;
    // Windows that only touch share a column of cells, which tells nothing of a whole run.
    if (area < 0.1 * std::reduce(map.seen_area.begin(), map.seen_area.end()) || area == 0) continue;
    squares += area * std::pow(departure / level, 2);
    shared_area += area;
  }
  if (shared_area > 0) total.repeatability = std::sqrt(squares / shared_area);
  return total;
}

double plan_mean(const PlanGrid& grid, const PlanMap& map, double from, double to) {
  double integral = 0, area = 0;
  for (std::size_t cell = 0; cell < grid.size(); ++cell) {
    if (map.seen_area[cell] == 0) continue;
    const double left = grid.x(cell % grid.columns) - grid.dx / 2;
    const double inside = std::max(0.0, std::min(left + grid.dx, to) - std::max(left, from));
    integral += inside * map.seen_area[cell] * map.value[cell];
    area += inside * map.seen_area[cell];
  }
  return area > 0 ? integral / area : no_value;
}

std::vector<double> plan_profile(const PlanGrid& grid, const PlanMap& map,
                                 const std::vector<double>& values) {
  std::vector<double> profile(grid.columns), areas(profile.size());
  for (std::size_t cell = 0; cell < grid.size(); ++cell) {
    if (std::isnan(values[cell])) continue;
    profile[cell % grid.columns] += map.seen_area[cell] * values[cell];
    areas[cell % grid.columns] += map.seen_area[cell];
  }
  for (std::size_t strip = 0; strip < profile.size(); ++strip)
    profile[strip] = areas[strip] > 0 ? profile[strip] / areas[strip] : no_value;
  return profile;
}

}  // namespace htc3d
