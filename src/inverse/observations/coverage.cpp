#include "inverse/observations/coverage.h"

namespace htc3d {

std::vector<UsedPixels> used_pixels(const Observations& observations, const PixelValues& weights,
                                    const Communicator& communicator) {
  std::vector<UsedPixels> cameras;
  for (const Observation& observation : observations) {
    std::vector<std::uint32_t> mine;
    for (std::size_t index = 0; index < observation.pixels.size(); ++index)
      if (weights[cameras.size()][index] > 0) mine.push_back(observation.pixels[index]);
    UsedPixels& camera = cameras.emplace_back(
        UsedPixels{&observation.optics, std::vector<bool>(observation.optics.pixel_count())});
    for (const auto pixel : communicator.concatenate(mine)) camera.used[pixel] = true;
  }
  return cameras;
}

std::vector<double> pixels_to_corners(const Observations& observations, const PixelValues& values,
                                      const FieldSpace& space, const Communicator& communicator) {
  std::vector<double> sums(space.size());
  for (std::size_t index = 0; index < observations.size(); ++index)
    for (std::size_t pixel = 0; pixel < observations[index].pixels.size(); ++pixel) {
      if (!observations[index].uses(pixel)) continue;
      const SurfacePoint& point = observations[index].map.footprints[pixel].centre;
      const Triangle& corners = space.corners()[point.triangle];
      const auto weights = piecewise_weights(division_of(corners), point.a, point.b);
      for (int k = 0; k < 6; ++k)
        if (weights[k] > 0) sums[corners[k]] += weights[k] * values[index][pixel];
    }
  communicator.sum(sums);
  return sums;
}

std::vector<bool> resolved_edges(std::span<const Observations> runs, const Surface& wetted,
                                 double least_pixels, const Communicator& communicator) {
  // Whole numbers add up alike on any number of ranks. Each pixel counts at all three corners of its
  // triangle.
  std::vector<double> counts(wetted.corner_count);
  for (const Observations& observations : runs)
    for (const Observation& observation : observations)
      for (std::size_t pixel = 0; pixel < observation.pixels.size(); ++pixel)
        for (int k = 0; k < 3 && observation.uses(pixel); ++k)
          ++counts[wetted.triangles[observation.map.footprints[pixel].centre.triangle][k]];
  communicator.sum(counts);
  std::vector<bool> resolved(wetted.nodes.size());
  for (const Triangle& nodes : wetted.triangles)
    for (int edge = 0; edge < 3; ++edge)
      resolved[nodes[3 + edge]] = counts[nodes[edge]] + counts[nodes[(edge + 1) % 3]] >= 6 * least_pixels;
  return resolved;
}

}  // namespace htc3d
