// The standard fixes the output of its engines but not of its distributions, so each value is a quantile of
// one number from the engine. That also makes every sphere change smoothly as the distribution is tuned.

#include <algorithm>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <numbers>
#include <random>

#include "surface/analogue.h"

namespace htc3d {
namespace {

constexpr boost::math::policies::policy<boost::math::policies::promote_double<false>> in_doubles;

constexpr double least_diameter = 0.25;  // of the mean
constexpr double least_offset = -0.95, most_offset = 0.85;

/// Above 0 and below 1.
double uniform(std::mt19937_64& engine) { return (static_cast<double>(engine() >> 12) + 0.5) * 0x1p-52; }

double normal_quantile(double share) {
  return -std::numbers::sqrt2 * boost::math::erfc_inv(2 * share, in_doubles);
}

/// Of a distribution with mean 1.
double diameter_quantile(DiameterLaw law, double deviation, double share) {
  if (law == DiameterLaw::normal || deviation == 0) return 1 + deviation * normal_quantile(share);
  const double shape = 1 / (deviation * deviation);
  return boost::math::gamma_p_inv(shape, share, in_doubles) / shape;
}

}  // namespace

std::vector<Sphere> draw_spheres(const SphereDistribution& distribution, DiameterLaw law, std::uint64_t seed,
                                 double length, double width) {
  const auto& [count, mean_diameter, diameter_deviation, mean_offset, offset_deviation] = distribution;
  std::mt19937_64 engine(seed);
  std::vector<Sphere> spheres(count);
  for (auto& [centre, radius] : spheres) {
    centre.x = length * uniform(engine);
    centre.y = width * uniform(engine);
    const double diameter = diameter_quantile(law, diameter_deviation / mean_diameter, uniform(engine));
    radius = 0.5 * mean_diameter * std::max(diameter, least_diameter);
    const double offset = mean_offset + offset_deviation * normal_quantile(uniform(engine));
    centre.z = radius * std::clamp(offset, least_offset, most_offset);
  }
  return spheres;
}

}  // namespace htc3d
