#pragma once

#include "inverse/parameters/corner_field.h"
#include "mesh/field_space.h"

namespace htc3d {

/// Linear elements on the corners of a field's space.
struct SurfaceOperators {
  explicit SurfaceOperators(const FieldSpace& space);

  /// Each corner's value mixed with its neighbours', across seams too, `passes` times. Keeps constants and
  /// never changes sign.
  [[nodiscard]] CornerField smooth(CornerField field, int passes) const;

  CornerField areas;             ///< m2
  CornerMatrix mass;             ///< the integrals of u v
  CornerMatrix stiffness;        ///< of grad u . grad v, with the same pattern
  CornerField on_boundary;       ///< 1 on the surface's boundary, else 0; a seam is no boundary
  std::vector<Vector3> normals;  ///< outwards; on a seam each side has its own
  std::vector<FieldSpace::Seam> seams;
  CornerMatrix across_seams;      ///< gives each corner the mean of the corners at its place
  std::vector<NodeIndex> joined;  ///< for each corner, the first one that lies at the same place

 private:
  Eigen::SparseMatrix<double, Eigen::RowMajor> averaging_;
};

}  // namespace htc3d
