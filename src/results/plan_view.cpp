#include "results/plan_view.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "inverse/estimate.h"
#include "mesh/mesh_file.h"

namespace htc3d {
namespace {

/// A view that holds more of the plate than this, along or across, shows all of it.
constexpr double most_cropped = 0.85;

std::string axis_name(const Vector3& direction) {
  return fmt::format("{}{}", direction.x + direction.y + direction.z < 0 ? "-" : "",
                     direction.x != 0   ? 'x'
                     : direction.y != 0 ? 'y'
                                        : 'z');
}

}  // namespace

struct PlanView::Corner {
  Vector3 place;  ///< x and y in cells
  double a = 0, b = 0;
};

PlanView::PlanView(const Surface& surface, double unit, const Direction& flow,
                   const std::vector<double>& seen)
    : surface_(&surface), axes_(plan_axes(surface, flow)), unit_(unit) {
  const BoundingBox box = framing(seen);
  const double least = 1e-6 * norm(box.high - box.low);
  const double length = std::max(box.high.x - box.low.x, least),
               breadth = std::max(box.high.y - box.low.y, least);
  const double cells = std::clamp(30.0 * static_cast<double>(surface.corner_count), 3e4, 4e5);
  const double side = std::max(std::sqrt(length * breadth / cells), std::max(length, breadth) / 2000);
  grid_ = {.x = {axis_name(axes_.along), length_unit_name(unit)},
           .y = {axis_name(axes_.across), length_unit_name(unit)},
           .columns = static_cast<int>(std::ceil(length / side)),
           .rows = static_cast<int>(std::ceil(breadth / side)),
           .low = {box.low.x, box.low.y},
           .high = {box.low.x + length, box.low.y + breadth},
           .arrow_label = flow.of(axes_.up) == 0 ? "flow" : "",
           .smooth = true};
  hits_.resize(static_cast<std::size_t>(grid_.columns) * grid_.rows);

  // Each curved triangle as four flat ones, as in surface.vtu.
  constexpr std::array<std::array<double, 2>, 6> nodes{
      {{0, 0}, {1, 0}, {0, 1}, {0.5, 0}, {0.5, 0.5}, {0, 0.5}}};
  for (std::uint32_t triangle = 0; triangle < surface.triangles.size(); ++triangle) {
    std::array<Corner, 6> corners;
    for (std::size_t node = 0; node < nodes.size(); ++node) {
      const Vector3 p =
          turned(surface.nodes[surface.triangles[triangle][node]]) - Vector3{box.low.x, box.low.y, 0};
      corners[node] = {{p.x / length * grid_.columns - 0.5, p.y / breadth * grid_.rows - 0.5, p.z},
                       nodes[node][0],
                       nodes[node][1]};
    }
    for (const auto& [p, q, r] : {std::array{0, 3, 5}, {3, 1, 4}, {5, 4, 2}, {3, 4, 5}})
      draw(triangle, corners[p], corners[q], corners[r]);
  }
  trace_outline();
}

Vector3 PlanView::turned(const Vector3& point) const {
  return (1 / unit_) * Vector3{dot(point, axes_.along), dot(point, axes_.across), dot(point, axes_.up)};
}

BoundingBox PlanView::framing(const std::vector<double>& seen) {
  const BoundingBox whole = bounding_box(surface_->nodes);
  BoundingBox box = bounding_box({turned(whole.low), turned(whole.high)});
  if (seen.empty()) return box;
  std::vector<Vector3> places;
  for (const Triangle& triangle : surface_->triangles)
    if (std::max({seen[triangle[0]], seen[triangle[1]], seen[triangle[2]]}) >= least_seen)
      for (const NodeIndex node : triangle) places.push_back(turned(surface_->nodes[node]));
  if (places.empty()) return box;
  const BoundingBox part = bounding_box(places);
  for (const std::size_t axis : {0, 1}) {
    if (part.high[axis] - part.low[axis] > most_cropped * (box.high[axis] - box.low[axis])) continue;
    box.low[axis] = part.low[axis];
    box.high[axis] = part.high[axis];
    cropped_ = true;
  }
  return box;
}

bool PlanView::is_flat() const {
  float lowest = HUGE_VALF, highest = -HUGE_VALF;
  for (const Hit& hit : hits_)
    if (!std::isinf(hit.height)) {
      lowest = std::min(lowest, hit.height);
      highest = std::max(highest, hit.height);
    }
  return highest - lowest < 1e-4 * (grid_.high.x - grid_.low.x);
}

std::vector<Segment> PlanView::visible(std::vector<Segment> lines) const {
  const double cell = (grid_.high.x - grid_.low.x) / grid_.columns;
  std::erase_if(lines, [&](const Segment& line) {
    const Vector3 from = turned(line[0]), to = turned(line[1]), middle = 0.5 * (from + to);
    const BoundingBox box = bounding_box({from, to});
    if (box.high.x < grid_.low.x || box.low.x > grid_.high.x || box.high.y < grid_.low.y ||
        box.low.y > grid_.high.y)
      return true;
    const auto nearest = [](double share, int count) {
      return static_cast<int>(std::clamp(share * count, 0.0, count - 0.5));
    };
    const int column = nearest((middle.x - grid_.low.x) / (grid_.high.x - grid_.low.x), grid_.columns),
              row = nearest((middle.y - grid_.low.y) / (grid_.high.y - grid_.low.y), grid_.rows);
    // A line shows if a cell beside it is no higher than the line itself.
    for (int j = std::max(row - 1, 0); j <= std::min(row + 1, grid_.rows - 1); ++j)
      for (int i = std::max(column - 1, 0); i <= std::min(column + 1, grid_.columns - 1); ++i)
        if (hits_[static_cast<std::size_t>(j) * grid_.columns + i].height <= middle.z + cell) return false;
    return true;
  });
  return lines;
}

void PlanView::trace_outline() {
  const auto length = [](const std::vector<Segment>& lines) {
    double sum = 0;
    for (const auto& [from, to] : lines) sum += norm(to - from);
    return sum;
  };
  outline_ = visible(edge_lines(*surface_, axes_.up));
  grid_.outline_label = "edges";
  if (!is_flat()) {
    double sum = 0, count = 0;
    for (const Hit& hit : hits_)
      if (!std::isinf(hit.height)) {
        sum += hit.height;
        count += 1;
      }
    std::vector<Segment> contour = visible(contour_lines(*surface_, axes_.up, unit_ * sum / count));
    if (length(contour) > 2 * length(outline_)) {
      outline_ = std::move(contour);
      grid_.outline_label = "contour of the mean height";
    }
  }
  for (const Segment& line : outline_) {
    const Vector3 from = turned(line[0]), to = turned(line[1]);
    grid_.outline.push_back({{{from.x, from.y}, {to.x, to.y}}});
  }
}

std::optional<Plot::Relief> PlanView::relief() const {
  if (is_flat() || grid_.arrow_label.empty()) return {};
  Plot::Relief relief{{axis_name(axes_.up), grid_.x.unit}};
  for (int column = 0; column < grid_.columns; ++column) {
    double sum = 0, count = 0;
    for (std::size_t cell = column; cell < hits_.size(); cell += grid_.columns)
      if (!std::isinf(hits_[cell].height)) {
        sum += hits_[cell].height;
        count += 1;
      }
    relief.x.push_back(std::lerp(grid_.low.x, grid_.high.x, (column + 0.5) / grid_.columns));
    relief.y.push_back(count > 0 ? sum / count : NAN);
  }
  return relief;
}

void PlanView::draw(std::uint32_t triangle, const Corner& p, const Corner& q, const Corner& r) {
  constexpr double margin = 1e-9;  // closes the cracks that rounding would leave
  const Vector3 to_q = q.place - p.place, to_r = r.place - p.place;
  const double area = cross(to_q, to_r).z;
  if (std::abs(area) < margin) return;
  const auto [left, right] = std::minmax({p.place.x, q.place.x, r.place.x});
  const auto [bottom, top] = std::minmax({p.place.y, q.place.y, r.place.y});
  const auto first = [](double place) {
    return static_cast<int>(std::clamp(std::ceil(place - margin), 0.0, 1e6));
  };
  for (int row = first(bottom); row <= top + margin && row < grid_.rows; ++row)
    for (int column = first(left); column <= right + margin && column < grid_.columns; ++column) {
      const Vector3 offset = Vector3{1.0 * column, 1.0 * row, 0} - p.place;
      const double s = cross(offset, to_r).z / area, t = cross(to_q, offset).z / area;
      const double height = p.place.z + s * to_q.z + t * to_r.z;
      Hit& hit = hits_[static_cast<std::size_t>(row) * grid_.columns + column];
      if (std::min({s, t, 1 - s - t}) < -margin || height <= hit.height) continue;
      hit = {triangle, static_cast<float>(p.a + s * (q.a - p.a) + t * (r.a - p.a)),
             static_cast<float>(p.b + s * (q.b - p.b) + t * (r.b - p.b)), static_cast<float>(height)};
    }
}

FieldMap PlanView::map(const Axis& quantity, const std::vector<double>& field,
                       const std::vector<double>& seen) const {
  FieldMap map = grid_;
  map.wide = grid_.columns > 3 * grid_.rows;
  map.value = quantity;
  map.values.assign(hits_.size(), NAN);
  map.hidden.assign(hits_.size(), false);
  for (std::size_t cell = 0; cell < hits_.size(); ++cell) {
    const Hit& hit = hits_[cell];
    if (std::isinf(hit.height)) continue;
    const Triangle& corners = surface_->triangles[hit.triangle];
    const auto at = [&](const std::vector<double>& values) {
      return (1.0 - hit.a - hit.b) * values[corners[0]] + hit.a * values[corners[1]] +
             hit.b * values[corners[2]];
    };
    map.values[cell] = static_cast<float>(at(field));
    if (!seen.empty()) map.hidden[cell] = at(seen) < least_seen || std::isnan(map.values[cell]);
  }
  return map;
}

}  // namespace htc3d
