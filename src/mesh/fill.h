#pragma once

#include "mesh/plate.h"
#include "mesh/skin.h"

namespace htc3d {

/// Fills one closed shell with tetrahedra that grow away from its wetted facets, and names the groups.
/// Throws a MeshingFailure if the shell cuts itself.
PlateMesh fill(const Skin& skin, double element_size, double growth);

}  // namespace htc3d
