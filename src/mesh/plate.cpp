#include "mesh/plate.h"

#include <fmt/core.h>
#include <gmsh.h>

#include <algorithm>

#include "mesh/fill.h"
#include "mesh/gmsh_session.h"
#include "mesh/skin_editor.h"
#include "mesh/sphere_spacing.h"
#include "mesh/topology.h"

namespace htc3d {
namespace {

constexpr double size_per_radius = 0.6;  // ten curved edges round a sphere
constexpr double most_surface_cells = 2e6;
constexpr std::size_t most_spheres = 50'000;
constexpr double least_feature = 1e-3;  // of the element size
constexpr int most_attempts = 6;

bool is_positive(double length) { return length > 0 && std::isfinite(length); }

void check(const Plate& plate) {
  check_proportions(plate.size, plate.element_size, plate.growth);
  if (plate.spheres.size() > most_spheres)
    throw InputError(
        fmt::format("the plate has {} spheres, and at most {} can be meshed; use a smaller plate",
                    plate.spheres.size(), most_spheres));
  const double least = least_feature * plate.element_size, most = 100 * norm(plate.size);
  for (std::size_t i = 0; i < plate.spheres.size(); ++i) {
    const auto& [centre, radius] = plate.spheres[i];
    if (!std::isfinite(norm(centre) + radius) || radius < least || radius > most)
      throw InputError(
          fmt::format("the plate's sphere {} needs a finite centre and a radius from {:g} to {:g} mm; "
                      "correct or remove it",
                      i + 1, least / gmsh_unit, most / gmsh_unit));
  }
}

/// The block, wider by `margin` on all sides and below, and with its top at `top`.
gmsh::vectorpair add_block(const Vector3& size, double margin, double top) {
  const Vector3 low = (1 / gmsh_unit) * Vector3{-margin, -margin, -size.z - margin};
  const Vector3 extent = (1 / gmsh_unit) * Vector3{size.x + margin, size.y + margin, top} - low;
  return {{3, gmsh::model::occ::addBox(low.x, low.y, low.z, extent.x, extent.y, extent.z)}};
}

void add_solid(const Plate& plate) {
  namespace occ = gmsh::model::occ;
  gmsh::option::setNumber("Geometry.OCCUnionUnify", 0);
  gmsh::vectorpair spheres, fused, solid;
  double top = 0, widest = 0;
  for (const auto& [centre, radius] : plate.spheres) {
    const Vector3 at = (1 / gmsh_unit) * centre;
    spheres.emplace_back(3, occ::addSphere(at.x, at.y, at.z, radius / gmsh_unit));
    // Turns the seam away from the directions in which regular patterns have their neighbours.
    occ::rotate({spheres.back()}, at.x, at.y, at.z, 0, 0, 1, 0.3);
    top = std::max(top, centre.z + radius);
    widest = std::max(widest, 2 * radius);
  }
  if (spheres.empty()) {
    add_block(plate.size, 0, 0);
  } else {
    // Cutting the plate out of a larger block spares the kernel faces that coincide.
    std::vector<gmsh::vectorpair> origins;
    occ::fuse(add_block(plate.size, 1.1 * widest, 0), spheres, fused, origins);
    occ::intersect(fused, add_block(plate.size, 0, top + widest), solid, origins);
  }
  occ::synchronize();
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

/// The kernel can lose a sphere or a face without a word, so each wetted point is tested against the spheres.
void check_on_spheres(const Skin& skin, const Plate& plate) {
  std::vector<BoxTree::Item> items;
  items.reserve(plate.spheres.size());
  for (const Sphere& sphere : plate.spheres)
    items.push_back({{sphere.centre, sphere.centre}, -sphere.radius});
  const BoxTree tree(items);
  const DryPlanes dry(skin);
  const BoundingBox box = bounding_box(skin.points);
  const double tolerance = least_feature * plate.element_size;
  bool right = norm(box.low - Vector3{0, 0, -plate.size.z}) < tolerance;
  for (const Vector3& point : skin.points) {
    const double outside = tree.least(point, point.z, [&](std::uint32_t i) {
      return norm(point - plate.spheres[i].centre) - plate.spheres[i].radius;
    });
    right = right && outside < tolerance && (outside > -tolerance || dry.through(point) != 0);
  }
  if (!right) throw MeshingFailure("the spheres were fused wrongly");
}

Skin skin_of(const Plate& plate) {
  const GmshSession session;
  session.run([&] { add_solid(plate); });
  return session.mesh_faces(sizes_on(plate));
}

void report(const SpacedSpheres& spaced, const DroppedShells& dropped, Warnings& warnings) {
  if (spaced.beside > 0)
    warnings.push_back(fmt::format(
        "{} of the spheres lie beside the plate, and were left out. The plate runs from the origin, and "
        "spheres are given in mm.",
        spaced.beside));
  if (spaced.floating + dropped.bodies > 0)
    warnings.push_back(
        fmt::format("{} of the spheres float above the plate, and were left out. Its smooth top is z = 0.",
                    spaced.floating + dropped.bodies));
  if (dropped.voids > 0)
    warnings.push_back(
        fmt::format("The spheres enclose {} voids, which are solid in the mesh.", dropped.voids));
}

PlateMesh try_to_mesh(Plate plate, int attempt, Warnings& warnings) {
  const SpacedSpheres spaced = space_spheres(plate, attempt);
  plate.spheres = spaced.spheres;
  Skin skin = skin_of(plate);
  const DroppedShells dropped = keep_outer_shell(skin);
  check_on_spheres(skin, plate);
  PlateMesh result =
      fill(without_short_edges(std::move(skin), plate.element_size), plate.element_size, plate.growth);
  result.attempts = attempt;
  result.spheres = spaced.spheres;
  result.nudge = spaced.nudge;
  report(spaced, dropped, warnings);
  return result;
}

}  // namespace

void check_proportions(const Vector3& size, double element_size, double growth) {
  if (!is_positive(size.x) || !is_positive(size.y) || !is_positive(size.z))
    throw InputError("the plate's size must be three positive lengths");
  if (!is_positive(element_size) || !is_positive(growth))
    throw InputError("the plate's element_size and its growth must be positive");
  if (std::ceil(size.x / element_size) * std::ceil(size.y / element_size) > most_surface_cells ||
      std::min({size.x, size.y, size.z}) < std::max(least_feature * element_size, 1e-4 * norm(size)))
    throw InputError(fmt::format(
        "an element_size of {:g} mm is out of all proportion to a plate of {} mm; check the units",
        element_size / gmsh_unit, to_text((1 / gmsh_unit) * size)));
}

PlateMesh mesh_spheres(const Plate& plate, Warnings& warnings) {
  check(plate);
  for (int attempt = 1;; ++attempt) {
    try {
      return try_to_mesh(plate, attempt, warnings);
    } catch (const MeshingFailure& failure) {
      if (attempt == most_attempts)
        throw Failure(fmt::format(
            "the plate could not be meshed in {} attempts ({}); try another element_size or another seed",
            attempt, failure.what()));
    }
  }
}

Mesh mesh_plate(const Plate& plate) {
  Warnings ignored;
  return mesh_spheres(plate, ignored).mesh;
}

void write_step(const Plate& plate, const std::filesystem::path& file) {
  const GmshSession session;
  try {
    session.run([&] {
      add_solid(plate);
      gmsh::write(file.string());
    });
  } catch (const MeshingFailure& failure) {
    throw Failure(fmt::format("{}: cannot be written ({})", file.string(), failure.what()));
  }
}

}  // namespace htc3d
