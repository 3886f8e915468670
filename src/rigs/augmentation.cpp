#include "rigs/augmentation.h"

#include <algorithm>
#include <cmath>

#include "htc3d/correlations/duct_flow.h"

namespace htc3d::rigs {
namespace {

double smooth_friction(double reynolds, SmoothDuct::Friction model) {
  if (reynolds < least_turbulent_reynolds) return friction::laminar(reynolds).value;
  if (model == SmoothDuct::Friction::blasius) return friction::blasius(reynolds).value;
  if (model == SmoothDuct::Friction::petukhov) return friction::petukhov(reynolds).value;
  return friction::colebrook(reynolds, 0).value;
}

double smooth_nusselt(double reynolds, double prandtl, double friction, SmoothDuct::Nusselt model) {
  if (reynolds < least_turbulent_reynolds) return NAN;
  if (model == SmoothDuct::Nusselt::gnielinski) return nusselt::gnielinski(reynolds, prandtl, friction).value;
  return nusselt::dittus_boelter(reynolds, prandtl, nusselt::Wall::hot).value;
}

}  // namespace

void add_augmentation(double reynolds, double prandtl, double friction, double nusselt,
                      const SmoothDuct& smooth, Figures& figures) {
  const double f0 = smooth_friction(reynolds, smooth.friction);
  const double nu0 = smooth_nusselt(reynolds, prandtl, f0, smooth.nusselt);
  figures.add("prandtl", prandtl);
  figures.add("friction_smooth", f0);
  figures.add("nusselt_smooth", nu0);
  figures.add("friction_ratio", friction / f0);
  figures.add("nusselt_ratio", nusselt / nu0);
  figures.add("reynolds_analogy", nusselt / nu0 / (friction / f0));
  figures.add("thermal_performance", nusselt / nu0 / std::cbrt(friction / f0));
}

Figures fit_augmentation(const std::vector<Figures>& points) {
  std::vector<double> x, y;
  for (const Figures& point : points)
    if (point["friction_ratio"] > 0 && point["nusselt_ratio"] > 0) {
      x.push_back(std::log(point["friction_ratio"]));
      y.push_back(std::log(point["nusselt_ratio"]));
    }
  Figures fit;
  const auto [least, most] = std::minmax_element(x.begin(), x.end());
  if (x.size() < 3 || *most - *least < std::log(2.0)) return fit;
  const LineFit line = fit_line(x, y);
  fit.add("augmentation_factor", std::exp(line.intercept));
  fit.add("augmentation_exponent", line.slope);
  return fit;
}

}  // namespace htc3d::rigs
