#include "infrared/film.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "htc3d/core/error.h"
#include "infrared/conversion.h"
#include "infrared/flash.h"
#include "infrared/recording.h"
#include "infrared/region.h"
#include "infrared/rejection.h"

namespace htc3d {
namespace {

std::vector<PixelState> chosen_pixels(const FilmSettings& settings, FrameSize size) {
  std::vector<PixelState> states;
  for (const bool inside : region_pixels(settings.region, size, settings.origin.of("region")))
    states.push_back(inside ? PixelState::good : PixelState::outside_region);
  if (const Box* flash = std::get_if<Box>(&settings.start))
    for (const std::size_t pixel : pixels_in(*flash, size, settings.origin.of("start")))
      states[pixel] = PixelState::flash;
  if (std::find(states.begin(), states.end(), PixelState::good) == states.end())
    throw InputError(settings.origin.of("start") +
                     ": the flash box covers every pixel in use; fit it to the lamp");
  return states;
}

void check_patch_is_unlit(const FilmSettings& settings) {
  const Box* flash = std::get_if<Box>(&settings.start);
  const Box* patch = settings.radiation ? std::get_if<Box>(&settings.radiation->wall) : nullptr;
  if (flash == nullptr || patch == nullptr || patch->width < 1) return;
  if (patch->u - flash->u < flash->width && flash->u - patch->u < patch->width &&
      patch->v - flash->v < flash->height && flash->v - patch->v < patch->height)
    throw InputError(
        settings.origin.of("radiation.wall_patch") +
        ": the patch overlaps the flash box; move it to a flat spot that the lamp does not light");
}

std::size_t find_start(Recording& recording, const FilmSettings& settings) {
  const std::string place = settings.origin.of("start");
  if (const Box* flash = std::get_if<Box>(&settings.start))
    return find_flash(recording, *flash, settings.values, place);
  const int frame = std::get<int>(settings.start);
  if (frame < 0 || static_cast<std::size_t>(frame) >= recording.count())
    throw InputError(fmt::format("{}: there is no frame {} in {}; give one from 0 to {}", place, frame,
                                 settings.frames.string(), recording.count() - 1));
  return frame;
}

std::vector<double> times_from_stamps(const Recording& recording, const FilmSettings& settings,
                                      std::size_t start) {
  const std::vector<double>& stamps = recording.stamps();
  const auto refusal = [&](const std::string& cause) {
    return InputError(fmt::format("{}: {} {}; give the frame rate, such as rate = \"10 Hz\"",
                                  settings.origin.of("rate"), settings.frames.string(), cause));
  };
  if (stamps.empty()) throw refusal("has no time stamps");
  std::vector<double> times;
  for (std::size_t frame = 0; frame < stamps.size(); ++frame) {
    if (frame > 0 && !(stamps[frame] > stamps[frame - 1]))
      throw refusal(fmt::format("has time stamps that do not rise at frame {}", frame));
    times.push_back(stamps[frame] - stamps[start]);
  }
  return times;
}

std::vector<double> times_from_rate(const Recording& recording, const FilmSettings& settings,
                                    std::size_t start, Warnings& warnings) {
  const double rate = *settings.rate;
  if (!(rate > 0 && std::isfinite(rate)))
    throw InputError(settings.origin.of("rate") + ": give a rate above 0");
  std::vector<double> times(recording.count());
  for (std::size_t frame = 0; frame < times.size(); ++frame)
    times[frame] = (static_cast<double>(frame) - static_cast<double>(start)) / rate;

  if (const std::vector<double>& stamps = recording.stamps(); !stamps.empty()) {
    const double stamped = stamps.back() - stamps[start];
    if (std::abs(stamped - times.back()) > std::max(0.5 / rate, 0.002 * times.back()))
      warnings.push_back(
          fmt::format("{}: at this rate the last frame is at {:.5g} s, but its time stamp says "
                      "{:.5g} s. Leave out the rate to use the stamps.",
                      settings.origin.of("rate"), times.back(), stamped));
  }
  return times;
}

}  // namespace

struct Film::Chain {
  Chain(std::unique_ptr<Recording> opened, FilmSettings given, Warnings& warnings)
      : settings(std::move(given)),
        recording(std::move(opened)),
        conversion(settings, recording->size()),
        chosen(chosen_pixels(settings, recording->size())) {
    check_patch_is_unlit(settings);
    start = find_start(*recording, settings);
    times = settings.rate ? times_from_rate(*recording, settings, start, warnings)
                          : times_from_stamps(*recording, settings, start);
  }

