#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace htc3d::rigs {

/// A hot wire's curve from its bridge voltage E, in V, to the velocity U, in m/s.
struct HotWire {
  enum class Law { king, polynomial };
  Law law = Law::king;
  /// A, B and n of E^2 = A + B U^n, or c of U = c0 + c1 E + c2 E^2 + ...
  std::vector<double> coefficients;
  std::optional<std::array<double, 2>> range;  ///< the voltages of the calibration

  /// NaN where the curve gives no forward flow, or more than 2 % of the range beyond its ends.
  [[nodiscard]] double velocity(double voltage) const;
};

/// The least-squares curve through calibration points; `degree` is a polynomial's. Too few points, or a curve
/// that does not rise among them, are an InputError that starts with `place`.
HotWire fit_hot_wire(const std::vector<double>& voltages, const std::vector<double>& velocities,
                     HotWire::Law law, int degree, const std::string& place);

}  // namespace htc3d::rigs
