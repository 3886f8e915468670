#include "conduction/equations.h"

#include <algorithm>

namespace htc3d {

std::array<double, 3> bdf_weights(const std::vector<double>& times, std::size_t step) {
  if (step >= times.size()) return {};
  const double dt = times[step] - times[step - 1];
  const double ratio = step > 1 ? dt / (times[step - 1] - times[step - 2]) : 0;
  return {(1 + 2 * ratio) / (1 + ratio) / dt, -(1 + ratio) / dt, ratio * ratio / (1 + ratio) / dt};
}

Equations::Equations(const Discretisation& discretisation, const Surface& wetted, const Solid& solid,
                     const Wall& wall, Schedule schedule, const Enclosure& enclosure)
    : discretisation_(&discretisation),
      materials_(solid.materials.begin(), solid.materials.end()),
      patches_{{.value = schedule.gas}},
      schedule_(std::move(schedule)),
      factors_(discretisation.space().size()),
      products_(discretisation.space().rows) {
  for (const Solid::Patch& patch : solid.patches)
    patches_.push_back({patch.kind, {}, patch.htc, patch.value});
  if (wall.emissivity > 0 && enclosure.factors != nullptr && !enclosure.factors->is_open())
    neighbours_.emplace(discretisation, wetted, *enclosure.factors, wall.emissivity);
  for (const double time : schedule_.times) {
    walls_.push_back(wall);
    if (enclosure.surroundings) walls_.back().surroundings = (*enclosure.surroundings)(time);
    gas_.push_back(sample(0, schedule_.gas, time));
    per_recovery_.push_back(schedule_.per_recovery ? sample(0, schedule_.per_recovery, time)
                                                   : std::vector<double>());
  }
}

bool Equations::is_linear() const {
  return wall().emissivity == 0 &&
         std::all_of(materials_.begin(), materials_.end(),
                     [](const Potentials& material) { return material.is_linear(); });
}

State Equations::initial_state() const {
  State state;
  for (const Vector3& point : discretisation_->points) state.push_back(schedule_.initial(point, 0));
  return state;
}

std::vector<double> Equations::sample(std::size_t patch, const FieldFunction& function, double time) const {
  std::vector<double> values;
  for (const auto node : discretisation_->patches[patch].nodes)
    values.push_back(function(discretisation_->points[node], time));
  return values;
}

State Equations::spread(std::size_t patch, const std::vector<double>& values) const {
  State state(discretisation_->space().size());
  for (std::size_t index = 0; index < values.size(); ++index)
    state[discretisation_->patches[patch].nodes[index]] = values[index];
  return state;
}

const Equations::Drive& Equations::drive(std::size_t step) const {
  if (drive_.wall == &walls_[step]) return drive_;
  drive_.wall = &walls_[step];
  drive_.htc_factor = schedule_.htc_factors.empty() ? 1 : schedule_.htc_factors[step];
  const std::vector<std::uint32_t>& nodes = discretisation_->patches[0].nodes;
  for (const auto& [from, to] :
       {std::pair(&gas_[step], &drive_.gas), {&per_recovery_[step], &drive_.per_recovery}}) {
    to->resize(factors_.size());
    for (std::size_t index = 0; index < from->size(); ++index) (*to)[nodes[index]] = (*from)[index];
  }
  return drive_;
}

void Equations::impose(std::size_t step, State& temperature) const {
  for (std::size_t patch = 1; patch < patches_.size(); ++patch)
    if (patches_[patch].kind == Boundary::Kind::fixed_temperature)
      for (const auto node : discretisation_->patches[patch].nodes)
        temperature[node] = patches_[patch].value(discretisation_->points[node], times()[step]);
}

FaceValues Equations::AtPoints::heat(const AtPoints& slopes) const {
  FaceValues sum = htc;
  htc3d::multiply(sum, slopes.htc);
  for (std::size_t face = 0; face < recovery.size(); ++face)
    for (std::size_t q = 0; q < face_points; ++q)
      sum[face][q] += recovery[face][q] * slopes.recovery[face][q];
  return sum;
}

void Equations::exchange_at_wall(std::size_t step, const AtPoints& convection, const State& temperature,
                                 Exchanges& result) const {
  const FaceBasis& basis = discretisation_->levels[0].faces[0];
  const FaceValues& weights = discretisation_->patches[0].weights;
  const Drive& now = drive(step);
  const bool recovers = !convection.recovery.empty();
  // Each holds its input until the loop overwrites it.
  FaceValues& flux = result.flux[0] = basis.interpolate(now.gas);
  FaceValues& conductance = result.conductance[0] = basis.interpolate(temperature);
  auto& [by_htc, by_recovery] = result.slopes;
  by_htc.resize(weights.size());
  if (recovers) by_recovery = basis.interpolate(now.per_recovery);
  for (std::size_t face = 0; face < weights.size(); ++face)
    for (std::size_t q = 0; q < face_points; ++q) {
      const Exchange here = now.at(convection.htc[face][q], recovers ? convection.recovery[face][q] : 0,
                                   flux[face][q], recovers ? by_recovery[face][q] : 0, conductance[face][q]);
      const double weight = weights[face][q];
      flux[face][q] = weight * here.flux;
      conductance[face][q] = weight * here.conductance;
      by_htc[face][q] = weight * here.drive;
      if (recovers) by_recovery[face][q] = weight * here.by_gas;
    }
}

Equations::Exchanges Equations::exchanges(std::size_t step, const AtPoints& convection,
                                          const State& temperature) const {
  Exchanges result{std::vector<FaceValues>(patches_.size()), std::vector<FaceValues>(patches_.size())};
  exchange_at_wall(step, convection, temperature, result);
  for (std::size_t patch = 1; patch < patches_.size(); ++patch) {
    const Boundary::Kind kind = patches_[patch].kind;
    if (kind == Boundary::Kind::fixed_temperature) continue;
    const FaceBasis& basis = discretisation_->levels[0].faces[patch];
    const FaceValues& weights = discretisation_->patches[patch].weights;
    FaceValues& flux = result.flux[patch] =
        basis.interpolate(spread(patch, sample(patch, patches_[patch].value, times()[step])));
    FaceValues& conductance = result.conductance[patch] = basis.interpolate(temperature);
    for (std::size_t face = 0; face < weights.size(); ++face)
      for (std::size_t q = 0; q < face_points; ++q) {
        const Exchange here = kind == Boundary::Kind::heat_flux
                                  ? Exchange{flux[face][q]}
                                  : exchange({}, patches_[patch].htc, flux[face][q], conductance[face][q]);
        flux[face][q] = weights[face][q] * here.flux;
        conductance[face][q] = weights[face][q] * here.conductance;
      }
  }
  return result;
}

void Equations::multiply(std::size_t material) const {
  const Level& level = discretisation_->levels[0];
  std::fill(products_.begin(), products_.end(), Terms<double>{});
  add_products(level.space.pattern, level.matrices[material], factors_, products_);
}

void Equations::add_terms(std::size_t material, State& result) const {
  multiply(material);
  for (std::size_t row = 0; row < products_.size(); ++row)
    result[row] += (products_[row][0] + products_[row][1]) + (products_[row][2] + products_[row][3]);
}

void Equations::face_losses(const State& change, const Exchanges& exchanges, State& result) const {
  result.assign(factors_.size(), 0);
  for (std::size_t patch = 0; patch < patches_.size(); ++patch) {
    const FaceValues& conductance = exchanges.conductance[patch];
    if (conductance.empty()) continue;
    const FaceBasis& basis = discretisation_->levels[0].faces[patch];
    FaceValues values = basis.interpolate(change);
    htc3d::multiply(values, conductance);
    basis.distribute(values, result);
  }
}

void Equations::clear_fixed(State& result) const {
  const Level& level = discretisation_->levels[0];
  for (std::size_t row = 0; row < level.space.owned; ++row)
    if (level.fixed[row]) result[row] = 0;
}

void Equations::residual(std::size_t step, const History& temperatures, const Exchanges& exchanges,
                         State& result) const {
  result.assign(factors_.size(), 0);
  for (std::size_t patch = 0; patch < patches_.size(); ++patch)
    if (!exchanges.flux[patch].empty())
      discretisation_->levels[0].faces[patch].distribute(exchanges.flux[patch], result);
  for (double& value : result) value = -value;
  if (neighbours_) neighbours_->add_residual(temperatures[step], walls_[step].surroundings, result);

  const auto [now, before, earlier] = bdf_weights(times(), step);
  const State &t0 = temperatures[step], &t1 = temperatures[step - 1],
              &t2 = temperatures[step > 1 ? step - 2 : 0];
  for (std::size_t material = 0; material < materials_.size(); ++material) {
    const Potentials& potentials = materials_[material];
    for (std::size_t node = 0; node < factors_.size(); ++node) {
      Terms<double> terms = potentials.values(t0[node]);
      terms[0] =
          now * terms[0] + before * potentials.values(t1[node])[0] + earlier * potentials.values(t2[node])[0];
      factors_[node] = terms;
    }
    if (schedule_.source)
      for (std::size_t node = 0; node < factors_.size(); ++node)
        factors_[node][0] -= schedule_.source(discretisation_->points[node], times()[step]);
    add_terms(material, result);
  }
  clear_fixed(result);
}

void Equations::linearised(std::size_t step, const History& temperatures, const std::array<State, 3>& changes,
                           const AtPoints& change, const Exchanges& exchanges, State& result) const {
  face_losses(changes[0], exchanges, result);
  if (neighbours_) neighbours_->add_tangent(temperatures[step], changes[0], result);
  FaceValues lost = change.heat(exchanges.slopes);
  for (auto& face : lost)
    for (double& value : face) value = -value;
  discretisation_->levels[0].faces[0].distribute(lost, result);

  const auto [now, before, earlier] = bdf_weights(times(), step);
  const State &t0 = temperatures[step], &t1 = temperatures[step - 1],
              &t2 = temperatures[step > 1 ? step - 2 : 0];
  for (std::size_t material = 0; material < materials_.size(); ++material) {
    const Potentials& potentials = materials_[material];
    for (std::size_t node = 0; node < factors_.size(); ++node) {
      Terms<double> terms = potentials.slopes(t0[node]);
      for (double& term : terms) term *= changes[0][node];
      terms[0] = now * terms[0] + before * potentials.slopes(t1[node])[0] * changes[1][node] +
                 earlier * potentials.slopes(t2[node])[0] * changes[2][node];
      factors_[node] = terms;
    }
    add_terms(material, result);
  }
  clear_fixed(result);
}

void Equations::transposed(std::size_t step, const State& temperature, const History& adjoints,
                           const Exchanges& exchanges, State& result) const {
  const std::size_t last = times().size() - 1;
  const State &l0 = adjoints[step], &l1 = adjoints[std::min(step + 1, last)],
              &l2 = adjoints[std::min(step + 2, last)];
  face_losses(l0, exchanges, result);
  if (neighbours_) neighbours_->add_transposed(temperature, l0, result);

  const double now = bdf_weights(times(), step)[0], next = bdf_weights(times(), step + 1)[1],
               later = bdf_weights(times(), step + 2)[2];
  for (std::size_t node = 0; node < factors_.size(); ++node)
    factors_[node] = {now * l0[node] + next * l1[node] + later * l2[node], l0[node], l0[node], l0[node]};
  for (std::size_t material = 0; material < materials_.size(); ++material) {
    multiply(material);
    for (std::size_t row = 0; row < products_.size(); ++row) {
      const Terms<double> slopes = materials_[material].slopes(temperature[row]);
      for (int term = 0; term < 4; ++term) result[row] += slopes[term] * products_[row][term];
    }
  }
  clear_fixed(result);
}

}  // namespace htc3d
