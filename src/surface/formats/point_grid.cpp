#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_set>

#include "htc3d/core/error.h"
#include "surface/formats/scan_formats.h"

namespace htc3d {
namespace {

/// How far, in steps, a coordinate may lie from its grid line. Lists are often rounded coarsely.
constexpr double slack = 0.35;
/// Scattered points with rounded coordinates lie on a grid too, but leave nearly all of it empty.
constexpr double least_filled_share = 0.05;

struct Axis {
  double start = 0, step = 0, count = 1;

  [[nodiscard]] double place(double coordinate) const { return step > 0 ? (coordinate - start) / step : 0; }
  [[nodiscard]] std::size_t index(double coordinate) const { return std::lround(place(coordinate)); }
};

std::vector<double> distinct_coordinates(const std::vector<Vector3>& points, std::size_t axis) {
  std::unordered_set<double> seen;
  for (const Vector3& point : points) seen.insert(point[axis]);
  std::vector<double> values(seen.begin(), seen.end());
  std::sort(values.begin(), values.end());
  return values;
}

std::vector<double> sorted_gaps(const std::vector<double>& values) {
  std::vector<double> gaps;
  for (std::size_t k = 1; k < values.size(); ++k) gaps.push_back(values[k] - values[k - 1]);
  std::sort(gaps.begin(), gaps.end());
  return gaps;
}

/// The middles of the clusters that values form when a stage jitters about its grid lines.
std::vector<double> cluster_middles(const std::vector<double>& values) {
  // The gaps between clusters may be few, but they make up most of the span.
  double covered = 0, wide_gap = 0;
  for (const double gap : sorted_gaps(values))
    if (covered < (values.back() - values.front()) / 2) covered += wide_gap = gap;
  std::vector<double> middles;
  for (std::size_t first = 0, last = 0; last < values.size(); ++last)
    if (last + 1 == values.size() || values[last + 1] - values[last] > slack * wide_gap) {
      middles.push_back(std::midpoint(values[first], values[last]));
      first = last + 1;
    }
  return middles;
}

/// Evenly spaced lines through `lines`, some of which may be absent, if all `values` lie close to them.
std::optional<Axis> fit_axis(const std::vector<double>& lines, const std::vector<double>& values) {
  if (lines.size() == 1) return Axis{lines.front()};
  const std::vector<double> gaps = sorted_gaps(lines);
  const double usual = gaps[(gaps.size() - 1) / 2], span = lines.back() - lines.front();
  // Rounded coordinates give two sizes of gap, and only their mean can measure a run of absent lines.
  const auto single = std::upper_bound(gaps.begin(), gaps.end(), 1.6 * usual);
  const double mean = std::accumulate(gaps.begin(), single, 0.0) / static_cast<double>(single - gaps.begin());
  double steps = 0;
  for (const double gap : gaps) steps += std::max(1.0, std::round(gap / mean));
  const Axis axis{lines.front(), span / steps, steps + 1};
  const auto on_line = [&](double value) {
    const double place = axis.place(value);
    return std::abs(place - std::clamp(std::round(place), 0.0, steps)) <= slack;
  };
  if (!std::isfinite(axis.step) || !std::all_of(values.begin(), values.end(), on_line)) return {};
  return axis;
}

std::array<Axis, 2> fit_grid(const std::vector<Vector3>& points, const std::string& name) {
  const std::vector<double> xs = distinct_coordinates(points, 0), ys = distinct_coordinates(points, 1);
  for (const auto& x : {fit_axis(xs, xs), fit_axis(cluster_middles(xs), xs)})
    for (const auto& y : {fit_axis(ys, ys), fit_axis(cluster_middles(ys), ys)})
      if (x && y && least_filled_share * x->count * y->count <= static_cast<double>(points.size()))
        return {*x, *y};
  throw InputError(name + ": the points do not lie on a regular grid in x and y; resample them onto one");
}

}  // namespace

HeightMap grid_of_points(const std::vector<Vector3>& points, const std::string& name) {
  if (points.empty()) throw InputError(name + ": the scan has no valid points; export it again");
  const auto [x, y] = fit_grid(points, name);
  HeightMap map = sized_map(x.count, y.count, name);
  map.dx = x.step;
  map.dy = y.step;
  map.heights.assign(map.nx * map.ny, NAN);
  for (const Vector3& point : points) {
    if (std::isnan(point.z)) continue;
    double& height = map.at(x.index(point.x), y.index(point.y));
    if (!std::isnan(height) && height != point.z)
      throw InputError(fmt::format(
          "{}: there are two heights at x = {}, y = {}; export one for each point of a regular grid", name,
          point.x, point.y));
    height = point.z;
  }
  return map;
}

std::optional<double> even_step(const std::vector<double>& coordinates) {
  if (coordinates.size() < 2) return {};
  const double step =
      (coordinates.back() - coordinates.front()) / static_cast<double>(coordinates.size() - 1);
  for (std::size_t k = 0; k < coordinates.size(); ++k)
    if (!(std::abs((coordinates[k] - coordinates.front()) / step - static_cast<double>(k)) <= slack))
      return {};
  return step;
}

}  // namespace htc3d
