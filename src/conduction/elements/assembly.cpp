#include "conduction/elements/assembly.h"

#include "core/vectorised.h"

namespace htc3d {
namespace {

template <int nodes>
using CellMatrix = std::array<std::array<Terms<double>, nodes>, nodes>;

/// One cell's matrices. They are symmetric, so only the lower triangle is filled.
template <int nodes>
VECTORISED CellMatrix<nodes> integrate(const Mesh& mesh, const Tetrahedron& cell, const ShapeTable& geometry,
                                       const ShapeTable& shapes) {
  CellMatrix<nodes> matrix{};
  for (std::size_t q = 0; q < shapes.points.size(); ++q) {
    std::array<Vector3, 3> along{};
    for (std::size_t node = 0; node < cell.size(); ++node) {
      const Vector3 &point = mesh.nodes[cell[node]], &slope = geometry.points[q].gradients[node];
      along[0] += slope.x * point;
      along[1] += slope.y * point;
      along[2] += slope.z * point;
    }
    const std::array<Vector3, 3> dual{cross(along[1], along[2]), cross(along[2], along[0]),
                                      cross(along[0], along[1])};
    const double jacobian = dot(along[0], dual[0]), weight = shapes.points[q].weight * jacobian;

    std::array<Terms<double>, nodes> factors;
    for (int node = 0; node < nodes; ++node) {
      const Vector3& slope = shapes.points[q].gradients[node];
      const Vector3 gradient = (1 / jacobian) * (slope.x * dual[0] + slope.y * dual[1] + slope.z * dual[2]);
      factors[node] = {shapes.points[q].values[node], gradient.x, gradient.y, gradient.z};
    }
    for (int i = 0; i < nodes; ++i)
      for (int j = 0; j <= i; ++j)
        store(&matrix[i][j], load<Double4>(&matrix[i][j]) +
                                 weight * load<Double4>(&factors[i]) * load<Double4>(&factors[j]));
  }
  return matrix;
}

template <int nodes>
TermMatrices assemble_cells(const Mesh& mesh, const std::vector<std::uint32_t>& cells, const Space& space) {
  const Pattern& pattern = space.pattern;
  const LocalIndices local = local_indices(space.nodes, mesh.nodes.size());
  std::vector<bool> touched(pattern.slices());
  for (const auto cell : cells)
    for (int node = 0; node < nodes; ++node)
      if (const auto row = local[mesh.tetrahedra[cell][node]]; row < space.owned)
        touched[row / Pattern::slice] = true;

  TermMatrices matrices;
  std::vector<std::size_t> skipped(pattern.slices());  // entries of untouched slices before each slice
  std::size_t stored = 0;
  for (std::uint32_t slice = 0; slice < pattern.slices(); ++slice) {
    if (!touched[slice]) continue;
    matrices.slices.push_back(slice);
    skipped[slice] = pattern.starts[slice] - stored;
    stored += pattern.width(slice) * Pattern::slice;
  }
  matrices.entries.resize(stored);

  const ShapeTable geometry = tetrahedron_shapes(2), shapes = tetrahedron_shapes(space.degree);
  std::vector<std::uint8_t> in_cell(space.size(), nodes);  // each column's place in the cell, or `nodes`
  for (const auto index : cells) {
    const Tetrahedron& cell = mesh.tetrahedra[index];
    const auto matrix = integrate<nodes>(mesh, cell, geometry, shapes);
    for (int j = 0; j < nodes; ++j) in_cell[local[cell[j]]] = j;
    for (int i = 0; i < nodes; ++i) {
      const std::uint32_t row = local[cell[i]];
      if (row >= space.owned) continue;
      // Backwards, since a row's padding repeats its own column.
      const std::size_t slice = row / Pattern::slice;
      std::array<std::size_t, nodes + 1> positions{};
      for (std::size_t k = pattern.width(slice); k-- > 0;) {
        const std::size_t at = pattern.starts[slice] + k * Pattern::slice + row % Pattern::slice;
        positions[in_cell[pattern.columns[at]]] = at;
      }
      for (int j = 0; j < nodes; ++j) {
        const Terms<double>& terms = j <= i ? matrix[i][j] : matrix[j][i];
        auto& entry = matrices.entries[positions[j] - skipped[slice]];
        for (int term = 0; term < 4; ++term) entry[term] += static_cast<float>(terms[term]);
      }
    }
    for (int j = 0; j < nodes; ++j) in_cell[local[cell[j]]] = nodes;
  }
  return matrices;
}

}  // namespace

std::vector<TermMatrices> assemble(const MeshPiece& piece, std::size_t materials, const Subdomain& subdomain,
                                   const Space& space) {
  std::vector<std::vector<std::uint32_t>> cells(materials);
  for (const auto cell : subdomain.cells) cells[piece.material_of[cell]].push_back(cell);
  std::vector<TermMatrices> matrices;
  matrices.reserve(cells.size());
  for (const auto& of_material : cells)
    matrices.push_back(space.degree == 1 ? assemble_cells<4>(piece.mesh, of_material, space)
                                         : assemble_cells<10>(piece.mesh, of_material, space));
  return matrices;
}

}  // namespace htc3d
