#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "jobs/left_out/left_out.h"
#include "jobs/left_out/residual_tiles.h"

// A surface levels off as it nears what drives it. If that is not the logged gas, or if the flow changes, the
// histories bend in a way that no steady HTC gives. The two bends are much alike, but a flow bends all pixels
// together, while a recovery temperature usually has a pattern.

namespace htc3d {
namespace {

constexpr double clearly = 3;  ///< times what chance would give

/// The effectiveness that each tile's bend shows, for one camera after another.
struct Bends {
  Eigen::ArrayXd shares, effectiveness, doubts;
  Eigen::ArrayXd of_radiation;  ///< what radiation that is left out would show
  Eigen::VectorXd mean_residual;
  PixelValues at_pixels;

  [[nodiscard]] double mean(const Eigen::ArrayXd& values) const {
    return (shares * values).sum() / shares.sum();
  }
  [[nodiscard]] double rms(const Eigen::ArrayXd& values) const { return std::sqrt(mean(values.square())); }
};

template <class Array>
void append(Array& all, const Eigen::VectorXd& more) {
  all.conservativeResize(all.size() + more.size());
  all.tail(more.size()) = more;
}

/// A place that is warmer than the duct radiates as if a share of its gas were as cold as it began.
Eigen::VectorXd radiation_as_effectiveness(const FittedCase& fitted, std::size_t camera,
                                           const Eigen::ArrayXd& rises, double htc) {
  const WallSettings& settings = fitted.a_case.wall;
  if (settings.emissivity > 0 || settings.without_radiation) return Eigen::VectorXd::Zero(rises.size());
  const PiecewiseLinear wall = likely_duct_wall(fitted, camera);
  const Run& run = fitted.fit.run();
  double of_wall = -wall(0);
  for (std::size_t step = 0; step < run.conduction().times().size(); ++step)
    of_wall += run.observations()[camera].basis.step_weights()[step] * wall(run.conduction().times()[step]);
  const double initial = fitted.experiment.initial.mean(), conductance = 4 * emission(initial) / initial;
  return (1 - of_wall * rises / (rises.square() + 1e-6)).max(-1).min(1) * conductance / (htc + conductance);
}

Bends find_bends(const FittedCase& fitted, const SharedResidual& film, double htc) {
  Bends bends;
  // A roughness element bends later than the slab does. That second shape is no sign of another cause.
  Eigen::MatrixXd shapes(film.trace_of_drive().size(), 2);
  shapes << film.trace_of_drive(), film.trace_of_drift([](double passed) { return passed; });
  for (std::size_t camera = 0; camera < fitted.experiment.views.size(); ++camera) {
    const ResidualTiles tiles(fitted.fit, camera);
    Eigen::VectorXd amounts = Eigen::VectorXd::Zero(tiles.shares.size()), doubts = amounts;
    for (Eigen::Index tile = 0; tile < amounts.size(); ++tile) {
      if (tiles.shares[tile] == 0) continue;
      const Eigen::VectorXd residual = tiles.amplitudes.col(tile);
      const auto alone = film.explain(shapes.col(0), residual, bends.mean_residual.size());
      amounts[tile] = -alone.amounts[0];
      doubts[tile] =
          alone.doubt * film.explain(shapes, residual, bends.mean_residual.size()).left / alone.left;
    }
    std::vector<double>& at_pixels = bends.at_pixels.emplace_back();
    for (const std::size_t tile : tiles.tile_of)
      at_pixels.push_back(amounts[static_cast<Eigen::Index>(tile)]);
    append(bends.shares, tiles.shares);
    append(bends.effectiveness, amounts);
    append(bends.doubts, doubts);
    append(bends.of_radiation, radiation_as_effectiveness(fitted, camera, tiles.rises, htc));
    append(bends.mean_residual, tiles.amplitudes * tiles.shares);
  }
  return bends;
}

/// The effectiveness less as much as radiation can account for. Its pattern may be stronger than on a flat
/// plate, since the tops also warm the valleys.
Eigen::ArrayXd beyond_radiation(const Bends& bends) {
  constexpr double most_pattern = 3;
  const double even = bends.mean(bends.of_radiation);
  const Eigen::ArrayXd pattern = bends.of_radiation - even;
  const double amount = bends.mean(pattern * bends.effectiveness) / (bends.mean(pattern.square()) + 1e-30);
  return bends.effectiveness - std::clamp(amount, 0.0, most_pattern) * pattern -
         std::clamp(bends.mean(bends.effectiveness), std::min(even, 0.0), std::max(even, 0.0));
}

/// A change of the HTC in time that explains the mean history.
struct Drift {
  double over_test = 0;  ///< the share by which it changes steadily
  double delay = 0;      ///< the share of the test that a slow valve costs
  double explained = 0, left = INFINITY;
};

/// Tries a steady change alone, and with valves that take about these shares of the test to open.
Drift find_drift(const SharedResidual& film, const Eigen::VectorXd& residual) {
  Eigen::MatrixXd traces = film.trace_of_drift([](double passed) { return passed; });
  const SharedResidual::Explanation steady = film.explain(traces, residual);
  Drift best{steady.amounts[0], 0, steady.explained, steady.left};
  traces.conservativeResize(Eigen::NoChange, 2);
  for (const double opening : {0.01, 0.03, 0.1}) {
    traces.col(1) = film.trace_of_drift([&](double passed) { return -std::exp(-passed / opening); });
    const SharedResidual::Explanation both = film.explain(traces, residual);
    if (both.amounts[1] > clearly * both.doubt && both.left < best.left)
      best = {both.amounts[0], both.amounts[1] * opening, both.explained, both.left};
  }
  return best;
}

constexpr std::string_view flow_line = R"(gas.flow = { column = "flow", nominal = 38 })";

LeftOut flow_left_out(const FittedCase& fitted, const Drift& drift, Eigen::Index corners) {
  std::string story = drift.delay > 0 ? "builds up slowly" : "";
  if (std::abs(drift.over_test) > 2 * worth_a_warning || story.empty())
    story += fmt::format("{}{} by about {:.0f} % during the test", story.empty() ? "" : " and then ",
                         drift.over_test < 0 ? "falls" : "rises", 100 * std::abs(drift.over_test));
  return {CornerField::Constant(corners, std::min(std::hypot(drift.over_test, 2 * drift.delay), 1.0)),
          fmt::format("{}: the flow is taken to be steady, but all pixels bend in time as if the HTC {}. The "
                      "result is a mean over the test. Log the flow and add {}, with your own column and the "
                      "flow that the HTC is to be given for.",
                      fitted.a_case.gas.origin.table, story, flow_line)};
}

LeftOut recovery_left_out(const FittedCase& fitted, const Bends& bends, double per_unit, bool may_be_flow) {
  const Run& run = fitted.fit.run();
  constexpr int passes = 8;  // over the tiles' edges
  const Eigen::ArrayXd pixels = at_corners(run, unit_weights(run.observations()), passes);
  const Eigen::ArrayXd local =
      at_corners(run, bends.at_pixels, passes).array() / (pixels + 0.05 * pixels.mean());
  const double mean = bends.mean(bends.effectiveness), typical = bends.rms(bends.effectiveness);
  const double drive =
      fitted.experiment.slab.gas(fitted.experiment.end / 2) - fitted.experiment.initial.mean();
  // The fit passes a part of the error on to the neighbours, so the typical size counts everywhere.
  return {
      (per_unit * (local.abs() + typical)).min(2),
      fmt::format(
          "{}: the gas temperature is taken to drive the wall, but the pixels bend in time as if what drives "
          "it differed from that by {:+.1f} K on average, and by {:.1f} K RMS. The HTC may then be {:.0f} % "
          "off. With film cooling, a fast jet or a thermal wake, add [recovery], and its coolant if there is "
          "one. {}",
          fitted.a_case.gas.origin.table, -drive * mean, std::abs(drive * typical), 100 * per_unit * typical,
          may_be_flow ? fmt::format("A flow that changes would look the same; for that, log it and add {}.",
                                    flow_line)
                      : "Otherwise check the gas temperature and the material.")};
}

}  // namespace

LeftOutDrive left_out_drive(const FittedCase& fitted, const Estimate& estimate, const SharedResidual& film) {
  // The residual of an unfinished fit says nothing about the inputs.
  if (!estimate.converged) return {};
  const GasSettings& gas = fitted.a_case.gas;
  const double htc = estimate.history.back().htc_mean, per_unit = film.error_of(film.trace_of_drive());
  const Bends bends = find_bends(fitted, film, htc);
  const Eigen::ArrayXd unexplained = beyond_radiation(bends);
  const double size = bends.rms(unexplained);
  // Radiation's pattern is known only roughly.
  const double doubt = std::hypot(bends.rms(bends.doubts), bends.rms(bends.effectiveness - unexplained) / 4);
  // A bend that would take more than the whole drive has another cause.
  const bool is_bent =
      !estimate.recovery && size < 1 && size > clearly * doubt && size * per_unit > 3 * worth_a_warning;
  const bool is_even = std::abs(bends.mean(unexplained)) > 0.9 * size;

  // One cause is preferred to another if it leaves at most two thirds as much.
  const auto left_by = [&](const Eigen::VectorXd& trace) {
    return film.explain(trace, bends.mean_residual).left;
  };
  const Drift drift = gas.flow ? Drift() : find_drift(film, bends.mean_residual);
  const double by_recovery = left_by(film.trace_of_drive()),
               by_coating = left_by(film.trace_of_coating(1 / htc));
  const bool drifts = drift.explained > clearly * drift.left && 1.5 * drift.left < by_coating &&
                      std::hypot(drift.over_test, 2 * drift.delay) > 2 * worth_a_warning;
  const bool rules_out_recovery =
      gas.recovery.stated_absent || estimate.recovery || size >= 1 || 1.5 * drift.left < by_recovery;

  LeftOutDrive effects;
  if (drifts && rules_out_recovery && (is_even || !is_bent))
    effects.flow = flow_left_out(fitted, drift, std::ssize(estimate.htc));
  else if (is_bent && !gas.recovery.stated_absent)
    effects.recovery =
        recovery_left_out(fitted, bends, per_unit, drifts && is_even && drift.left < 1.5 * by_recovery);
  return effects;
}

}  // namespace htc3d
