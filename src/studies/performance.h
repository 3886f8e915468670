#pragma once

#include <cmath>
#include <limits>
#include <string>
#include <vector>

#include "drawing/plot.h"

namespace htc3d {

/// A figure that cannot be had.
inline constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

/// Nu and the Darcy friction factor at one Reynolds number, beside those of a smooth wall.
struct Performance {
  double reynolds = no_value, prandtl = no_value;
  double nusselt = no_value, friction = no_value;
  double smooth_nusselt = no_value, smooth_friction = no_value;
  /// Standard deviations as shares of the values; 0 where they are not known.
  struct Sigmas {
    double reynolds = 0, nusselt = 0, friction = 0, nusselt_gain = 0, friction_gain = 0;
    [[nodiscard]] double thermal_performance() const { return std::hypot(nusselt_gain, friction_gain / 3); }
  };
  Sigmas sigma;

  [[nodiscard]] double nusselt_gain() const { return nusselt / smooth_nusselt; }
  [[nodiscard]] double friction_gain() const { return friction / smooth_friction; }
  /// (Nu / Nu0) / (f / f0)^(1/3)
  [[nodiscard]] double thermal_performance() const { return nusselt_gain() / std::cbrt(friction_gain()); }
};

/// With the smooth wall of Gnielinski and Colebrook.
Performance against_correlations(double reynolds, double prandtl, double nusselt, double friction);

/// Nu of a smooth duct along Re, by Gnielinski and by Dittus and Boelter, where each is valid.
std::vector<Series> smooth_nusselt_curves(double least_reynolds, double most_reynolds, double prandtl);

/// f of a smooth duct along Re, by Colebrook.
Series smooth_friction_curve(double least_reynolds, double most_reynolds);

/// Nu/Nu0 along f/f0 by Norris and by Stafford et al., where each is valid, and for a thermal performance
/// of 1.
std::vector<Series> gain_curves(double least_gain, double most_gain, double reynolds, double prandtl);

/// Nu of a rough duct from its measured f, by the models of Gnielinski, Norris, Stafford, Stimpson and
/// Wildgoose, as text; in brackets outside a model's range.
std::vector<std::string> rough_predictions(const Performance& measured);

}  // namespace htc3d
