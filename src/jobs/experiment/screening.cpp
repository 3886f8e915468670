#include "jobs/experiment/screening.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/rank_messages.h"
#include "core/statistics.h"
#include "core/stop.h"
#include "htc3d/core/error.h"
#include "infrared/region.h"
#include "infrared/screening/blemishes.h"

namespace htc3d {
namespace {

/// A frame's temperatures in the pixels of the region that see the plate.
std::vector<double> on_plate(const View& view, std::size_t frame) {
  const FilmSettings& settings = view.film.settings();
  const std::vector<bool> chosen =
      region_pixels(settings.region, {view.optics.width, view.optics.height}, settings.origin.of("region"));
  std::vector<float> image(view.optics.pixel_count());
  view.film.read(frame, image);
  std::vector<double> values;
  for (const auto pixel : view.on_plate)
    if (chosen[pixel] && std::isfinite(image[pixel])) values.push_back(image[pixel]);
  return values;
}

/// Conduction keeps the surface between the temperatures that drive it. The margin allows for calibration.
std::array<double, 2> plausible_range(const Case& a_case, const Gas& gas, const PiecewiseLinear& surroundings,
                                      const View& view) {
  const std::vector<double> at_start = on_plate(view, view.film.start_frame());
  if (at_start.empty()) return {20, 3000};  // the survey tells why
  const double initial = median(at_start);
  std::vector<double> drivers{initial};
  if (a_case.initial_from_frames)
    drivers.insert(drivers.end(), {quantile(at_start, 0.02), quantile(at_start, 0.98)});
  for (const Gas::Probe& probe : gas.probes)
    drivers.insert(drivers.end(), probe.temperature.values().begin(), probe.temperature.values().end());
  if (gas.recovery == Recovery::effectiveness)
    drivers.insert(drivers.end(), gas.coolant.values().begin(), gas.coolant.values().end());
  // An offset may drive the wall anywhere, so the film's own course is all that is known.
  if (const std::vector<double> at_end = on_plate(view, view.frames.back());
      gas.recovery == Recovery::offset && !at_end.empty())
    for (const double share : {0.02, 0.98}) drivers.push_back(2 * quantile(at_end, share) - initial);
  for (const Boundary& boundary : a_case.boundaries) {
    if (boundary.kind == Boundary::Kind::heat_flux) return {20, 3000};
    drivers.push_back(boundary.temperature);
  }
  // A patch is read from the very frames that are to be judged.
  if (a_case.wall.emissivity > 0 && a_case.wall.source != WallSettings::Source::patch)
    drivers.insert(drivers.end(), surroundings.values().begin(), surroundings.values().end());
  const auto [low, high] = std::minmax_element(drivers.begin(), drivers.end());
  const double margin = std::max(5.0, 0.2 * (*high - *low));
  // Two frames, since a single one may just be spoiled.
  const double last = median(on_plate(view, view.frames.back()));
  const double coldest = *low, hottest = *high, slack = std::max(1.0, 0.1 * (hottest - coldest));
  const auto outside = [&](double kelvin) { return kelvin < coldest - slack || kelvin > hottest + slack; };
  if (outside(last) && outside(median(on_plate(view, view.frames[(view.frames.size() - 1) * 9 / 10]))))
    throw InputError(
        fmt::format("{}: the surface goes from {:.1f} K to {:.1f} K, away from or past the gas temperature "
                    "of {:.1f} K. Check the gas temperature and its unit, and the camera's `values` and "
                    "calibration. If another temperature drives the wall, add [recovery].",
                    a_case.gas.origin.table, initial, last,
                    gas.probes[0].temperature(view.film.times()[view.frames.back()])));
  return {*low - margin, *high + margin};
}

std::vector<std::uint32_t> good_pixels(const View& view) {
  std::vector<std::uint32_t> good;
  std::copy_if(view.on_plate.begin(), view.on_plate.end(), std::back_inserter(good),
               [&](auto pixel) { return view.survey.pixels[pixel] == PixelState::good; });
  return good;
}

/// sqrt(diffusivity time) in m, in the material and the direction in which it is least.
double heat_reach(const std::vector<Material>& materials, double kelvin, double time) {
  double slowest = INFINITY;
  for (const Material& material : materials)
    for (const PiecewiseLinear& conductivity : material.conductivity)
      slowest = std::min(slowest,
                         conductivity(kelvin) / (material.density(kelvin) * material.specific_heat(kelvin)));
  return std::sqrt(slowest * time);
}

PlateImage last_rise(const View& view, const PlateOutline& outline, const Case& a_case, double end) {
  const double level = median(on_plate(view, view.film.start_frame()));
  PlateImage image{std::vector<float>(view.optics.pixel_count(), static_cast<float>(level)), outline.smooth,
                   heat_reach(a_case.materials, level, end) / outline.pixel_size};
  const FrameCorrection correction{view.film.zeros(view.survey, image.rise, good_pixels(view))};
  view.film.read(view.survey.frozen.size() - 1, image.rise, correction);
  for (float& kelvin : image.rise) kelvin -= static_cast<float>(level);
  return image;
}

void check_pixels(const View& view, std::array<double, 2> plausible, Warnings& warnings) {
  const RejectedPixels counts = count_rejected(view.survey, view.on_plate);
  const auto [dead, saturated, absurd, blemish, line, moved] = counts;
  const std::size_t faulty = dead + saturated + absurd + blemish + line;
  if (view.good.empty() && faulty + moved == 0)
    throw InputError(
        fmt::format("{}: no pixel of the region sees the wetted surface. Check the region and the marks.",
                    view.film.settings().origin.of("region")));
  const std::size_t worst = std::max({dead, saturated, absurd, blemish + line + moved});
  // Blemishes and lines are the film's own, and nothing can be done about a few.
  if ((dead + saturated + absurd) * 50 <= view.good.size() && faulty * 10 <= view.good.size() &&
      moved * 3 <= view.good.size())
    return;

  const std::string advice =
      worst == saturated ? "Saturated pixels reach an end of the camera's range: set time.end before they "
                           "do, or film with a wider range."
      : worst == absurd  ? fmt::format(
                               "Absurd pixels leave the range from {:.1f} K to {:.1f} K which the gas and the "
                                "start allow. Check `values`, the calibration and the gas temperature.",
                               plausible[0], plausible[1])
                        : "Run htc3d check, and look at them in overlay.png.";
  const std::string message = fmt::format("{}: {} of the {} pixels on the plate cannot be used: {}. {}",
                                          view.film.settings().origin.of("frames"), faulty + moved,
                                          faulty + moved + view.good.size(), describe(counts), advice);
  if (faulty + moved > 3 * view.good.size()) throw InputError(message);
  warnings.push_back(message);
}

std::vector<std::size_t> live_frames(const View& view, Warnings& warnings) {
  std::vector<std::size_t> frames = view.frames;
  std::erase_if(frames, [&](std::size_t frame) { return view.survey.frozen[frame]; });
  if (frames.empty())
    throw InputError(
        fmt::format("{}: every frame to fit only repeats the one before it, as while a camera's shutter is "
                    "closed. Choose other times under time.fit.",
                    view.film.settings().origin.of("frames")));
  if (const std::size_t frozen = view.frames.size() - frames.size(); frozen > 0)
    warnings.push_back(
        fmt::format("{}: {} of the {} frames to fit only repeat the one before, as while a camera closes its "
                    "shutter, and are left out. The shutter may also move the camera's offset, so switch it "
                    "off for the test if you can.",
                    view.film.settings().origin.of("frames"), frozen, view.frames.size()));
  return frames;
}

}  // namespace

View screen(View view, const PlateOutline& outline, const Case& a_case, const Gas& gas,
            const PiecewiseLinear& surroundings, double end, const Communicator& communicator,
            Warnings& warnings) {
  view.frames = fitted_frames(view.film.times(), a_case.time, end);
  const auto plausible = communicator.agree([&] { return plausible_range(a_case, gas, surroundings, view); });
  stop_if_asked(communicator);
  view.survey = view.film.survey(end, plausible, communicator);
  stop_if_asked(communicator);
  // Spoiled lines stay with the detector, so they must be known before the motion. Blemishes move with the
  // plate.
  PlateImage image = communicator.agree([&] { return last_rise(view, outline, a_case, end); });
  FilmSurvey detector = view.survey;
  std::vector<PixelState> states;
  const auto judge = [&] {
    states = find_blemishes(view.survey, image);
    std::replace_copy(states.begin(), states.end(), detector.pixels.begin(), PixelState::blemish,
                      PixelState::good);
  };
  judge();
  Steadying& steadying = view.correction.steadying =
      view.film.steadying(detector, view.on_plate, communicator);
  image.motion = static_cast<int>(std::ceil(largest_shift(steadying.shifts())));
  if (image.motion > 0) {
    judge();
    steadying = Steadying(steadying.shifts(), detector.pixels, detector.size);
  }
  view.survey.pixels = steadying.steadied(detector);
  for (std::size_t pixel = 0; pixel < states.size(); ++pixel)
    if (states[pixel] == PixelState::blemish) view.survey.pixels[pixel] = PixelState::blemish;
  broadcast(communicator, view.survey.pixels);
  view.good = good_pixels(view);
  view.film.report_uncalibrated(view.survey, view.good, warnings);
  check_pixels(view, plausible, warnings);
  view.frames = live_frames(view, warnings);
  return view;
}

}  // namespace htc3d
