#pragma once

#include "mesh/plate.h"

namespace htc3d {

/// A plate from a CAD program, with its rough face towards +z. It keeps its coordinates.
struct CadSolid {
  std::filesystem::path file;
  std::optional<double> unit;          ///< of an STL file, in m; mm unless given. STEP has its own
  std::optional<double> element_size;  ///< m
  double growth = default_growth;
};

/// Whether a file's content is STEP or STL.
bool is_solid(const std::filesystem::path& file);

/// The back is what lies in the lowest plane of the bounding box, the sides what lies in its four upright
/// planes, and all the rest is wetted.
PlateMesh mesh_solid(const CadSolid& solid, Warnings& warnings);

}  // namespace htc3d
