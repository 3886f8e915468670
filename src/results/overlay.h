#pragma once

#include <array>
#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "inverse/observations/observation.h"

namespace htc3d {

/// A frame with the mesh and the marks as the fitted camera sees them, for judging the pose by eye.
struct Overlay {
  struct Mark {
    ImagePoint given, reprojected;
  };
  std::string title;
  int width = 0, height = 0;
  std::span<const float> frame;                  ///< K, row after row; NaN where there is no value
  std::span<const PixelState> pixels;            ///< one for each pixel, or none if all are good
  std::vector<std::array<ImagePoint, 2>> edges;  ///< the visible ones, each once
  std::vector<Mark> marks;                       ///< numbered from 1 in the picture
  /// The frame holds values as a file stores them, not K, and gets a grid in place of the legend.
  bool as_stored = false;
};

/// Each view's last frame, at time `end`, with the refined cameras of `observations` unless that is empty.
/// The views must outlive the overlays.
std::vector<Overlay> make_overlays(const std::vector<View>& views, const Observations& observations,
                                   const RayCaster& caster, double end, std::size_t first_camera = 0);

/// Writes a PNG picture: the frame enlarged, with pixel axes, a colour bar and a legend.
void write_overlay(const std::filesystem::path& file, const Overlay& overlay);

}  // namespace htc3d
