#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/diagnostics.h"

namespace htc3d {

/// Why a pixel is left out.
enum class PixelState : std::uint8_t { good, outside_region, flash, dead, saturated, absurd };

/// What one pass over a recording found. Images run row after row from the top left.
struct FilmSurvey {
  std::vector<PixelState> pixels;
  /// Each pixel's mean over the frames before the start, in K; empty if there are none.
  std::vector<float> before_start;
  /// The last frame used, in K.
  std::vector<float> last_frame;
  /// Each pixel's extremes, as stored.
  std::vector<float> lowest, highest;
};

/// The plate's temperature before the start, in K: a mean over its good pixels that outliers do not move.
/// Warns if the plate is not uniform. Without frames before the start it is an InputError that asks for
/// [initial]. Pixels are numbered v * width + u, and `origin` is the camera's.
double initial_temperature(const FilmSurvey& survey, std::span<const std::uint32_t> pixels_on_the_plate,
                           const Origin& origin, Warnings& warnings);

/// How many pixels are left out, by cause.
struct RejectedPixels {
  std::size_t outside_region = 0, flash = 0, dead = 0, saturated = 0, absurd = 0;
};

RejectedPixels count_rejected(const FilmSurvey& survey, std::span<const std::uint32_t> among);

}  // namespace htc3d
