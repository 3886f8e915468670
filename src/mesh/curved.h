#pragma once

#include "mesh/mesh.h"

namespace htc3d {

/// The signed volume between a tetrahedron's corners.
double straight_volume(const std::vector<Vector3>& nodes, const Tetrahedron& tetrahedron);

/// The exact volume of a quadratic tetrahedron.
double curved_volume(const std::vector<Vector3>& nodes, const Tetrahedron& tetrahedron);

/// Whether the Jacobian is proved positive throughout a quadratic tetrahedron.
bool has_positive_jacobian(const std::vector<Vector3>& nodes, const Tetrahedron& tetrahedron);

/// Moves edge nodes towards the middle of their edges, in small steps, until the Jacobian is safely positive
/// throughout every tetrahedron. Returns those where it was not, in rising order.
std::vector<std::uint32_t> straighten_tangled(Mesh& mesh);

}  // namespace htc3d
