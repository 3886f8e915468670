#pragma once

#include <filesystem>
#include <vector>

#include "camera/camera.h"
#include "mesh/surface.h"

namespace htc3d {

/// A point of the plate, in metres, and where it shows in the image.
struct Mark {
  Vector3 point;
  ImagePoint pixel;
};

/// Reads a table of x, y, z, u, v. `unit` is the length of the table's unit in metres.
std::vector<Mark> read_marks(const std::filesystem::path& file, double unit);

struct Pose {
  enum class Method { known_focal_length, dlt, homography };
  Camera camera;
  Method method = Method::known_focal_length;
  std::vector<double> errors;  ///< each mark's distance from its reprojection, in pixels
};

/// The camera that best explains the marks, on the outer side of `wetted`, for an image of the given size.
/// Too few or degenerate marks are an InputError.
Pose fit_pose(const std::vector<Mark>& marks, const CameraSettings& settings, int width, int height,
              const Surface& wetted, Warnings& warnings);

}  // namespace htc3d
