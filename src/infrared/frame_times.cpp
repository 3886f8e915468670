#include "infrared/frame_times.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/statistics.h"
#include "htc3d/core/error.h"

namespace htc3d {
namespace {

InputError needs_rate(const FilmSettings& settings, const std::string& cause) {
  return InputError(fmt::format("{}: {} {}; give the frame rate, such as rate = \"10 Hz\"",
                                settings.origin.of("rate"), settings.frames.string(), cause));
}

std::vector<double> times_from_stamps(const std::vector<double>& stamps, const FilmSettings& settings,
                                      std::size_t start) {
  std::vector<double> times(stamps.size());
  for (std::size_t frame = 0; frame < stamps.size(); ++frame) {
    if (!std::isfinite(stamps[frame]) || (frame > 0 && !(stamps[frame] > stamps[frame - 1])))
      throw needs_rate(settings, fmt::format("has time stamps that do not rise at frame {}", frame));
    // The clock's large origin leaves rounding errors, which would move a frame past `time.end`.
    constexpr double per_second = 1e6;
    const double time = stamps[frame] - stamps[start];
    times[frame] = std::abs(stamps[start]) > 1000 ? std::round(time * per_second) / per_second : time;
  }
  return times;
}

std::vector<double> times_from_rate(double rate, std::size_t count, std::size_t start) {
  std::vector<double> times(count);
  for (std::size_t frame = 0; frame < count; ++frame)
    times[frame] = (static_cast<double>(frame) - static_cast<double>(start)) / rate;
  return times;
}

std::vector<double> choose_times(const Recording& recording, const FilmSettings& settings, std::size_t start,
                                 Warnings& warnings) {
  const std::vector<double>& stamps = recording.stamps();
  const std::string place = settings.origin.of("rate");
  if (!settings.rate && !stamps.empty()) return times_from_stamps(stamps, settings, start);
  if (!settings.rate) {
    if (const std::string& obstacle = recording.contents().stamps_obstacle; !obstacle.empty())
      throw needs_rate(settings, obstacle);
    const std::optional<double> stated = recording.contents().header_rate;
    if (!stated) throw needs_rate(settings, "has no time stamps");
    warnings.push_back(fmt::format(
        "{}: {} has no time stamps, so the {:.6g} Hz of its header is used. That is wrong if frames "
        "were skipped or dropped; give the rate to confirm it.",
        place, settings.frames.string(), *stated));
    return times_from_rate(*stated, recording.count(), start);
  }
  const double rate = *settings.rate;
  if (!(rate > 0 && std::isfinite(rate))) throw InputError(place + ": give a rate above 0");
  std::vector<double> times = times_from_rate(rate, recording.count(), start);
  if (!stamps.empty()) {
    const double stamped = stamps.back() - stamps[start];
    if (std::abs(stamped - times.back()) > std::max(0.5 / rate, 0.002 * times.back()))
      warnings.push_back(
          fmt::format("{}: at this rate the last frame is at {:.5g} s, but its time stamp says "
                      "{:.5g} s. Leave out the rate to use the stamps.",
                      place, times.back(), stamped));
  }
  return times;
}

}  // namespace

std::vector<double> frame_times(const Recording& recording, const FilmSettings& settings, std::size_t start,
                                Warnings& warnings) {
  std::vector<double> times = choose_times(recording, settings, start, warnings);
  const std::string& damage = recording.contents().damage;
  if (damage.empty()) return times;
  if (!settings.end || *settings.end > times.back() * (1 + 1e-6))
    throw InputError(fmt::format("{}, or set time.end to {:g} s at most", damage, times.back()));
  warnings.push_back(
      fmt::format("{}. The frames up to time.end, {:g} s, are whole, and are used.", damage, *settings.end));
  return times;
}

std::optional<Cadence> cadence_of(const std::vector<double>& stamps) {
  std::vector<double> steps;
  for (std::size_t i = 1; i < stamps.size(); ++i) {
    steps.push_back(stamps[i] - stamps[i - 1]);
    if (!(steps.back() > 0 && std::isfinite(steps.back()))) return {};
  }
  if (steps.empty()) return {};
  // The mean of the ordinary steps, since stamps are often rounded to a millisecond.
  const double usual = quantile(steps, 0.4);
  double span = 0, ordinary = 0, dropped = 0;
  for (const double step : steps)
    if (step < 1.5 * usual) {
      span += step;
      ++ordinary;
    }
  for (const double step : steps)
    if (step >= 1.5 * usual) dropped += std::max(1.0, std::round(step * ordinary / span) - 1);
  return Cadence{ordinary / span, static_cast<std::size_t>(std::min(dropped, 1e15))};
}

}  // namespace htc3d
