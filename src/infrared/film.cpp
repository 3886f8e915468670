#include "infrared/film.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "htc3d/core/error.h"
#include "infrared/blackbody_fit.h"
#include "infrared/conversion.h"
#include "infrared/flash.h"
#include "infrared/frame_times.h"
#include "infrared/recording.h"
#include "infrared/region.h"
#include "infrared/screening/motion.h"
#include "infrared/screening/rejection.h"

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

void check_unit(const Recording& recording, const FilmSettings& settings) {
  const std::string& stated = recording.contents().unit;
  const std::string_view given = std::array{"counts", "K", "degC"}[static_cast<int>(settings.values)];
  // A calibration may as well be made in radiance as in counts.
  if (stated.empty() || stated == given || (stated == "radiance" && given == "counts")) return;
  throw InputError(fmt::format("{}: {} says that it holds {}, not {}; {}", settings.origin.of("values"),
                               settings.frames.string(), stated, given,
                               stated == "counts" || stated == "K" || stated == "degC"
                                   ? "correct this key"
                                   : "export counts, K or degC"));
}

/// The settings with the curve that the points give, or with the recording's own if they name none.
FilmSettings with_curve(FilmSettings settings, const Recording& recording, Warnings& warnings) {
  check_unit(recording, settings);
  const Recording::Contents& file = recording.contents();
  const bool needed = settings.values == FilmSettings::Values::counts || settings.radiation;
  if (settings.points) {
    const BlackbodyFit fit = fit_blackbody(*settings.points, warnings);
    if (const Liebmann* curve = std::get_if<Liebmann>(&fit.curve)) settings.liebmann = *curve;
    if (const Planck* curve = std::get_if<Planck>(&fit.curve)) settings.planck = *curve;
    if (!settings.calibrated_counts) settings.calibrated_counts = fit.counts;
  } else if (needed && !settings.liebmann && !settings.planck && file.planck) {
    settings.planck = file.planck;
    const Calibration own(*file.planck, settings.frames.string());
    if (const auto& kelvin = file.calibrated_kelvin; kelvin && !settings.calibrated_counts)
      settings.calibrated_counts = {std::fmax(0, own.signal((*kelvin)[0])),
                                    std::fmin(65535, own.signal((*kelvin)[1]))};
  }
  if (file.planck_changes)
    warnings.push_back(
        fmt::format("{}: the camera's Planck constants change at frame {}, as when it switches range, but "
                    "one curve serves all "
                    "frames. End the test before that frame, or export temperatures.",
                    settings.frames.string(), *file.planck_changes));
  return settings;
}

RecordingOptions reading_options(const FilmSettings& settings) {
  RecordingOptions options = settings.reading;
  options.accept_cut_off = settings.end.has_value();
  options.holds_counts = settings.values == FilmSettings::Values::counts;
  return options;
}

}  // namespace

struct Film::Chain {
  Chain(std::unique_ptr<Recording> opened, FilmSettings given, Warnings& warnings)
      : settings(with_curve(std::move(given), *opened, warnings)),
        recording(std::move(opened)),
        conversion(settings, recording->size()),
        chosen(chosen_pixels(settings, recording->size())) {
    check_patch_is_unlit(settings);
    if (settings.radiation) report_closure(*settings.radiation, settings.origin.of("radiation"), warnings);
    start = find_start(*recording, settings);
    times = frame_times(*recording, settings, start, warnings);
  }

  void read_signal(std::size_t frame, std::span<float> signal) const {
    recording->read(frame, signal);
    conversion.to_signal(signal);
  }

