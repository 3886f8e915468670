#include "infrared/blackbody_fit.h"

#include <fmt/format.h>

#include <Eigen/QR>
#include <boost/math/tools/minima.hpp>

#include "core/larger.h"
#include "htc3d/core/error.h"

namespace htc3d {
namespace {

using Points = std::vector<BlackbodyPoint>;
using Model = BlackbodySource::Model;

constexpr std::size_t liebmann_constants = 5, planck_constants = 3;

Liebmann fit_liebmann(const Points& points) {
  Eigen::MatrixXd terms(points.size(), liebmann_constants);
  Eigen::VectorXd kelvin(points.size());
  for (Eigen::Index i = 0; i < terms.rows(); ++i) {
    const double s = points[i].counts;
    terms.row(i) << std::sqrt(s), s * std::sqrt(s), s * s, std::log(s), 1;
    kelvin[i] = points[i].kelvin;
  }
  // The terms differ by eight orders of magnitude.
  const Eigen::VectorXd scales = terms.colwise().norm().cwiseInverse();
  terms *= scales.asDiagonal();
  const Eigen::VectorXd c = scales.cwiseProduct(terms.householderQr().solve(kelvin));
  return {c[0], c[1], c[2], c[3], c[4]};
}

struct Trial {
  Planck curve;
  double squares = 0;  ///< of the residuals in K, to first order
};

/// For given B and F, S = R x - O is a straight line in x = 1 / (exp(B/T) - F). Only the ratio of R1 to R2
/// matters, so R2 is 1.
Trial planck_line(const Points& points, double b, double f) {
  const auto abscissa = [&](const BlackbodyPoint& point) { return 1 / (std::exp(b / point.kelvin) - f); };
  const auto x_per_kelvin = [&](const BlackbodyPoint& point) {
    return std::pow(abscissa(point) / point.kelvin, 2) * b * std::exp(b / point.kelvin);
  };
  double weights = 0, mean_x = 0, mean_s = 0, xx = 0, xs = 0;
  for (const BlackbodyPoint& point : points) {
    const double weight = std::pow(x_per_kelvin(point), -2), dx = abscissa(point) - mean_x;
    weights += weight;
    mean_x += weight / weights * dx;
    mean_s += weight / weights * (point.counts - mean_s);
    xx += weight * dx * (abscissa(point) - mean_x);
    xs += weight * dx * (point.counts - mean_s);
  }
  const double r = xs / xx;
  Trial trial{{r, 1, b, f, r * mean_x - mean_s}};
  for (const BlackbodyPoint& point : points)
    trial.squares +=
        std::pow((point.counts + trial.curve.o - r * abscissa(point)) / (r * x_per_kelvin(point)), 2);
  if (!(r > 0 && abscissa(points.back()) > 0 && trial.squares < 1e30)) trial.squares = 1e30;
  return trial;
}

/// The best of a family of trials with one parameter: a coarse search, and then Brent's method.
Trial best_trial(const std::function<Trial(double)>& trial, double low, double high) {
  constexpr int steps = 12, bits = 26;
  const double step = (high - low) / steps;
  double best = low, least = HUGE_VAL;
  for (int i = 0; i <= steps; ++i)
    if (const double squares = trial(low + i * step).squares; squares < least) {
      least = squares;
      best = low + i * step;
    }
  return trial(boost::math::tools::brent_find_minima([&](double x) { return trial(x).squares; },
                                                     std::max(low, best - step), std::min(high, best + step),
                                                     bits)
                   .first);
}

/// F is 1 by Planck's law. It is freed only where that gains far more than noise could.
Planck fit_planck(const Points& points) {
  const auto with_f = [&](double f) {
    // B is 14388 um K over the wavelength.
    return best_trial([&](double log_b) { return planck_line(points, std::exp(log_b), f); }, std::log(300.0),
                      std::log(30000.0));
  };
  const Trial plain = with_f(1);
  constexpr double negligible = 1e-3;  // K
  if (points.size() < 2 * planck_constants || plain.squares < points.size() * negligible * negligible)
    return plain.curve;
  const Trial free = best_trial(with_f, -1, 5);
  return free.squares < plain.squares / 4 ? free.curve : plain.curve;
}

std::size_t distinct_temperatures(const Points& points) {
  constexpr double apart = 0.25;  // K
  std::size_t count = 0;
  double last = -HUGE_VAL;
  for (const BlackbodyPoint& point : points)
    if (point.kelvin >= last + apart) {
      last = point.kelvin;
      ++count;
    }
  return count;
}

std::array<double, 2> counts_range(const Points& points) {
  const auto [low, high] = std::minmax_element(
      points.begin(), points.end(),
      [](const BlackbodyPoint& a, const BlackbodyPoint& b) { return a.counts < b.counts; });
  return {low->counts, high->counts};
}

/// The room's counts come from the curve. Each round cuts their error by the share that is reflected.
Points corrected(const Points& measured, const BlackbodySource& source,
                 const std::function<CameraCurve(const Points&)>& fit) {
  Points points = measured;
  for (int round = 0; round < 8 && source.emissivity < 1; ++round) {
    const double room = Calibration(fit(points), source.file, counts_range(points)).signal(source.ambient);
    for (std::size_t i = 0; i < points.size(); ++i)
      points[i].counts = (measured[i].counts - (1 - source.emissivity) * room) / source.emissivity;
    if (!(points.front().counts > 0))
      throw InputError(
          fmt::format("{}: the points cannot be corrected for a room of {:.2f} K; check the ambient "
                      "temperature and the emissivity",
                      source.file.string(), source.ambient));
  }
  return points;
}

}  // namespace

BlackbodyFit fit_blackbody(const BlackbodySource& source, Warnings& warnings) {
  BlackbodyFit result{.points = read_blackbody_points(source, warnings)};
  const std::string file = source.file.string();
  const std::size_t distinct = distinct_temperatures(result.points);
  const bool liebmann = source.model ? source.model == Model::liebmann : distinct > liebmann_constants;
  const std::size_t constants = liebmann ? liebmann_constants : planck_constants;
  if (distinct < constants)
    throw InputError(fmt::format(
        "{}: it has {} different temperatures, and the {} curve needs {}; measure more{}", file, distinct,
        liebmann ? "Liebmann" : "Planck", constants, liebmann ? ", or choose the model planck" : ""));
  const auto fit = [&](const Points& points) {
    return liebmann ? CameraCurve(fit_liebmann(points)) : CameraCurve(fit_planck(points));
  };
  const Points points = corrected(result.points, source, fit);
  result.curve = fit(points);
  result.counts = counts_range(points);

  const auto does_not_rise = [&](std::size_t line) {
    return InputError(
        fmt::format("{}:{}: the fitted curve does not rise through this point; check the points{}", file,
                    line, liebmann ? ", or choose the model planck" : ""));
  };
  const Calibration calibration(result.curve, file, result.counts);
  std::size_t worst = 0;
  for (const BlackbodyPoint& point : points) {
    const double residual = calibration.temperature(point.counts) - point.kelvin;
    if (std::isnan(residual)) throw does_not_rise(point.line);
    result.residuals.push_back(residual);
    result.residual_rms += residual * residual / static_cast<double>(points.size());
    if (std::abs(residual) > result.residual_max) worst = point.line;
    result.residual_max = larger(result.residual_max, std::abs(residual));
  }
  result.residual_rms = std::sqrt(result.residual_rms);

  if (distinct == constants)
    warnings.push_back(
        fmt::format("{}: with only {} temperatures the curve passes through every point, so its "
                    "residuals say nothing. Measure more.",
                    file, distinct));
  if (result.residual_max > std::max(0.2, 0.002 * (points.back().kelvin - points.front().kelvin)))
    warnings.push_back(
        fmt::format("{}:{}: this point lies {:.2f} K from the fitted curve. Check it, and that all "
                    "points have the same camera settings.",
                    file, worst, result.residual_max));
  return result;
}

}  // namespace htc3d
