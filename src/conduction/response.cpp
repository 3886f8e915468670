#include "conduction/response.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "conduction/linear_solver/step_matrix.h"

namespace htc3d {
namespace {

constexpr float make_up = 1.1F;  // a cycle falls 6 to 15 % short of the solution under a rough load

/// Applies `fill_edge_nodes` or its transpose.
Response::AtNodes along_edges(void (*apply)(const Surface&, SurfaceHistory&), const Surface& wetted,
                              const Response::AtNodes& values) {
  SurfaceHistory history(values.cols(), 2);
  auto same = Eigen::Matrix2Xd::Map(history.all().data(), 2, values.cols());
  same = values.cast<double>();
  apply(wetted, history);
  return same.cast<float>();
}

}  // namespace

Response::Response(const Conduction& conduction, const Sweep& sweep,
                   const BySpan<std::vector<double>>& weights)
    : conduction_(&conduction),
      cycle_(conduction.discretisation()),
      loads_(conduction.discretisation().space().size()),
      solution_(loads_.size()),
      spare_(loads_.size()) {
  const FaceValues& areas = conduction.discretisation().patches[0].weights;
  feel_slopes(sweep, weights);
  for (std::size_t span = 0; span < spans_.size(); ++span) {
    Equations::AtPoints& weighted = spans_[span].weighted_slopes = conduction.at_points(spans_[span].slopes);
    for (FaceValues* slopes : {&weighted.htc, &weighted.recovery})
      if (!slopes->empty()) multiply(*slopes, areas);
    fill_matrix(span, sweep, weights[span]);
    load(span, areas);
  }
  const AtNodes under_even_flux = rises();
  for (std::size_t span = 0; span < spans_.size(); ++span)
    spans_[span].compliances = at_corners(under_even_flux, span);
}

// The surface's change at an instant comes from the flux of the time before it. So each slope is averaged up
// to each instant, with more weight on its recent past, and then the RMS of those means is taken.
void Response::feel_slopes(const Sweep& sweep, const BySpan<std::vector<double>>& weights) {
  const std::vector<double>& times = conduction_->times();
  const Convection at_nodes = conduction_->at_nodes(sweep.convection);
  for (const auto& field_and_slope :
       {std::pair(&Convection::htc, &Exchange::drive), {&Convection::recovery, &Exchange::by_gas}}) {
    if ((at_nodes.*field_and_slope.first).empty()) continue;
    std::vector<float> means(loads_.size());
    std::vector<Pair> squares(loads_.size()), sums(loads_.size());
    for (std::size_t step = 1; step < times.size(); ++step) {
      const double memory = std::pow(times[step - 1] / times[step], 2);
      const Pair shares{static_cast<float>(weights[0][step]), static_cast<float>(weights[1][step])};
      conduction_->for_wall_nodes(
          step, sweep.temperatures[step], at_nodes, [&](const auto& node, const Exchange& here) {
            float& mean = means[node.local];
            mean = static_cast<float>(memory * mean + (1 - memory) * here.*field_and_slope.second);
            squares[node.local] += shares * mean * mean;
            sums[node.local] += shares * mean;
          });
    }
    for (const auto& node : conduction_->discretisation().wetted_nodes)
      for (int span = 0; span < 2; ++span)
        sums[node.local][span] = std::copysign(std::sqrt(squares[node.local][span]), sums[node.local][span]);
    const AtNodes felt = on_surface(sums);
    for (std::size_t span = 0; span < spans_.size(); ++span)
      spans_[span].slopes.*field_and_slope.first = at_corners(felt, span);
  }
}

void Response::fill_matrix(std::size_t span, const Sweep& sweep, const std::vector<double>& weights) {
  const Equations& equations = conduction_->equations();
  const std::vector<double>& times = conduction_->times();
  const double mean_time = std::inner_product(weights.begin(), weights.end(), times.begin(), 0.0);
  const auto middle = std::min<std::size_t>(
      std::lower_bound(times.begin(), times.end(), mean_time) - times.begin(), times.size() - 1);
  const State& temperature = sweep.temperatures[middle];
  // A steady flux for a time t warms a thick wall as one step of 4 t / pi does, and a thin one as one of t.
  constexpr double stretch = 1.2;
  StepMatrix& matrix = conduction_->step_matrix();
  matrix.update(
      1 / (stretch * mean_time), equations.materials(), temperature,
      equations.exchanges(middle, conduction_->at_points(sweep.convection), temperature).conductance);
  copy_to_side(matrix.cycle(), span, cycle_);
  for (const auto& node : conduction_->discretisation().wetted_nodes)
    solution_[node.local][span] = static_cast<float>(temperature[node.local]);
  spans_[span].temperatures = at_corners(on_surface(solution_), span);
}

void Response::load(std::size_t span, const FaceValues& flux) {
  const Discretisation& discretisation = conduction_->discretisation();
  discretisation.levels[0].faces[0].distribute(flux, spare_);
  for (const auto& node : discretisation.wetted_nodes)
    loads_[node.local][span] = static_cast<float>(spare_[node.local]);
  for (const auto node : discretisation.patches[0].nodes) spare_[node] = 0;
}

Response::AtNodes Response::rises() {
  cycle_.solve(loads_, solution_);
  return make_up * on_surface(solution_);
}

Response::AtNodes Response::on_surface(const std::vector<Pair>& values) const {
  const Discretisation& discretisation = conduction_->discretisation();
  AtNodes all = AtNodes::Zero(2, std::ssize(conduction_->wetted().nodes));
  for (const auto [local, surface] : discretisation.wetted_nodes)
    all.col(surface) = Eigen::Vector2f(values[local][0], values[local][1]);
  discretisation.communicator.sum(std::span(all.data(), all.size()));
  if (discretisation.space().degree == 1) return along_edges(fill_edge_nodes, conduction_->wetted(), all);
  return all;
}

std::vector<double> Response::at_corners(const AtNodes& at_nodes, std::size_t span) const {
  const auto row = at_nodes.row(static_cast<Eigen::Index>(span));
  return conduction_->space().from_nodes({row.begin(), row.end()});
}

std::vector<double> Response::spread(const std::vector<double>& field) {
  FaceValues flux = conduction_->htc_basis().interpolate(field);
  multiply(flux, conduction_->discretisation().patches[0].weights);
  load(1, flux);
  std::vector<double> means = at_corners(rises(), 1);
  for (std::size_t corner = 0; corner < means.size(); ++corner)
    means[corner] /= std::max(spans_[1].compliances[corner], 1e-30);
  return means;
}

Response::AtNodes Response::apply(const Convection& change) {
  const Equations::AtPoints at_points = conduction_->at_points(change);
  for (std::size_t span = 0; span < spans_.size(); ++span)
    load(span, at_points.heat(spans_[span].weighted_slopes));
  AtNodes at_nodes = rises();
  const double resistance = conduction_->equations().wall().coating_resistance;
  for (int span = 0; span < 2 && resistance > 0; ++span) {
    std::vector<double> drop(change.htc.size());
    for (const auto field : Convection::fields)
      for (std::size_t corner = 0; corner < (change.*field).size(); ++corner)
        drop[corner] += resistance * (spans_[span].slopes.*field)[corner] * (change.*field)[corner];
    drop = conduction_->space().to_nodes(drop);
    at_nodes.row(span) += Eigen::RowVectorXd::Map(drop.data(), at_nodes.cols()).cast<float>();
  }
  return at_nodes;
}

Convection Response::apply_transposed(const AtNodes& at_nodes) {
  const Discretisation& discretisation = conduction_->discretisation();
  const AtNodes loads = discretisation.space().degree == 1
                            ? along_edges(empty_edge_nodes, conduction_->wetted(), at_nodes)
                            : at_nodes;
  for (const auto [local, surface] : discretisation.wetted_nodes)
    loads_[local] = Pair{loads(0, surface), loads(1, surface)};
  cycle_.solve(loads_, solution_);

  Convection result = zeros_like(spans_[0].slopes);
  for (std::size_t span = 0; span < spans_.size(); ++span) {
    // Ghosts are left out, so that the sum over the ranks counts each node once.
    for (const auto& node : discretisation.wetted_nodes)
      spare_[node.local] = make_up * solution_[node.local][span];
    conduction_->distribute(discretisation.levels[0].faces[0].interpolate(spare_),
                            spans_[span].weighted_slopes, result);
  }
  for (const auto& node : discretisation.wetted_nodes) spare_[node.local] = 0;
  for (const auto field : Convection::fields) discretisation.communicator.sum(result.*field);

  const double resistance = conduction_->equations().wall().coating_resistance;
  for (int span = 0; span < 2 && resistance > 0; ++span) {
    const auto row = at_nodes.row(span);
    const std::vector<double> drop = conduction_->space().to_nodes_transposed({row.begin(), row.end()});
    for (const auto field : Convection::fields)
      for (std::size_t corner = 0; corner < (result.*field).size(); ++corner)
        (result.*field)[corner] += resistance * (spans_[span].slopes.*field)[corner] * drop[corner];
  }
  return result;
}

// The admittance is the flux over the rise that an even flux gives, so it is right for thin walls and spheres
// too.
Response::Local Response::local(std::size_t span, const std::vector<Vector3>& normals) const {
  const FieldSpace& space = conduction_->space();
  const Equations& equations = conduction_->equations();
  const Span& own = spans_[span];
  Local local{own.slopes};
  for (std::size_t corner = 0; corner < space.size(); ++corner) {
    const double admittance =
        1 / std::max(own.compliances[corner] + equations.wall().coating_resistance, 1e-7);
    const Terms<double> k = equations.materials()[space.materials()[corner]].slopes(own.temperatures[corner]);
    const Vector3& n = normals[corner];
    const double across = n.x * n.x * k[1] + n.y * n.y * k[2] + n.z * n.z * k[3];
    const double along = (k[1] + k[2] + k[3] - across) / 2;
    local.admittance.push_back(admittance);
    local.conductivity.push_back(std::sqrt(along * across) * own.compliances[corner] * admittance);
  }
  return local;
}

}  // namespace htc3d
