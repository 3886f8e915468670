#include "studies/study_results.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace htc3d {
namespace {

using Load = std::function<RunField(const RunRecord&)>;

// How Nu and f of turbulent flow are carried over the small differences of Re within the tolerance.
constexpr double nusselt_exponent = 0.8, friction_exponent = -0.25;

std::string label(const OperatingPoint& point) {
  return fmt::format("\"{}\" at Re {:.0f}", point.surface, point.performance.reynolds);
}

bool is_usable(const RunRecord& run) { return run.status != RunRecord::Status::failed; }

/// The mean of a figure over those of the point's runs that have it.
double mean_over(const StudyResults& study, const OperatingPoint& point,
                 const std::function<double(const RunRecord&)>& figure) {
  double sum = 0, count = 0;
  for (const std::size_t run : point.runs)
    if (const double value = figure(study.runs[run]); !std::isnan(value)) {
      sum += value;
      count += 1;
    }
  return count > 0 ? sum / count : no_value;
}

void form_points(StudyResults& study) {
  const double tolerance = study.settings.reynolds_tolerance;
  for (const RunRecord& run : study.runs)
    if (surface_index(study, run.surface) == study.surfaces.size()) study.surfaces.push_back({run.surface});

  std::vector<double> all;
  for (const SurfaceFit& fit : study.surfaces) {
    std::vector<std::size_t> runs;
    std::vector<double> reynolds;
    for (std::size_t run = 0; run < study.runs.size(); ++run) {
      if (!is_usable(study.runs[run]) || study.runs[run].surface != fit.surface) continue;
      runs.push_back(run);
      reynolds.push_back(study.runs[run].flow.reynolds);
    }
    for (const auto& group : group_reynolds(reynolds, tolerance)) {
      OperatingPoint& point = study.points.emplace_back(OperatingPoint{fit.surface});
      for (const std::size_t member : group) point.runs.push_back(runs[member]);
      point.performance = against_correlations(
          mean_over(study, point, [](const RunRecord& run) { return run.flow.reynolds; }),
          mean_over(study, point, [](const RunRecord& run) { return run.flow.prandtl; }), no_value,
          mean_over(study, point, [](const RunRecord& run) { return run.flow.friction.value_or(no_value); }));
      all.push_back(point.performance.reynolds);
    }
  }
  for (const auto& group : group_reynolds(all, tolerance)) {
    double level = 0;
    for (const std::size_t point : group) level += all[point];
    for (const std::size_t point : group) study.points[point].level = level / group.size();
  }
}

/// Lays the grid, twice as fine as the finest mesh.
void lay_grid(StudyResults& study, const Load& load) {
  std::vector<Vector3> corners;
  double finest = INFINITY;
  for (const RunRecord& run : study.runs) {
    if (!is_usable(run)) continue;
    const Surface wetted = load(run).wetted;
    const BoundingBox box = bounding_box(wetted.nodes);
    const Vector3 offset{run.x_offset, 0, 0};
    corners.insert(corners.end(), {box.low + offset, box.high + offset});
    const std::vector<double> areas = corner_areas(wetted);
    finest = std::min(finest, std::sqrt(std::reduce(areas.begin(), areas.end()) / areas.size()));
  }
  study.grid = plan_grid(bounding_box(corners), finest / 2);
  for (std::size_t column = 0; column < study.grid.columns; ++column)
    study.strips.push_back(study.grid.x(column));
}

double scale(double reynolds, double from, double exponent) { return std::pow(reynolds / from, exponent); }

double nusselt_at(const RunRecord& run, double htc, double reynolds) {
  return nusselt_number(run.flow, htc) * scale(reynolds, run.flow.reynolds, nusselt_exponent);
}

/// An error of Re moves the smooth wall with which the point is compared, so it enters the gains.
void set_sigmas(const StudyResults& study, OperatingPoint& point) {
  Performance::Sigmas& sigma = point.performance.sigma;
  sigma.nusselt =
      std::fmax(0, std::fmax(point.nusselt_sigma, point.nusselt_deviation) / point.performance.nusselt);
  sigma.reynolds = std::fmax(0, mean_over(study, point, [](const RunRecord& run) {
                               return run.reynolds_sigma / run.flow.reynolds;
                             }));
  sigma.friction = std::fmax(0, mean_over(study, point, [](const RunRecord& run) {
                               return run.flow.friction ? run.friction_sigma : no_value;
                             }));
  sigma.nusselt_gain = std::hypot(sigma.nusselt, nusselt_exponent * sigma.reynolds);
  sigma.friction_gain = std::hypot(sigma.friction, friction_exponent * sigma.reynolds);
}

StitchedMap stitch_point(StudyResults& study, OperatingPoint& point, const Load& load) {
  const PlanGrid& grid = study.grid;
  const double reynolds = point.performance.reynolds;
  StitchedMap map = stitch(grid, point.runs.size(), [&](std::size_t member) {
    const RunRecord& run = study.runs[point.runs[member]];
    RunField field = load(run);
    for (double& value : field.htc) value = nusselt_at(run, value, reynolds);
    return to_plan(grid, field.wetted, run.x_offset, field.htc, field.seen);
  });

  const RunRecord& first = study.runs[point.runs.front()];
  const double mean =
      point.runs.size() == 1 ? nusselt_number(first.flow, first.htc_mean) : plan_mean(grid, map.mean);
  point.performance.nusselt = mean;
  point.htc_mean =
      mean / mean_over(study, point, [](const RunRecord& run) { return nusselt_number(run.flow, 1); });
  // The runs share their material, camera and thermocouples, so their errors do not average out.
  point.nusselt_sigma = mean * mean_over(study, point, [](const RunRecord& run) {
                          return run.nusselt_sigma / nusselt_number(run.flow, run.htc_mean);
                        });
  point.nusselt_deviation = mean * map.repeatability.value_or(no_value);
  set_sigmas(study, point);
  point.nusselt_projected = 0;
  for (std::size_t member = 0; member < point.runs.size(); ++member) {
    const RunRecord& run = study.runs[point.runs[member]];
    point.nusselt_projected += map.weights[member] * mean * run.htc_projected / run.htc_mean;
  }
  point.seen_share = std::reduce(map.mean.seen_area.begin(), map.mean.seen_area.end()) /
                     std::reduce(map.mean.area.begin(), map.mean.area.end());
  point.profile = plan_profile(grid, map.mean, map.mean.value);
  point.deviation_profile = plan_profile(grid, map.mean, map.deviation);
  for (std::size_t cell = 0; cell < grid.size(); ++cell) {
    if (map.mean.seen_area[cell] == 0) continue;
    point.x_from = std::fmin(point.x_from, grid.x(cell % grid.columns) - grid.dx / 2);
    point.x_to = std::fmax(point.x_to, grid.x(cell % grid.columns) + grid.dx / 2);
  }

  if (const auto& range = study.settings.developed) {
    point.nusselt_developed = plan_mean(grid, map.mean, (*range)[0], (*range)[1]);
    if (std::isnan(point.nusselt_developed))
      study.warnings.push_back(fmt::format(
          "{} is seen from x = {:.4g} mm to {:.4g} mm, outside the developed range. Check `developed` "
          "and the runs' x_offset.",
          label(point), 1e3 * point.x_from, 1e3 * point.x_to));
  }
  if (map.repeatability.value_or(0) > 0.05)
    study.warnings.push_back(fmt::format(
        "the runs of {} differ by {:.1f} % where they overlap. Check that each has its x_offset, and "
        "compare them in runs.csv.",
        label(point), 100 * *map.repeatability));
  return map;
}

/// The recovery field of those of the point's runs that fitted one.
std::optional<PlanMap> stitch_recovery(StudyResults& study, OperatingPoint& point, const Load& load) {
  std::vector<const RunRecord*> runs;
  for (const std::size_t run : point.runs)
    if (!study.runs[run].recovery.name.empty()) runs.push_back(&study.runs[run]);
  if (runs.empty()) return {};
  const RecoveryMean& first = runs.front()->recovery;
  if (std::any_of(runs.begin(), runs.end(),
                  [&](const RunRecord* run) { return run->recovery.name != first.name; })) {
    study.warnings.push_back(
        fmt::format("the runs of {} fit different kinds of [recovery], so the point has neither field. Give "
                    "all of them a "
                    "coolant, or none.",
                    label(point)));
    return {};
  }
  PlanMap map =
      stitch(study.grid, runs.size(), [&](std::size_t member) {
        const RunField field = load(*runs[member]);
        return to_plan(study.grid, field.wetted, runs[member]->x_offset, field.recovery, field.seen);
      }).mean;
  point.recovery = {first.name, runs.size() == 1 ? first.mean : plan_mean(study.grid, map),
                    mean_over(study, point, [](const RunRecord& run) { return run.recovery.sigma; })};
  point.recovery_profile = plan_profile(study.grid, map, map.value);
  return map;
}

PointMaps point_maps(StudyResults& study, OperatingPoint& point, const Load& load) {
  return {.nusselt = stitch_point(study, point, load), .recovery = stitch_recovery(study, point, load)};
}

/// The reference surface's point at the same Reynolds number, if there is one.
const OperatingPoint* reference_for(const StudyResults& study, const OperatingPoint& point) {
  const OperatingPoint* nearest = nullptr;
  double least = std::log1p(study.settings.reynolds_tolerance) + 1e-12;
  for (const OperatingPoint& other : study.points) {
    const double distance = std::abs(std::log(other.performance.reynolds / point.performance.reynolds));
    if (other.surface != study.settings.reference || distance > least) continue;
    nearest = &other;
    least = distance;
  }
  return nearest;
}

std::vector<double> divide(std::vector<double> values, const std::vector<double>& by, double factor) {
  for (std::size_t index = 0; index < values.size(); ++index) values[index] /= factor * by[index];
  return values;
}

/// Sets the point against its reference, and returns the factor that carries the reference's Nu to its Re.
double set_against(OperatingPoint& point, const OperatingPoint& reference, Warnings& warnings) {
  Performance& own = point.performance;
  const Performance smooth = reference.performance;
  const double factor = scale(own.reynolds, smooth.reynolds, nusselt_exponent);
  own.smooth_nusselt = factor * smooth.nusselt;
  // The errors of two points count as independent, and a point over itself is 1 exactly.
  const auto with_reference = [&](double mine, double other, double exponent) {
    return &point == &reference ? 0 : std::hypot(mine, other, exponent * smooth.sigma.reynolds);
  };
  own.sigma.nusselt_gain = with_reference(own.sigma.nusselt_gain, smooth.sigma.nusselt, nusselt_exponent);
  if (!std::isnan(smooth.friction)) {
    own.smooth_friction = smooth.friction * scale(own.reynolds, smooth.reynolds, friction_exponent);
    own.sigma.friction_gain =
        with_reference(own.sigma.friction_gain, smooth.sigma.friction, friction_exponent);
  }
  point.nusselt_ratio = own.nusselt_gain();
  point.ratio_profile = divide(point.profile, reference.profile, factor);

  const double common = std::min(point.x_to, reference.x_to) - std::max(point.x_from, reference.x_from);
  if (common < 0.8 * std::max(point.x_to - point.x_from, reference.x_to - reference.x_from))
    warnings.push_back(fmt::format(
        "{} is seen from x = {:.4g} mm to {:.4g} mm, and the reference from {:.4g} mm to {:.4g} mm, so "
        "the ratio of their means compares different parts of the duct. Prefer the ratio's profile.",
        label(point), 1e3 * point.x_from, 1e3 * point.x_to, 1e3 * reference.x_from, 1e3 * reference.x_to));
  return factor;
}

void fit_surfaces(StudyResults& study) {
  const auto share = [](double error, double value) { return std::isnan(error) ? 0 : error / value; };
  for (SurfaceFit& fit : study.surfaces) {
    std::vector<LawPoint> points;
    for (const OperatingPoint& point : study.points) {
      if (point.surface != fit.surface) continue;
      const double mean = point.performance.nusselt;
      points.push_back({point.performance.reynolds, mean,
                        share(point.nusselt_deviation, mean) / std::sqrt(point.runs.size()),
                        share(point.nusselt_sigma, mean)});
    }
    fit.law = fit_power_law(points);
    if (fit.law && fit.law->scatter > 0.05)
      study.warnings.push_back(fmt::format(
          "the means of \"{}\" lie {:.0f} % RMS from their power law. Check the runs' [flow], and that "
          "every Reynolds number has the same windows.",
          fit.surface, 100 * fit.law->scatter));
  }
}

/// For a point between those of the reference, the reference's law stands in.
void set_against_law(StudyResults& study, OperatingPoint& point) {
  const StudySettings& settings = study.settings;
  const double reynolds = point.performance.reynolds;
  for (const SurfaceFit& fit : study.surfaces)
    if (fit.surface == settings.reference && fit.law && reynolds > fit.law->least_reynolds &&
        reynolds < fit.law->most_reynolds) {
      point.performance.smooth_nusselt = (*fit.law)(reynolds);
      double& sigma = point.performance.sigma.nusselt_gain;
      sigma = std::hypot(sigma, std::fmax(0, fit.law->relative_sigma(reynolds)));
      point.nusselt_ratio = point.performance.nusselt_gain();
    }
  study.warnings.push_back(
      fmt::format("{} has no run of the reference \"{}\" within {:g} % of its Re, so it has no map of the "
                  "ratio, and {}. Add "
                  "such a run, or raise reynolds_tolerance.",
                  label(point), settings.reference, 100 * settings.reynolds_tolerance,
                  std::isnan(point.nusselt_ratio) ? "its Nu0 is Gnielinski's"
                                                  : "its Nu0 is from the reference's power law"));
}

}  // namespace

