#include "infrared/screening/pixel_histories.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/vectorised.h"

namespace htc3d {
namespace {

/// Second differences are rounded to this step in K and capped, so that a million squares sum exactly.
constexpr float jitter_step = 1.0F / 1024, jitter_cap = 64;

/// Every history bends sharply just after the start, which would hide a pixel that flickers.
constexpr std::size_t onset_frames = 3;
/// In fewer second differences, noise cannot be told from flicker.
constexpr double fewest_bends = 5;

// These two have no branch, so that the loops over the pixels run in whole vectors.
INLINED float at_least(float least, float value) { return value > least ? value : least; }
INLINED bool both(bool one, bool other) { return (static_cast<int>(one) & static_cast<int>(other)) != 0; }

struct Frame {
  std::vector<float> stored, signal, kelvin;
};

std::vector<float> change_between(Recording& recording, std::size_t earlier, std::size_t later,
                                  const Conversion* conversion = nullptr) {
  std::vector<float> before(recording.size().pixels()), change(before.size());
  for (const auto& [frame, image] : {std::pair(earlier, &before), {later, &change}}) {
    recording.read(frame, *image);
    if (conversion != nullptr) conversion->to_signal(*image);
  }
  for (std::size_t i = 0; i < change.size(); ++i) change[i] -= before[i];
  return change;
}

/// Whether the noise plainly exceeds the steps in which the values are stored, early, half way or at the end.
bool has_clear_noise(Recording& recording, const SurveyScope& scope) {
  const std::array frames{scope.start + 1, (scope.start + scope.last) / 2 + 1, scope.last};
  return scope.last > scope.start && std::any_of(frames.begin(), frames.end(), [&](std::size_t frame) {
           const std::vector<float> change = change_between(recording, frame - 1, frame);
           // The smallest difference between the changes of two pixels; a change that is smooth has none.
           float smallest = INFINITY;
           std::vector<float> bends;
           for (std::size_t i = 2; i < change.size(); ++i)
             if (const float bend = std::abs(change[i] - 2 * change[i - 1] + change[i - 2]);
                 std::isfinite(bend)) {
               bends.push_back(bend);
               if (bend > 1e-3F) smallest = std::min(smallest, bend);
             }
           return quantile(std::move(bends), 0.5) > 2.5F * std::max(smallest, 2e-3F);
         });
}

/// Goes through one rank's frames, keeping the last three.
class Tracer {
 public:
  Tracer(Recording& recording, const Conversion& conversion, const SurveyScope& scope)
      : recording_(recording),
        conversion_(conversion),
        scope_(scope),
        pixels_(recording.size().pixels()),
        sum_before_start_(pixels_) {
    for (Frame& frame : recent_) frame.stored.resize(pixels_);
    const std::vector<float> none(pixels_, -INFINITY);
    found_.top = found_.bottom = {none, none, none};
    found_.clearly_noisy = has_clear_noise(recording, scope);
    found_.absurd.resize(pixels_);
    found_.jitter.resize(pixels_);
    found_.plausible_pixels.resize(scope.last + 1);
    found_.blank.resize(scope.last + 1);
    found_.changed_pixels.resize(scope.last + 1);
  }

  void trace(std::size_t first, std::size_t end) {
    for (std::size_t frame = first - std::min<std::size_t>(first, 2); frame < end; ++frame) {
      const Frame& current = load(frame);
      if (frame < first) continue;
      note_values(frame, current);
      if (frame < scope_.start) add_before_start(current);
      if (frame >= 2 && (frame <= scope_.start || frame > scope_.start + onset_frames)) note_jitter();
      const bool repeats = frame >= 1 && note_changes(frame);
      // Without noise, a plate rests until the start.
      if (frame >= (found_.clearly_noisy ? 0 : scope_.start) + 2 && !repeats) note_standstills();
    }
    found_.first_signal = load(scope_.start).signal;
    found_.last = load(scope_.last).kelvin;
    // The first frames may be frozen.
    for (std::size_t frame = 1; frame <= std::min(scope_.last, scope_.start + 1) && found_.signal_noise == 0;
         ++frame)
      found_.signal_noise =
          image_noise(change_between(recording_, frame - 1, frame, &conversion_)) / std::numbers::sqrt2;
  }

  PixelHistories combine(const Communicator& communicator) && {
    for (PixelHistories::End* end : {&found_.top, &found_.bottom})
      for (std::vector<float>* image : {&end->reached, &end->held, &end->halted}) communicator.max(*image);
    communicator.max(found_.absurd);
    for (std::vector<double>* sums : {&found_.jitter, &sum_before_start_, &found_.plausible_pixels,
                                      &found_.blank, &found_.changed_pixels})
      communicator.sum(*sums);
    const double turns = communicator.sum(static_cast<double>(turns_));
    found_.noisy = turns > 0.02 * communicator.sum(static_cast<double>(moves_)) || found_.clearly_noisy;

    const double bends = communicator.sum(static_cast<double>(bends_));
    for (double& jitter : found_.jitter)
      jitter = bends < fewest_bends ? 0 : jitter_step * std::sqrt(jitter / bends);
    if (scope_.start > 0)
      for (std::size_t i = 0; i < pixels_; ++i)
        found_.first_signal[i] = static_cast<float>(sum_before_start_[i] / static_cast<double>(scope_.start));
    found_.first = found_.first_signal;
    conversion_.to_kelvin(found_.first);
    return std::move(found_);
  }

