#pragma once

#include <array>
#include <filesystem>
#include <vector>

#include "core/diagnostics.h"
#include "infrared/image.h"
#include "infrared/settings.h"

namespace htc3d::rigs {

/// The mean of a steady recording, in K.
struct PlateImage {
  FrameSize size;
  std::vector<float> kelvin;  ///< NaN where a pixel is masked, saturated or without a value
  double drift = 0;           ///< of the mean over the plate, from the first frame to the last
  std::size_t lost = 0;       ///< pixels that are not masked, and yet NaN
  std::vector<std::filesystem::path> files;
};

/// Averages all frames within the region and outside the `excluded` boxes.
PlateImage read_plate_image(const FilmSettings& settings, const std::vector<Box>& excluded,
                            Warnings& warnings);

/// The mean of an unheated plate, in K, without the pixels that are over 2 K from its median.
double unheated_temperature(const PlateImage& image);

/// Leaves out the pixels whose excess over the air is not within a factor of 3 of the median, since they are
/// dead or not on the plate, and would swamp a mean of 1/(T - T_air). Warns of these, and of drift.
/// A plate that is no warmer than the air is an ImpossiblePoint.
void keep_heated_pixels(PlateImage& image, double air_temperature, Warnings& warnings);

/// All that the mean HTC needs of an image: small enough to be varied thousands of times.
struct PlateTemperatures {
  struct Level {
    double temperature = 0, share = 0;
  };
  std::vector<Level> levels;       ///< a histogram, with the mean of each bin
  std::array<double, 2> slopes{};  ///< of the best plane along u and v, in K a pixel
};

PlateTemperatures summarise_temperatures(const PlateImage& image);

}  // namespace htc3d::rigs
