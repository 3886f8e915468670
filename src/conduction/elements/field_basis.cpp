#include "conduction/elements/field_basis.h"

#include <Eigen/LU>

#include "core/vectorised.h"

namespace htc3d {

FieldBasis::Shapes FieldBasis::nearest_quadratics(std::size_t division) {
  using Column = Eigen::Matrix<double, 6, 1>;
  using Square = Eigen::Matrix<double, 6, 6>;
  const ShapeTable linear = triangle_shapes(1), quadratic = triangle_shapes(2);
  // The integrals of each quadratic shape times another, and times each hat of the pieces, which are equal in
  // area.
  Square mass = Square::Zero(), mixed = Square::Zero();
  for (const Piece& piece : pieces_of(division))
    for (const ShapeTable::Point& point : linear.points) {
      double a = 0, b = 0;
      for (int k = 0; k < 3; ++k) {
        a += point.values[k] * node_places[piece[k]][0];
        b += point.values[k] * node_places[piece[k]][1];
      }
      const Column shapes(quadratic_weights(a, b).data());
      mass += point.weight * shapes * shapes.transpose();
      for (int k = 0; k < 3; ++k) mixed.col(piece[k]) += point.weight * point.values[k] * shapes;
    }
  const Square nearest = mass.inverse() * mixed;
  Shapes shapes{};
  for (int node = 0; node < 6; ++node)
    for (std::size_t q = 0; q < face_points; ++q)
      shapes[node][q] = Column(quadratic.points[q].values.data()).dot(nearest.col(node));
  return shapes;
}

FieldBasis::FieldBasis(const FieldSpace& space, const std::vector<std::uint32_t>& triangles) {
  for (std::size_t division = 0; division < division_count; ++division)
    shapes_[division] = nearest_quadratics(division);
  for (const auto triangle : triangles)
    divisions_.push_back(division_of(corners_.emplace_back(space.corners()[triangle])));
}

VECTORISED FaceValues FieldBasis::interpolate(std::span<const double> field) const {
  FaceValues values(corners_.size());
  for (std::size_t face = 0; face < corners_.size(); ++face) {
    const Shapes& shapes = shapes_[divisions_[face]];
    Double7 sums;
    for (int node = 0; node < 6; ++node)
      if (const NodeIndex corner = corners_[face][node]; corner != no_node)
        sums.add(field[corner], Double7(shapes[node]));
    sums.store_in(values[face]);
  }
  return values;
}

VECTORISED void FieldBasis::distribute(const FaceValues& weighted, std::span<double> field) const {
  for (std::size_t face = 0; face < corners_.size(); ++face) {
    const Shapes& shapes = shapes_[divisions_[face]];
    const Double7 values(weighted[face]);
    for (int node = 0; node < 6; ++node)
      if (const NodeIndex corner = corners_[face][node]; corner != no_node)
        field[corner] += values.dot(Double7(shapes[node]));
  }
}

}  // namespace htc3d
