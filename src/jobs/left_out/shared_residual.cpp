#include "jobs/left_out/shared_residual.h"

#include <Eigen/QR>
#include <cmath>

namespace htc3d {
namespace {

constexpr double nudge = 0.01;

}  // namespace

SharedResidual::SharedResidual(const FittedCase& fitted, double mean_htc, bool free_recovery)
    : fitted_(fitted),
      htc_(mean_htc),
      plain_(filmed(fitted.experiment.gas, htc_)),
      mimics_(plain_.size(), free_recovery ? 3 : 2) {
  const Gas& gas = fitted.experiment.gas;
  mimics_.col(0) = (filmed(gas, (1 + nudge) * htc_) - plain_) / nudge;
  if (free_recovery) mimics_.col(1) = filmed(gas, htc_, 0, 0, 1) - plain_;
  mimics_.rightCols<1>() = filmed(gas, htc_, 0, 1e-4) - plain_;
}

double SharedResidual::recovery_per_htc() const {
  return mimics_.cols() > 2
             ? std::abs(mimics_.col(0).dot(mimics_.col(1))) / (mimics_.col(1).squaredNorm() + 1e-30)
             : 0;
}

Eigen::VectorXd SharedResidual::trace_of_coating(double resistance) const {
  const double slight = nudge / htc_;
  return (filmed(fitted_.experiment.gas, htc_, slight) - plain_) * (resistance / slight);
}

Eigen::VectorXd SharedResidual::trace_of_drift(const std::function<double(double)>& share) const {
  constexpr int intervals = 1000;
  Gas gas = fitted_.experiment.gas;
  std::vector<double> times, factors;
  for (int k = 0; k <= intervals; ++k) {
    const double passed = static_cast<double>(k) / intervals,
                 time = times.emplace_back(passed * fitted_.experiment.end);
    factors.push_back(gas.htc_factor(time) * (1 + nudge * share(passed)));
  }
  gas.htc_factor = {std::move(times), std::move(factors)};
  return (filmed(gas, htc_) - plain_) / nudge;
}

Eigen::VectorXd SharedResidual::residual_along(const PixelValues& pattern) const {
  const Run& run = fitted_.fit.run();
  std::vector<double> all;
  for (std::size_t camera = 0; camera < pattern.size(); ++camera) {
    const Observation& observation = run.observations()[camera];
    const std::size_t modes = observation.basis.modes();
    std::vector<double> sums(modes);
    double squares = 1e-30;
    for (std::size_t pixel = 0; pixel < pattern[camera].size(); ++pixel) {
      if (!observation.uses(pixel)) continue;
      const double weight = fitted_.fit.misfit().weights()[camera][pixel] * pattern[camera][pixel];
      for (std::size_t mode = 0; mode < modes; ++mode)
        sums[mode] -= weight * fitted_.fit.prediction().residuals.amplitudes[camera][pixel * modes + mode];
      squares += weight * pattern[camera][pixel];
    }
    run.communicator().sum(sums);
    squares = run.communicator().sum(squares);
    for (const double sum : sums) all.push_back(sum / squares);
  }
  return to_field(all);
}

Eigen::VectorXd SharedResidual::filmed(const Gas& gas, double htc, double more_resistance, double share_later,
                                       double more_recovery) const {
  const Experiment& experiment = fitted_.experiment;
  Case changed = fitted_.a_case;
  changed.wall.coating_resistance += more_resistance;
  const PiecewiseLinear surface =
      make_slab(changed, fitted_.specimen, gas, experiment.initial, experiment.end)
          .surface(htc, fitted_.recovery + more_recovery);
  std::vector<double> rises, all;
  for (const double time : fitted_.fit.run().conduction().times())  // at time 0, just after a coating's jump
    rises.push_back(surface(std::max(time, surface.knots()[1])) - experiment.initial.mean());
  for (const Observation& observation : fitted_.fit.run().observations()) {
    TimeBasis basis = observation.basis;
    basis.set_shift(basis.shift() + share_later * basis.mean_time());
    std::vector<double> amplitudes(basis.modes());
    basis.amplitudes(rises, amplitudes);
    observation.zero.discount(amplitudes);
    all.insert(all.end(), amplitudes.begin(), amplitudes.end());
  }
  return to_field(all);
}

SharedResidual::Evidence SharedResidual::of_coating(double resistance) const {
  return weigh(trace_of_coating(resistance), residual_along(unit_weights(fitted_.fit.run().observations())));
}

SharedResidual::Evidence SharedResidual::of_flux(const CornerField& flux) const {
  const Run& run = fitted_.fit.run();
  const std::vector<double> at_nodes = corners_to_nodes(fitted_.specimen.wetted(), to_values(flux));
  PixelValues pattern;
  std::array<double, 3> moments{1e-30};
  for (const Observation& observation : run.observations()) {
    const std::vector<double>& weights = fitted_.fit.misfit().weights()[pattern.size()];
    std::vector<double>& values = pattern.emplace_back(weights.size());
    for (std::size_t pixel = 0; pixel < values.size(); ++pixel) {
      if (!observation.uses(pixel)) continue;
      for (const auto [node, share] : observation.map.row(pixel)) values[pixel] += share * at_nodes[node];
      for (int power = 0; power < 3; ++power)
        moments[power] += weights[pixel] * std::pow(values[pixel], power);
    }
  }
  run.communicator().sum(moments);
  const double mean = moments[1] / moments[0], spread = std::sqrt(moments[2] / moments[0] - mean * mean);
  if (!(spread > 0)) return {.doubt = INFINITY};
  for (std::vector<double>& values : pattern)
    for (double& value : values) value = (value - mean) / spread;

  // The slab is linear, and takes a flux as it takes a gas that is warmer by the flux over the HTC.
  const PiecewiseLinear surface = fitted_.experiment.slab.surface(htc_, fitted_.recovery);
  const double initial = fitted_.experiment.initial.mean(), middle = surface(fitted_.experiment.end / 2);
  std::vector<double> gas = surface.values();
  for (double& kelvin : gas) kelvin = initial + (kelvin - initial) / (middle - initial) * spread / htc_;
  return weigh(filmed({{{0, {surface.knots(), std::move(gas)}}}}, htc_), residual_along(pattern));
}

SharedResidual::Explanation SharedResidual::explain(const Eigen::MatrixXd& traces,
                                                    const Eigen::VectorXd& residual,
                                                    Eigen::Index first) const {
  const Eigen::Index rows = residual.size(), own = mimics_.cols(), count = traces.cols();
  Explanation none{Eigen::VectorXd::Zero(count), 0, INFINITY, INFINITY};
  if (rows <= own + count) return none;
  Eigen::MatrixXd columns(rows, own + count + 1);
  columns << mimics_.middleRows(first, rows), traces.middleRows(first, rows), residual;
  // The triangle's last rows hold the part of the traces that the other causes cannot mimic, the residual
  // along those, and what no cause explains. That much may also lie along a trace by chance, and so may the
  // error that the time steps are chosen for.
  const Eigen::MatrixXd triangle = columns.householderQr().matrixQR().block(own, own, count + 1, count + 1);
  if ((triangle.diagonal().head(count).array() == 0).any()) return none;
  const Eigen::VectorXd along = triangle.col(count).head(count);
  const double chance = std::hypot(triangle(count, count), 5e-4 * fitted_.fit.run().rise());
  return {triangle.topLeftCorner(count, count).triangularView<Eigen::Upper>().solve(along), along.norm(),
          chance, chance / std::abs(triangle(count - 1, count - 1))};
}

double SharedResidual::error_of(const Eigen::VectorXd& trace) const {
  return mimics_.leftCols(mimics_.cols() - 1).colPivHouseholderQr().solve(trace)[0];
}

SharedResidual::Evidence SharedResidual::weigh(const Eigen::VectorXd& trace,
                                               const Eigen::VectorXd& residual) const {
  const Explanation explanation = explain(trace, residual);
  return {explanation.amounts[0], explanation.doubt, error_of(trace)};
}

}  // namespace htc3d
