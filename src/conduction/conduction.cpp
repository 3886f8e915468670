#include "conduction/conduction.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <limits>

#include "conduction/linear_solver/step_matrix.h"
#include "core/larger.h"
#include "core/stop.h"

namespace htc3d {
namespace {

/// Guesses each step of a sweep. It takes the earlier sweep's state, and extrapolates from the steps just
/// done how far the new sweep differs from that one.
class Predictor {
 public:
  explicit Predictor(std::size_t points) : points_(points) {}

  /// `place` is the step's position on an axis along which the states are smooth.
  void predict(double place, State& state) {
    before_ = state;
    for (const auto& [known, change] : changes_) {
      double weight = 1;
      for (const auto& other : changes_)
        if (other.first != known) weight *= (place - other.first) / (known - other.first);
      for (std::size_t node = 0; node < state.size(); ++node) state[node] += weight * change[node];
    }
  }

  void record(double place, const State& state) {
    for (std::size_t node = 0; node < state.size(); ++node) before_[node] = state[node] - before_[node];
    changes_.emplace_back(place, std::move(before_));
    if (changes_.size() > points_) changes_.pop_front();
  }

 private:
  std::size_t points_;
  State before_;
  std::deque<std::pair<double, State>> changes_;
};

template <class Visit>
void for_edges(const Surface& surface, Visit visit) {
  std::vector<bool> done(surface.nodes.size());
  for (const Triangle& triangle : surface.triangles)
    for (int edge = 0; edge < 3; ++edge) {
      if (done[triangle[3 + edge]]) continue;
      done[triangle[3 + edge]] = true;
      visit(triangle[3 + edge], triangle[edge], triangle[(edge + 1) % 3]);
    }
}

}  // namespace

void fill_edge_nodes(const Surface& surface, SurfaceHistory& history) {
  for_edges(surface, [&](NodeIndex middle, NodeIndex a, NodeIndex b) {
    for (std::size_t step = 0; step < history.steps(); ++step)
      history[middle][step] = (history[a][step] + history[b][step]) / 2;
  });
}

void empty_edge_nodes(const Surface& surface, SurfaceHistory& history) {
  for_edges(surface, [&](NodeIndex middle, NodeIndex a, NodeIndex b) {
    for (std::size_t step = 0; step < history.steps(); ++step) {
      const double half = std::exchange(history[middle][step], 0) / 2;
      history[a][step] += half;
      history[b][step] += half;
    }
  });
}

Conduction::Conduction(const Discretisation& discretisation, FieldSpace space, const Solid& solid,
                       const Wall& wall, Schedule schedule, Storage storage, const Enclosure& enclosure)
    : discretisation_(&discretisation),
      space_(std::move(space)),
      htc_basis_(space_, discretisation.wetted_triangles),
      equations_(discretisation, space_.wetted(), solid, wall, std::move(schedule), enclosure),
      solver_(discretisation),
      storage_(std::move(storage)) {}

double Conduction::rms(const State& state) const {
  double sum = 0;
  for (std::size_t node = 0; node < discretisation_->space().owned; ++node) sum += state[node] * state[node];
  return std::sqrt(discretisation_->communicator.sum(sum) / static_cast<double>(discretisation_->unknowns));
}

void Conduction::converge(State& state, const Evaluate& evaluate, const std::function<double()>& tolerance) {
  // A correction is off by about this share of itself: through rounding, or where the equations are not
  // linear, because the step's matrix only approximates the Jacobian. Its drift adds to that. The drift is
  // that of the worst place, so only a part of it counts.
  const double least_miss = equations_.is_linear() ? 1e-3 : 0.03;
  constexpr double drift_share = 0.5, most_drift = 0.3;
  constexpr int most_passes = 60;
  const Space& space = discretisation_->space();
  State residual, correction(state.size());
  double last_size = std::numeric_limits<double>::infinity(), damping = 1, wanted = tolerance();
  // The matrix may drift as far as still lets one pass do, if this step's guess is as good as the last one's.
  const double spare_miss = first_correction_ > 0 ? wanted / first_correction_ - least_miss : 0;
  for (int pass = 0; pass < most_passes; ++pass) {
    const double allowed =
        pass > 0 ? least_miss : std::clamp(spare_miss / drift_share, least_miss, most_drift);
    const double miss = std::max(least_miss, drift_share * evaluate(residual, allowed));
    const double error = solver_.solve(residual, correction, miss, wanted);
    const double size = rms(correction), shrinking = size / last_size;
    if (pass == 0) first_correction_ = size;
    // Properties that change steeply with temperature can make whole corrections overshoot.
    damping = shrinking > 0.9 ? std::max(damping / 2, 0.05) : std::min(1.5 * damping, 1.0);
    for (std::size_t node = 0; node < space.owned; ++node) state[node] -= damping * correction[node];
    space.halo.update(state);
    wanted = tolerance();
    if (larger(error, std::clamp(shrinking, miss, 1.0) * size) <= wanted) return;
    last_size = size;
  }
  throw Failure(
      "a time step did not converge. Check the material's tables for jumps, or raise solver.time_steps.");
}

void Conduction::converge_linear(State& state, const Evaluate& evaluate, double tolerance, double& largest) {
  double size = 0;
  // The floor lets a sweep end whose sources, and so whose states, are all zero.
  converge(state, evaluate,
           [&] { return std::max(tolerance * std::max(largest, size = rms(state)), 1e-25); });
  largest = std::max(largest, size);
}

double Conduction::update_matrix(std::size_t step, const State& temperature,
                                 const Equations::Exchanges& exchanges, double allowed_drift) {
  return solver_.matrix().update(bdf_weights(times(), step)[0], equations_.materials(), temperature,
                                 exchanges.conductance, allowed_drift);
}

Equations::AtPoints Conduction::at_points(const Convection& convection) const {
  return {htc_basis_.interpolate(convection.htc),
          convection.recovery.empty() ? FaceValues() : htc_basis_.interpolate(convection.recovery)};
}

Convection Conduction::at_nodes(const Convection& convection) const {
  return {space_.to_nodes(convection.htc),
          convection.recovery.empty() ? convection.recovery : space_.to_nodes(convection.recovery)};
}

void Conduction::distribute(const FaceValues& weights, const Equations::AtPoints& slopes,
                            Convection& sums) const {
  for (const auto& [slope, sum] : {std::pair(&slopes.htc, &sums.htc), {&slopes.recovery, &sums.recovery}}) {
    if (sum->empty()) continue;
    FaceValues values = weights;
    multiply(values, *slope);
    htc_basis_.distribute(values, *sum);
  }
}

Convection Conduction::at_nodes_transposed(const Convection& at_nodes) const {
  return {space_.to_nodes_transposed(at_nodes.htc),
          at_nodes.recovery.empty() ? at_nodes.recovery : space_.to_nodes_transposed(at_nodes.recovery)};
}

Sweep Conduction::direct(const Convection& convection, double tolerance, std::optional<Sweep> earlier) {
  first_correction_ = 0;
  // The change from an earlier sweep is small beside that sweep's own error, which a higher order would
  // amplify.
  Predictor predictor(earlier ? 2 : 3);
  History temperatures =
      earlier ? std::move(earlier->temperatures) : discretisation_->communicator.agree([&] {
        return History(times().size(), equations_.initial_state(), storage_);
      });
  earlier.reset();
  const Convection on_nodes = at_nodes(convection);
  const Equations::AtPoints on_points = at_points(convection);

  SurfaceHistory seen(wetted().nodes.size(), times().size());
  for (std::size_t step = 0; step < times().size(); ++step) {
    stop_if_asked(discretisation_->communicator);
    State& state = temperatures.edit(step);
    predictor.predict(std::sqrt(times()[step]), state);
    if (step > 0) {
      equations_.impose(step, state);
      const auto evaluate = [&](State& residual, double allowed_drift) {
        const auto exchanges = equations_.exchanges(step, on_points, state);
        equations_.residual(step, temperatures, exchanges, residual);
        return update_matrix(step, state, exchanges, allowed_drift);
      };
      converge(state, evaluate, [=] { return tolerance; });
    }
    predictor.record(std::sqrt(times()[step]), state);
    for_wall_nodes(step, state, on_nodes, [&](const auto& node, const Exchange& here) {
      seen[node.surface][step] = state[node.local] + equations_.wall().coating_resistance * here.flux;
    });
  }
  discretisation_->communicator.sum(seen.all());
  if (discretisation_->space().degree == 1) fill_edge_nodes(wetted(), seen);
  return {convection, std::move(temperatures), std::move(seen)};
}

SurfaceHistory Conduction::tangent(const Sweep& sweep, const Convection& change, double tolerance) {
  const Convection on_nodes = at_nodes(sweep.convection), change_at_nodes = at_nodes(change);
  const Equations::AtPoints on_points = at_points(sweep.convection), change_at_points = at_points(change);
  const double resistance = equations_.wall().coating_resistance;

  SurfaceHistory seen(wetted().nodes.size(), times().size());
  std::array<State, 3> changes;  // of this step and the two before
  changes.fill(State(discretisation_->space().size()));
  first_correction_ = 0;
  Predictor predictor(2);
  double largest = 0;
  for (std::size_t step = 0; step < times().size(); ++step) {
    stop_if_asked(discretisation_->communicator);
    std::rotate(changes.begin(), changes.begin() + 2, changes.end());
    State& state = changes[0];
    std::fill(state.begin(), state.end(), 0);
    predictor.predict(std::sqrt(times()[step]), state);
    if (step > 0) {
      const auto exchanges = equations_.exchanges(step, on_points, sweep.temperatures[step]);
      const auto evaluate = [&](State& residual, double allowed_drift) {
        equations_.linearised(step, sweep.temperatures, changes, change_at_points, exchanges, residual);
        return update_matrix(step, sweep.temperatures[step], exchanges, allowed_drift);
      };
      converge_linear(state, evaluate, tolerance, largest);
    }
    predictor.record(std::sqrt(times()[step]), state);
    for_wall_nodes(step, sweep.temperatures[step], on_nodes, [&](const auto& node, const Exchange& here) {
      double heat = here.drive * change_at_nodes.htc[node.surface];
      if (!change.recovery.empty()) heat += here.by_gas * change_at_nodes.recovery[node.surface];
      seen[node.surface][step] = (1 - resistance * here.conductance) * state[node.local] + resistance * heat;
    });
  }
  discretisation_->communicator.sum(seen.all());
  if (discretisation_->space().degree == 1) fill_edge_nodes(wetted(), seen);
  return seen;
}

Convection Conduction::adjoint(const Sweep& sweep, SurfaceHistory derivative, double tolerance) {
  const History& temperatures = sweep.temperatures;
  const Convection on_nodes = at_nodes(sweep.convection);
  const Equations::AtPoints on_points = at_points(sweep.convection);
  const Level& level = discretisation_->levels[0];
  const double resistance = equations_.wall().coating_resistance;
  if (level.space.degree == 1) empty_edge_nodes(wetted(), derivative);
  first_correction_ = 0;
  Predictor predictor(adjoints_ ? 1 : 2);
  if (!adjoints_)
    adjoints_ = discretisation_->communicator.agree(
        [&] { return History(times().size(), State(level.space.size()), storage_); });

  Convection gradient = zeros_like(sweep.convection), through_paint = zeros_like(on_nodes);
  double largest = 0;
  for (std::size_t step = times().size(); step-- > 0;) {
    State source(level.space.size());
    for_wall_nodes(step, temperatures[step], on_nodes, [&](const auto& node, const Exchange& here) {
      const double weight = derivative[node.surface][step];
      if (!level.fixed[node.local]) source[node.local] = weight * (1 - resistance * here.conductance);
      through_paint.htc[node.surface] += weight * resistance * here.drive;
      if (!through_paint.recovery.empty())
        through_paint.recovery[node.surface] += weight * resistance * here.by_gas;
    });
    if (step == 0) break;

    stop_if_asked(discretisation_->communicator);
    State& state = adjoints_->edit(step);
    const auto exchanges = equations_.exchanges(step, on_points, temperatures[step]);
    const auto evaluate = [&](State& residual, double allowed_drift) {
      equations_.transposed(step, temperatures[step], *adjoints_, exchanges, residual);
      for (std::size_t node = 0; node < level.space.owned; ++node) residual[node] += source[node];
      return update_matrix(step, temperatures[step], exchanges, allowed_drift);
    };
    predictor.predict(times()[step], state);
    converge_linear(state, evaluate, tolerance, largest);
    predictor.record(times()[step], state);

    // Ghosts are left out, so that the sum over the ranks counts each node once.
    State owned(state.size());
    std::copy_n(state.begin(), level.space.owned, owned.begin());
    distribute(level.faces[0].interpolate(owned), exchanges.slopes, gradient);
  }
  through_paint = at_nodes_transposed(through_paint);
  for (const auto field : Convection::fields) {
    std::vector<double>& values = gradient.*field;
    std::transform(values.begin(), values.end(), (through_paint.*field).begin(), values.begin(),
                   [](double in_solid, double in_paint) { return in_paint - in_solid; });
    discretisation_->communicator.sum(values);
  }
  return gradient;
}

std::vector<double> Conduction::gather_temperature(const State& temperature, std::size_t mesh_nodes) const {
  const Space& space = discretisation_->space();
  const Communicator& communicator = discretisation_->communicator;
  const auto nodes =
      communicator.concatenate_on_root(std::vector(space.nodes.begin(), space.nodes.begin() + space.owned));
  const auto values =
      communicator.concatenate_on_root(State(temperature.begin(), temperature.begin() + space.owned));
  std::vector<double> all(communicator.is_root() ? mesh_nodes : 0, std::numeric_limits<double>::quiet_NaN());
  for (std::size_t index = 0; index < nodes.size(); ++index) all[nodes[index]] = values[index];
  return all;
}

}  // namespace htc3d
