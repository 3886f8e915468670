#include "conduction/linear_solver/step_matrix.h"

#include <algorithm>
#include <cmath>

namespace htc3d {

StepMatrix::StepMatrix(const Discretisation& discretisation)
    : discretisation_(&discretisation),
      fine_scales_(discretisation.space().size()),
      coarse_scales_(discretisation.transfer.fine_of_coarse.size()) {
  for (const Level& level : discretisation.levels) {
    const std::vector<float> zeros(level.space.size());
    stages_.push_back(
        {&level, std::vector<float>(level.space.pattern.columns.size()), zeros, zeros, zeros, zeros});
  }
  Stage& stage = stages_.back();
  const Space& space = stage.level->space;
  for (const TermMatrices& matrices : stage.level->matrices) {
    std::fill(stage.values.begin(), stage.values.end(), 0.0F);
    add_scaled(space.pattern, matrices, std::vector(space.size(), Terms<float>{1, 1, 1, 1}), stage.values);
    row_magnitudes(space.pattern, stage.values, stage.scale);
    auto& rows = material_rows_.emplace_back();
    for (std::uint32_t row = 0; row < space.owned; ++row)
      if (stage.scale[row] > 0) rows.push_back(row);
  }
}

void StepMatrix::refill(double rate, const std::vector<Potentials>& materials,
                        std::span<const double> temperature, const std::vector<FaceValues>& conductances) {
  for (Stage& stage : stages_) std::fill(stage.values.begin(), stage.values.end(), 0.0F);
  const Level& fine = *stages_[0].level;
  for (std::size_t material = 0; material < materials.size(); ++material) {
    for (std::size_t node = 0; node < fine_scales_.size(); ++node) {
      Terms<double> slopes =
          fine.fixed[node] ? Terms<double>{} : materials[material].slopes(temperature[node]);
      slopes[0] *= rate;
      for (int term = 0; term < 4; ++term)
        fine_scales_[node][term] = std::sqrt(static_cast<float>(slopes[term]));
    }
    for (std::size_t node = 0; node < coarse_scales_.size(); ++node)
      coarse_scales_[node] = fine_scales_[discretisation_->transfer.fine_of_coarse[node]];
    for (Stage& stage : stages_)
      add_scaled(stage.level->space.pattern, stage.level->matrices[material],
                 stage.level == &fine ? fine_scales_ : coarse_scales_, stage.values);
  }
  for (Stage& stage : stages_) {
    const Level& level = *stage.level;
    for (std::size_t patch = 0; patch < conductances.size(); ++patch)
      if (!conductances[patch].empty())
        level.faces[patch].add_matrix(conductances[patch], level.face_positions[patch], stage.values);
    if (level.space.degree == 2) {
      gauss_seidel_scales(level.space.pattern, stage.values, stage.scale);
      continue;
    }
    // Scaling by each row's magnitude bounds the spectrum by 1, so no eigenvalue has to be computed.
    row_magnitudes(level.space.pattern, stage.values, stage.scale);
    for (float& scale : stage.scale) scale = scale > 0 ? 1 / scale : 0;
  }
  estimate_spectrum();
}

/// The least eigenvalue belongs to a smooth vector, and is about a row's sum over the sum of its magnitudes.
/// The geometric mean of that ratio over a material's rows follows a whole region of fine cells, but ignores
/// a few small ones. The best conductor decides, however little there is of it: the cycle would not see an
/// error of a metal rib's mean temperature otherwise, and the solver would stop with that error left.
void StepMatrix::estimate_spectrum() {
  Stage& stage = stages_.back();
  const Space& space = stage.level->space;
  std::fill(stage.x.begin(), stage.x.end(), 1.0F);
  htc3d::multiply(space.pattern, stage.values, stage.x, stage.spare);
  std::vector<double> sums(2 * material_rows_.size());
  for (std::size_t material = 0; material < material_rows_.size(); ++material)
    for (const auto row : material_rows_[material])
      if (stage.scale[row] > 0) {
        sums[2 * material] += std::log(std::max(std::abs(stage.spare[row]) * stage.scale[row], 1e-6F));
        sums[2 * material + 1] += 1;
      }
  discretisation_->communicator.sum(sums);
  lowest_ = 0.15;
  for (std::size_t at = 0; at < sums.size(); at += 2)
    lowest_ = std::min(lowest_, 0.5 * std::exp(sums[at] / std::max(sums[at + 1], 1.0)));
}

void StepMatrix::multiply(std::span<float> x, std::span<float> result) const {
  const Space& space = discretisation_->space();
  space.halo.update(x);
  htc3d::multiply(space.pattern, stages_[0].values, x, result);
}

/// Chebyshev's iteration, which damps the part of the spectrum between `lowest_` and 1.
void StepMatrix::solve_linear_elements(std::span<const float> b, std::vector<float>& x) {
  constexpr double effort = 1.5;  // leaves about a tenth of the error
  const int steps = static_cast<int>(std::ceil(effort / std::sqrt(lowest_)));
  Stage& stage = stages_.back();
  const Space& space = stage.level->space;
  const double centre = (1 + lowest_) / 2, radius = (1 - lowest_) / 2;
  double ratio = radius / centre, momentum = 0, damping = 1 / centre;
  for (int step = 0; step < steps; ++step) {
    if (step == 0) {
      const auto factor = static_cast<float>(damping);
      for (std::size_t row = 0; row < space.rows; ++row) x[row] = factor * stage.scale[row] * b[row];
      std::fill(stage.spare.begin(), stage.spare.end(), 0.0F);
    } else {
      space.halo.update(x);
      relax(space.pattern, stage.values, stage.scale, b, x, static_cast<float>(momentum),
            static_cast<float>(damping), stage.spare);
      x.swap(stage.spare);
    }
    const double next = 1 / (2 * centre / radius - ratio);
    momentum = next * ratio;
    damping = 2 * next / radius;
    ratio = next;
  }
}

void StepMatrix::cycle(std::span<const float> b, std::vector<float>& x) {
  if (stages_.size() == 1) return solve_linear_elements(b, x);

  // With one sweep each way the cycle sees only half of the error, and is too poor a model for `Response`.
  constexpr int sweeps = 2;
  Stage &fine = stages_[0], &coarse = stages_[1];
  const Space& space = fine.level->space;
  const Transfer& transfer = discretisation_->transfer;
  const auto smooth = [&](Order order) {
    if (order != Order::forwards_from_zero) space.halo.update(x);
    gauss_seidel(space.pattern, fine.values, fine.scale, b, order, x);
  };

  for (int sweep = 0; sweep < sweeps; ++sweep)
    smooth(sweep == 0 ? Order::forwards_from_zero : Order::forwards);
  std::vector<float>& residual = fine.b;
  multiply(x, residual);
  for (std::size_t row = 0; row < space.owned; ++row)
    residual[row] = fine.scale[row] > 0 ? b[row] - residual[row] : 0;
  space.halo.update(residual);
  for (std::size_t row = 0; row < coarse.level->space.owned; ++row) {
    float sum = 0;
    for (auto edge = transfer.edge_starts[row]; edge < transfer.edge_starts[row + 1]; ++edge)
      sum += residual[transfer.edges[edge]];
    coarse.b[row] = residual[transfer.fine_of_coarse[row]] + sum / 2;
  }
  solve_linear_elements(coarse.b, coarse.x);
  coarse.level->space.halo.update(coarse.x);
  for (std::size_t row = 0; row < space.owned; ++row)
    x[row] += (coarse.x[transfer.parents[row][0]] + coarse.x[transfer.parents[row][1]]) / 2;
  for (int sweep = 0; sweep < sweeps; ++sweep) smooth(Order::backwards);
}

}  // namespace htc3d
