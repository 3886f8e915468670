#include "meshing/plate.h"

#include <fmt/format.h>

#include <algorithm>

#include "mesh/topology.h"
#include "meshing/fidelity.h"
#include "meshing/fill.h"
#include "meshing/gmsh_session.h"
#include "meshing/skin/short_edges.h"
#include "meshing/sphere_skin.h"
#include "meshing/sphere_spacing.h"
#include "meshing/wetting.h"

namespace htc3d {
namespace {

constexpr double size_per_radius = 0.6;  // ten curved edges round a sphere
constexpr double most_surface_cells = 2e6;
constexpr std::size_t most_spheres = 20'000;
constexpr double least_feature = 1e-3;  // of the element size

bool is_positive(double length) { return length > 0 && std::isfinite(length); }

void check(const Plate& plate, const std::string& source) {
  check_proportions(plate.size, plate.element_size, plate.growth, source);
  if (plate.spheres.size() > most_spheres)
    throw InputError(fmt::format("{}: has {} spheres, and at most {} can be meshed; use a smaller plate",
                                 source, plate.spheres.size(), most_spheres));
  const double least = least_feature * plate.element_size, most = 100 * norm(plate.size);
  for (std::size_t i = 0; i < plate.spheres.size(); ++i) {
    const auto& [centre, radius] = plate.spheres[i];
    if (!std::isfinite(norm(centre) + radius) || radius < least || radius > most)
      throw InputError(fmt::format(
          "{}: sphere {} needs a finite centre and a radius from {:g} to {:g} mm; correct or remove it",
          source, i + 1, least / gmsh_unit, most / gmsh_unit));
  }
}

SizeFunction sizes_on(const Plate& plate) {
  std::vector<SizeField::Source> sources;
  sources.reserve(plate.spheres.size());
  for (const Sphere& sphere : plate.spheres) sources.push_back({sphere, size_per_radius * sphere.radius});
  return [&plate, field = SizeField(std::move(sources), plate.growth)](const Vector3& point) {
    // Only what stands above the top is curved, so depth counts even inside a sphere.
    const double depth = std::max(-point.z, 0.0);
    return field.at({point.x, point.y, point.z + depth}, plate.element_size) + plate.growth * depth;
  };
}

void report(const SpacedSpheres& spaced, const DroppedShells& dropped, double element_size,
            Warnings& warnings) {
  if (spaced.beside > 0)
    warnings.push_back(fmt::format(
        "{} of the spheres lie beside the plate, and were left out. The plate runs from the origin, and "
        "spheres are given in mm.",
        spaced.beside));
  if (spaced.floating + dropped.bodies > 0)
    warnings.push_back(
        fmt::format("{} of the spheres float above the plate, and were left out. Its smooth top is z = 0.",
                    spaced.floating + dropped.bodies));
  // Random spheres always enclose a few specks, which are far below what the mesh resolves.
  if (dropped.void_volume > 0.1 * std::pow(element_size, 3))
    warnings.push_back(
        fmt::format("The spheres enclose voids of {:.2g} mm3 in all, which are solid in the mesh.",
                    1e9 * dropped.void_volume));
}

PlateMesh try_to_mesh(Plate plate, int attempt, Warnings& warnings) {
  const SpacedSpheres spaced = space_spheres(plate, attempt);
  plate.spheres = spaced.spheres;
  Skin skin = sphere_skin(plate, sizes_on(plate));
  const DroppedShells dropped = keep_outer_shell(skin);
  skin.boundaries = find_boundaries(skin);
  const Measures solid = measures_of(skin);
  if (!plate.spheres.empty()) skin = without_short_edges(skin, plate.element_size);
  PlateMesh result = fill(skin, solid, plate.element_size, plate.growth);
  result.spheres = spaced.spheres;
  result.nudge = spaced.nudge;
  report(spaced, dropped, plate.element_size, warnings);
  return result;
}

}  // namespace

void check_proportions(const Vector3& size, double element_size, double growth, const std::string& source) {
  if (!is_positive(size.x) || !is_positive(size.y) || !is_positive(size.z))
    throw InputError(source + ": the size must be positive along x, y and z");
  if (!is_positive(element_size) || !is_positive(growth))
    throw InputError(source + ": element_size and growth must be positive");
  const double shortest = std::min({size.x, size.y, size.z});
  if (std::ceil(size.x / element_size) * std::ceil(size.y / element_size) > most_surface_cells ||
      shortest < std::max(least_feature * element_size, 1e-4 * norm(size)) || element_size > 2 * norm(size))
    throw InputError(fmt::format(
        "{}: a size of {} mm and an element_size of {:g} mm are out of all proportion; check the units",
        source, to_text((1 / gmsh_unit) * size), element_size / gmsh_unit));
}

PlateMesh mesh_spheres(const Plate& plate, const std::string& source, Warnings& warnings) {
  check(plate, source);
  return with_retries(source, "try another element_size or another seed",
                      [&](int attempt) { return try_to_mesh(plate, attempt, warnings); });
}

}  // namespace htc3d
