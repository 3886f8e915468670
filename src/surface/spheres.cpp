#include "surface/spheres.h"

#include <fmt/format.h>

#include <algorithm>

#include "htc3d/core/error.h"
#include "tables/table.h"

namespace htc3d {
namespace {

constexpr double millimetre = 1e-3;

/// The cells [first, last) whose centres are within `reach` of `middle`.
std::pair<std::size_t, std::size_t> cells_near(double middle, double reach, double pitch, std::size_t count) {
  const auto cell = [&](double at) {
    return static_cast<std::size_t>(std::clamp(std::ceil(at / pitch - 0.5), 0.0, static_cast<double>(count)));
  };
  return {cell(middle - reach), cell(middle + reach)};
}

}  // namespace

std::vector<Sphere> read_spheres(const std::filesystem::path& file) {
  const Table table = read_table(file);
  const auto columns = table.quantities({{"x", measure::length, millimetre},
                                         {"y", measure::length, millimetre},
                                         {"z", measure::length, millimetre},
                                         {"radius", measure::length, millimetre}});
  std::vector<Sphere> spheres;
  for (std::size_t row = 0; row < table.lines.size(); ++row) {
    const Vector3 centre{columns[0][row], columns[1][row], columns[2][row]};
    const double radius = columns[3][row];
    if (!(radius > 0) || !std::isfinite(norm(centre) + radius))
      throw InputError(fmt::format(
          "{}:{}: a sphere needs a finite centre and a positive radius; correct or remove the row",
          file.string(), table.lines[row]));
    spheres.push_back({centre, radius});
  }
  return spheres;
}

std::string format_spheres(const std::vector<Sphere>& spheres) {
  std::string text = "x,y,z,radius\n";
  for (const auto& [centre, radius] : spheres)
    text += fmt::format("{:.12g},{:.12g},{:.12g},{:.12g}\n", centre.x / millimetre, centre.y / millimetre,
                        centre.z / millimetre, radius / millimetre);
  return text;
}

HeightMap heights_of(const std::vector<Sphere>& spheres, double length, double width, double pitch) {
  const auto nx = static_cast<std::size_t>(std::ceil(length / pitch));
  const auto ny = static_cast<std::size_t>(std::ceil(width / pitch));
  HeightMap map{nx, ny, length / nx, width / ny, std::vector<double>(nx * ny), true};
  for (const auto& [centre, radius] : spheres) {
    const auto [first_i, last_i] = cells_near(centre.x, radius, map.dx, nx);
    const auto [first_j, last_j] = cells_near(centre.y, radius, map.dy, ny);
    for (std::size_t j = first_j; j < last_j; ++j)
      for (std::size_t i = first_i; i < last_i; ++i) {
        const double x = (i + 0.5) * map.dx - centre.x, y = (j + 0.5) * map.dy - centre.y;
        const double square = radius * radius - x * x - y * y;
        if (square > 0) map.at(i, j) = std::max(map.at(i, j), centre.z + std::sqrt(square));
      }
  }
  return map;
}

}  // namespace htc3d
