#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include "core/vector3.h"
#include "surface/features.h"

namespace htc3d {
namespace {

constexpr std::size_t bins = 1000, bins_in_band = 10;
/// A sine wave has 6 % of its length in the band at its trough, and a Gaussian surface less at its mean.
constexpr double least_floor_share = 0.15;

struct Band {
  double height = 0, share = 0;
};

/// The fullest bin within the fullest band of heights; of equally full ones, the lowest.
Band commonest_height(const HeightMap& map, double lowest, double highest) {
  const double width = (highest - lowest) / bins;
  std::vector<double> counts(bins), sums(bins);
  for (const double z : map.heights) {
    if (std::isnan(z)) continue;
    const std::size_t bin = std::min(static_cast<std::size_t>((z - lowest) / width), bins - 1);
    ++counts[bin];
    sums[bin] += z;
  }
  auto fullest = counts.begin();
  double most = 0;
  for (auto first = counts.begin(); first + bins_in_band <= counts.end(); ++first)
    if (const double count = std::accumulate(first, first + bins_in_band, 0.0); count > most) {
      most = count;
      fullest = std::max_element(first, first + bins_in_band);
    }
  return {sums[fullest - counts.begin()] / *fullest,
          most / std::accumulate(counts.begin(), counts.end(), 0.0)};
}

/// Measured points picked at random, as (i, j, height).
std::vector<Vector3> sample_points(const HeightMap& map, std::mt19937_64& random) {
  std::vector<Vector3> points;
  for (int draw = 0; draw < 4000; ++draw) {
    const std::size_t i = random() % map.nx, j = random() % map.ny;
    if (!std::isnan(map.at(i, j)))
      points.push_back({static_cast<double>(i), static_cast<double>(j), map.at(i, j)});
  }
  return points;
}

/// How many of the points lie in the plane, each counting less with its distance and nothing from `reach` on.
double support(const BasePlane& plane, const std::vector<Vector3>& points, double reach) {
  double sum = 0;
  for (const Vector3& p : points)
    sum += std::max(0.0, reach - std::abs(plane.height + plane.rise_x * p.x + plane.rise_y * p.y - p.z));
  return sum / reach;
}

/// The plane through three points that has the most support (Fischler and Bolles's random sample consensus),
/// if it is a floor and better than `level`. The fixed seed makes the result repeatable.
std::optional<BasePlane> tilted_floor(const HeightMap& map, const BasePlane& level, double range) {
  std::mt19937_64 random(1);
  const std::vector<Vector3> points = sample_points(map, random);
  if (points.empty()) return {};
  const double reach = 0.01 * range;
  const auto pick = [&] { return points[random() % points.size()]; };
  double best =
      std::max(support(level, points, reach), least_floor_share * static_cast<double>(points.size()));
  std::optional<BasePlane> floor;
  for (int trial = 0; trial < 1500; ++trial) {
    const Vector3 a = pick(), b = pick(), c = pick(), normal = cross(b - a, c - a);
    if (normal.z == 0) continue;
    const BasePlane plane{dot(normal, a) / normal.z, -normal.x / normal.z, -normal.y / normal.z, true};
    // A steeper plane is the flank of a wave or a tooth.
    if (std::hypot(plane.rise_x * map.nx, plane.rise_y * map.ny) > range) continue;
    if (const double found = support(plane, points, reach); found > best) {
      best = found;
      floor = plane;
    }
  }
  return floor;
}

}  // namespace

BasePlane find_base_plane(const HeightMap& map, double lowest, double highest, bool may_tilt) {
  if (!(highest > lowest)) return {.height = lowest, .is_floor = true};
  const Band band = commonest_height(map, lowest, highest);
  const BasePlane level{.height = band.height, .is_floor = band.share >= least_floor_share};
  // On a small map any three points would pass for a floor.
  constexpr std::size_t fewest_points = 400;
  if (!may_tilt || map.heights.size() < fewest_points) return level;
  return tilted_floor(map, level, highest - lowest).value_or(level);
}

}  // namespace htc3d
