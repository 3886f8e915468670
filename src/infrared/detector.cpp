#include "infrared/detector.h"

#include <fmt/format.h>

#include <boost/random/mersenne_twister.hpp>
#include <boost/random/normal_distribution.hpp>
#include <cmath>

#include "core/units.h"
#include "htc3d/core/error.h"
#include "infrared/blackbody_fit.h"

namespace htc3d {

using Values = FilmSettings::Values;

namespace {

Calibration stated_calibration(const FilmSettings& settings, const std::string& place) {
  if (settings.liebmann) return Calibration(*settings.liebmann, place, settings.calibrated_counts);
  if (settings.planck) return Calibration(*settings.planck, place, settings.calibrated_counts);
  if (!settings.points)
    throw InputError(place +
                     ": missing; a virtual camera needs a curve for counts and for stray radiation, so give "
                     "liebmann, planck or points");
  Warnings left_to_the_inversion;
  const BlackbodyFit fit = fit_blackbody(*settings.points, left_to_the_inversion);
  return Calibration(fit.curve, place, settings.calibrated_counts.value_or(fit.counts));
}

}  // namespace

Detector::Detector(const FilmSettings& settings, FrameSize size, double noise, double temperature)
    : values_(settings.values), curve_place_(settings.origin.of("calibration")) {
  if (const Box* flash = std::get_if<Box>(&settings.start))
    lamp_ = pixels_in(*flash, size, settings.origin.of("start"));
  double dark_signal = 0;
  if (values_ == Values::counts || settings.radiation) {
    const Calibration calibration = stated_calibration(settings, curve_place_);
    dark_signal = calibration.dark_signal();
    signal_of_ = calibration.signal_table();
    if (values_ == Values::counts)
      kelvin_ = signal(temperature + 0.5) - signal(temperature - 0.5);
    else
      temperature_of_ = calibration.temperature_table();
  }
  noise_ = static_cast<float>(noise) * kelvin_;

  if (!settings.radiation) return;
  const StrayRadiation& stray = *settings.radiation;
  const RadiationShares shares(stray);
  balance_.emplace(shares, shares.room > 0 ? signal(stray.ambient) : 0, dark_signal);
  if (const Box* patch = std::get_if<Box>(&stray.wall))
    wall_patch_ = pixels_in(*patch, size, settings.origin.of("radiation.wall_patch"));
  else if (shares.wall > 0)
    fixed_wall_signal_ = signal(std::get<double>(stray.wall));
}

float Detector::signal(double kelvin) const {
  const float value = signal_of_ ? (*signal_of_)(static_cast<float>(kelvin)) : static_cast<float>(kelvin);
  if (std::isnan(value))
    throw InputError(
        fmt::format("{}: the curve does not reach {:.1f} K, which the camera would see; check the "
                    "curve and the case's temperatures",
                    curve_place_, kelvin));
  return value;
}

float Detector::stored(double kelvin) const {
  if (values_ == Values::counts) return signal(kelvin);
  return static_cast<float>(values_ == Values::celsius ? kelvin - zero_celsius : kelvin);
}

TiffWriter::Samples Detector::samples(float highest_signal) const {
  const bool whole = values_ == Values::counts && kelvin_ >= 20 && highest_signal < 60'000;
  return whole ? TiffWriter::Samples::uint16 : TiffWriter::Samples::float32;
}

void Detector::add_stray_radiation(std::span<float> image) const {
  double wall = fixed_wall_signal_;
  for (const std::size_t pixel : wall_patch_) wall += image[pixel] / static_cast<double>(wall_patch_.size());
  const RadiationBalance balance = *balance_;
  for (float& value : image) value = static_cast<float>(balance.detector_signal(value, wall));
}

void Detector::expose(std::span<float> image, bool flash, std::uint64_t seed) const {
  constexpr float lamp_kelvin = 30;
  if (balance_) add_stray_radiation(image);
  if (temperature_of_)
    for (float& value : image) value = (*temperature_of_)(value);
  if (values_ == Values::celsius)
    for (float& value : image) value -= static_cast<float>(zero_celsius);
  if (flash)
    for (const std::size_t pixel : lamp_) image[pixel] += lamp_kelvin * kelvin_ + 50 * noise_;
  if (noise_ == 0) return;
  // Boost's ziggurat is several times quicker than the standard library's method, and the same everywhere.
  boost::random::mt19937_64 random(seed);
  boost::random::normal_distribution<double> normal(0, noise_);
  for (float& value : image) value += static_cast<float>(normal(random));
}

}  // namespace htc3d
