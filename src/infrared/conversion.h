#pragma once

#include <optional>
#include <span>
#include <vector>

#include "infrared/calibration.h"
#include "infrared/image.h"
#include "infrared/radiation.h"

namespace htc3d {

/// Turns a frame's stored values into the temperature of the paint.
class Conversion {
 public:
  /// The curve is the `liebmann` or `planck` of the settings. Settings that do not make a complete chain are
  /// an InputError.
  Conversion(const FilmSettings& settings, FrameSize size);

  /// `stored` and `kelvin` may be the same. A frame whose wall patch has no value becomes NaN throughout.
  void apply(std::span<const float> stored, std::span<float> kelvin) const;

  /// The calibration's range as stored values, if it is known and a curve is in use.
  [[nodiscard]] std::optional<std::array<double, 2>> calibrated_values() const { return calibrated_values_; }

  /// See Film::signal_curvature.
  [[nodiscard]] double signal_curvature(double temperature) const;

 private:
  void prepare_balance(const StrayRadiation& radiation, const Origin& origin, FrameSize size);
  [[nodiscard]] float detector_signal(float stored) const {
    return signal_of_ ? (*signal_of_)(stored + to_kelvin_) : stored;
  }
  [[nodiscard]] double wall_signal(std::span<const float> stored) const;

  float to_kelvin_ = 0;
  std::optional<Calibration> calibration_;
  std::optional<std::array<double, 2>> calibrated_values_;
  std::optional<LookupTable> temperature_of_;
  std::optional<LookupTable> signal_of_;  ///< only where temperatures are stored
  std::optional<RadiationBalance> balance_;
  std::vector<std::size_t> wall_patch_;
  double fixed_wall_signal_ = 0;
};

}  // namespace htc3d
