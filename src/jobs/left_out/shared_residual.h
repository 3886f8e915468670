#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <functional>

#include "jobs/uncertainty/propagation.h"

namespace htc3d {

/// The histories of the residual that many of a fit's pixels share. An effect that the case leaves out shows
/// in them, as far as no other HTC or start time can mimic that effect. The slab stands for the specimen in
/// telling which shape each cause has.
class SharedResidual {
 public:
  /// Keeps a reference to `fitted`. With `free_recovery` the fit's recovery field can mimic an effect too, as
  /// it can where no other run holds it. Collective.
  SharedResidual(const FittedCase& fitted, double mean_htc, bool free_recovery);

  /// How much of an effect the film shows, as a multiple of it.
  struct Evidence {
    double amount = 0;
    double doubt = 0;  ///< about one standard deviation of that; infinite where the film cannot tell
    double error = 0;  ///< the share by which leaving out the whole effect makes the HTC too high

    [[nodiscard]] bool is_clear() const { return std::abs(amount) > 3 * doubt; }
    /// How much of the effect to reckon with, from 0 to 1: the most that the film allows or, where the film
    /// clearly rules out the whole of it, only what it shows.
    [[nodiscard]] double possible() const {
      return std::clamp(1 - amount > 3 * doubt ? amount : amount + 2 * doubt, 0.0, 1.0);
    }
  };

  /// For a coating of this resistance in m2 K/W, on top of the case's own.
  [[nodiscard]] Evidence of_coating(double resistance) const;
  /// For a further heat flux into the surface that grows as the surface's rise does, from its mean over the
  /// test at each wetted corner in W/m2. The HTC of hidden parts can mimic an even one, so only its pattern
  /// is weighed, and there is no `error`.
  [[nodiscard]] Evidence of_flux(const CornerField& flux) const;

  // A trace is what an effect adds to the slab's surface, in the amplitudes of one camera after another.

  [[nodiscard]] Eigen::VectorXd trace_of_coating(double resistance) const;
  /// Of a wall that is driven by as much again as the gas drives it: an effectiveness of -1.
  [[nodiscard]] const Eigen::VectorXd& trace_of_drive() const { return plain_; }
  /// Of an HTC that changes by this share of itself, as a function of the share of the test that has passed.
  [[nodiscard]] Eigen::VectorXd trace_of_drift(const std::function<double(double)>& share) const;

  /// What some traces make of a residual, beyond what other fields or another start would.
  struct Explanation {
    Eigen::VectorXd amounts;  ///< of each trace
    double explained = 0;     ///< K RMS
    double left = 0;          ///< K RMS that nothing explains, and at least the steps' own error
    double doubt = 0;         ///< of the last amount
  };
  /// The residual may be that of one camera, whose amplitudes then begin at `first`.
  [[nodiscard]] Explanation explain(const Eigen::MatrixXd& traces, const Eigen::VectorXd& residual,
                                    Eigen::Index first = 0) const;
  /// The share by which leaving out an effect with this trace makes the HTC too high.
  [[nodiscard]] double error_of(const Eigen::VectorXd& trace) const;
  /// The error of a free recovery field that goes with an error of 1 in log h; 0 if there is no such field.
  [[nodiscard]] double recovery_per_htc() const;

 private:
  /// The slab's surface as the cameras would show it, in the amplitudes of one after another.
  [[nodiscard]] Eigen::VectorXd filmed(const Gas& gas, double htc, double more_resistance = 0,
                                       double share_later = 0, double more_recovery = 0) const;
  [[nodiscard]] Evidence weigh(const Eigen::VectorXd& trace, const Eigen::VectorXd& residual) const;
  /// The measured amplitudes less the model's, regressed over the pixels on a pattern.
  [[nodiscard]] Eigen::VectorXd residual_along(const PixelValues& pattern) const;

  const FittedCase& fitted_;
  double htc_;
  Eigen::VectorXd plain_;
  Eigen::MatrixXd mimics_;  ///< the traces of a change of log h, of any free recovery field and of the start
};

}  // namespace htc3d
