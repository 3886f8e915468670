#pragma once

#include <optional>
#include <vector>

#include "conduction/initial_temperature.h"
#include "conduction/problem.h"
#include "conduction/slab.h"

namespace htc3d {

/// A fit solves many times and needs only the surface. A single solve can afford steps that also get the
/// inside right, whatever the other boundaries do.
enum class Accuracy { fit, reference };

/// A test in one dimension, on steps so fine that it stands for the exact solution.
class SlabTest {
 public:
  /// From the mean of `initial` until `end` in s, in the gas at `x`.
  SlabTest(Slab slab, Gas gas, double x, InitialTemperature initial, double end,
           double coating_resistance = 0);

  /// The surface temperature in K along time, under an even HTC and an even recovery field.
  [[nodiscard]] PiecewiseLinear surface(double htc, double recovery = 0) const;

  /// Steps for the 3D solver, for an HTC near `htc`: even in the square root of time, and closer wherever
  /// the surface's history could not be interpolated between them; or just `steps` even ones.
  ///
  /// The schedule's gas is not sampled from the log. Instead the slab is solved on very fine steps, and then
  /// the gas temperatures are found with which the coarse steps give the same surface temperatures. They
  /// differ from the log at second order in the step. That averages the log's noise, and cancels most of the
  /// steps' error in 3D too.
  [[nodiscard]] Schedule schedule(double htc, std::optional<int> steps,
                                  Accuracy accuracy = Accuracy::fit) const;
  /// The same on given steps.
  [[nodiscard]] Schedule schedule(double htc, const std::vector<double>& times) const;

  /// In K.
  [[nodiscard]] double gas(double time, double recovery = 0) const {
    return gas_(x_, time) + recovery * gas_.per_recovery(x_, time);
  }
  [[nodiscard]] Recovery recovery() const { return gas_.recovery; }

 private:
  using Excess = std::function<double(double time)>;  ///< K above the initial temperature

  /// The conductance from the gas to the solid under its coating, for each of these factors on the HTC.
  [[nodiscard]] std::vector<double> through_coating(double htc, std::vector<double> factors) const;
  /// Of the solid, under its coating.
  [[nodiscard]] PiecewiseLinear rise(const Excess& gas, double htc) const;
  /// The HTC's factor around each of `times`. It is a mean, as a logged flow is noisy.
  [[nodiscard]] std::vector<double> mean_factors(const std::vector<double>& times) const;

  Slab slab_;
  Gas gas_;
  InitialTemperature initial_;
  double x_, coating_resistance_;
  std::vector<double> times_, factors_;  ///< the fine steps, and the factor on the HTC at each
};

/// How the solver's steps give the temperature at any time between them: by a cubic in the square root of
/// time.
struct TimeStencil {
  std::size_t first = 0;
  std::vector<double> weights;
};
TimeStencil time_stencil(const std::vector<double>& times, double time);

}  // namespace htc3d