  /// What a frame shows, for a message.
  [[nodiscard]] std::string describe(std::size_t frame) const {
    std::vector<float> stored(chosen.size());
    recording->read(frame, stored);
    std::vector<float> kelvin = stored;
    conversion.to_signal(kelvin);
    conversion.to_kelvin(kelvin);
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
    : Film(open_recording(settings.frames, warnings, reading_options(settings)), settings, warnings) {}

Film::Film(std::unique_ptr<Recording> recording, const FilmSettings& settings, Warnings& warnings)
    : chain_(std::make_unique<Chain>(std::move(recording), settings, warnings)) {}

Film::Film(Film&&) noexcept = default;
Film& Film::operator=(Film&&) noexcept = default;
Film::~Film() = default;

int Film::width() const { return chain_->recording->size().width; }
int Film::height() const { return chain_->recording->size().height; }
std::size_t Film::start_frame() const { return chain_->start; }
const FilmSettings& Film::settings() const { return chain_->settings; }
const std::vector<double>& Film::times() const { return chain_->times; }

std::vector<std::filesystem::path> Film::files() const {
  std::vector<std::filesystem::path> files = chain_->recording->files();
  if (const auto& points = chain_->settings.points) files.push_back(points->file);
  if (chain_->settings.region.shape == Region::Shape::mask) files.push_back(chain_->settings.region.mask);
  return files;
}

void Film::read(std::size_t frame, std::span<float> kelvin, const FrameCorrection& correction) const {
  chain_->read_signal(frame, kelvin);
  const std::vector<float>& zeros = correction.zeros.signals;
  for (std::size_t pixel = 0; pixel < zeros.size(); ++pixel) kelvin[pixel] -= zeros[pixel];
  correction.steadying.apply(frame, kelvin);
  chain_->conversion.to_kelvin(kelvin);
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
    std::vector<float> lowest = histories.bottom.reached;
    for (float& value : lowest) value = -value;
    return FilmSurvey{.size = recording.size(),
                      .start = scope.start,
                      .pixels = judge_pixels(histories, scope, recording.size(), recording.saturation()),
                      .frozen = frozen_frames(histories, scope),
                      .first_signal = histories.first_signal,
                      .first_kelvin = histories.first,
                      .signal_noise = histories.signal_noise,
                      .last_frame = histories.last,
                      .jitter = {histories.jitter.begin(), histories.jitter.end()},
                      .lowest = std::move(lowest),
                      .highest = histories.top.reached};
  });
}

Steadying Film::steadying(const FilmSurvey& survey, std::span<const std::uint32_t> on_plate,
                          const Communicator& communicator) const {
  const auto read = [&](std::size_t frame, std::span<float> signal) { chain_->read_signal(frame, signal); };
  return {find_shifts(read, survey, on_plate, communicator), survey.pixels, survey.size};
}

PixelZeros Film::zeros(const FilmSurvey& survey, std::span<const float> initial,
                       std::span<const std::uint32_t> good) const {
  std::vector<float> first_change;
  if (survey.start == 0 && times().size() > 1) {
    first_change.resize(survey.size.pixels());
    chain_->read_signal(1, first_change);
    for (std::size_t pixel = 0; pixel < first_change.size(); ++pixel)
      first_change[pixel] -= survey.first_signal[pixel];
  }
  return find_zeros(survey, chain_->conversion, initial, good, first_change);
}

void Film::report_uncalibrated(const FilmSurvey& survey, std::span<const std::uint32_t> pixels,
                               Warnings& warnings) const {
  const std::optional<std::array<double, 2>> calibrated = chain_->conversion.calibrated_values();
  if (!calibrated) return;
  const auto [low, high] = *calibrated;
  const double noise_margin = 0.002 * (high - low);
  std::size_t beyond = 0;
  float lowest = INFINITY, highest = -INFINITY;
  for (const std::uint32_t pixel : pixels) {
    beyond += survey.lowest[pixel] < low - noise_margin || survey.highest[pixel] > high + noise_margin;
    lowest = std::min(lowest, survey.lowest[pixel]);
    highest = std::max(highest, survey.highest[pixel]);
  }
  if (beyond > 0)
    warnings.push_back(fmt::format(
        "{}: {} of the {} pixels in use go outside the calibrated range of {:.5g} to {:.5g}{}; they span "
        "{:.5g} to "
        "{:.5g}. The curve is extrapolated there; calibrate over a wider range.",
        chain_->settings.origin.of("calibration"), beyond, pixels.size(), low, high,
        chain_->settings.values == FilmSettings::Values::counts ? " counts" : "", lowest, highest));
}

}  // namespace htc3d
