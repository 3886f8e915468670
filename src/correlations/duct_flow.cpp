#include "htc3d/correlations/duct_flow.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace htc3d {
namespace {

constexpr double laminar_limit = 2300, turbulent_limit = 4000;

/// A ratio of two lengths that is meant to lie on a bound may miss it by rounding.
bool within(double value, double low, double high) {
  return value >= low * (1 - 1e-12) && value <= high * (1 + 1e-12);
}

Prediction flagged(double value, bool in_range) {
  return std::isfinite(value) ? Prediction{value, in_range && value >= 0} : Prediction{NAN, false};
}

/// From x = 1 / sqrt(f).
double from_inverse_root(double x) { return x > 0 ? 1 / (x * x) : NAN; }

/// The form that Stimpson and Wildgoose fitted. It is singular at Pr = 1, and rests on tests with air.
Prediction printed_channel_nusselt(double reynolds_term, double prandtl, double friction, bool in_range) {
  return flagged(reynolds_term * prandtl * std::sqrt(friction / 8) / (1 - std::pow(prandtl, 2.0 / 3)),
                 in_range && within(prandtl, 0.65, 0.75));
}

/// The range over which Wildgoose tried the models in Ra.
Prediction from_ra(double relative_ks, double relative_ra) {
  return flagged(relative_ks, within(relative_ra, 0.007, 0.035));
}

}  // namespace

Prediction friction::laminar(double reynolds) { return flagged(64 / reynolds, reynolds < laminar_limit); }

Prediction friction::blasius(double reynolds) {
  return flagged(0.316 * std::pow(reynolds, -0.25), within(reynolds, 4e3, 1e5));
}

Prediction friction::petukhov(double reynolds) {
  return flagged(from_inverse_root(0.79 * std::log(reynolds) - 1.64), within(reynolds, 3e3, 5e6));
}

Prediction friction::colebrook(double reynolds, double relative_ks) {
  // With 1 / sqrt(f) = -c u, the equation is exp(u) + b u = a. The left side is convex and rises, so Newton's
  // method converges from any start.
  constexpr double c = 2 / std::numbers::ln10;
  const double a = relative_ks / 3.7, b = 2.51 * c / reynolds;
  double u = 0, step = 1;
  for (int iteration = 0; iteration < 1000 && std::abs(step) > 1e-14; ++iteration)
    u -= step = (std::exp(u) + b * u - a) / (std::exp(u) + b);
  return flagged(from_inverse_root(-c * u), reynolds >= turbulent_limit);
}

Prediction friction::haaland(double reynolds, double relative_ks) {
  return flagged(from_inverse_root(-1.8 * std::log10(std::pow(relative_ks / 3.7, 1.11) + 6.9 / reynolds)),
                 reynolds >= turbulent_limit);
}

Prediction friction::wildgoose(double relative_rq, double skewness) {
  return flagged(2.6 * relative_rq * std::pow(1 + skewness, 0.3) + 0.074, within(relative_rq, 0.01, 0.072));
}

Prediction nusselt::dittus_boelter(double reynolds, double prandtl, Wall wall) {
  return flagged(0.023 * std::pow(reynolds, 0.8) * std::pow(prandtl, wall == Wall::hot ? 0.4 : 0.3),
                 reynolds >= 1e4 && within(prandtl, 0.7, 160));
}

Prediction nusselt::gnielinski(double reynolds, double prandtl, double friction) {
  return flagged(friction / 8 * (reynolds - 1000) * prandtl /
                     (1 + 12.7 * std::sqrt(friction / 8) * (std::pow(prandtl, 2.0 / 3) - 1)),
                 within(reynolds, 3e3, 5e6) && within(prandtl, 0.5, 2000));
}

double nusselt::gnielinski_entrance_factor(double relative_length) {
  return 1 + std::pow(relative_length, -2.0 / 3);
}

double nusselt::mills_entrance_factor(double relative_length) { return 1 + 8.7 / (relative_length + 5); }

Prediction nusselt::norris_ratio(double prandtl, double friction_ratio) {
  return flagged(std::pow(std::min(friction_ratio, 4.0), 0.68 * std::pow(prandtl, 0.215)),
                 friction_ratio <= 4);
}

Prediction nusselt::stafford_ratio(double reynolds, double friction_ratio) {
  return flagged(1.08 * std::pow(friction_ratio, 0.401), within(reynolds, 1e4, 7e4));
}

Prediction nusselt::stimpson(double reynolds, double prandtl, double friction) {
  return printed_channel_nusselt(
      (std::sqrt(reynolds) - 29) / 0.6, prandtl, friction,
      reynolds > laminar_limit && within(sand_grain::colebrook(friction, reynolds).value, 0.07, 0.5));
}

Prediction nusselt::wildgoose(double reynolds, double prandtl, double friction) {
  return printed_channel_nusselt((std::pow(reynolds, 0.477) - 31) / 0.38, prandtl, friction,
                                 reynolds > laminar_limit);
}

Prediction sand_grain::flack_schultz(double rq, double skewness) {
  return flagged(4.43 * rq * std::pow(1 + skewness, 1.37), skewness > -1);
}

Prediction sand_grain::stimpson(double relative_ra) {
  return from_ra(relative_ra < 0.0028 ? 0 : 18 * relative_ra - 0.05, relative_ra);
}

Prediction sand_grain::thole(double relative_ra) { return from_ra(11 * relative_ra, relative_ra); }

Prediction sand_grain::mazzei(double relative_ra) {
  return from_ra(25.247 * relative_ra - 0.0822, relative_ra);
}

Prediction sand_grain::molitor(double relative_ra) {
  return from_ra(5.094 * relative_ra + 0.0258, relative_ra);
}

Prediction sand_grain::colebrook(double friction, double reynolds) {
  const double root = std::sqrt(friction);
  return flagged(3.7 * (std::pow(10, -0.5 / root) - 2.51 / (reynolds * root)), reynolds >= turbulent_limit);
}

}  // namespace htc3d