 private:
  const Frame& load(std::size_t frame) {
    std::rotate(recent_.begin(), recent_.begin() + 1, recent_.end());
    Frame& newest = recent_.back();
    recording_.read(frame, newest.stored);
    conversion_.to_signal(newest.signal = newest.stored);
    conversion_.to_kelvin(newest.kelvin = newest.signal);
    return newest;
  }

  VECTORISED void note_values(std::size_t index, const Frame& frame) {
    const auto coldest = static_cast<float>(scope_.plausible[0]),
               hottest = static_cast<float>(scope_.plausible[1]);
    const float *stored = frame.stored.data(), *kelvin = frame.kelvin.data();
    float *bottom = found_.bottom.reached.data(), *top = found_.top.reached.data(),
          *absurd = found_.absurd.data();
    const PixelState* chosen = scope_.chosen.data();
    std::uint32_t plausible = 0;
    for (std::size_t i = 0; i < pixels_; ++i) {
      bottom[i] = at_least(bottom[i], -stored[i]);
      top[i] = at_least(top[i], stored[i]);
      const bool is_plausible = both(kelvin[i] >= coldest, kelvin[i] <= hottest);
      plausible += both(is_plausible, chosen[i] == PixelState::good) ? 1 : 0;
      absurd[i] = at_least(absurd[i], is_plausible ? 0 : 1);
    }
    found_.plausible_pixels[index] = static_cast<double>(plausible);
    found_.blank[index] = is_blank(frame.stored);
  }

  /// The floats of one pixel, which are of like size, sum exactly in a double.
  void add_before_start(const Frame& frame) {
    for (std::size_t i = 0; i < pixels_; ++i)
      sum_before_start_[i] += frame.kelvin[i] >= 16 && frame.kelvin[i] < 8192 ? frame.signal[i] : NAN;
  }

  /// Returns whether the frame repeats the one before. A frame of one value all over, as where the whole
  /// scene has left the camera's range, does not count as a repetition.
  VECTORISED bool note_changes(std::size_t index) {
    const std::vector<float>&before = recent_[1].stored, &now = recent_[2].stored;
    std::uint32_t changed = 0, like_neighbour = 0;
    for (std::size_t i = 1; i < pixels_; ++i) {
      changed += std::abs(now[i] - before[i]) > 0;
      like_neighbour += !(std::abs(now[i] - now[i - 1]) > 0);
    }
    const bool even = 100 * std::size_t{like_neighbour} > 99 * pixels_;
    found_.changed_pixels[index] = even ? -1 : static_cast<double>(changed);
    return changed == 0 && !even;
  }

  VECTORISED void note_jitter() {
    ++bends_;
    const auto& [a, b, c] = recent_;
    for (std::size_t i = 0; i < pixels_; ++i) {
      const float bend = std::abs(a.kelvin[i] - b.kelvin[i] + (c.kelvin[i] - b.kelvin[i]));
      const double steps = static_cast<int>(std::min(jitter_cap, bend) / jitter_step);
      found_.jitter[i] += steps * steps;
    }
  }

  VECTORISED void note_standstills() {
    const Frame &a = recent_[0], &b = recent_[1], &c = recent_[2];
    const float quick = scope_.counts ? 2.5F : 0.05F;
    const float *first = a.stored.data(), *second = b.stored.data(), *third = c.stored.data();
    std::uint32_t turns = 0, moves = 0;
    for (std::size_t i = 0; i < pixels_; ++i) {
      const float earlier = second[i] - first[i], later = third[i] - second[i];
      turns += earlier * later < 0;
      moves += std::abs(later) > 0;
    }
    for (const auto& [end, sign] : {std::pair(&found_.top, 1.0F), {&found_.bottom, -1.0F}}) {
      float *held = end->held.data(), *halted = end->halted.data();
      for (std::size_t i = 0; i < pixels_; ++i) {
        const float earlier = second[i] - first[i], value = sign * third[i];
        const bool stands = third[i] - second[i] == 0;
        held[i] = at_least(held[i], both(stands, earlier == 0) ? value : -INFINITY);
        halted[i] = at_least(halted[i], both(stands, sign * earlier > quick) ? value : -INFINITY);
      }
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

std::vector<bool> frozen_frames(const PixelHistories& histories, const SurveyScope& scope) {
  // A few pixels may change in a frozen frame, where a camera writes a counter into them.
  const std::vector<double>& changed = histories.changed_pixels;
  const double few = 0.02 * quantile(std::vector<float>(changed.begin(), changed.end()), 0.9);
  std::vector<bool> frozen(changed.size());
  for (std::size_t frame = histories.noisy ? 1 : scope.start + 1; frame < frozen.size(); ++frame)
    frozen[frame] = changed[frame] >= 0 && changed[frame] < few;
  return frozen;
}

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
