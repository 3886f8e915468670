#include "camera/marks.h"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "core/least_squares.h"
#include "htc3d/core/error.h"
#include "tables/table.h"

namespace htc3d {
namespace {

constexpr std::size_t fewest_marks = 4, most_marks = 2000;
constexpr double largest_coordinate = 1e9;
constexpr double least_breadth = 0.005;    // of the marks' length
constexpr double far_from_surface = 0.03;  // of the surface's diagonal

bool in_a_line(const std::vector<Vector3>& points) {
  const Spread spread = spread_of(points);
  return spread.extents[1] <= least_breadth * spread.extents[0];
}

void check_repeats(const std::vector<Mark>& marks, const std::string& file) {
  const std::vector<Vector3> points = points_of(marks), pixels = pixels_of(marks);
  const double tolerance = 1e-6 * spread_of(points).radius();
  for (std::size_t i = 0; i < marks.size(); ++i)
    for (std::size_t j = 0; j < i; ++j) {
      const bool same_point = norm(points[i] - points[j]) <= tolerance;
      if (same_point || norm(pixels[i] - pixels[j]) < 1e-6)
        throw InputError(fmt::format("{}: {} repeats the {} of {}. Correct or remove one of them.", file,
                                     mark_name(marks, i), same_point ? "x, y and z" : "u and v",
                                     mark_name(marks, j)));
    }
}

double distance_to_segment(const Vector3& point, const Vector3& a, const Vector3& b) {
  const double along = std::clamp(dot(point - a, b - a) / dot(b - a, b - a), 0.0, 1.0);
  return norm(point - a - along * (b - a));
}

double distance_to_triangle(const Vector3& point, const Vector3& a, const Vector3& b, const Vector3& c) {
  const Vector3 normal = normalised(cross(b - a, c - a));
  const auto inside = [&](const Vector3& from, const Vector3& to) {
    return dot(cross(to - from, point - from), normal) >= 0;
  };
  if (inside(a, b) && inside(b, c) && inside(c, a)) return std::abs(dot(point - a, normal));
  return std::min(
      {distance_to_segment(point, a, b), distance_to_segment(point, b, c), distance_to_segment(point, c, a)});
}

/// The distance to the surface with each triangle as four flat ones, or any distance below `near_enough`.
double distance_to_surface(const Vector3& point, const Surface& surface, double near_enough) {
  constexpr int quarters[4][3] = {{0, 3, 5}, {3, 1, 4}, {5, 4, 2}, {3, 4, 5}};
  double least = std::numeric_limits<double>::infinity();
  for (const Triangle& triangle : surface.triangles) {
    for (const auto& [a, b, c] : quarters)
      least = std::min(least, distance_to_triangle(point, surface.nodes[triangle[a]],
                                                   surface.nodes[triangle[b]], surface.nodes[triangle[c]]));
    if (least < near_enough) break;
  }
  return least;
}

}  // namespace

std::vector<Mark> read_marks(const std::filesystem::path& file, double unit) {
  const auto columns = read_table(file).quantities({{"x", measure::length, unit},
                                                    {"y", measure::length, unit},
                                                    {"z", measure::length, unit},
                                                    {"u", measure::pixels},
                                                    {"v", measure::pixels}});
  std::vector<Mark> marks(columns[0].size());
  for (std::size_t i = 0; i < marks.size(); ++i)
    marks[i] = {{columns[0][i], columns[1][i], columns[2][i]}, {columns[3][i], columns[4][i]}};
  return marks;
}

std::string format_marks(const std::vector<Mark>& marks, double unit) {
  std::string text = "x,y,z,u,v\n";
  for (const auto& [point, pixel] : marks)
    text += fmt::format("{:.10g},{:.10g},{:.10g},{:.4f},{:.4f}\n", point.x / unit, point.y / unit,
                        point.z / unit, pixel.u, pixel.v);
  return text;
}

std::vector<Vector3> points_of(const std::vector<Mark>& marks) {
  std::vector<Vector3> points(marks.size());
  for (std::size_t i = 0; i < marks.size(); ++i) points[i] = marks[i].point;
  return points;
}

std::vector<Vector3> pixels_of(const std::vector<Mark>& marks) {
  std::vector<Vector3> pixels(marks.size());
  for (std::size_t i = 0; i < marks.size(); ++i) pixels[i] = {marks[i].pixel.u, marks[i].pixel.v, 0};
  return pixels;
}

std::string mark_name(const std::vector<Mark>& marks, std::size_t index) {
  return fmt::format("mark {} (u = {:.6g}, v = {:.6g})", index + 1, marks[index].pixel.u,
                     marks[index].pixel.v);
}

void check_marks(const std::vector<Mark>& marks, const std::string& file) {
  if (marks.size() < fewest_marks)
    throw InputError(fmt::format(
        "{}: too few marks: {}, where at least {} are needed. Add marks, spread over the whole image.", file,
        marks.size(), fewest_marks));
  if (marks.size() > most_marks)
    throw InputError(fmt::format("{}: too many marks: {}. Keep at most {}.", file, marks.size(), most_marks));
  for (std::size_t i = 0; i < marks.size(); ++i)
    if (!(norm(marks[i].point) + std::hypot(marks[i].pixel.u, marks[i].pixel.v) < largest_coordinate))
      throw InputError(
          fmt::format("{}: {} has a value that is not finite, or absurdly large. Correct or remove it.", file,
                      mark_name(marks, i)));
  check_repeats(marks, file);
  const bool on_plate = in_a_line(points_of(marks));
  if (on_plate || in_a_line(pixels_of(marks)))
    throw InputError(fmt::format(
        "{}: the marks are collinear {}, which does not fix the camera. Add marks well off that line.", file,
        on_plate ? "on the plate" : "in the image"));
}

void check_general_position(const std::vector<Mark>& marks, const std::string& file) {
  for (std::size_t i = 0; i < marks.size(); ++i) {
    std::vector<Mark> others = marks;
    others.erase(others.begin() + i);
    if (in_a_line(points_of(others)) || in_a_line(pixels_of(others)))
      throw InputError(
          fmt::format("{}: all marks but {} are collinear, which does not fix the camera. Add another mark "
                      "off that line.",
                      file, mark_name(marks, i)));
  }
}

void compare_with_surface(const std::vector<Mark>& marks, const Surface& wetted, const std::string& file,
                          Warnings& warnings) {
  const BoundingBox box = bounding_box(wetted.nodes), marked = bounding_box(points_of(marks));
  const double diagonal = norm(box.high - box.low), limit = far_from_surface * diagonal;
  if (norm(marked.high - marked.low) < 0.05 * diagonal)
    warnings.push_back(
        fmt::format("{}: the marks span only {:.3g} mm of a wetted surface of {:.4g} mm. Check that x, y and "
                    "z are in the "
                    "mesh's unit.",
                    file, 1e3 * norm(marked.high - marked.low), 1e3 * diagonal));
  std::vector<double> distances(marks.size());
  for (std::size_t i = 0; i < marks.size(); ++i)
    distances[i] = distance_to_surface(marks[i].point, wetted, limit);
  const auto far = std::count_if(distances.begin(), distances.end(), [&](double d) { return d > limit; });
  if (far == 0) return;
  const auto farthest = std::max_element(distances.begin(), distances.end());
  warnings.push_back(
      fmt::format("{}: {} lies {:.3g} mm from the wetted surface{}. Unless that is meant, check that x, y "
                  "and z are in the "
                  "mesh's unit and axes.",
                  file, mark_name(marks, farthest - distances.begin()), 1e3 * *farthest,
                  far > 1 ? fmt::format(", and {} of the {} marks are far from it", far, marks.size()) : ""));
}

}  // namespace htc3d
