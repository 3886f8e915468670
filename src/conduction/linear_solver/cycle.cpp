#include "conduction/linear_solver/cycle.h"

#include <algorithm>
#include <cmath>

namespace htc3d {
namespace {

void update_ghosts(const Space& space, std::span<float> values) { space.halo.update(values); }

/// The halo only copies bytes, and a pair has those of a double.
void update_ghosts(const Space& space, std::span<Pair> values) {
  space.halo.update(std::span(reinterpret_cast<double*>(values.data()), values.size()));
}

float where_positive(float test, float value) { return test > 0 ? value : 0; }
Pair where_positive(Pair test, Pair value) { return test[0] > 0 ? value : Pair{}; }

}  // namespace

template <class Value>
Cycle<Value>::Cycle(const Discretisation& discretisation)
    : discretisation_(&discretisation),
      residual_(discretisation.space().size()),
      coarse_b_(discretisation.levels.back().space.size()),
      coarse_x_(coarse_b_.size()),
      previous_(coarse_b_.size()) {
  for (const Level& level : discretisation.levels)
    matrices.push_back(
        {std::vector<Value>(level.space.pattern.columns.size()), std::vector<Value>(level.space.size())});
}

template <class Value>
void Cycle<Value>::multiply(std::span<Value> x, std::span<Value> result) const {
  const Space& space = discretisation_->space();
  update_ghosts(space, x);
  htc3d::multiply(space.pattern, matrices[0].values, x, result);
}

/// Chebyshev's iteration, which damps the part of the spectrum between `lowest` and 1.
template <class Value>
void Cycle<Value>::solve_linear_elements(std::span<const Value> b, std::vector<Value>& x) {
  constexpr double effort = 1.5;  // leaves about a tenth of the error
  const int steps = static_cast<int>(std::ceil(effort / std::sqrt(lowest)));
  const auto& [values, scale] = matrices.back();
  const Space& space = discretisation_->levels.back().space;
  const double centre = (1 + lowest) / 2, radius = (1 - lowest) / 2;
  double ratio = radius / centre, momentum = 0, damping = 1 / centre;
  for (int step = 0; step < steps; ++step) {
    if (step == 0) {
      const auto factor = static_cast<float>(damping);
      for (std::size_t row = 0; row < space.rows; ++row) x[row] = factor * scale[row] * b[row];
      std::fill(previous_.begin(), previous_.end(), Value{});
    } else {
      update_ghosts(space, x);
      relax(space.pattern, values, scale, b, x, static_cast<float>(momentum), static_cast<float>(damping),
            previous_);
      x.swap(previous_);
    }
    const double next = 1 / (2 * centre / radius - ratio);
    momentum = next * ratio;
    damping = 2 * next / radius;
    ratio = next;
  }
}

template <class Value>
void Cycle<Value>::solve(std::span<const Value> b, std::vector<Value>& x) {
  if (matrices.size() == 1) return solve_linear_elements(b, x);

  // With one sweep each way the cycle sees only half of the error, and is too poor a model for `Response`.
  constexpr int sweeps = 2;
  const Matrix& fine = matrices[0];
  const Space &space = discretisation_->space(), &coarse = discretisation_->levels[1].space;
  const Transfer& transfer = discretisation_->transfer;
  const auto smooth = [&](Order order) {
    if (order != Order::forwards_from_zero) update_ghosts(space, x);
    gauss_seidel(space.pattern, fine.values, fine.scale, b, order, x);
  };

  for (int sweep = 0; sweep < sweeps; ++sweep)
    smooth(sweep == 0 ? Order::forwards_from_zero : Order::forwards);
  multiply(x, residual_);
  for (std::size_t row = 0; row < space.owned; ++row)
    residual_[row] = where_positive(fine.scale[row], b[row] - residual_[row]);
  update_ghosts(space, residual_);
  for (std::size_t row = 0; row < coarse.owned; ++row) {
    Value sum{};
    for (auto edge = transfer.edge_starts[row]; edge < transfer.edge_starts[row + 1]; ++edge)
      sum += residual_[transfer.edges[edge]];
    coarse_b_[row] = residual_[transfer.fine_of_coarse[row]] + sum / 2;
  }
  solve_linear_elements(coarse_b_, coarse_x_);
  update_ghosts(coarse, coarse_x_);
  for (std::size_t row = 0; row < space.owned; ++row)
    x[row] += (coarse_x_[transfer.parents[row][0]] + coarse_x_[transfer.parents[row][1]]) / 2;
  for (int sweep = 0; sweep < sweeps; ++sweep) smooth(Order::backwards);
}

template class Cycle<float>;
template class Cycle<Pair>;

void copy_to_side(const Cycle<float>& one, std::size_t side, Cycle<Pair>& both) {
  const auto copy = [side](const std::vector<float>& from, std::vector<Pair>& to) {
    float* first = reinterpret_cast<float*>(to.data()) + side;
    for (std::size_t at = 0; at < from.size(); ++at) first[2 * at] = from[at];
  };
  for (std::size_t level = 0; level < one.matrices.size(); ++level) {
    copy(one.matrices[level].values, both.matrices[level].values);
    copy(one.matrices[level].scale, both.matrices[level].scale);
  }
  both.lowest = std::min(both.lowest, one.lowest);
}

}  // namespace htc3d
