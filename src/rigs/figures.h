#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace htc3d::rigs {

/// Readings that no real test can give, such as an outlet hotter than the wall. It spoils one row only.
class ImpossiblePoint : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// One result of a reduction, in SI units.
struct Figure {
  std::string name;
  double value = 0;
  std::optional<double> sigma;  ///< one standard deviation
  /// Each input's share of the variance, largest first.
  std::vector<std::pair<std::string, double>> budget;
};

/// The results that apply to one operating point, in the order in which they are shown.
struct Figures {
  std::vector<Figure> all;

  /// A value that is not finite does not apply, and is left out.
  void add(std::string_view name, double value);
  /// Null if there is none.
  [[nodiscard]] const Figure* find(std::string_view name) const;
  /// NaN if there is none.
  [[nodiscard]] double operator[](std::string_view name) const;
};

/// An instrument's error, the same in all its readings. It is none but while uncertainty is propagated.
struct Bias {
  double gain = 1, offset = 0;

  [[nodiscard]] double operator()(double reading) const { return gain * reading + offset; }
};

/// A quantity that follows from others unless it is given, as the viscosity of air does.
struct Derived {
  std::optional<double> given;
  Bias bias;

  [[nodiscard]] double value_or(double derived) const { return bias(given.value_or(derived)); }
};

/// Dry air, but for what is given.
struct AirProperties {
  Derived density, viscosity, conductivity, specific_heat, prandtl;
};

inline constexpr double air_specific_heat = 1007;  ///< J/(kg K), within 0.5 % from 250 to 380 K

/// Electric heaters, known by their powers or by their voltages and currents.
struct Heaters {
  std::vector<double> powers, voltages, currents;

  [[nodiscard]] double power() const;
};

/// The line y = intercept + slope x with the least squared error in y. NaN unless x varies.
struct LineFit {
  double intercept = 0, slope = 0;
};
LineFit fit_line(const std::vector<double>& x, const std::vector<double>& y);

}  // namespace htc3d::rigs
