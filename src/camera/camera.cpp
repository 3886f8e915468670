#include "camera/camera.h"

#include <algorithm>
#include <limits>

namespace htc3d {
namespace {

double stretch(const std::array<double, 2>& k, double radius_squared) {
  return 1 + radius_squared * (k[0] + radius_squared * k[1]);
}

/// The radius beyond which the lens model turns back on itself: the first root of 1 + 3 k1 r^2 + 5 k2 r^4.
double turning_radius(const std::array<double, 2>& k) {
  const double discriminant = 9 * k[0] * k[0] - 20 * k[1];
  const double denominator = discriminant < 0 ? 0 : std::sqrt(discriminant) - 3 * k[0];
  return denominator > 0 ? std::sqrt(2 / denominator) : std::numeric_limits<double>::infinity();
}

/// Newton's method, kept within a bracket. A radius that the model never reaches gives the turning radius.
double undistorted_radius(const std::array<double, 2>& k, double distorted) {
  // Up to the turning radius the stretch is at least 4/9.
  double low = 0, high = std::min(turning_radius(k), 2.5 * distorted);
  double radius = std::min(distorted, high / 2);
  for (int step = 0; step < 60; ++step) {
    const double squared = radius * radius, excess = radius * stretch(k, squared) - distorted;
    if (std::abs(excess) <= 1e-14 * distorted) break;
    (excess > 0 ? high : low) = radius;
    radius -= excess / (1 + squared * (3 * k[0] + 5 * k[1] * squared));
    if (!(radius > low && radius < high)) radius = (low + high) / 2;
  }
  return radius;
}

}  // namespace

ImagePoint project(const Camera& camera, const Vector3& point) {
  const Vector3 offset = point - camera.centre;
  const double depth = dot(camera.axes[2], offset);
  const double x = dot(camera.axes[0], offset) / depth, y = dot(camera.axes[1], offset) / depth;
  const double factor = stretch(camera.distortion, x * x + y * y);
  return {camera.principal_point.u + factor * (camera.focal_u * x + camera.skew * y),
          camera.principal_point.v + factor * camera.focal_v * y};
}

Vector3 ray_direction(const Camera& camera, const ImagePoint& pixel) {
  const double y = (pixel.v - camera.principal_point.v) / camera.focal_v;
  const double x = (pixel.u - camera.principal_point.u - camera.skew * y) / camera.focal_u;
  const double radius = std::sqrt(x * x + y * y);
  const double factor = radius > 0 ? undistorted_radius(camera.distortion, radius) / radius : 1;
  return normalised(factor * (x * camera.axes[0] + y * camera.axes[1]) + camera.axes[2]);
}

}  // namespace htc3d
