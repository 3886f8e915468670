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
  void operator+=(const Sums& other) {
    area += other.area;
    seen_area += other.seen_area;
    integral += other.integral;
  }
  [[nodiscard]] Average average() const {
    if (seen_area == 0) return {none, 0};
    return {integral / seen_area, seen_area / area};
  }
};

/// The part of a band from the first to the last place seen across it.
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
  double weights = 0, plan_weights = 0, area = 0;
  for (const Strip& strip : strips) {
    const double share =
        std::min((to - strip.x) / strip.width, 0.5) - std::max((from - strip.x) / strip.width, -0.5);
    if (share < 1e-9) continue;
    area += share * strip.area;
    mean.seen_share += share * strip.area * strip.average.seen_share;
    // A hidden strip in a band that is seen counts on projected area, as hidden flanks do.
    if (!std::isnan(strip.average.value) || !std::isnan(strip.projected)) {
      plan_weights += share;
      mean.projected += share * strip.projected;
    }
    if (std::isnan(strip.average.value)) continue;
    weights += share;
    mean.wetted += share * strip.average.value;
  }
  if (weights == 0) return {mean.from, mean.to, none, none, 0};
  return {mean.from, mean.to, mean.wetted / weights, mean.projected / plan_weights, mean.seen_share / area};
}

/// The part of a small piece of a triangle that lies in one strip. The place is the piece's centre.
struct Part {
  std::size_t strip = 0;
  double area = 0;
  double a = 0, b = 0;
  Vector3 place, normal;
};

/// The share of a flat triangle that lies before `x`, from the places of its corners in rising order.
double share_before(const std::array<double, 3>& corners, double x) {
  const auto [first, second, third] = corners;
  if (x <= first) return 0;
  if (x >= third) return 1;
  return x < second ? (x - first) * (x - first) / ((second - first) * (third - first))
                    : 1 - (third - x) * (third - x) / ((third - second) * (third - first));
}

/// Bands along the flow of about two elements, each divided into strips.
struct Slicing {
  Slicing(const Surface& its_surface, const Direction& its_direction)
      : surface(its_surface), direction(its_direction) {
    // Enough strips for a smooth curve across a page, but none much narrower than the field's detail.
    constexpr double wanted = 200, least_per_band = 2, most_per_band = 8;
    const auto [start, end] = extent_along(surface, direction);
    const std::vector<double> areas = corner_areas(surface);
    const double element =
                     std::sqrt(std::reduce(areas.begin(), areas.end()) / static_cast<double>(areas.size())),
                 bands = std::max(1.0, std::round((end - start) / (2 * element)));
    per_band = static_cast<std::size_t>(std::clamp(std::ceil(wanted / bands), least_per_band, most_per_band));
    count = static_cast<std::size_t>(bands) * per_band;
    first = start;
    width = std::max((end - start) / static_cast<double>(count), 1e-300);
  }

  /// In strips from the first one's start.
  [[nodiscard]] double place(const Vector3& point) const { return (direction.of(point) - first) / width; }
  [[nodiscard]] std::size_t strip_at(double place) const {
    return static_cast<std::size_t>(std::clamp(place, 0.0, count - 0.5));
  }

