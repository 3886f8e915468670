#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/parallel.h"
#include "infrared/conversion.h"
#include "infrared/recording.h"
#include "infrared/survey.h"

namespace htc3d {

/// The frames to survey, and what is known of them beforehand.
struct SurveyScope {
  std::size_t start = 0, last = 0;     ///< frames 0 to `last` are read
  std::array<double, 2> plausible{};   ///< K
  bool counts = false;                 ///< or else temperatures are stored
  std::span<const PixelState> chosen;  ///< good, outside_region or flash
};

/// What each pixel did over a film, in a few images whatever the number of frames. Every entry is a maximum
/// or a sum without rounding, so it does not depend on how the frames were shared among ranks.
struct PixelHistories {
  std::vector<float> lowest, highest;  ///< stored values
  std::vector<float> highest_held;     ///< the highest that stood for three frames after the start
  std::vector<float> highest_halt;     ///< the highest at which a quick rise stopped dead
  std::vector<float> absurd;           ///< 1 if the temperature was ever missing or implausible
  std::vector<double> jitter;          ///< K, the RMS of the second difference in time
  std::vector<float> first, last;      ///< K: the mean before the start, or the start frame; the last frame

  std::vector<double> plausible_pixels;  ///< in each frame, of those chosen
  std::vector<double> blank;             ///< for each frame, 1 if it stores only zeros and NaN
  bool noisy = false;                    ///< values often turn back, as they do in any real film
};

/// One pass over the frames, shared among the ranks. An error on one rank reaches all.
PixelHistories trace_pixels(Recording& recording, const Conversion& conversion, const SurveyScope& scope,
                            const Communicator& communicator);

}  // namespace htc3d
