#include "meshing/gmsh_session.h"

#include <gmsh.h>

#include <algorithm>
#include <iostream>

#include "mesh/formats/gmsh_format.h"

namespace htc3d {

GmshSession::GmshSession() {
  gmsh::initialize(0, nullptr, false);
  gmsh::option::setNumber("General.Terminal", 0);
  gmsh::option::setNumber("General.Verbosity", 1);
  gmsh::option::setNumber("General.NumThreads", 1);
  // Gmsh would otherwise throw from inside OpenMP regions, which ends the process.
  gmsh::option::setNumber("General.AbortOnError", 1);
  gmsh::option::setNumber("Mesh.MeshSizeFromPoints", 0);
  gmsh::option::setNumber("Mesh.MeshSizeExtendFromBoundary", 0);
  gmsh::option::setNumber("Mesh.Renumber", 0);
  gmsh::option::setNumber("Geometry.AutoCoherence", 0);
  // The default spends most of the time in placing nodes on curves to nine digits.
  gmsh::option::setNumber("Mesh.LcIntegrationPrecision", 1e-3);
  gmsh::logger::start();
  standard_output_ = std::cout.rdbuf(chatter_.rdbuf());
}

GmshSession::~GmshSession() {
  std::cout.rdbuf(standard_output_);
  gmsh::logger::stop();
  gmsh::finalize();
}

void GmshSession::run(const std::function<void()>& calls) const {
  std::vector<std::string> errors;
  try {
    calls();
    gmsh::logger::get(errors);
  } catch (const std::bad_alloc&) {
    throw;
  } catch (...) {
    gmsh::logger::get(errors);
    errors.emplace_back("the CAD kernel gave up");
  }
  if (!errors.empty()) throw MeshingFailure(errors.front());
}

void GmshSession::generate(int dimension, const SizeFunction& size) const {
  run([&] {
    // Later releases of Gmsh pass the size that they would have chosen, as for the curvature, and leave it to
    // the callback to take the smaller.
    gmsh::model::mesh::setSizeCallback([size](int, int, double x, double y, double z, auto... own_size) {
      return std::min({size(gmsh_unit * Vector3{x, y, z}) / gmsh_unit, own_size...});
    });
    gmsh::model::mesh::generate(dimension);
    gmsh::model::mesh::removeSizeCallback();
  });
}

std::vector<Vector3> GmshSession::nodes() const {
  std::vector<std::size_t> tags;
  std::vector<double> xyz, parameters;
  run([&] { gmsh::model::mesh::getNodes(tags, xyz, parameters, -1, -1, false, false); });
  std::vector<Vector3> by_tag(tags.empty() ? 0 : *std::max_element(tags.begin(), tags.end()) + 1);
  for (std::size_t i = 0; i < tags.size(); ++i)
    by_tag[tags[i]] = gmsh_unit * Vector3{xyz[3 * i], xyz[3 * i + 1], xyz[3 * i + 2]};
  return by_tag;
}

Skin GmshSession::mesh_faces(const SizeFunction& size) const {
  run([] { gmsh::model::mesh::clear(); });
  generate(2, size);
  std::vector<std::size_t> tags;
  std::vector<int> cad_faces;
  run([&] {
    gmsh::model::mesh::setOrder(2);
    gmsh::vectorpair faces;
    gmsh::model::getEntities(faces, 2);
    for (const auto& [dimension, face] : faces) {
      std::vector<std::size_t> elements, own;
      gmsh::model::mesh::getElementsByType(gmsh_triangle6, elements, own, face);
      tags.insert(tags.end(), own.begin(), own.end());
      cad_faces.insert(cad_faces.end(), elements.size(), face);
    }
  });
  Skin skin{.points = nodes(), .cad_faces = std::move(cad_faces)};
  for (std::size_t first = 0; first < tags.size(); first += 6) {
    Facet& facet = skin.facets.emplace_back();
    std::copy_n(&tags[first], 3, facet.begin());
    for (int i = 0; i < 3; ++i) {
      const NodeIndex a = facet[i], b = facet[(i + 1) % 3];
      skin.bulges[edge_between(a, b)] =
          skin.points[tags[first + 3 + i]] - 0.5 * (skin.points[a] + skin.points[b]);
    }
  }
  return skin;
}

}  // namespace htc3d
