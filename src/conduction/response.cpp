#include "conduction/response.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace htc3d {

Response::Response(const Conduction& conduction, const Sweep& sweep, const std::vector<double>& weights)
    : conduction_(&conduction),
      matrix_(conduction.discretisation()),
      b_(conduction.discretisation().space().size()),
      x_(b_.size()) {
  const Discretisation& discretisation = conduction.discretisation();
  const Equations& equations = conduction.equations();
  const std::vector<double>& times = conduction.times();
  slopes_ = felt_slopes(sweep, weights);
  weighted_slopes_ = conduction.at_points(slopes_);
  for (FaceValues* slopes : {&weighted_slopes_.htc, &weighted_slopes_.recovery})
    if (!slopes->empty()) multiply(*slopes, discretisation.patches[0].weights);

  const double mean_time = std::inner_product(weights.begin(), weights.end(), times.begin(), 0.0);
  // A steady flux for a time t warms a thick wall as one step of 4 t / pi does, and a thin one as one of t.
  const auto middle = std::min<std::size_t>(
      std::lower_bound(times.begin(), times.end(), mean_time) - times.begin(), times.size() - 1);
  temperature_ = sweep.temperatures[middle];
  const auto exchanges = equations.exchanges(middle, conduction.at_points(sweep.convection), temperature_);
  constexpr double stretch = 1.2;
  matrix_.refill(1 / (stretch * mean_time), equations.materials(), temperature_, exchanges.conductance);
  compliances_ = conduction.space().from_nodes(rise_under(discretisation.patches[0].weights));
}

// The surface's change at an instant comes from the flux of the time before it. So each slope is averaged up
// to each instant, with more weight on its recent past, and then the RMS of those means is taken.
Convection Response::felt_slopes(const Sweep& sweep, const std::vector<double>& weights) const {
  const std::vector<double>& times = conduction_->times();
  const Convection at_nodes = conduction_->at_nodes(sweep.convection);
  Convection slopes;
  for (const auto& field_and_slope :
       {std::pair(&Convection::htc, &Exchange::drive), {&Convection::recovery, &Exchange::by_gas}}) {
    if ((at_nodes.*field_and_slope.first).empty()) continue;
    State means(b_.size()), squares(b_.size()), sums(b_.size());
    for (std::size_t step = 1; step < times.size(); ++step) {
      const double memory = std::pow(times[step - 1] / times[step], 2);
      conduction_->for_wall_nodes(step, sweep.temperatures[step], at_nodes,
                                  [&](const auto& node, const Exchange& here) {
                                    const double mean = means[node.local] =
                                        std::lerp(here.*field_and_slope.second, means[node.local], memory);
                                    squares[node.local] += weights[step] * mean * mean;
                                    sums[node.local] += weights[step] * mean;
                                  });
    }
    for (std::size_t node = 0; node < sums.size(); ++node)
      sums[node] = std::copysign(std::sqrt(squares[node]), sums[node]);
    slopes.*field_and_slope.first = conduction_->space().from_nodes(on_surface(sums));
  }
  return slopes;
}

State Response::solve(const State& load) {
  std::copy_n(load.begin(), conduction_->discretisation().space().owned, b_.begin());
  matrix_.cycle(b_, x_);
  constexpr double make_up = 1.1;  // a cycle falls 6 to 15 % short of the solution under a rough load
  State result(x_.size());
  for (std::size_t node = 0; node < conduction_->discretisation().space().owned; ++node)
    result[node] = make_up * x_[node];
  return result;
}

std::vector<double> Response::on_surface(const State& state) const {
  const Discretisation& discretisation = conduction_->discretisation();
  // The cycle is in single precision anyway, and this halves the message.
  std::vector<float> shared(conduction_->wetted().nodes.size());
  for (const auto [local, surface] : discretisation.wetted_nodes)
    shared[surface] = static_cast<float>(state[local]);
  discretisation.communicator.sum(shared);
  SurfaceHistory result(shared.size(), 1);
  std::copy(shared.begin(), shared.end(), result.all().begin());
  if (discretisation.space().degree == 1) fill_edge_nodes(conduction_->wetted(), result);
  return {result.all().begin(), result.all().end()};
}

