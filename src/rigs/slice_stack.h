#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "core/diagnostics.h"
#include "infrared/image.h"
#include "rigs/contour.h"

namespace htc3d::rigs {

struct StackSettings {
  std::filesystem::path images;  ///< a file, or a pattern with *
  std::optional<Box> box;        ///< the pixels to use
  std::optional<int> first, last;
  bool light_channels = false;
  std::optional<double> threshold;  ///< by default halfway between the greys of air and metal
  std::optional<double> smoothing;  ///< pixels; by default 1, or 2 for images of only two greys
  RecordingOptions reading;
  Origin origin;
};

/// One channel's wall in each slice that shows it.
struct ChannelOutlines {
  std::vector<std::size_t> slices;
  std::vector<Contour> contours;
};

struct SliceStack {
  std::vector<ChannelOutlines> channels;  ///< in reading order
  std::size_t slices = 0;
  double threshold = 0;
  FrameSize size;
  std::size_t middle = 0;           ///< the slice halfway along
  std::vector<float> middle_image;  ///< as stored
  std::vector<std::filesystem::path> files;
};

/// Reads CT slices across the channels, one at a time, and follows each channel through them. An opening with
/// under a tenth of the largest channel's area is a pore. A stack without a channel is an InputError.
SliceStack trace_channels(const StackSettings& settings, Warnings& warnings);

}  // namespace htc3d::rigs
