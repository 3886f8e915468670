#include "surface/spheres.h"

#include <fmt/core.h>

#include "core/table.h"
#include "htc3d/core/error.h"

namespace htc3d {
namespace {

constexpr double millimetre = 1e-3;

}  // namespace

std::vector<Sphere> read_spheres(const std::filesystem::path& file) {
  const Table table = read_table(file);
  const auto columns = table.complete_columns({"x", "y", "z", "radius"});
  std::vector<Sphere> spheres;
  for (std::size_t row = 0; row < table.lines.size(); ++row) {
    const Vector3 centre{columns[0][row], columns[1][row], columns[2][row]};
    const double radius = columns[3][row];
    if (!(radius > 0) || !std::isfinite(norm(centre) + radius))
      throw InputError(fmt::format(
          "{}:{}: a sphere needs a finite centre and a positive radius; correct or remove the row",
          file.string(), table.lines[row]));
    spheres.push_back({millimetre * centre, millimetre * radius});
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

}  // namespace htc3d
