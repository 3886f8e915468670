#pragma once

#include <optional>

#include "surface/height_map.h"

namespace htc3d {

/// Statistics of the height z above the fitted form, in the map's unit, with < > a mean over the plan.
/// Those that the map cannot give are empty. Only slopes and the correlation length use filled holes.
struct Roughness {
  double missing = 0;  ///< the share of the points that were not measured

  double sa = 0;               ///< <|z|>
  double sq = 0;               ///< sqrt(<z^2>)
  double sp = 0;               ///< max z
  double sv = 0;               ///< -min z
  double sz = 0;               ///< sp + sv
  std::optional<double> ssk;   ///< <z^3> / sq^3
  std::optional<double> sku;   ///< <z^4> / sq^4
  std::optional<double> s10z;  ///< mean of the five highest peaks plus mean of the five deepest valleys
  std::optional<double> rz;    ///< mean of max z - min z over five equal regions along x

  std::optional<double> effective_slope;    ///< <|dz/dx|>
  std::optional<double> effective_slope_y;  ///< <|dz/dy|>
  std::optional<double> frontal_solidity;   ///< Af / A0: frontal area over plan area
  /// The share of the plan that stands above the base plane, the commonest height, by more than 1 % of sz.
  double plan_solidity = 0;
  /// Lambda = (A0 / Af) (Af / Aw)^-1.6, with Aw the true area that faces upstream.
  std::optional<double> density_parameter;
  /// The least lag at which the autocorrelation of any slice along x falls to 0.2.
  std::optional<double> correlation_length;
};

/// Removes a polynomial of this total degree and measures what is left, in time and memory about
/// proportional to the points. A map without a valid point is an InputError.
Roughness measure_roughness(const HeightMap& map, int form_degree);

}  // namespace htc3d
