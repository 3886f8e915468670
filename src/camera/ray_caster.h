#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "camera/camera.h"
#include "mesh/surface.h"

namespace htc3d {

/// Finds where lines of sight meet the curved wetted surface. The rest of the boundary only blocks them.
class RayCaster {
 public:
  /// `wetted` was extracted from `wetted_faces`, and must outlive the caster.
  RayCaster(const Mesh& mesh, const std::vector<std::uint32_t>& wetted_faces, const Surface& wetted);
  RayCaster(RayCaster&&) noexcept;
  ~RayCaster();

  /// The caster for a solid whose wetted surface lies `thickness` metres further out. It finds the points of
  /// the same `wetted`, each moved along its normal.
  [[nodiscard]] RayCaster thickened(double thickness) const;

  struct Hit {
    SurfacePoint point;
    Vector3 position;
    double cosine = 0;  ///< of the angle between the normal and the way back to the camera
  };

  /// The first thing that an image point sees, if that is the outside of the wetted surface.
  [[nodiscard]] std::optional<Hit> cast(const Camera& camera, const ImagePoint& pixel) const;

  /// The same for several points within a few pixels of `centre`, which takes a third of the time.
  void cast(const Camera& camera, const ImagePoint& centre, std::span<const ImagePoint> offsets,
            std::vector<std::optional<Hit>>& hits) const;

  /// The cosine at which the camera sees a point, or 0 if it is hidden or turned away.
  [[nodiscard]] double view_cosine(const Camera& camera, const SurfacePoint& point) const;

  /// Where a ray that leaves the wetted surface meets it again. `normal` is that at `from`.
  [[nodiscard]] std::optional<SurfacePoint> trace(const SurfacePoint& from, const Vector3& normal,
                                                  const Vector3& direction) const;
  /// How many of `directions` do meet it. That is quickest where those next to each other point alike.
  [[nodiscard]] std::size_t count_met(const SurfacePoint& from, const Vector3& normal,
                                      std::span<const Vector3> directions) const;

  [[nodiscard]] const Surface& wetted() const { return *wetted_; }

 private:
  [[nodiscard]] std::optional<Hit> cast(const Vector3& origin, const Vector3& direction) const;
  /// The first face in the ray's way, wetted or not. The cosine is negative on its inside.
  [[nodiscard]] std::optional<Hit> meet(const Vector3& origin, const Vector3& direction) const;

  struct Scene;
  RayCaster(const Surface& wetted, Surface boundary, std::vector<std::uint32_t> in_wetted);

  const Surface* wetted_;
  std::unique_ptr<Scene> scene_;
};

}  // namespace htc3d
