#include "results/averages.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "htc3d/core/error.h"
#include "meshing/top_view.h"

namespace htc3d {
namespace {

constexpr double none = std::numeric_limits<double>::quiet_NaN();

struct Sums {
  double area = 0, seen_area = 0, integral = 0;

  void add(double piece, double value, double seen) {
    area += piece;
    if (seen < least_seen || std::isnan(value)) return;
    seen_area += piece;
    integral += piece * value;
  }
  [[nodiscard]] Average average() const {
    if (seen_area == 0) return {none, 0};
    return {integral / seen_area, seen_area / area};
  }
};

/// The part of a strip from the first to the last place seen across it.
struct Span {
  double first = HUGE_VAL, last = -HUGE_VAL;
  double area = 0, integral = 0, area_without_value = 0;
  double plan = 0;  ///< signed, so that an overhang and the floor under it cancel

  void add(double piece, double piece_plan, double value) {
    area += piece;
    plan += piece_plan;
    if (std::isnan(value))
      area_without_value += piece;
    else
      integral += piece * value;
  }
  [[nodiscard]] double over_plan(double sum) const { return plan > 0.01 * area ? sum / plan : none; }
};

std::pair<double, double> extent_along(const Surface& surface, const Direction& direction) {
  const BoundingBox box = bounding_box(surface.nodes);
  return std::minmax({direction.of(box.low) + 0.0, direction.of(box.high) + 0.0});  // never -0
}

RangeAverage range_average(const std::vector<Strip>& strips, double from, double to) {
  RangeAverage mean{std::max(from, strips.front().x - strips.front().width / 2),
                    std::min(to, strips.back().x + strips.back().width / 2)};
  double weights = 0, area = 0;
  for (const Strip& strip : strips) {
    const double share =
        std::min((to - strip.x) / strip.width, 0.5) - std::max((from - strip.x) / strip.width, -0.5);
    if (share < 1e-9) continue;
    area += share * strip.area;
    if (std::isnan(strip.average.value)) continue;
    weights += share;
    mean.wetted += share * strip.average.value;
    mean.projected += share * strip.projected;
    mean.seen_share += share * strip.area * strip.average.seen_share;
  }
  if (weights == 0) return {mean.from, mean.to, none, none, 0};
  return {mean.from, mean.to, mean.wetted / weights, mean.projected / weights, mean.seen_share / area};
}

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
                                    const std::vector<double>& seen, const Direction& direction) {
  const auto [first, last] = extent_along(surface, direction);
  const std::vector<double> areas = corner_areas(surface);
  const double element =
      std::sqrt(std::reduce(areas.begin(), areas.end()) / static_cast<double>(areas.size()));
  const auto count = static_cast<std::size_t>(std::max(1.0, std::round((last - first) / (2 * element))));
  const double width = std::max((last - first) / static_cast<double>(count), 1e-300);

  const auto strip_of = [&, start = first](const Vector3& place) {
    return static_cast<std::size_t>(std::clamp((direction.of(place) - start) / width, 0.0, count - 0.5));
  };
  const PlanAxes axes = plan_axes(surface, direction);
  std::vector<Span> spans(count);
  const std::vector<double> seen_nodes = corners_to_nodes(surface, seen);
  for (std::size_t node = 0; node < seen_nodes.size(); ++node) {
    if (seen_nodes[node] < least_seen) continue;
    Span& span = spans[strip_of(surface.nodes[node])];
    span.first = std::min(span.first, dot(surface.nodes[node], axes.across));
    span.last = std::max(span.last, dot(surface.nodes[node], axes.across));
  }

  // A triangle may lie in several strips, so it is counted in pieces, each at its centre.
  constexpr int pieces = 6;
  std::vector<Sums> sums(count);
  for (std::uint32_t index = 0; index < surface.triangles.size(); ++index) {
    const Triangle& triangle = surface.triangles[index];
    // The tangents of a quadratic triangle are linear, which is quicker than asking for each.
    const auto [a0, b0] = tangents(surface, {index, 0, 0});
    const auto [a1, b1] = tangents(surface, {index, 1, 0});
    const auto [a2, b2] = tangents(surface, {index, 0, 1});
    const std::array<Vector3, 6> slopes{a0, a1 - a0, a2 - a0, b0, b1 - b0, b2 - b0};
    const auto add = [&](double i, double j) {
      const SurfacePoint point{index, i / pieces, j / pieces};
      const auto at = [&](const std::vector<double>& values) {
        return (1 - point.a - point.b) * values[triangle[0]] + point.a * values[triangle[1]] +
               point.b * values[triangle[2]];
      };
      const Vector3 along_a = slopes[0] + point.a * slopes[1] + point.b * slopes[2],
                    along_b = slopes[3] + point.a * slopes[4] + point.b * slopes[5];
      const Vector3 place = surface.nodes[triangle[0]] + (point.a / 2) * (slopes[0] + along_a) +
                            (point.b / 2) * (slopes[3] + along_b),
                    piece = (0.5 / (pieces * pieces)) * cross(along_a, along_b);
      const std::size_t strip = strip_of(place);
      sums[strip].add(norm(piece), at(field), at(seen));
      const double across = dot(place, axes.across);
      if (Span& span = spans[strip]; at(seen) >= least_seen || (across >= span.first && across <= span.last))
        span.add(norm(piece), dot(piece, axes.up), at(field));
    };
    for (int i = 0; i < pieces; ++i)
      for (int j = 0; i + j < pieces; ++j) {
        add(i + 1 / 3.0, j + 1 / 3.0);
        if (i + j + 1 < pieces) add(i + 2 / 3.0, j + 2 / 3.0);
      }
  }
  std::vector<Strip> strips;
  strips.reserve(count);
  for (std::size_t strip = 0; strip < count; ++strip) {
    const Average wetted = sums[strip].average();
    const Span& span = spans[strip];
    strips.push_back({first + (strip + 0.5) * width, wetted, width, sums[strip].area,
                      span.over_plan(span.integral + span.area_without_value * wetted.value),
                      span.over_plan(span.area)});
  }
  return strips;
}

Averages range_averages(const std::vector<Strip>& strips, const std::optional<Flow>& flow) {
  Averages averages{range_average(strips, -HUGE_VAL, HUGE_VAL)};
  if (flow && flow->developed)
    averages.developed = range_average(strips, flow->developed->from.value_or(-HUGE_VAL),
                                       flow->developed->to.value_or(HUGE_VAL));
  return averages;
}

Averages range_averages(const Surface& surface, const Estimate& estimate, const std::optional<Flow>& flow,
                        const Direction& direction, Warnings& warnings) {
  if (direction.of(plan_axes(surface).up) != 0)
    warnings.push_back(
        fmt::format("The flow is taken to run along {}, but the wetted surface faces that axis, so the "
                    "profiles and their "
                    "averages say little. Set flow.direction to an axis along the plate.",
                    direction.name()));
  Averages averages = range_averages(lateral_averages(surface, estimate.htc, estimate.seen, direction), flow);
  if (estimate.recovery) {
    const Averages own =
        range_averages(lateral_averages(surface, estimate.recovery->values, estimate.seen, direction), flow);
    averages.global.recovery = own.global.wetted;
    if (own.developed) averages.developed->recovery = own.developed->wetted;
  }
  if (averages.developed && averages.developed->seen_share < 0.5 * averages.global.seen_share)
    warnings.push_back(
        fmt::format("{}: only {:.0f} % of this range is seen, so its averages say little. Move it to where "
                    "the cameras look.",
                    flow->developed->place, 100 * averages.developed->seen_share));
  return averages;
}

void check_developed_range(const Surface& surface, const std::optional<Flow>& flow,
                           const Direction& direction) {
  if (!flow || !flow->developed) return;
  const auto [first, last] = extent_along(surface, direction);
  if (flow->developed->from.value_or(-HUGE_VAL) >= last || flow->developed->to.value_or(HUGE_VAL) <= first)
    throw InputError(fmt::format(
        "{}: the range misses the wetted surface, whose {} runs from {:g} to {:g} mm. Give it in the mesh's "
        "coordinates, with a unit; a bare number is in metres.",
        flow->developed->place, direction.coordinate(), 1e3 * first, 1e3 * last));
}

}  // namespace htc3d
