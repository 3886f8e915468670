#include "camera/pixel_map.h"

#include <algorithm>
#include <cmath>

namespace htc3d {
namespace {

/// The offset from a pixel's centre below which this share of its light falls: a box convolved with the blur.
double light_offset(double share, double blur) {
  if (blur < 1e-3) return share - 0.5;
  const auto ramp = [blur](double x) {  // the integral of the normal distribution function
    const double z = x / blur;
    return x * std::erfc(-z / std::numbers::sqrt2) / 2 +
           blur * std::exp(-z * z / 2) / std::sqrt(2 * std::numbers::pi);
  };
  double low = -0.5 - 5 * blur, high = -low;
  for (int halving = 0; halving < 40; ++halving) {
    const double middle = (low + high) / 2;
    (ramp(middle + 0.5) - ramp(middle - 0.5) < share ? low : high) = middle;
  }
  return low;
}

/// A Fibonacci lattice: no two rays share a row or a column, so an edge is placed to 1/count of a pixel.
std::vector<ImagePoint> ray_offsets(double blur, bool finer) {
  const bool blurred = blur > 0.25;
  const auto [count, stride] = finer     ? blurred ? std::pair(233, 144) : std::pair(55, 34)
                                   : blurred ? std::pair(55, 34)
                                         : std::pair(21, 13);
  std::vector<ImagePoint> offsets;
  for (int ray = -count / 2; ray <= count / 2; ++ray)
    offsets.push_back({light_offset(0.5 + static_cast<double>(ray) / count, blur),
                       light_offset(0.5 + std::remainder(ray * stride, count) / count, blur)});
  return offsets;
}

bool in_used_pixel(const UsedPixels& camera, const Vector3& point) {
  const Optics& optics = *camera.optics;
  const auto [u, v] = project(optics.camera, point);
  if (!(u > -0.5 && v > -0.5 && u < optics.width - 0.5 && v < optics.height - 0.5)) return false;
  // A point next to a used pixel counts too, so that a dead pixel or the plate's edge leaves no gap in what
  // is seen.
  const auto column = static_cast<int>(std::lround(u)), row = static_cast<int>(std::lround(v));
  for (int j = std::max(row - 1, 0); j <= std::min(row + 1, optics.height - 1); ++j)
    for (int i = std::max(column - 1, 0); i <= std::min(column + 1, optics.width - 1); ++i)
      if (camera.used[static_cast<std::size_t>(j) * optics.width + i]) return true;
  return false;
}

}  // namespace

PixelMap map_pixels(const RayCaster& caster, const Optics& optics, std::span<const std::uint32_t> pixels,
                    bool finer, const PixelRays& also) {
  const Surface& surface = caster.wetted();
  const auto thicker =
      optics.thickness != 0 ? std::optional(caster.thickened(optics.thickness)) : std::nullopt;
  const RayCaster& scene = thicker ? *thicker : caster;
  const std::vector<ImagePoint> offsets = ray_offsets(optics.blur, finer);
  const auto rays = static_cast<double>(offsets.size()), share = 1 / rays;
  PixelMap map;
  std::vector<std::optional<RayCaster::Hit>> found;
  std::vector<RayCaster::Hit> met;
  std::vector<std::size_t> entry_of(surface.nodes.size(), SIZE_MAX);
  for (const std::uint32_t pixel : pixels) {
    scene.cast(optics.camera, optics.centre_of(pixel), offsets, found);
    double hits = 0, cosines = 0;
    Vector3 positions;
    RayCaster::Hit oblique{.cosine = 2};
    SurfacePoint middle;
    for (const auto& hit : found) {
      if (!hit) continue;
      if (also) met.push_back(*hit);
      hits += 1;
      cosines += hit->cosine;
      positions += hit->position;
      if (hit->cosine < oblique.cosine) oblique = *hit;
      if (&hit == &found[found.size() / 2]) middle = hit->point;
      const auto weights = quadratic_weights(hit->point.a, hit->point.b);
      for (std::size_t k = 0; k < weights.size(); ++k) {
        const NodeIndex node = surface.triangles[hit->point.triangle][k];
        if (entry_of[node] == SIZE_MAX || entry_of[node] < map.starts.back()) {
          entry_of[node] = map.entries.size();
          map.entries.push_back({node, 0});
        }
        map.entries[entry_of[node]].weight += static_cast<float>(weights[k] * share);
      }
    }
    if (also) also(met, share);
    met.clear();
    map.starts.push_back(map.entries.size());
    const double each = 1 / std::max(hits, 1.0);
    const auto [along_a, along_b] = tangents(surface, oblique.point);
    map.footprints.push_back({static_cast<float>(hits / rays), static_cast<float>(each * cosines),
                              each * positions, normalised(cross(along_a, along_b)), middle});
  }
  map.entries.shrink_to_fit();
  return map;
}

bool is_usable(const PixelMap::Footprint& footprint, const Optics& optics) {
  return footprint.covered == 1 && footprint.cosine >= std::cos(optics.max_angle);
}

std::vector<double> seen_shares(const RayCaster& caster, const FieldSpace& space,
                                const std::vector<UsedPixels>& cameras, const Communicator& communicator) {
  const Surface& surface = caster.wetted();
  std::vector<double> seen(space.size()), all(space.size());
  const auto [first, last] = communicator.share(surface.triangles.size());
  for (auto triangle = static_cast<std::uint32_t>(first); triangle < last; ++triangle) {
    const Triangle& corners = space.corners()[triangle];
    const std::vector<Piece>& pieces = pieces_of(division_of(corners));
    for (const Piece& piece : pieces)
      for (const int node : piece) {
        // Halfway from the corner to the middle of the piece.
        SurfacePoint point{triangle, node_places[node][0] / 2, node_places[node][1] / 2};
        for (const int each : piece) {
          point.a += node_places[each][0] / 6;
          point.b += node_places[each][1] / 6;
        }
        const auto [along_a, along_b] = tangents(surface, point);
        const double area = norm(cross(along_a, along_b)) / static_cast<double>(pieces.size());
        all[corners[node]] += area;
        if (std::any_of(cameras.begin(), cameras.end(), [&](const UsedPixels& camera) {
              return in_used_pixel(camera, position(surface, point)) &&
                     caster.view_cosine(camera.optics->camera, point) >=
                         std::max(std::cos(camera.optics->max_angle), 1e-6);
            }))
          seen[corners[node]] += area;
      }
  }
  communicator.sum(seen);
  communicator.sum(all);
  for (std::size_t corner = 0; corner < seen.size(); ++corner) seen[corner] /= all[corner];
  return seen;
}

}  // namespace htc3d
