#pragma once

#include <cstdint>
#include <functional>
#include <numbers>
#include <span>
#include <vector>

#include "camera/ray_caster.h"
#include "core/parallel.h"
#include "mesh/field_space.h"

namespace htc3d {

/// Beyond about this angle a paint's emissivity falls off, and a pixel spans too much surface.
inline constexpr double default_max_angle = 75 * std::numbers::pi / 180;

/// How a camera forms its image.
struct Optics {
  Camera camera;
  int width = 0, height = 0;
  double blur = 0;  ///< a Gaussian's sigma, in pixels
  double max_angle = default_max_angle;
  double thickness = 0;  ///< m, by which the filmed surface lies outside the mesh's, as paint makes it

  [[nodiscard]] std::size_t pixel_count() const { return static_cast<std::size_t>(width) * height; }
  [[nodiscard]] ImagePoint centre_of(std::uint32_t pixel) const {
    const std::uint32_t row = pixel / width;
    return {static_cast<double>(pixel % width), static_cast<double>(row)};
  }
};

/// The sparse map P from values at the surface's nodes to their averages over some pixels. P_ij is the mean,
/// over the rays through pixel i and its blur, of node j's shape function where the ray meets the surface.
struct PixelMap {
  struct Entry {
    NodeIndex node = 0;
    float weight = 0;
  };
  struct Footprint {
    float covered = 0;    ///< the share of the pixel that sees the wetted surface: the sum of its weights
    float cosine = 0;     ///< the mean over that share
    Vector3 position;     ///< likewise
    Vector3 normal;       ///< where the view is most oblique, which at an outline is on the nearer body
    SurfacePoint centre;  ///< what the pixel's centre sees
  };
  std::vector<std::size_t> starts{0};
  std::vector<Entry> entries;
  std::vector<Footprint> footprints;

  [[nodiscard]] std::span<const Entry> row(std::size_t index) const {
    return std::span(entries).subspan(starts[index], starts[index + 1] - starts[index]);
  }
};

/// Is shown the rays of one pixel that met the surface, and the share of the pixel that each stands for.
using PixelRays = std::function<void(std::span<const RayCaster::Hit> hits, double share)>;

/// Casts a lattice of rays through each of `pixels`, which count row after row, and through its blur.
/// `finer` asks for several times as many.
PixelMap map_pixels(const RayCaster& caster, const Optics& optics, std::span<const std::uint32_t> pixels,
                    bool finer = false, const PixelRays& also = {});

/// Whether a pixel sees nothing but the wetted surface, within `max_angle` of its normal.
bool is_usable(const PixelMap::Footprint& footprint, const Optics& optics);

/// Which pixels of a camera are used.
struct UsedPixels {
  const Optics* optics = nullptr;
  std::vector<bool> used;
};

/// The share of the area around each corner that lies in a used pixel of some camera, within its angle.
/// Collective.
std::vector<double> seen_shares(const RayCaster& caster, const FieldSpace& space,
                                const std::vector<UsedPixels>& cameras, const Communicator& communicator);

}  // namespace htc3d
