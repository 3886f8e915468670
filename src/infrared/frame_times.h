#pragma once

#include "infrared/recording.h"

namespace htc3d {

/// Each frame's time in s from the start frame: by the rate of the settings, or else by the frames' stamps,
/// or else by the rate in the file's header. A recording that is cut off before `settings.end` is an
/// InputError, and one that is cut off after it gives a warning.
std::vector<double> frame_times(const Recording& recording, const FilmSettings& settings, std::size_t start,
                                Warnings& warnings);

/// How evenly time stamps follow each other.
struct Cadence {
  double rate = 0;          ///< Hz, from the usual step
  std::size_t dropped = 0;  ///< the frames that longer steps have room for
};

/// Nothing unless there are two stamps or more, and they rise.
std::optional<Cadence> cadence_of(const std::vector<double>& stamps);

}  // namespace htc3d
