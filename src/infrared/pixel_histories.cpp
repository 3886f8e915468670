#include "infrared/pixel_histories.h"

#include <algorithm>
#include <cmath>

namespace htc3d {
namespace {

/// Second differences are rounded to this step in K and capped, so that a million squares sum exactly.
constexpr float jitter_step = 1.0F / 1024, jitter_cap = 64;

/// Every history bends sharply just after the start, which would hide a pixel that flickers.
constexpr std::size_t onset_frames = 3;
/// In fewer second differences, noise cannot be told from flicker.
constexpr double fewest_bends = 5;

struct Frame {
  std::vector<float> stored, kelvin;
};

/// Goes through one rank's frames, keeping the last three.
class Tracer {
 public:
  Tracer(Recording& recording, const Conversion& conversion, const SurveyScope& scope)
      : recording_(recording),
        conversion_(conversion),
        scope_(scope),
        pixels_(recording.size().pixels()),
        sum_before_start_(pixels_) {
    for (Frame& frame : recent_) frame = {std::vector<float>(pixels_), std::vector<float>(pixels_)};
    found_.lowest.assign(pixels_, INFINITY);
    found_.highest.assign(pixels_, -INFINITY);
    found_.highest_held = found_.highest_halt = found_.highest;
    found_.absurd.resize(pixels_);
    found_.jitter.resize(pixels_);
    found_.plausible_pixels.resize(scope.last + 1);
    found_.blank.resize(scope.last + 1);
  }

  void trace(std::size_t first, std::size_t end) {
    for (std::size_t frame = first - std::min<std::size_t>(first, 2); frame < end; ++frame) {
      const Frame& current = load(frame);
      if (frame < first) continue;
      note_values(frame, current);
      if (frame < scope_.start) add_before_start(current);
      if (frame >= 2 && (frame <= scope_.start || frame > scope_.start + onset_frames)) note_jitter();
      if (frame >= scope_.start + 2) note_standstills();
    }
    found_.first = load(scope_.start).kelvin;
    found_.last = load(scope_.last).kelvin;
  }

  PixelHistories combine(const Communicator& communicator) && {
    for (float& value : found_.lowest) value = -value;
    for (std::vector<float>* image :
         {&found_.lowest, &found_.highest, &found_.highest_held, &found_.highest_halt, &found_.absurd})
      communicator.max(*image);
    for (float& value : found_.lowest) value = -value;
    for (std::vector<double>* sums :
         {&found_.jitter, &sum_before_start_, &found_.plausible_pixels, &found_.blank})
      communicator.sum(*sums);
    const double turns = communicator.sum(static_cast<double>(turns_));
    found_.noisy = turns > 0.02 * communicator.sum(static_cast<double>(moves_));

    const double bends = communicator.sum(static_cast<double>(bends_));
    for (double& jitter : found_.jitter)
      jitter = bends < fewest_bends ? 0 : jitter_step * std::sqrt(jitter / bends);
    if (scope_.start > 0)
      for (std::size_t i = 0; i < pixels_; ++i)
        found_.first[i] = static_cast<float>(sum_before_start_[i] / static_cast<double>(scope_.start));
    return std::move(found_);
  }

 private:
  const Frame& load(std::size_t frame) {
    std::rotate(recent_.begin(), recent_.begin() + 1, recent_.end());
    Frame& newest = recent_.back();
    recording_.read(frame, newest.stored);
    conversion_.apply(newest.stored, newest.kelvin);
    return newest;
  }

  void note_values(std::size_t index, const Frame& frame) {
    const auto coldest = static_cast<float>(scope_.plausible[0]),
               hottest = static_cast<float>(scope_.plausible[1]);
    std::size_t plausible = 0;
    for (std::size_t i = 0; i < pixels_; ++i) {
      const float stored = frame.stored[i], kelvin = frame.kelvin[i];
      found_.lowest[i] = std::min(float{found_.lowest[i]}, stored);
      found_.highest[i] = std::max(float{found_.highest[i]}, stored);
      if (kelvin >= coldest && kelvin <= hottest)
        plausible += scope_.chosen[i] == PixelState::good;
      else
        found_.absurd[i] = 1;
    }
    found_.plausible_pixels[index] = static_cast<double>(plausible);
    found_.blank[index] = is_blank(frame.stored);
  }

  /// Floats of this range sum exactly in a double.
  void add_before_start(const Frame& frame) {
    for (std::size_t i = 0; i < pixels_; ++i)
      sum_before_start_[i] += frame.kelvin[i] >= 16 && frame.kelvin[i] < 8192 ? frame.kelvin[i] : NAN;
  }

  void note_jitter() {
    ++bends_;
    const auto& [a, b, c] = recent_;
    for (std::size_t i = 0; i < pixels_; ++i) {
      const float bend = std::abs(a.kelvin[i] - b.kelvin[i] + (c.kelvin[i] - b.kelvin[i]));
      const double steps = static_cast<int>(std::min(jitter_cap, bend) / jitter_step);
      found_.jitter[i] += steps * steps;
    }
  }

  void note_standstills() {
    const auto& [a, b, c] = recent_;
    const float quick = scope_.counts ? 2.5F : 0.05F;
    std::size_t turns = 0, moves = 0;
    for (std::size_t i = 0; i < pixels_; ++i) {
      const float earlier = b.stored[i] - a.stored[i], later = c.stored[i] - b.stored[i];
      turns += earlier * later < 0;
      moves += std::abs(later) > 0;
      if (later != 0) continue;
      if (earlier == 0) found_.highest_held[i] = std::max(found_.highest_held[i], c.stored[i]);
      if (earlier > quick) found_.highest_halt[i] = std::max(found_.highest_halt[i], c.stored[i]);
    }
    turns_ += turns;
    moves_ += moves;
  }

  Recording& recording_;
  const Conversion& conversion_;
  const SurveyScope& scope_;
  std::size_t pixels_, bends_ = 0, turns_ = 0, moves_ = 0;
  std::array<Frame, 3> recent_;
  std::vector<double> sum_before_start_;
  PixelHistories found_;
};

}  // namespace

PixelHistories trace_pixels(Recording& recording, const Conversion& conversion, const SurveyScope& scope,
                            const Communicator& communicator) {
  const std::pair frames = communicator.share(scope.last + 1);
  Tracer tracer = communicator.agree([&] {
    Tracer mine(recording, conversion, scope);
    mine.trace(frames.first, frames.second);
    return mine;
  });
  return std::move(tracer).combine(communicator);
}

}  // namespace htc3d