std::size_t surface_index(const StudyResults& study, const std::string& surface) {
  return std::find_if(study.surfaces.begin(), study.surfaces.end(),
                      [&](const SurfaceFit& known) { return known.surface == surface; }) -
         study.surfaces.begin();
}

std::vector<RecoveryKind> fitted_recoveries(const StudyResults& study) {
  std::vector<RecoveryKind> kinds;
  for (const RecoveryKind& kind : recovery_kinds())
    if (std::any_of(study.runs.begin(), study.runs.end(),
                    [&](const RunRecord& run) { return run.recovery.name == kind.name; }))
      kinds.push_back(kind);
  return kinds;
}

void compare(StudyResults& study, const Load& load,
             const std::function<void(std::size_t, const PointMaps&)>& take) {
  form_points(study);
  if (study.points.empty()) return;
  lay_grid(study, load);
  std::vector<OperatingPoint>& points = study.points;

  for (std::size_t index = 0; index < points.size(); ++index) {
    const OperatingPoint* reference = reference_for(study, points[index]);
    if (reference != nullptr && reference != &points[index]) continue;  // comes with its reference
    const PointMaps maps = point_maps(study, points[index], load);
    if (reference != nullptr) set_against(points[index], *reference, study.warnings);
    take(index, maps);
    for (std::size_t other = 0; other < points.size(); ++other) {
      if (other == index || reference_for(study, points[other]) != &points[index]) continue;
      PointMaps own = point_maps(study, points[other], load);
      const double factor = set_against(points[other], points[index], study.warnings);
      own.ratio = divide(own.nusselt.mean.value, maps.nusselt.mean.value, factor);
      take(other, own);
    }
  }
  fit_surfaces(study);
  for (OperatingPoint& point : points)
    if (!study.settings.reference.empty() && reference_for(study, point) == nullptr)
      set_against_law(study, point);
}

}  // namespace htc3d