std::vector<double> Response::rise_under(const FaceValues& flux) {
  State load(b_.size());
  conduction_->discretisation().levels[0].faces[0].distribute(flux, load);
  return on_surface(solve(load));
}

std::vector<double> Response::spread(const std::vector<double>& field) {
  FaceValues flux = conduction_->htc_basis().interpolate(field);
  multiply(flux, conduction_->discretisation().patches[0].weights);
  std::vector<double> means = conduction_->space().from_nodes(rise_under(flux));
  for (std::size_t corner = 0; corner < means.size(); ++corner)
    means[corner] /= std::max(compliances_[corner], 1e-30);
  return means;
}

std::vector<double> Response::apply(const Convection& change) {
  std::vector<double> at_nodes = rise_under(conduction_->at_points(change).heat(weighted_slopes_));
  if (const double resistance = conduction_->equations().wall().coating_resistance; resistance > 0) {
    std::vector<double> drop(change.htc.size());
    for (const auto field : Convection::fields)
      for (std::size_t corner = 0; corner < (change.*field).size(); ++corner)
        drop[corner] += resistance * (slopes_.*field)[corner] * (change.*field)[corner];
    drop = conduction_->space().to_nodes(drop);
    for (std::size_t node = 0; node < drop.size(); ++node) at_nodes[node] += drop[node];
  }
  return at_nodes;
}

Convection Response::apply_transposed(const std::vector<double>& at_nodes) {
  const Discretisation& discretisation = conduction_->discretisation();
  const double resistance = conduction_->equations().wall().coating_resistance;
  SurfaceHistory loads(at_nodes.size(), 1);
  std::copy(at_nodes.begin(), at_nodes.end(), loads.all().begin());
  if (discretisation.space().degree == 1) empty_edge_nodes(conduction_->wetted(), loads);
  State load(b_.size());
  for (const auto [local, surface] : discretisation.wetted_nodes) load[local] = loads[surface][0];

  Convection result = zeros_like(slopes_);
  conduction_->distribute(discretisation.levels[0].faces[0].interpolate(solve(load)), weighted_slopes_,
                          result);
  for (const auto field : Convection::fields) discretisation.communicator.sum(result.*field);
  if (resistance > 0) {
    const std::vector<double> drop = conduction_->space().to_nodes_transposed(at_nodes);
    for (const auto field : Convection::fields)
      for (std::size_t corner = 0; corner < (result.*field).size(); ++corner)
        (result.*field)[corner] += resistance * (slopes_.*field)[corner] * drop[corner];
  }
  return result;
}

Response::Local Response::local() {
  const FieldSpace& space = conduction_->space();
  // The admittance is the flux over the rise that an even flux gives, so it is right for thin walls and
  // spheres too.
  const std::vector<double> temperatures = space.from_nodes(on_surface(temperature_));
  const std::vector<Vector3> normals = node_normals(conduction_->wetted());
  const Equations& equations = conduction_->equations();

  Local local{slopes_};
  for (std::size_t corner = 0; corner < space.size(); ++corner) {
    const double admittance = 1 / std::max(compliances_[corner] + equations.wall().coating_resistance, 1e-7);
    const Terms<double> k = equations.materials()[space.materials()[corner]].slopes(temperatures[corner]);
    const Vector3& n = normals[space.nodes()[corner]];
    const double across = n.x * n.x * k[1] + n.y * n.y * k[2] + n.z * n.z * k[3];
    const double along = (k[1] + k[2] + k[3] - across) / 2;
    local.admittance.push_back(admittance);
    local.conductivity.push_back(std::sqrt(along * across) * compliances_[corner] * admittance);
  }
  return local;
}

}  // namespace htc3d
