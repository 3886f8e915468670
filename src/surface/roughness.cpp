#include "surface/roughness.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "surface/features.h"

namespace htc3d {
namespace {

constexpr double base_band = 0.01;         ///< of Sz: what stands higher above the base is an element
constexpr double least_prominence = 0.05;  ///< of Sz: the pruning that ISO 25178 suggests for S10z
constexpr double uncorrelated = 0.2;

class Mean {
 public:
  /// A missing value is left out.
  void add(double value) {
    if (!std::isnan(value)) sum_ += value, ++count_;
  }
  [[nodiscard]] std::optional<double> value() const {
    return count_ > 0 ? std::optional(sum_ / count_) : std::nullopt;
  }

 private:
  double sum_ = 0, count_ = 0;
};

double largest_magnitude(const HeightMap& map) {
  double largest = 0;
  for (const double z : map.heights) largest = std::abs(z) > largest ? std::abs(z) : largest;
  return largest;
}

/// A map that is all form leaves rounding errors, which must not pass for roughness.
HeightMap levelled(const HeightMap& map, int form_degree) {
  HeightMap level = remove_form(map, form_degree);
  if (largest_magnitude(level) < 1e-13 * largest_magnitude(map))
    for (double& z : level.heights) z = std::isnan(z) ? z : 0;
  return level;
}

Roughness height_moments(const HeightMap& map) {
  Roughness result{.missing = missing_share(map)};
  // Relative heights keep fourth powers within range in any unit.
  const double scale = largest_magnitude(map);
  if (scale == 0) return result;
  double count = 0, first = 0, second = 0, third = 0, fourth = 0;
  for (const double height : map.heights) {
    if (std::isnan(height)) continue;
    const double z = height / scale, square = z * z;
    ++count, first += std::abs(z), second += square, third += square * z, fourth += square * square;
    result.sp = std::max(result.sp, height);
    result.sv = std::max(result.sv, -height);
  }
  const double variance = second / count;
  result.sa = scale * first / count;
  result.sq = scale * std::sqrt(variance);
  result.sz = result.sp + result.sv;
  result.ssk = third / count / std::pow(variance, 1.5);
  result.sku = fourth / count / (variance * variance);
  return result;
}

std::optional<double> ten_point_height(const HeightMap& map, double sz, const BasePlane& base) {
  constexpr std::size_t count = 5;
  const std::vector<double> peaks = highest_peaks(map, 1, least_prominence * sz, count);
  std::vector<double> valleys = highest_peaks(map, -1, least_prominence * sz, count);
  // The valleys between the elements on a floor are all joined, and equally deep.
  if (base.is_floor) valleys.resize(count, double{valleys.back()});
  if (peaks.size() < count || valleys.size() < count) return {};
  return (std::reduce(peaks.begin(), peaks.end()) + std::reduce(valleys.begin(), valleys.end())) / count;
}

std::optional<double> mean_roughness_depth(const HeightMap& map) {
  constexpr std::size_t regions = 5;
  double sum = 0;
  for (std::size_t region = 0; region < regions; ++region) {
    double lowest = HUGE_VAL, highest = -HUGE_VAL;
    for (std::size_t j = 0; j < map.ny; ++j)
      for (std::size_t i = region * map.nx / regions; i < (region + 1) * map.nx / regions; ++i)
        if (const double z = map.at(i, j); !std::isnan(z))
          lowest = std::min(lowest, z), highest = std::max(highest, z);
    if (lowest > highest) return {};
    sum += highest - lowest;
  }
  return sum / regions;
}

double plan_solidity(const HeightMap& map, const BasePlane& base, double band) {
  Mean above;
  for (std::size_t j = 0; j < map.ny; ++j)
    for (std::size_t i = 0; i < map.nx; ++i)
      if (!std::isnan(map.at(i, j))) above.add(map.at(i, j) - base.at(i, j) > band ? 1 : 0);
  return above.value().value_or(0);
}

/// True over plan area of the two triangles on the edge from point (i, j) along x, which has this slope.
double facet_area(const HeightMap& map, std::size_t i, std::size_t j, double slope) {
  Mean area;
  const auto add = [&](double rise) { area.add(std::sqrt(1 + slope * slope + std::pow(rise / map.dy, 2))); };
  if (map.dy > 0 && j + 1 < map.ny) add(map.at(i, j + 1) - map.at(i, j));
  if (map.dy > 0 && j > 0) add(map.at(i + 1, j) - map.at(i + 1, j - 1));
  return area.value().value_or(std::sqrt(1 + slope * slope));
}

void add_streamwise_slopes(Roughness& result, const HeightMap& map, const BasePlane& base) {
  const auto on_floor = [&](std::size_t i, std::size_t j) {
    return base.is_floor && std::abs(map.at(i, j) - base.at(i, j)) < 0.1 * base_band * result.sz;
  };
  const double rounding = 1e-12 * result.sz / map.dx;
  Mean steepness, frontal, windward;
  for (std::size_t j = 0; j < map.ny; ++j)
    for (std::size_t i = 0; i + 1 < map.nx; ++i) {
      const double slope = (map.at(i + 1, j) - map.at(i, j)) / map.dx;
      if (std::isnan(slope)) continue;
      steepness.add(std::abs(slope));
      frontal.add(std::max(slope, 0.0));
      // The slightest tilt would otherwise turn the whole floor upstream.
      const bool faces_upstream = slope > rounding && !(on_floor(i, j) && on_floor(i + 1, j));
      windward.add(faces_upstream ? facet_area(map, i, j, slope) : 0);
    }
  result.effective_slope = steepness.value();
  result.frontal_solidity = frontal.value();
  const double af = frontal.value().value_or(0), aw = windward.value().value_or(0);
  if (aw > 0) result.density_parameter = std::pow(af / aw, -1.6) / af;
}

std::optional<double> spanwise_slope(const HeightMap& map) {
  Mean steepness;
  for (std::size_t point = map.nx; point < map.heights.size(); ++point)
    steepness.add(std::abs(map.heights[point] - map.heights[point - map.nx]) / map.dy);
  return steepness.value();
}

}  // namespace

Roughness measure_roughness(const HeightMap& map, int form_degree) {
  HeightMap level = levelled(map, form_degree);
  Roughness result = height_moments(level);
  const BasePlane base = find_base_plane(level, -result.sv, result.sp, form_degree > 0);
  result.s10z = ten_point_height(level, result.sz, base);
  result.rz = mean_roughness_depth(level);
  result.plan_solidity = plan_solidity(level, base, base_band * result.sz);

  const HeightMap filled = fill_holes(std::move(level));
  if (map.dy > 0) result.effective_slope_y = spanwise_slope(filled);
  if (map.dx > 0) {
    add_streamwise_slopes(result, filled, base);
    if (const auto lag = correlation_lag(filled, uncorrelated, 1e-6 * result.sq))
      result.correlation_length = *lag * map.dx;
  }
  return result;
}

}  // namespace htc3d
