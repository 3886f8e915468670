#pragma once

#include <vector>

#include "conduction/elements/mesh_piece.h"
#include "conduction/elements/space.h"

namespace htc3d {

/// For each material, the integrals over its curved cells of u v and of the products of the derivatives of
/// u and v along x, y and z. A rank integrates its ghost cells too, so that its rows need no exchange.
std::vector<TermMatrices> assemble(const MeshPiece& piece, std::size_t materials, const Subdomain& subdomain,
                                   const Space& space);

}  // namespace htc3d
