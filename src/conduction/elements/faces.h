#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "conduction/elements/space.h"

namespace htc3d {

inline constexpr std::size_t face_points = 7;

/// A value at each quadrature point of each face.
using FaceValues = std::vector<std::array<double, face_points>>;

inline void multiply(FaceValues& values, const FaceValues& factors) {
  for (std::size_t face = 0; face < values.size(); ++face)
    for (std::size_t q = 0; q < face_points; ++q) values[face][q] *= factors[face][q];
}

/// A linear or quadratic field on a list of curved faces, with the nodes numbered as the caller likes.
class FaceBasis {
 public:
  /// `triangles` index the field's vector; only the first three nodes count for degree 1.
  FaceBasis(std::vector<Triangle> triangles, int degree);

  [[nodiscard]] const std::vector<Triangle>& triangles() const { return triangles_; }

  [[nodiscard]] FaceValues interpolate(std::span<const double> field) const;

  /// Adds to each node the sum over the points of `weighted` times its shape function.
  void distribute(const FaceValues& weighted, std::span<double> field) const;

  /// Where a space's pattern keeps each face's matrix. Rows not owned and fixed nodes are left out.
  using Positions = std::vector<std::array<std::uint32_t, 36>>;
  [[nodiscard]] Positions positions(const Space& space, const std::vector<bool>& fixed) const;

  /// Adds the sum over the points of `weighted` times each pair of shape functions.
  void add_matrix(const FaceValues& weighted, const Positions& positions, std::span<float> values) const;

 private:
  std::vector<Triangle> triangles_;
  int nodes_;
  std::array<std::array<double, face_points>, 6> shapes_{};
  std::array<std::array<float, 24>, face_points> products_{};  ///< a lower triangle, padded to whole vectors
};

/// The area in m2 that each quadrature point of these faces of the mesh stands for.
FaceValues face_weights(const Mesh& mesh, const std::vector<std::uint32_t>& faces);

}  // namespace htc3d
