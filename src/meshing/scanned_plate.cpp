#include "meshing/scanned_plate.h"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "htc3d/core/error.h"
#include "meshing/skin/remesh.h"

namespace htc3d {
namespace {

constexpr double points_per_element = 5;  // along an edge, in the facets that the mesh follows
constexpr double most_points = 2e6;
constexpr double most_samples = 8;  // along a cell's side

/// A place between two of `count` points, in a row that goes on as its mirror images.
struct Between {
  std::size_t first;
  double share;

  Between(double index, std::size_t count) {
    const double folded = std::abs(std::remainder(index, 2.0 * (count - 1)));
    first = std::min(static_cast<std::size_t>(folded), count - 2);
    share = folded - first;
  }
};

double height_at(const HeightMap& map, double x, double y) {
  const Between u(x / map.dx, map.nx), v(y / map.dy, map.ny);
  const auto along = [&](std::size_t j) {
    return std::lerp(map.at(u.first, j), map.at(u.first + 1, j), u.share);
  };
  return std::lerp(along(v.first), along(v.first + 1), v.share);
}

/// Averaging keeps what is finer than the mesh from showing up in it as false waves.
double mean_height(const HeightMap& map, double x, double y, double length, double width) {
  const int nx = static_cast<int>(std::min(std::ceil(length / map.dx), most_samples));
  const int ny = static_cast<int>(std::min(std::ceil(width / map.dy), most_samples));
  double sum = 0;
  for (int j = 0; j < ny; ++j)
    for (int i = 0; i < nx; ++i)
      sum += height_at(map, x + length * ((i + 0.5) / nx - 0.5), y + width * ((j + 0.5) / ny - 0.5));
  return sum / (nx * ny);
}

/// The grid's outer points, anticlockwise from above.
std::vector<NodeIndex> rim_of(NodeIndex nx, NodeIndex ny) {
  std::vector<NodeIndex> rim;
  for (NodeIndex i = 0; i + 1 < nx; ++i) rim.push_back(i);
  for (NodeIndex j = 0; j + 1 < ny; ++j) rim.push_back(j * nx + nx - 1);
  for (NodeIndex i = nx - 1; i > 0; --i) rim.push_back((ny - 1) * nx + i);
  for (NodeIndex j = ny - 1; j > 0; --j) rim.push_back(j * nx);
  return rim;
}

void add_top(Skin& skin, const HeightMap& top) {
  const NodeIndex nx = top.nx;
  for (NodeIndex j = 0; j < top.ny; ++j)
    for (NodeIndex i = 0; i < nx; ++i) {
      skin.points.push_back({i * top.dx, j * top.dy, top.at(i, j)});
      if (i == 0 || j == 0) continue;
      const NodeIndex c = j * nx + i, d = c - 1, b = c - nx, a = b - 1;
      // The more level diagonal follows a ridge or a cliff.
      if (std::abs(top.heights[a] - top.heights[c]) <= std::abs(top.heights[b] - top.heights[d]))
        skin.facets.insert(skin.facets.end(), {{a, b, c}, {a, c, d}});
      else
        skin.facets.insert(skin.facets.end(), {{a, b, d}, {b, c, d}});
    }
}

Skin block_under(const HeightMap& top, const Vector3& size) {
  Skin skin;
  add_top(skin, top);
  skin.boundaries.assign(skin.facets.size(), PlateBoundary::wetted);
  const std::vector<NodeIndex> rim = rim_of(top.nx, top.ny);
  const NodeIndex count = rim.size(), bottom = skin.points.size(), centre = bottom + count;
  for (NodeIndex k = 0; k < count; ++k) {
    const NodeIndex next = (k + 1) % count;
    skin.points.push_back({skin.points[rim[k]].x, skin.points[rim[k]].y, -size.z});
    skin.facets.insert(skin.facets.end(), {{rim[k], bottom + k, bottom + next},
                                           {rim[k], bottom + next, rim[next]},
                                           {centre, bottom + next, bottom + k}});
    skin.boundaries.insert(skin.boundaries.end(),
                           {PlateBoundary::sides, PlateBoundary::sides, PlateBoundary::back});
  }
  skin.points.push_back({size.x / 2, size.y / 2, -size.z});
  return skin;
}

}  // namespace

HeightMap heights_over_plate(const ScannedPlate& plate, double pitch) {
  pitch = std::max(pitch, std::sqrt(plate.size.x * plate.size.y / most_points));
  const std::size_t nx = 1 + std::ceil(plate.size.x / pitch), ny = 1 + std::ceil(plate.size.y / pitch);
  HeightMap top{nx, ny, plate.size.x / (nx - 1), plate.size.y / (ny - 1), std::vector<double>(nx * ny), true};
  for (std::size_t j = 0; j < ny; ++j)
    for (std::size_t i = 0; i < nx; ++i)
      top.at(i, j) = mean_height(plate.heights, i * top.dx, j * top.dy, top.dx, top.dy);
  return top;
}

PlateMesh mesh_scan(const ScannedPlate& plate, const std::string& source) {
  check_proportions(plate.size, plate.element_size, plate.growth, source);
  const HeightMap& map = plate.heights;
  if (map.nx < 2 || map.ny < 2 || !(map.dx > 0 && map.dy > 0) || missing_share(map) > 0)
    throw InputError(source + ": a mesh needs a map of at least 2 x 2 points, with its spacing and no holes");
  const HeightMap top = heights_over_plate(plate, plate.element_size / points_per_element);
  const auto [lowest, highest] = std::minmax_element(top.heights.begin(), top.heights.end());
  if (*lowest < -0.95 * plate.size.z || *highest > 10 * norm(plate.size))
    throw InputError(
        fmt::format("{}: heights from {:.4g} to {:.4g} mm do not suit a plate {:g} mm thick; check the map's "
                    "unit and its "
                    "scale, or make the plate thicker",
                    source, 1e3 * *lowest, 1e3 * *highest, 1e3 * plate.size.z));
  return mesh_facets(block_under(top, plate.size), plate.element_size, plate.growth, std::numbers::pi,
                     source);
}

}  // namespace htc3d
