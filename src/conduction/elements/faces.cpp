#include "conduction/elements/faces.h"

#include <stdexcept>

#include "core/vectorised.h"

namespace htc3d {
namespace {

/// The place of an entry of a symmetric matrix among those of its lower triangle.
constexpr int packed(int i, int j) { return i < j ? j * (j + 1) / 2 + i : i * (i + 1) / 2 + j; }

template <int nodes, class Products>
INLINED void add_face_matrices(const FaceValues& weighted, const Products& products,
                               const FaceBasis::Positions& positions, float* values) {
  constexpr std::size_t vectors = packed(nodes - 1, nodes - 1) / 8 + 1;
  for (std::size_t face = 0; face < positions.size(); ++face) {
    Float8 matrix[vectors]{};
    for (std::size_t q = 0; q < face_points; ++q)
      for (std::size_t k = 0; k < vectors; ++k)
        matrix[k] += static_cast<float>(weighted[face][q]) * load<Float8>(&products[q][8 * k]);
#pragma GCC unroll 36
    for (int entry = 0; entry < nodes * nodes; ++entry) {
      const int from = packed(entry / nodes, entry % nodes);
      if (const auto at = positions[face][entry]; at != Subdomain::absent)
        values[at] += matrix[from / 8][from % 8];
    }
  }
}

}  // namespace

FaceBasis::FaceBasis(std::vector<Triangle> triangles, int degree)
    : triangles_(std::move(triangles)), nodes_(degree == 1 ? 3 : 6) {
  const ShapeTable table = triangle_shapes(degree);
  if (table.points.size() != face_points) throw std::logic_error("unexpected quadrature rule on faces");
  for (std::size_t q = 0; q < face_points; ++q)
    for (int i = 0; i < nodes_; ++i) {
      shapes_[i][q] = table.points[q].values[i];
      for (int j = 0; j <= i; ++j)
        products_[q][packed(i, j)] =
            static_cast<float>(table.points[q].values[i] * table.points[q].values[j]);
    }
}

VECTORISED FaceValues FaceBasis::interpolate(std::span<const double> field) const {
  FaceValues values(triangles_.size());
  for (std::size_t face = 0; face < triangles_.size(); ++face) {
    Double7 sums;
    for (int node = 0; node < nodes_; ++node) sums.add(field[triangles_[face][node]], Double7(shapes_[node]));
    sums.store_in(values[face]);
  }
  return values;
}

VECTORISED void FaceBasis::distribute(const FaceValues& weighted, std::span<double> field) const {
  for (std::size_t face = 0; face < triangles_.size(); ++face) {
    const Double7 values(weighted[face]);
    for (int node = 0; node < nodes_; ++node)
      field[triangles_[face][node]] += values.dot(Double7(shapes_[node]));
  }
}

FaceBasis::Positions FaceBasis::positions(const Space& space, const std::vector<bool>& fixed) const {
  Positions all(triangles_.size());
  for (std::size_t face = 0; face < triangles_.size(); ++face)
    for (int i = 0; i < nodes_; ++i)
      for (int j = 0; j < nodes_; ++j) {
        const NodeIndex row = triangles_[face][i], column = triangles_[face][j];
        all[face][i * nodes_ + j] = row < space.owned && !fixed[row] && !fixed[column]
                                        ? static_cast<std::uint32_t>(space.pattern.position(row, column))
                                        : Subdomain::absent;
      }
  return all;
}

VECTORISED void FaceBasis::add_matrix(const FaceValues& weighted, const Positions& positions,
                                      std::span<float> values) const {
  if (nodes_ == 3)
    add_face_matrices<3>(weighted, products_, positions, values.data());
  else
    add_face_matrices<6>(weighted, products_, positions, values.data());
}

FaceValues face_weights(const Mesh& mesh, const std::vector<std::uint32_t>& faces) {
  const ShapeTable geometry = triangle_shapes(2);
  FaceValues weights(faces.size());
  for (std::size_t face = 0; face < faces.size(); ++face)
    for (std::size_t q = 0; q < face_points; ++q) {
      Vector3 along_a, along_b;
      for (int node = 0; node < 6; ++node) {
        const Vector3& point = mesh.nodes[mesh.faces[faces[face]][node]];
        along_a += geometry.points[q].gradients[node].x * point;
        along_b += geometry.points[q].gradients[node].y * point;
      }
      weights[face][q] = geometry.points[q].weight * norm(cross(along_a, along_b));
    }
  return weights;
}

}  // namespace htc3d
