#include "rigs/plate_image.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iterator>

#include "htc3d/core/error.h"
#include "infrared/film.h"
#include "infrared/recording.h"
#include "infrared/region.h"
#include "rigs/figures.h"

namespace htc3d::rigs {
namespace {

std::vector<float> known_values(const std::vector<float>& image) {
  std::vector<float> values;
  std::copy_if(image.begin(), image.end(), std::back_inserter(values),
               [](float t) { return !std::isnan(t); });
  return values;
}

std::array<double, 2> plane_slopes(const PlateImage& image) {
  double count = 0, su = 0, sv = 0, st = 0, uu = 0, uv = 0, vv = 0, ut = 0, vt = 0;
  for (int row = 0; row < image.size.height; ++row)
    for (int column = 0; column < image.size.width; ++column) {
      const double t = image.kelvin[image.size.index(column, row)], u = column, v = row;
      if (std::isnan(t)) continue;
      count += 1, su += u, sv += v, st += t;
      uu += u * u, uv += u * v, vv += v * v, ut += u * t, vt += v * t;
    }
  // The trace of damping gives a slope of 0 across a single row or column of pixels.
  constexpr double damping = 1e-9;
  uu += damping - su * su / count, vv += damping - sv * sv / count, uv -= su * sv / count;
  ut -= su * st / count, vt -= sv * st / count;
  const double determinant = uu * vv - uv * uv;
  if (!(determinant > 0)) return {};
  return {(ut * vv - vt * uv) / determinant, (vt * uu - ut * uv) / determinant};
}

}  // namespace

PlateImage read_plate_image(const FilmSettings& settings, const std::vector<Box>& excluded,
                            Warnings& warnings) {
  // A steady recording needs no times, and the film's doubts about them do not matter.
  FilmSettings untimed = settings;
  untimed.rate = 1;
  Warnings doubts;
  const Film film(untimed, doubts);
  for (const std::string& doubt : doubts)
    if (!doubt.starts_with(settings.origin.of("rate")) &&
        std::find(warnings.begin(), warnings.end(), doubt) == warnings.end())
      warnings.push_back(doubt);
  // Only the stored values tell which pixels are saturated.
  const std::unique_ptr<Recording> recording = open_recording(settings.frames, doubts, settings.reading);
  const FrameSize size = recording->size();
  std::vector<bool> used = region_pixels(settings.region, size, settings.origin.of("region"));
  for (const Box& box : excluded)
    for (const std::size_t pixel : pixels_in(box, size, settings.origin.of("exclude"))) used[pixel] = false;
  if (std::find(used.begin(), used.end(), true) == used.end())
    throw InputError(settings.origin.of("exclude") + ": no pixel is left; make the boxes smaller");

  const float ceiling = recording->saturation().value_or(INFINITY);
  std::vector<float> stored(size.pixels()), frame(size.pixels()), first;
  std::vector<double> sums(size.pixels());
  for (std::size_t index = 0; index < recording->count(); ++index) {
    recording->read(index, stored);
    film.read(index, frame);
    for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += used[i] && stored[i] < ceiling ? frame[i] : NAN;
    if (index == 0) first = frame;
  }

  PlateImage image{.size = size, .kelvin = std::vector<float>(size.pixels()), .files = film.files()};
  std::vector<float> changes;
  for (std::size_t i = 0; i < sums.size(); ++i) {
    image.kelvin[i] = static_cast<float>(sums[i] / static_cast<double>(recording->count()));
    if (!std::isnan(sums[i])) changes.push_back(frame[i] - first[i]);
    image.lost += used[i] && std::isnan(sums[i]);
  }
  const float usual = quantile(known_values(image.kelvin), 0.5);
  if (!(usual > 150 && usual < 1500))
    throw InputError(
        fmt::format("{}: {} shows {}; check values and the calibration", settings.origin.of("values"),
                    settings.frames.string(),
                    changes.empty() ? "no temperature" : fmt::format("a plate at {:.1f} K", usual)));
  image.drift = quantile(std::move(changes), 0.5);
  return image;
}

double unheated_temperature(const PlateImage& image) {
  const float usual = quantile(known_values(image.kelvin), 0.5);
  double sum = 0, count = 0;
  for (const float temperature : image.kelvin)
    if (std::abs(temperature - usual) <= 2) sum += temperature, count += 1;
  return count > 0 ? sum / count : usual;
}

void keep_heated_pixels(PlateImage& image, double air_temperature, Warnings& warnings) {
  const std::vector<float> known = known_values(image.kelvin);
  const double usual = quantile(known, 0.5) - air_temperature;
  if (!(usual > 0))
    throw ImpossiblePoint(fmt::format(
        "the plate, at {:.2f} K, is no warmer than the air, at {:.2f} K; check the frames and the region",
        usual + air_temperature, air_temperature));
  std::size_t odd = 0;
  for (float& temperature : image.kelvin)
    if (const double excess = temperature - air_temperature; excess < usual / 3 || excess > 3 * usual) {
      temperature = NAN;
      ++odd;
    }
  if (200 * (odd + image.lost) > known.size())
    warnings.push_back(fmt::format(
        "{} of {} pixels are left out, as saturated or far colder or hotter than the plate. Mask what is not "
        "the plate with camera.region or camera.exclude.",
        odd + image.lost, known.size() + image.lost));
  if (std::abs(image.drift) > 0.1)
    warnings.push_back(fmt::format(
        "the plate drifts by {:+.2f} K during its frames, and steady means under 0.1 K. Let it settle.",
        image.drift));
  if (usual < 3)
    warnings.push_back(fmt::format(
        "the plate is only {:.2g} K above the air, so a small offset moves the HTC far. Heat it more.",
        usual));
}

PlateTemperatures summarise_temperatures(const PlateImage& image) {
  constexpr std::size_t bins = 256;
  const std::vector<float> known = known_values(image.kelvin);
  if (known.empty()) throw ImpossiblePoint("no pixel shows the plate; check the frames and the region");
  const auto [coldest, hottest] = std::minmax_element(known.begin(), known.end());
  const double width = std::max(1e-6, 1.001 * (*hottest - *coldest) / bins);
  PlateTemperatures summary{.levels = std::vector<PlateTemperatures::Level>(bins),
                            .slopes = plane_slopes(image)};
  for (const float temperature : known) {
    PlateTemperatures::Level& level =
        summary.levels[static_cast<std::size_t>((temperature - *coldest) / width)];
    level = {level.temperature + temperature, level.share + 1};
  }
  std::erase_if(summary.levels, [](const PlateTemperatures::Level& level) { return level.share == 0; });
  for (PlateTemperatures::Level& level : summary.levels)
    level = {level.temperature / level.share, level.share / static_cast<double>(known.size())};
  return summary;
}

}  // namespace htc3d::rigs
