#include "results/averages.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "inverse/estimate.h"

namespace htc3d {
namespace {

struct Sums {
  double area = 0, seen_area = 0, integral = 0;

  void add(double piece, double value, double seen) {
    area += piece;
    if (seen < least_seen) return;
    seen_area += piece;
    integral += piece * value;
  }
  [[nodiscard]] Average average() const {
    if (seen_area == 0) return {std::numeric_limits<double>::quiet_NaN(), 0};
    return {integral / seen_area, seen_area / area};
  }
};

}  // namespace

Average seen_average(const Surface& surface, const std::vector<double>& field,
                     const std::vector<double>& seen) {
  const std::vector<double> areas = corner_areas(surface);
  Sums sums;
  for (std::size_t corner = 0; corner < areas.size(); ++corner)
    sums.add(areas[corner], field[corner], seen[corner]);
  return sums.average();
}

std::vector<Strip> lateral_averages(const Surface& surface, const std::vector<double>& field,
                                    const std::vector<double>& seen) {
  const auto [first, last] =
      std::minmax_element(surface.nodes.begin(), surface.nodes.end(),
                          [](const Vector3& a, const Vector3& b) { return a.x < b.x; });
  const std::vector<double> areas = corner_areas(surface);
  const double element =
      std::sqrt(std::reduce(areas.begin(), areas.end()) / static_cast<double>(areas.size()));
  const auto count =
      static_cast<std::size_t>(std::max(1.0, std::round((last->x - first->x) / (2 * element))));
  const double width = std::max((last->x - first->x) / static_cast<double>(count), 1e-300);

  // A triangle may lie in several strips, so it is counted in pieces, each at its centre.
  constexpr int pieces = 6;
  std::vector<Sums> sums(count);
  for (std::uint32_t index = 0; index < surface.triangles.size(); ++index) {
    const Triangle& triangle = surface.triangles[index];
    const auto add = [&](double i, double j) {
      const SurfacePoint point{index, i / pieces, j / pieces};
      const auto at = [&](const std::vector<double>& values) {
        return (1 - point.a - point.b) * values[triangle[0]] + point.a * values[triangle[1]] +
               point.b * values[triangle[2]];
      };
      const auto [along_a, along_b] = tangents(surface, point);
      const double place = std::clamp((position(surface, point).x - first->x) / width, 0.0, count - 0.5);
      sums[static_cast<std::size_t>(place)].add(norm(cross(along_a, along_b)), at(field), at(seen));
    };
    for (int i = 0; i < pieces; ++i)
      for (int j = 0; i + j < pieces; ++j) {
        add(i + 1 / 3.0, j + 1 / 3.0);
        if (i + j + 1 < pieces) add(i + 2 / 3.0, j + 2 / 3.0);
      }
  }
  std::vector<Strip> strips;
  for (std::size_t strip = 0; strip < count; ++strip)
    strips.push_back({first->x + (strip + 0.5) * width, sums[strip].average()});
  return strips;
}

}  // namespace htc3d
