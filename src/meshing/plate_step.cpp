#include <fmt/format.h>
#include <gmsh.h>

#include <algorithm>

#include "meshing/gmsh_session.h"
#include "meshing/plate.h"
#include "meshing/sphere_spacing.h"

namespace htc3d {
namespace {

namespace occ = gmsh::model::occ;

constexpr int most_attempts = 4;
constexpr double volume_tolerance = 0.02;  // of what stands above the top

/// The block, wider by `margin` on all sides and below, and with its top at `top`.
gmsh::vectorpair add_block(const Vector3& size, double margin, double top) {
  const Vector3 low = (1 / gmsh_unit) * Vector3{-margin, -margin, -size.z - margin};
  const Vector3 extent = (1 / gmsh_unit) * Vector3{size.x + margin, size.y + margin, top} - low;
  return {{3, occ::addBox(low.x, low.y, low.z, extent.x, extent.y, extent.z)}};
}

gmsh::vectorpair add_solid(const Vector3& size, const std::vector<Sphere>& spheres) {
  if (spheres.empty()) return add_block(size, 0, 0);
  gmsh::option::setNumber("Geometry.OCCUnionUnify", 0);
  gmsh::vectorpair balls, fused, solid;
  double top = 0, widest = 0;
  for (const auto& [centre, radius] : spheres) {
    const Vector3 at = (1 / gmsh_unit) * centre;
    balls.emplace_back(3, occ::addSphere(at.x, at.y, at.z, radius / gmsh_unit));
    // Turns the seam away from the directions in which regular patterns have their neighbours.
    occ::rotate({balls.back()}, at.x, at.y, at.z, 0, 0, 1, 0.3);
    top = std::max(top, centre.z + radius);
    widest = std::max(widest, 2 * radius);
  }
  // Cutting the plate out of a larger block spares the kernel faces that coincide.
  std::vector<gmsh::vectorpair> origins;
  occ::fuse(add_block(size, 1.1 * widest, 0), balls, fused, origins);
  occ::intersect(fused, add_block(size, 0, top + widest), solid, origins);
  return solid;
}

/// Removes the pieces that the sides have cut loose, and returns the volume of the rest in m3.
double keep_largest(const gmsh::vectorpair& bodies) {
  std::vector<double> volumes(bodies.size());
  for (std::size_t i = 0; i < bodies.size(); ++i) occ::getMass(3, bodies[i].second, volumes[i]);
  const std::size_t largest = std::max_element(volumes.begin(), volumes.end()) - volumes.begin();
  for (std::size_t i = 0; i < bodies.size(); ++i)
    if (i != largest) occ::remove({bodies[i]}, true);
  occ::synchronize();
  return volumes.at(largest) * std::pow(gmsh_unit, 3);
}

void save(const GmshSession& session, const std::filesystem::path& file) {
  // Gmsh tells the format by the name's ending, and knows that in lower case only.
  const std::string draft = file.string() + ".step";
  try {
    session.run([&] { gmsh::write(draft); });
  } catch (const MeshingFailure&) {
    throw Failure(file.filename().string() + ": cannot be written; check the folder and the free space");
  }
  std::filesystem::rename(draft, file);
}

}  // namespace

void write_step(Plate plate, const PlateMesh& meshed, const std::filesystem::path& file) {
  plate.spheres = meshed.spheres;
  const double expected = volume(meshed.mesh), block = plate.size.x * plate.size.y * plate.size.z;
  for (int attempt = 1;; ++attempt) {
    try {
      const GmshSession session;
      double made = 0;
      session.run([&] { made = keep_largest(add_solid(plate.size, space_spheres(plate, attempt).spheres)); });
      // The kernel can lose spheres without a word.
      if (std::abs(made - expected) > volume_tolerance * (expected - block) + 1e-5 * block)
        throw MeshingFailure("its volume differs from the mesh's");
      save(session, file);
      return;
    } catch (const MeshingFailure& failure) {
      if (attempt == most_attempts)
        throw Failure(fmt::format("{}: the solid cannot be written as STEP ({}); write it as STL",
                                  file.filename().string(), failure.what()));
    }
  }
}

}  // namespace htc3d
