#include "infrared/conversion.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "htc3d/core/error.h"

namespace htc3d {
namespace {

double checked_signal(const Calibration& calibration, double temperature, const std::string& place) {
  const double signal = calibration.signal(temperature);
  if (std::isnan(signal))
    throw InputError(
        fmt::format("{}: the calibration curve does not reach {:.2f} K; check the unit and the curve", place,
                    temperature));
  return signal;
}

void check_optics(double passed, double reflected, std::string_view passed_name, const std::string& place) {
  if (!(passed > 0 && passed <= 1 && reflected >= 0 && reflected < 1))
    throw InputError(
        fmt::format("{}: {} {} and reflectivity {} are not possible; give shares between 0 and 1", place,
                    passed_name, passed, reflected));
}

InputError missing_curve(const FilmSettings& settings) {
  if (settings.values == FilmSettings::Values::counts)
    return InputError(
        settings.origin.of("values") +
        ": counts need the camera's curve, and the recording has none; add [camera.calibration] with "
        "liebmann, planck or points, or set values to \"K\" or \"degC\" if the frames hold temperatures");
  return InputError(
      settings.origin.of("radiation") +
      ": stray radiation adds to the signal, so correcting temperatures needs the camera's curve; "
      "add [camera.calibration], or remove [camera.radiation] if the frames are corrected already");
}

/// The mean of the middle half, which bad pixels do not move and which is less noisy than the median.
double interquartile_mean(std::vector<float> values) {
  if (values.empty()) return NAN;
  std::sort(values.begin(), values.end());
  const std::size_t dropped = (values.size() + 1) / 4;
  const auto middle = std::span(values).subspan(dropped, values.size() - 2 * dropped);
  return std::accumulate(middle.begin(), middle.end(), 0.0) / static_cast<double>(middle.size());
}

}  // namespace

Conversion::Conversion(const FilmSettings& settings, FrameSize size)
    : counts_(settings.values == FilmSettings::Values::counts),
      to_kelvin_(settings.values == FilmSettings::Values::celsius ? 273.15F : 0) {
  if (!counts_ && !settings.radiation) return;
  if (settings.liebmann)
    calibration_.emplace(*settings.liebmann, settings.origin.of("calibration.liebmann"),
                         settings.calibrated_counts);
  else if (settings.planck)
    calibration_.emplace(*settings.planck, settings.origin.of("calibration.planck"),
                         settings.calibrated_counts);
  else
    throw missing_curve(settings);
  calibrated_values_ = settings.calibrated_counts;
  if (calibrated_values_ && !counts_)
    for (double& value : *calibrated_values_) value = calibration_->temperature(value) - to_kelvin_;
  temperature_of_ = calibration_->temperature_table();
  signal_of_ = calibration_->signal_table();
  if (settings.radiation) prepare_balance(*settings.radiation, settings.origin, size);
}

void Conversion::prepare_balance(const StrayRadiation& radiation, const Origin& origin, FrameSize size) {
  check_optics(radiation.paint_emissivity, radiation.paint_reflectivity, "emissivity",
               origin.of("radiation.paint"));
  check_optics(radiation.window_transmissivity, radiation.window_reflectivity, "transmissivity",
               origin.of("radiation.window"));
  // What nothing reflects needs no temperature.
  const RadiationShares shares(radiation);
  balance_.emplace(
      shares,
      shares.room > 0 ? checked_signal(*calibration_, radiation.ambient, origin.of("radiation.ambient")) : 0,
      calibration_->dark_signal());
  if (shares.wall == 0) return;
  if (const Box* patch = std::get_if<Box>(&radiation.wall))
    wall_patch_ = pixels_in(*patch, size, origin.of("radiation.wall_patch"));
  else
    fixed_wall_signal_ =
        checked_signal(*calibration_, std::get<double>(radiation.wall), origin.of("radiation.wall"));
}

double Conversion::wall_signal(std::span<const float> stored) const {
  if (wall_patch_.empty()) return fixed_wall_signal_;
  std::vector<float> signals;
  for (const std::size_t pixel : wall_patch_)
    if (const float signal = detector_signal(stored[pixel]); !std::isnan((*temperature_of_)(signal)))
      signals.push_back(signal);
  return balance_->wall_signal(interquartile_mean(std::move(signals)));
}

void Conversion::to_signal(std::span<float> stored) const {
  if (balance_) {
    const RadiationBalance balance = *balance_;
    const double wall = wall_signal(stored);
    for (float& value : stored)
      value = static_cast<float>(balance.plate_signal(detector_signal(value), wall));
  } else if (!counts_) {
    for (float& value : stored) value = std::isfinite(value) ? value + to_kelvin_ : NAN;
  }
}

void Conversion::to_kelvin(std::span<float> signal) const {
  if (temperature_of_)
    for (float& value : signal) value = (*temperature_of_)(value);
}

double Conversion::signal_curvature(double temperature) const {
  const double curvature = counts_ ? calibration_->signal_curvature(temperature) : 0;
  return std::isfinite(curvature) ? curvature : 0;
}

}  // namespace htc3d
