#include "conduction/elements/subdomain.h"

#include <deal.II/base/multithread_info.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/grid/tria_description.h>

#include <algorithm>

namespace htc3d {
namespace {

dealii::TriangulationDescription::Description<3, 3> describe(const Mesh& mesh,
                                                             const std::vector<CellHome>& homes,
                                                             const Communicator& communicator) {
  dealii::TriangulationDescription::Description<3, 3> description;
  description.comm = communicator.handle();
  description.settings = dealii::TriangulationDescription::Settings::default_setting;
  description.smoothing = dealii::Triangulation<3>::none;
  description.cell_infos.resize(1);
  std::vector<std::uint32_t> vertex_of(mesh.nodes.size(), Subdomain::absent);
  for (std::size_t cell = 0; cell < homes.size(); ++cell) {
    const Tetrahedron& nodes = mesh.tetrahedra[cell];
    dealii::CellData<3> corners(4);
    for (int corner = 0; corner < 4; ++corner) {
      std::uint32_t& vertex = vertex_of[nodes[corner]];
      if (vertex == Subdomain::absent) {
        vertex = description.coarse_cell_vertices.size();
        const Vector3& point = mesh.nodes[nodes[corner]];
        description.coarse_cell_vertices.emplace_back(point.x, point.y, point.z);
      }
      corners.vertices[corner] = vertex;
    }
    description.coarse_cells.push_back(corners);
    description.coarse_cell_index_to_coarse_cell_id.push_back(homes[cell].place);

    auto& info = description.cell_infos[0].emplace_back();
    info.id = dealii::CellId(homes[cell].place, std::vector<std::uint8_t>()).to_binary<3>();
    info.subdomain_id = info.level_subdomain_id = homes[cell].rank;
    info.manifold_id = dealii::numbers::flat_manifold_id;
    info.manifold_line_ids.fill(dealii::numbers::flat_manifold_id);
    info.manifold_quad_ids.fill(dealii::numbers::flat_manifold_id);
  }
  return description;
}

template <int dim>
ShapeTable tabulate(int degree) {
  const dealii::FE_SimplexP<dim> element(degree);
  const dealii::QWitherdenVincentSimplex<dim> rule(3);
  ShapeTable table;
  for (unsigned int q = 0; q < rule.size(); ++q) {
    ShapeTable::Point& point = table.points.emplace_back();
    point.weight = rule.weight(q);
    for (unsigned int shape = 0; shape < element.n_dofs_per_cell(); ++shape) {
      point.values.push_back(element.shape_value(shape, rule.point(q)));
      const auto gradient = element.shape_grad(shape, rule.point(q));
      Vector3& stored = point.gradients.emplace_back();
      for (int axis = 0; axis < dim; ++axis) stored[axis] = gradient[axis];
    }
  }
  return table;
}

}  // namespace

Subdomain distribute(const Mesh& piece, const std::vector<CellHome>& homes, int degree,
                     const Communicator& communicator) {
  dealii::MultithreadInfo::set_thread_limit(1);
  dealii::parallel::fullydistributed::Triangulation<3> triangulation(communicator.handle());
  triangulation.create_triangulation(describe(piece, homes, communicator));
  dealii::DoFHandler<3> handler(triangulation);
  handler.distribute_dofs(dealii::FE_SimplexP<3>(degree));

  Subdomain subdomain;
  const dealii::IndexSet& owned = handler.locally_owned_dofs();
  subdomain.owned_count = owned.n_elements();
  subdomain.first_owned = owned.is_empty() ? 0 : owned.nth_index_in_set(0);
  subdomain.unknowns.assign(piece.nodes.size(), Subdomain::absent);
  std::vector<dealii::types::global_dof_index> unknowns(handler.get_fe().n_dofs_per_cell());
  for (const auto& cell : handler.active_cell_iterators()) {
    if (cell->is_artificial()) continue;
    cell->get_dof_indices(unknowns);
    if (std::none_of(unknowns.begin(), unknowns.end(),
                     [&](auto unknown) { return owned.is_element(unknown); }))
      continue;
    const auto index = static_cast<std::uint32_t>(cell->index());
    subdomain.cells.push_back(index);
    for (std::size_t node = 0; node < unknowns.size(); ++node)
      subdomain.unknowns[piece.tetrahedra[index][node]] = unknowns[node];
  }
  return subdomain;
}

ShapeTable tetrahedron_shapes(int degree) { return tabulate<3>(degree); }
ShapeTable triangle_shapes(int degree) { return tabulate<2>(degree); }

}  // namespace htc3d
