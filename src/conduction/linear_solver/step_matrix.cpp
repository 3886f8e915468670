#include "conduction/linear_solver/step_matrix.h"

#include <algorithm>
#include <cmath>

#include "core/larger.h"

namespace htc3d {

StepMatrix::StepMatrix(const Discretisation& discretisation)
    : discretisation_(&discretisation), cycle_(discretisation) {
  for (const Level& level : discretisation.levels)
    capacities_.emplace_back(level.space.pattern.columns.size());
  const Level& level = discretisation.levels.back();
  const Space& space = level.space;
  auto& [values, magnitudes] = cycle_.matrices.back();
  for (const TermMatrices& matrices : level.matrices) {
    std::fill(values.begin(), values.end(), 0.0F);
    add_scaled(space.pattern, matrices, std::vector(space.size(), Terms<float>{1, 1, 1, 1}), 1,
               capacities_.back(), values);
    row_magnitudes(space.pattern, values, magnitudes);
    auto& rows = material_rows_.emplace_back();
    for (std::uint32_t row = 0; row < space.owned; ++row)
      if (magnitudes[row] > 0) rows.push_back(row);
  }
}

double StepMatrix::update(double rate, const std::vector<Potentials>& materials, const State& temperature,
                          const std::vector<FaceValues>& conductances, double allowed_drift) {
  // Taking back a far higher rate would leave its rounding errors.
  constexpr double deepest_fall = 100;
  const double found = temperature_.empty() || deepest_fall * rate < highest_rate_
                           ? HUGE_VAL
                           : drift(materials, temperature, conductances);
  if (found <= allowed_drift && rate == rate_) return found;
  const double rate_before = std::exchange(rate_, rate);
  const bool keeps = found <= allowed_drift;
  if (keeps) {
    highest_rate_ = std::max(highest_rate_, rate);
    for (std::size_t level = 0; level < capacities_.size(); ++level)
      add_multiple(static_cast<float>(rate - rate_before), capacities_[level], cycle_.matrices[level].values);
  } else {
    highest_rate_ = rate;
    temperature_ = temperature;
    conductances_ = conductances;
    refill(materials);
  }
  find_scales();
  estimate_spectrum();
  return keeps ? found : 0;
}

double StepMatrix::drift(const std::vector<Potentials>& materials, const State& temperature,
                         const std::vector<FaceValues>& conductances) const {
  double steepness = 0, warming = 0;
  for (const Potentials& material : materials) steepness = std::max(steepness, material.steepness());
  for (std::size_t node = 0; node < discretisation_->space().owned; ++node)
    warming = std::max(warming, std::abs(temperature[node] - temperature_[node]));
  double largest = steepness * warming;
  for (std::size_t patch = 0; patch < conductances.size(); ++patch)
    for (std::size_t face = 0; face < conductances[patch].size(); ++face) {
      double change = 0, size = 1e-300;
      for (std::size_t q = 0; q < face_points; ++q) {
        change += std::abs(conductances[patch][face][q] - conductances_[patch][face][q]);
        size += std::abs(conductances[patch][face][q]);
      }
      largest = larger(largest, change / size);
    }
  return discretisation_->communicator.max(std::isnan(largest) ? HUGE_VAL : largest);
}

void StepMatrix::refill(const std::vector<Potentials>& materials) {
  const std::vector<Level>& levels = discretisation_->levels;
  for (std::size_t level = 0; level < levels.size(); ++level)
    for (std::vector<float>* entries : {&capacities_[level], &cycle_.matrices[level].values})
      std::fill(entries->begin(), entries->end(), 0.0F);
  std::array<std::vector<Terms<float>>, 2> scales;  // by level
  auto& [fine, coarse] = scales;
  fine.resize(temperature_.size());
  for (std::size_t material = 0; material < materials.size(); ++material) {
    for (std::size_t node = 0; node < fine.size(); ++node) {
      const Terms<double> slopes =
          levels[0].fixed[node] ? Terms<double>{} : materials[material].slopes(temperature_[node]);
      for (int term = 0; term < 4; ++term) fine[node][term] = std::sqrt(static_cast<float>(slopes[term]));
    }
    coarse.clear();
    for (const auto node : discretisation_->transfer.fine_of_coarse) coarse.push_back(fine[node]);
    for (std::size_t level = 0; level < levels.size(); ++level)
      add_scaled(levels[level].space.pattern, levels[level].matrices[material], scales[level],
                 static_cast<float>(rate_), capacities_[level], cycle_.matrices[level].values);
  }
  for (std::size_t level = 0; level < levels.size(); ++level)
    for (std::size_t patch = 0; patch < conductances_.size(); ++patch)
      if (!conductances_[patch].empty())
        levels[level].faces[patch].add_matrix(conductances_[patch], levels[level].face_positions[patch],
                                              cycle_.matrices[level].values);
}

void StepMatrix::find_scales() {
  for (std::size_t level = 0; level < capacities_.size(); ++level) {
    const Space& space = discretisation_->levels[level].space;
    auto& [values, scales] = cycle_.matrices[level];
    if (space.degree == 2) {
      gauss_seidel_scales(space.pattern, values, scales);
      continue;
    }
    // Scaling by each row's magnitude bounds the spectrum by 1, so no eigenvalue has to be computed.
    row_magnitudes(space.pattern, values, scales);
    for (float& scale : scales) scale = scale > 0 ? 1 / scale : 0;
  }
}

/// The least eigenvalue belongs to a smooth vector, and is about a row's sum over the sum of its magnitudes.
/// The geometric mean of that ratio over a material's rows follows a whole region of fine cells, but ignores
/// a few small ones. The best conductor decides, however little there is of it: the cycle would not see an
/// error of a metal rib's mean temperature otherwise, and the solver would stop with that error left.
void StepMatrix::estimate_spectrum() {
  const Space& space = discretisation_->levels.back().space;
  const auto& [values, scale] = cycle_.matrices.back();
  std::vector<float> row_sums(space.size());
  multiply(space.pattern, values, std::vector(space.size(), 1.0F), row_sums);
  std::vector<double> sums(2 * material_rows_.size());
  for (std::size_t material = 0; material < material_rows_.size(); ++material)
    for (const auto row : material_rows_[material])
      if (scale[row] > 0) {
        sums[2 * material] += std::log(std::max(std::abs(row_sums[row]) * scale[row], 1e-6F));
        sums[2 * material + 1] += 1;
      }
  discretisation_->communicator.sum(sums);
  double lowest = 0.15;
  for (std::size_t at = 0; at < sums.size(); at += 2)
    lowest = std::min(lowest, 0.5 * std::exp(sums[at] / std::max(sums[at + 1], 1.0)));
  // It sets a number of messages, so the ranks must agree on it.
  cycle_.lowest = discretisation_->communicator.max(lowest);
}

}  // namespace htc3d
