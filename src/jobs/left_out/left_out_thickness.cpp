#include "jobs/left_out/left_out.h"

// A fitted thickness moves only the cameras' rays. The real surface also has more area than the mesh where it
// is convex, and less in a crease, and the fit gives that share of the heat to the HTC.

namespace htc3d {
namespace {

/// The area at each place, on the flat triangles between the corners, once those are moved outwards.
CornerField areas_at(const Surface& surface, const std::vector<NodeIndex>& joined,
                     const std::vector<Vector3>& normals, double thickness) {
  CornerField areas = CornerField::Zero(std::ssize(joined));
  for (const Triangle& corners : surface.triangles) {
    const auto moved = [&](int k) {
      return surface.nodes[corners[k]] + thickness * normalised(normals[joined[corners[k]]]);
    };
    const double area = norm(cross(moved(1) - moved(0), moved(2) - moved(0)));
    for (int k = 0; k < 3; ++k) areas[joined[corners[k]]] += area;
  }
  return areas(joined);
}

}  // namespace

LeftOut left_out_thickness(const FittedCase& fitted) {
  const Run& run = fitted.fit.run();
  double thickness = 0;
  for (const Observation& observation : run.observations())
    thickness += observation.optics.thickness / static_cast<double>(run.observations().size());
  if (thickness == 0) return {};

  const Surface& surface = run.space().surface();
  const std::vector<NodeIndex>& joined = run.surface().joined;
  std::vector<Vector3> normals = node_normals(surface);
  for (std::size_t corner = 0; corner < joined.size(); ++corner)
    if (joined[corner] != corner) normals[joined[corner]] += normals[corner];
  // A slight move gives the slope without folding any triangle.
  constexpr double slight = 0.01;
  const CornerField before = areas_at(surface, joined, normals, 0),
                    after = areas_at(surface, joined, normals, slight * thickness);
  return {run.surface().smooth((after - before).cwiseQuotient(before) / slight, 2)};
}

}  // namespace htc3d
