#include "mesh/plate.h"

#include <fmt/core.h>
#include <gmsh.h>

#include <algorithm>
#include <numeric>

#include "htc3d/core/error.h"
#include "mesh/gmsh_format.h"
#include "mesh/topology.h"

namespace htc3d {
namespace {

constexpr double size_per_radius = 0.6;  // ten curved edges round a sphere
constexpr double most_surface_cells = 2e6;
constexpr double least_feature = 1e-3;  // of the element size

/// Gmsh, silent and on one thread, without the user's settings.
class GmshSession {
 public:
  GmshSession() {
    gmsh::initialize(0, nullptr, false);
    gmsh::option::setNumber("General.Terminal", 0);
    gmsh::option::setNumber("General.Verbosity", 1);
    gmsh::option::setNumber("General.NumThreads", 1);
    // Gmsh would otherwise throw from inside OpenMP regions, which ends the process.
    gmsh::option::setNumber("General.AbortOnError", 1);
    gmsh::logger::start();
  }
  GmshSession(const GmshSession&) = delete;
  GmshSession& operator=(const GmshSession&) = delete;
  ~GmshSession() {
    gmsh::logger::stop();
    gmsh::finalize();
  }

  /// Runs calls of Gmsh, and turns whatever it logs or throws into a Failure.
  template <class Calls>
  void run(const Calls& calls) const {
    std::vector<std::string> errors;
    try {
      calls();
      gmsh::logger::get(errors);
    } catch (...) {
      gmsh::logger::getLastError(errors.emplace_back());
    }
    if (!errors.empty())
      throw Failure(fmt::format(
          "Gmsh cannot mesh the plate ({}). Move spheres that barely touch each other, the top or a side, or "
          "change element_size.",
          errors[0]));
  }
};

bool is_positive(double length) { return length > 0 && std::isfinite(length); }

void check(const Plate& plate) {
  const Vector3& size = plate.size;
  if (!is_positive(size.x) || !is_positive(size.y) || !is_positive(size.z))
    throw InputError("The plate's size must be three positive lengths.");
  if (!is_positive(plate.element_size) || !is_positive(plate.growth))
    throw InputError("The plate's element_size and its growth must be positive.");
  if (std::ceil(size.x / plate.element_size) * std::ceil(size.y / plate.element_size) > most_surface_cells ||
      std::min({size.x, size.y, size.z}) < least_feature * plate.element_size)
    throw InputError(
        fmt::format("An element_size of {:g} m is out of all proportion to a plate of {} m. Check the units.",
                    plate.element_size, to_text(size)));
  for (std::size_t i = 0; i < plate.spheres.size(); ++i) {
    const auto& [centre, radius] = plate.spheres[i];
    if (!std::isfinite(norm(centre) + radius) || radius < least_feature * plate.element_size)
      throw InputError(
          fmt::format("The plate's sphere {} needs a finite centre and a radius of at least {:g} m. Correct "
                      "or remove it.",
                      i + 1, least_feature * plate.element_size));
  }
}

/// The plate in units of its element size, since the geometry kernel's tolerances are absolute, and without
/// spheres that are buried or beside it.
Plate in_element_sizes(const Plate& plate) {
  const double scale = 1 / plate.element_size;
  Plate scaled{scale * plate.size, 1, {}, plate.growth};
  for (const Sphere& sphere : plate.spheres) {
    const Vector3 centre = scale * sphere.centre;
    const Vector3 nearest{std::clamp(centre.x, 0.0, scaled.size.x), std::clamp(centre.y, 0.0, scaled.size.y),
                          std::max(centre.z, 0.0)};
    if (norm(centre - nearest) < scale * sphere.radius - least_feature)
      scaled.spheres.push_back({centre, scale * sphere.radius});
  }
  return scaled;
}

/// Returns the number of separate solids.
std::size_t add_solid(const Plate& plate) {
  namespace occ = gmsh::model::occ;
  const Vector3& size = plate.size;
  gmsh::vectorpair solid{{3, occ::addBox(0, 0, -size.z, size.x, size.y, size.z)}};
  if (!plate.spheres.empty()) {
    gmsh::vectorpair spheres, fused;
    std::vector<gmsh::vectorpair> origins;
    double top = 0;
    for (const auto& [centre, radius] : plate.spheres) {
      spheres.emplace_back(3, occ::addSphere(centre.x, centre.y, centre.z, radius));
      top = std::max(top, centre.z + radius);
    }
    occ::fuse(solid, spheres, fused, origins);
    occ::intersect(fused, {{3, occ::addBox(0, 0, -size.z, size.x, size.y, size.z + top + 1)}}, solid,
                   origins);
  }
  occ::synchronize();
  return solid.size();
}

double element_size_at(const Plate& plate, const Vector3& point) {
  const double depth = std::max(-point.z, 0.0);
  double size = plate.element_size + plate.growth * depth;
  for (const auto& [centre, radius] : plate.spheres) {
    // Only what stands above the top is curved, so depth counts even inside the sphere.
    const double distance = std::max(norm(point - centre) - radius, depth);
    size = std::min(size, size_per_radius * radius + plate.growth * distance);
  }
  return size;
}

void generate(const Plate& plate) {
  gmsh::option::setNumber("Mesh.MeshSizeFromPoints", 0);
  gmsh::option::setNumber("Mesh.MeshSizeExtendFromBoundary", 0);
  gmsh::option::setNumber("Mesh.ElementOrder", 2);
  // The default spends most of the time in placing nodes on curves to nine digits.
  gmsh::option::setNumber("Mesh.LcIntegrationPrecision", 1e-4);
  gmsh::model::mesh::setSizeCallback([&plate](int, int, double x, double y, double z) {
    return element_size_at(plate, {x, y, z});
  });
  gmsh::model::mesh::generate(3);
}

RawMesh generated_mesh() {
  RawMesh raw;
  std::vector<std::size_t> tags, elements, nodes;
  std::vector<double> xyz, parameters;
  gmsh::model::mesh::getNodes(tags, xyz, parameters, -1, -1, false, false);
  std::vector<NodeIndex> index(tags.empty() ? 0 : *std::max_element(tags.begin(), tags.end()) + 1);
  for (std::size_t i = 0; i < tags.size(); ++i) {
    index[tags[i]] = i;
    raw.nodes.push_back({xyz[3 * i], xyz[3 * i + 1], xyz[3 * i + 2]});
  }
  gmsh::model::mesh::getElementsByType(gmsh_tetrahedron10, elements, nodes);
  for (std::size_t i = 0; i < elements.size(); ++i) {
    Tetrahedron tetrahedron;
    for (std::size_t j = 0; j < tetrahedron.size(); ++j) tetrahedron[j] = index[nodes[10 * i + j]];
    raw.tetrahedra.push_back(swap_gmsh_order(tetrahedron));
  }
  return raw;
}

void add_groups(Mesh& mesh, const Plate& plate) {
  const double tolerance = 0.01 * least_feature * plate.element_size;
  mesh.face_groups = {{"wetted", 1}, {"sides", 2}, {"back", 3}};
  for (std::uint32_t i = 0; i < mesh.faces.size(); ++i) {
    const auto lies_in = [&](int axis, double level) {
      return std::all_of(mesh.faces[i].begin(), mesh.faces[i].end(), [&](NodeIndex node) {
        return std::abs(mesh.nodes[node][axis] - level) < tolerance;
      });
    };
    const bool side = lies_in(0, 0) || lies_in(0, plate.size.x) || lies_in(1, 0) || lies_in(1, plate.size.y);
    mesh.face_groups[side ? 1 : lies_in(2, -plate.size.z) ? 2 : 0].members.push_back(i);
  }
  mesh.regions = {{"plate", 1, std::vector<std::uint32_t>(mesh.tetrahedra.size())}};
  std::iota(mesh.regions[0].members.begin(), mesh.regions[0].members.end(), 0);
}

}  // namespace

Mesh mesh_plate(const Plate& plate) {
  check(plate);
  const Plate scaled = in_element_sizes(plate);
  const GmshSession session;
  std::size_t solids = 0;
  session.run([&] { solids = add_solid(scaled); });
  if (solids > 1)
    throw InputError(
        "Some of the plate's spheres float above it. Lower them until they overlap it or each other.");
  RawMesh raw;
  session.run([&] {
    generate(scaled);
    raw = generated_mesh();
  });
  // Elements that fold in the creases between spheres are ours to mend, and no concern of the user.
  Warnings mended;
  Mesh mesh = build_mesh(std::move(raw), plate.element_size, "the plate's mesh", mended);
  add_groups(mesh, plate);
  return mesh;
}

}  // namespace htc3d
