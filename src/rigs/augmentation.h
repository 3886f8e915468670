#pragma once

#include <vector>

#include "rigs/figures.h"

namespace htc3d::rigs {

/// The correlations that stand for a smooth duct in turbulent flow.
struct SmoothDuct {
  enum class Friction { colebrook, blasius, petukhov };
  enum class Nusselt { gnielinski, dittus_boelter };
  Friction friction = Friction::colebrook;
  Nusselt nusselt = Nusselt::gnielinski;
};

/// Below this Reynolds number a smooth duct is laminar.
inline constexpr double least_turbulent_reynolds = 2300;

/// Adds Pr, f0 and Nu0, f/f0 and Nu/Nu0, the Reynolds-analogy ratio (Nu/Nu0)/(f/f0) and the global thermal
/// performance (Nu/Nu0)/(f/f0)^(1/3). What was not measured is NaN. In laminar flow f0 = 64/Re, and there is
/// no Nu0.
void add_augmentation(double reynolds, double prandtl, double friction, double nusselt,
                      const SmoothDuct& smooth, Figures& figures);

/// `augmentation_factor` a and `augmentation_exponent` b of Nu/Nu0 = a (f/f0)^b, fitted to the logarithms of
/// the ratios. Nothing unless three points have both ratios, and f/f0 varies among them by a factor of 2.
Figures fit_augmentation(const std::vector<Figures>& points);

}  // namespace htc3d::rigs