  /// Cuts a triangle into pieces no longer than a strip, at least `least_pieces` along each edge, and shares
  /// each among the strips that it meets.
  template <class Visit>
  void for_each_part(std::uint32_t index, double least_pieces, const Visit& visit) const {
    const Triangle& nodes = surface.triangles[index];
    const auto [least, most] = std::minmax(
        {place(surface.nodes[nodes[0]]), place(surface.nodes[nodes[1]]), place(surface.nodes[nodes[2]])});
    const int pieces = static_cast<int>(std::clamp(std::ceil(most - least), least_pieces, 200.0));
    // The tangents of a quadratic triangle are linear, which is quicker than asking for each.
    const auto [a0, b0] = tangents(surface, {index, 0, 0});
    const auto [a1, b1] = tangents(surface, {index, 1, 0});
    const auto [a2, b2] = tangents(surface, {index, 0, 1});
    const std::array<Vector3, 6> slopes{a0, a1 - a0, a2 - a0, b0, b1 - b0, b2 - b0};
    const auto frame_at = [&](double i, double j) -> std::array<Vector3, 3> {
      const double a = i / pieces, b = j / pieces;
      const Vector3 along_a = slopes[0] + a * slopes[1] + b * slopes[2],
                    along_b = slopes[3] + a * slopes[4] + b * slopes[5];
      return {surface.nodes[nodes[0]] + (a / 2) * (slopes[0] + along_a) + (b / 2) * (slopes[3] + along_b),
              along_a, along_b};
    };
    std::array<double, 6> places{};
    for (std::size_t k = 0; k < places.size(); ++k) places[k] = place(surface.nodes[nodes[k]]);
    const auto place_at = [&, each = 1.0 / pieces](int i, int j) {
      const std::array<double, 6> weights = quadratic_weights(i * each, j * each);
      return std::inner_product(weights.begin(), weights.end(), places.begin(), 0.0);
    };
    // The piece has its right angle at (i, j), and reaches from there by `step`, which is 1 or -1.
    const auto add = [&](int i, int j, int step) {
      const auto [centre, along_a, along_b] = frame_at(i + step / 3.0, j + step / 3.0);
      const Vector3 across = cross(along_a, along_b);
      const double size = norm(across);
      if (!(size > 0)) return;
      Part part{0, 0, (i + step / 3.0) / pieces, (j + step / 3.0) / pieces, centre, (1 / size) * across};
      // A rib's face that lies between two strips belongs to the one with the rib.
      const double inwards = -1e-6 * direction.of(part.normal);
      std::array ends{place_at(i, j) + inwards, place_at(i + step, j) + inwards,
                      place_at(i, j + step) + inwards};
      std::sort(ends.begin(), ends.end());
      const std::size_t last = strip_at(ends[2]);
      double done = 0;
      for (part.strip = strip_at(ends[0]); part.strip <= last; ++part.strip) {
        // A sliver that only rounding has put into a strip goes with its neighbour.
        constexpr double sliver = 1e-4;
        double share = part.strip == last ? 1 : share_before(ends, part.strip + 1.0);
        if (share > 1 - sliver) share = 1;
        if (share - done < sliver) continue;
        part.area = (share - done) * size / (2 * pieces * pieces);
        done = share;
        visit(part);
      }
    };
    for (int i = 0; i < pieces; ++i)
      for (int j = 0; i + j < pieces; ++j) {
        add(i, j, 1);
        if (i + j + 1 < pieces) add(i + 1, j + 1, -1);
      }
  }

  const Surface& surface;
  Direction direction;
  std::size_t per_band = 1, count = 1;  ///< strips
  double first = 0, width = 0;          ///< m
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
                                    const std::vector<double>& seen, const Direction& direction) {
  const Slicing slicing(surface, direction);
  const PlanAxes axes = plan_axes(surface, direction);
  std::vector<Span> spans(slicing.count / slicing.per_band);
  const std::vector<double> seen_nodes = corners_to_nodes(surface, seen);
  for (std::size_t node = 0; node < seen_nodes.size(); ++node) {
    if (seen_nodes[node] < least_seen) continue;
    Span& span = spans[slicing.strip_at(slicing.place(surface.nodes[node])) / slicing.per_band];
    span.first = std::min(span.first, dot(surface.nodes[node], axes.across));
    span.last = std::max(span.last, dot(surface.nodes[node], axes.across));
  }

  std::vector<Sums> sums(slicing.count);
  std::vector<double> shown_areas(slicing.count);
  for (std::uint32_t index = 0; index < surface.triangles.size(); ++index) {
    const Triangle& triangle = surface.triangles[index];
    // Where the seen surface ends within a triangle, smaller pieces follow its edge.
    const auto [least, most] = std::minmax({seen[triangle[0]], seen[triangle[1]], seen[triangle[2]]});
    slicing.for_each_part(index, least < least_seen && most >= least_seen ? 4 : 2, [&](const Part& part) {
      const std::array hats{1 - part.a - part.b, part.a, part.b};
      double value = 0, seen_here = 0;
      for (int k = 0; k < 3; ++k) {
        const NodeIndex corner = triangle[k];
        value += hats[k] * field[corner];
        seen_here += hats[k] * seen[corner];
        // As `seen_average` counts it, so that a report has one figure for the share that is seen.
        if (seen[corner] >= least_seen && !std::isnan(field[corner]))
          shown_areas[part.strip] += hats[k] * part.area;
      }
      sums[part.strip].add(part.area, value, seen_here);
      const double across = dot(part.place, axes.across);
      if (Span& span = spans[part.strip / slicing.per_band];
          seen_here >= least_seen || (across >= span.first && across <= span.last))
        span.add(part.area, part.area * dot(part.normal, axes.up), value);
    });
  }

  std::vector<Sums> bands(spans.size());
  for (std::size_t strip = 0; strip < slicing.count; ++strip) bands[strip / slicing.per_band] += sums[strip];
  std::vector<Strip> strips;
  strips.reserve(slicing.count);
  for (std::size_t strip = 0; strip < slicing.count; ++strip) {
    const Span& span = spans[strip / slicing.per_band];
    const double area = sums[strip].area, band_mean = bands[strip / slicing.per_band].average().value;
    strips.push_back({slicing.first + (strip + 0.5) * slicing.width,
                      {sums[strip].average().value, area > 0 ? std::min(1.0, shown_areas[strip] / area) : 0},
                      slicing.width,
                      area,
                      span.over_plan(span.integral + span.area_without_value * band_mean),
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
