#pragma once

#include <vector>

#include "mesh/mesh.h"

namespace htc3d {

struct Sphere {
  Vector3 centre;
  double radius = 0;
};

/// A block from the origin to `size.x` and `size.y`, with its smooth top at z = 0 and the solid below, and
/// spheres that stand out of the top. They may overlap, and are cut off at the sides. All in metres.
struct Plate {
  Vector3 size;
  double element_size = 0;  ///< on the wetted surface; less on small spheres
  std::vector<Sphere> spheres;
  double growth = 0.5;  ///< of the element size with distance from the wetted surface
};

/// Curved tetrahedra with the face groups "wetted", "sides" and "back", and the region "plate".
/// Gmsh's state is global, so only one thread may call this at a time.
Mesh mesh_plate(const Plate& plate);

}  // namespace htc3d
