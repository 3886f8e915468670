#pragma once

#include "mesh/mesh.h"

namespace htc3d {

/// Splits each tetrahedron into eight and each face into four, which fill the same curved solid. Nodes keep
/// their indices and all become corners. Tetrahedron i becomes 8 i to 8 i + 7, face i becomes 4 i to 4 i + 3,
/// and the groups and regions follow.
Mesh refine(const Mesh& mesh);

}  // namespace htc3d
