#include "mesh/formats/vtk_grid.h"

#include <fmt/format.h>
#include <vtkUnsignedCharArray.h>
#include <vtkUnstructuredGrid.h>

#include <algorithm>

#include "htc3d/core/error.h"

namespace htc3d {
namespace {

InputError damaged(const std::string& source, const std::string& cause) {
  return InputError(fmt::format("{}: {}. The file is damaged: export the mesh again.", source, cause));
}

bool is_among(int type, std::initializer_list<int> types) {
  return std::find(types.begin(), types.end(), type) != types.end();
}

void count_other_cell(int type, RawMesh& mesh) {
  if (is_among(type, {0, 1, 2, 3, 4, 21, 35, 68, 75})) return;
  if (is_among(type, {5, 6, 7, 8, 9, 22, 23, 28, 30, 34, 36, 69, 70, 76, 77}))
    ++mesh.surface_elements;
  else
    ++mesh.other_solids[is_among(type, {11, 12, 25, 29, 33, 72, 79}) ? "hexahedra"
                        : is_among(type, {13, 26, 31, 32, 73, 80})   ? "prisms"
                        : is_among(type, {14, 27, 37, 74})           ? "pyramids"
                        : type == 42                                 ? "polyhedra"
                        : type == 71                                 ? "tetrahedra above order 2"
                                                                     : "cells of other VTK types"];
}

}  // namespace

std::vector<Vector3> vtk_nodes(vtkUnstructuredGrid& grid) {
  std::vector<Vector3> nodes(grid.GetNumberOfPoints());
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const double* at = grid.GetPoint(static_cast<vtkIdType>(i));
    nodes[i] = {at[0], at[1], at[2]};
  }
  return nodes;
}

std::vector<NodeIndex> vtk_cell_nodes(vtkUnstructuredGrid& grid, std::int64_t cell, const RawMesh& mesh,
                                      const std::string& source) {
  vtkDataArray &offsets = *grid.GetCells()->GetOffsetsArray(),
               &points = *grid.GetCells()->GetConnectivityArray();
  const double begin = offsets.GetComponent(cell, 0), end = offsets.GetComponent(cell + 1, 0);
  if (!(begin >= 0 && begin <= end && end <= static_cast<double>(points.GetNumberOfTuples())))
    throw damaged(source, fmt::format("cell {} lies outside the list of nodes", cell));
  std::vector<NodeIndex> nodes(static_cast<std::size_t>(end - begin));
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const double point = points.GetComponent(static_cast<vtkIdType>(begin) + i, 0);
    if (!(point >= 0 && point < static_cast<double>(mesh.nodes.size())))
      throw damaged(source, fmt::format("cell {} uses point {}, which is not defined", cell, point));
    nodes[i] = static_cast<NodeIndex>(point);
  }
  return nodes;
}

/// Later releases of VTK have renamed the getter.
template <class Grid>
vtkIdType cell_type_count(Grid& grid) {
  if constexpr (requires { grid.GetCellTypes(); })
    return grid.GetCellTypes()->GetNumberOfTuples();
  else
    return grid.GetCellTypesArray()->GetNumberOfTuples();
}

std::vector<VtkCell> add_vtk_cells(vtkUnstructuredGrid& grid, RawMesh& mesh, const std::string& source) {
  const vtkIdType count = grid.GetNumberOfCells();
  if (count > 0 && cell_type_count(grid) != count)
    throw damaged(source, fmt::format("{} cells have {} types", count, cell_type_count(grid)));
  std::vector<VtkCell> cells(count);
  for (vtkIdType cell = 0; cell < count; ++cell) {
    const int type = grid.GetCellType(cell);
    const std::vector<NodeIndex> nodes = vtk_cell_nodes(grid, cell, mesh, source);
    if ((type == 10 && nodes.size() != 4) || (type == 24 && nodes.size() != 10))
      throw damaged(source, fmt::format("cell {} is a tetrahedron with {} nodes", cell, nodes.size()));
    if (is_among(type, {10, 24, 71}) && (nodes.size() == 4 || nodes.size() == 10)) {
      cells[cell] = {VtkCell::Kind::tetrahedron, static_cast<std::uint32_t>(mesh.tetrahedra.size())};
      mesh.tetrahedra.emplace_back().fill(no_node);
      std::copy(nodes.begin(), nodes.end(), mesh.tetrahedra.back().begin());
      continue;
    }
    count_other_cell(type, mesh);
    if (is_among(type, {5, 22, 69}) && nodes.size() >= 3) {
      cells[cell] = {VtkCell::Kind::triangle, static_cast<std::uint32_t>(mesh.triangles.size())};
      mesh.triangles.push_back({nodes[0], nodes[1], nodes[2]});
    }
  }
  return cells;
}

}  // namespace htc3d
