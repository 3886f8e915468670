#include "jobs/left_out/left_out.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "inverse/observations/coverage.h"
#include "inverse/seen_areas.h"
#include "jobs/experiment/surroundings.h"

namespace htc3d {

SeenError::SeenError(const FittedCase& fitted, const Estimate& estimate, const CornerField& error) {
  const CornerField areas = seen_areas(estimate.seen, fitted.fit.run().surface().areas),
                    heat = areas.cwiseProduct(to_field(estimate.htc));
  local = std::sqrt(areas.dot(error.cwiseAbs2()) / areas.sum());
  mean = heat.dot(error) / heat.sum();
  overall =
      std::sqrt(areas.dot(error.cwiseProduct(to_field(estimate.htc)).cwiseAbs2()) * areas.sum()) / heat.sum();
}

std::string SeenError::text() const {
  return fmt::format("{:.1f} % locally and {:+.1f} % in the mean", 100 * overall, 100 * mean);
}

PiecewiseLinear likely_duct_wall(const FittedCase& fitted, std::size_t camera) {
  const Film& film = fitted.experiment.views[camera].film;
  if (film.settings().radiation)
    return fitted.specimen.communicator().agree([&] { return duct_wall(film, fitted.experiment.end); });
  const SurfaceHistory& kelvin = fitted.fit.prediction().sweep.surface;
  const std::vector<double> areas = corner_areas(fitted.specimen.wetted());
  const double area = std::reduce(areas.begin(), areas.end());
  std::vector<double> means(kelvin.steps());
  for (std::size_t corner = 0; corner < areas.size(); ++corner)
    for (std::size_t step = 0; step < means.size(); ++step)
      means[step] += areas[corner] / area * kelvin[corner][step];
  return {fitted.fit.run().conduction().times(), std::move(means)};
}

CornerField at_corners(const Run& run, const PixelValues& values, int passes) {
  return run.surface().smooth(
      to_field(pixels_to_corners(run.observations(), values, run.space(), run.communicator())), passes);
}

const ViewFactors& rough_view_factors(const FittedCase& fitted) {
  const auto& views = fitted.a_case.views;
  const bool counted = fitted.a_case.wall.emissivity > 0 ||
                       std::any_of(views.begin(), views.end(), [](const ViewSettings& view) {
                         return view.film.radiation && view.film.reflections;
                       });
  return counted ? fitted.specimen.view_factors() : fitted.specimen.rough_view_factors();
}

void account_for_left_out(const std::vector<FittedCase>& runs, Estimate& estimate, Warnings& warnings) {
  constexpr double sigmas = 2, least_sigma = 0.005;  // a smaller one is lost beside the fit's own
  std::vector<std::pair<std::string, LeftOut>> means;
  double recovery_per_htc = 0;
  for (const FittedCase& fitted : runs) {
    const SharedResidual film(fitted, estimate.history.back().htc_mean,
                              estimate.recovery && runs.size() == 1);
    const LeftOutDrive drive = left_out_drive(fitted, estimate, film);
    recovery_per_htc = film.recovery_per_htc();
    std::size_t index = 0;
    for (const auto& [name, effect] : {std::pair("radiation", left_out_radiation(fitted, estimate, film)),
                                       {"reflections", left_out_reflections(fitted, estimate)},
                                       {"coating", left_out_coating(fitted, estimate, film)},
                                       {"uneven_start", left_out_start(fitted)},
                                       {"thickness", left_out_thickness(fitted)},
                                       {"recovery", drive.recovery},
                                       {"flow", drive.flow}}) {
      if (index == means.size())
        means.emplace_back(name, LeftOut{CornerField::Zero(std::ssize(estimate.htc))});
      LeftOut& mean = means[index++].second;
      if (effect.error.size() > 0) mean.error += effect.error / static_cast<double>(runs.size());
      if (mean.advice.empty()) mean.advice = effect.advice;
    }
  }
  for (const auto& [name, effect] : means) {
    if (!effect.advice.empty()) warnings.push_back(effect.advice);
    const SeenError sigma(runs.front(), estimate, effect.error / sigmas);
    if (!(sigma.local >= least_sigma)) continue;
    const double mean = std::abs(sigma.mean);
    estimate.budget.push_back({std::string(left_out_prefix) + name, sigma.local, mean,
                               runs.front().a_case.flow ? mean : 0, 0, recovery_per_htc * sigma.local,
                               recovery_per_htc * mean});
    const Eigen::RowVector2d by_field(1, recovery_per_htc);
    add_variances((effect.error / sigmas * by_field.head(estimate.recovery ? 2 : 1)).cwiseAbs2(), estimate);
  }
  runs.front().fit.run().stopwatch().lap("error_bars");
}

}  // namespace htc3d