  /// What a frame shows, for a message.
  [[nodiscard]] std::string describe(std::size_t frame) const {
    std::vector<float> stored(chosen.size()), kelvin(chosen.size());
    recording->read(frame, stored);
    conversion.apply(stored, kelvin);
    for (std::vector<float>* image : {&stored, &kelvin})
      std::erase_if(*image, [](float value) { return std::isnan(value); });
    if (stored.empty()) return "it holds no numbers";
    return fmt::format("its median value {:.6g} gives {}", quantile(stored, 0.5),
                       kelvin.empty() ? "no temperature" : fmt::format("{:.1f} K", quantile(kelvin, 0.5)));
  }

  /// One spoiled frame would make every pixel absurd, and hide the cause.
  void check_frames(const PixelHistories& histories, const SurveyScope& scope) const {
    const std::vector<double>& plausible = histories.plausible_pixels;
    const std::string subject = settings.origin.of("frames") + ": " + settings.frames.string();
    const std::string range = fmt::format("{:.1f} to {:.1f} K", scope.plausible[0], scope.plausible[1]);
    const double most = *std::max_element(plausible.begin(), plausible.end());
    if (most == 0)
      throw InputError(
          fmt::format("{}: no pixel is ever within the plausible {} (frame {}: {}); check values, the "
                      "calibration, the wall patch and the gas temperature",
                      subject, range, start, describe(start)));
    // A simulated plate may really rest at 0 degC until the start.
    const bool rests_at_zero = settings.values == FilmSettings::Values::celsius && !histories.noisy &&
                               histories.blank[0] != 0 && histories.blank[start] != 0;
    for (std::size_t frame = 0; frame <= scope.last; ++frame)
      if (10 * plausible[frame] < most || (histories.blank[frame] != 0 && !(rests_at_zero && frame <= start)))
        throw InputError(
            fmt::format("{}: frame {}, at {:.5g} s, is spoiled: {}, where {} is plausible; export the "
                        "recording again{}",
                        subject, frame, times[frame], describe(frame), range,
                        frame > start ? ", or set time.end before this frame" : ", from a later frame"));
  }

  FilmSettings settings;
  std::unique_ptr<Recording> recording;
  Conversion conversion;
  std::vector<PixelState> chosen;
  std::size_t start = 0;
  std::vector<double> times;
};

Film::Film(const FilmSettings& settings, Warnings& warnings)
    : Film(open_recording(settings.frames, warnings), settings, warnings) {}

Film::Film(std::unique_ptr<Recording> recording, const FilmSettings& settings, Warnings& warnings)
    : chain_(std::make_unique<Chain>(std::move(recording), settings, warnings)) {}

Film::Film(Film&&) noexcept = default;
Film& Film::operator=(Film&&) noexcept = default;
Film::~Film() = default;

int Film::width() const { return chain_->recording->size().width; }
int Film::height() const { return chain_->recording->size().height; }
std::size_t Film::start_frame() const { return chain_->start; }
const std::vector<double>& Film::times() const { return chain_->times; }

std::vector<std::filesystem::path> Film::files() const {
  std::vector<std::filesystem::path> files = chain_->recording->files();
  if (chain_->settings.region.shape == Region::Shape::mask) files.push_back(chain_->settings.region.mask);
  return files;
}

void Film::read(std::size_t frame, std::span<float> kelvin) const {
  chain_->recording->read(frame, kelvin);
  chain_->conversion.apply(kelvin, kelvin);
}

double Film::signal_curvature(double temperature) const {
  return chain_->conversion.signal_curvature(temperature);
}

FilmSurvey Film::survey(double end, std::array<double, 2> plausible, const Communicator& communicator) const {
  constexpr double rounding = 1e-9;
  const std::size_t frames =
      std::upper_bound(times().begin(), times().end(), end * (1 + rounding)) - times().begin();
  const SurveyScope scope{.start = start_frame(),
                          .last = std::max(frames, start_frame() + 1) - 1,
                          .plausible = plausible,
                          .counts = chain_->settings.values == FilmSettings::Values::counts,
                          .chosen = chain_->chosen};
  Recording& recording = *chain_->recording;
  const PixelHistories histories = trace_pixels(recording, chain_->conversion, scope, communicator);
  return communicator.agree([&] {
    chain_->check_frames(histories, scope);
    return FilmSurvey{.pixels = judge_pixels(histories, scope, recording.size(), recording.saturation()),
                      .before_start = scope.start > 0 ? histories.first : std::vector<float>(),
                      .last_frame = histories.last};
  });
}

}  // namespace htc3d
