#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <vector>

namespace htc3d {

/// A point counts as seen from this share on.
inline constexpr double least_seen = 0.5;

/// The state of a fit at one gradient.
struct Iteration {
  int number = 0;
  double residual_rms = 0;  ///< K
  double htc_mean = 0;      ///< W/(m2 K), over the seen area
  double change = 0;        ///< the RMS relative change of the seen HTC that the step from here asks for
  double misfit = 0, penalty = 0;
  double cost_after = 0;  ///< the sum of those two after the step
  int products = 0;       ///< with the exact Hessian, each of a tangent and an adjoint sweep
  bool learnt = false;    ///< whether its cost has other weights than the one before
};

inline int hessian_products(const std::vector<Iteration>& history) {
  int sum = 0;
  for (const Iteration& iteration : history) sum += iteration.products;
  return sum;
}

/// How the name of a `Contribution` starts that stands for an effect which the case does not model.
inline constexpr std::string_view left_out_prefix = "left_out.";

/// What one source adds to the uncertainty: standard deviations, as shares of the values.
struct Contribution {
  std::string input;  ///< a key of [uncertainty], or "fit" for noise, resolution and model error
  double local = 0;   ///< of the HTC at a point, as an RMS over the seen area
  double mean = 0;    ///< of the mean HTC
  double nusselt = 0, reynolds = 0;              ///< of the mean Nusselt number and of Re; 0 without a flow
  double recovery_local = 0, recovery_mean = 0;  ///< likewise of a recovery field, but in its own unit

  [[nodiscard]] bool is_input() const { return input != "fit" && !input.starts_with(left_out_prefix); }
};

/// Independent sources together.
inline Contribution total(const std::vector<Contribution>& parts) {
  Contribution all{"total"};
  for (const Contribution& part : parts)
    for (const auto share :
         {&Contribution::local, &Contribution::mean, &Contribution::nusselt, &Contribution::reynolds,
          &Contribution::recovery_local, &Contribution::recovery_mean})
      all.*share = std::hypot(all.*share, part.*share);
  return all;
}

/// What one pixel measured and what the fit makes of it, in K along s.
struct SampleHistory {
  std::size_t camera = 0;
  int u = 0, v = 0;
  std::vector<double> times, measured, fitted;
};

/// The second field of a fit: the film effectiveness, or the offset of the recovery temperature from the gas.
struct RecoveryEstimate {
  bool is_effectiveness = false;
  std::vector<double> values, sigma;  ///< the second is one standard deviation from every source

  [[nodiscard]] std::string name() const { return is_effectiveness ? "effectiveness" : "recovery_offset"; }
  [[nodiscard]] std::string unit() const { return is_effectiveness ? "" : "K"; }
};

/// How well the fit explains one of its runs.
struct RunResidual {
  double rms = 0, typical = 0;  ///< K; the second is the median over the pixels
  double noise = 0, rise = 0;   ///< K, as in `Estimate`
  /// The share by which this run alone would raise the HTC: all over, and as the spread of that over its
  /// pixels. Both are 0 where it is the only run.
  double htc_excess = 0, htc_scatter = 0;
};

/// The result of a fit. Fields are at the corners of the HTC's surface.
struct Estimate {
  std::vector<double> htc;        ///< W/(m2 K)
  std::vector<double> htc_sigma;  ///< W/(m2 K), one standard deviation from every source
  std::vector<double>
      htc_1d;  ///< W/(m2 K), by the semi-infinite wall; NaN where that does not apply; may be empty
  std::vector<double> seen;             ///< 0 to 1
  std::vector<double> residual;         ///< RMS over the frames in K; 0 where no pixel looks
  std::vector<double> radiative_share;  ///< of the heat that crosses the surface; may be empty
  double residual_rms = 0;              ///< K
  double typical_residual = 0;          ///< K, the median over the pixels
  double noise = 0;                     ///< K, of the noisiest camera; 0 if unknown
  double rise = 0;                      ///< K, the mean distance of the pixels from the initial temperature
  bool converged = false;
  bool stalled = false;  ///< whether it ended because no step lowered the cost
  std::optional<RecoveryEstimate> recovery;
  std::vector<RunResidual> runs;  ///< empty for the 1D method
  std::vector<Iteration> history;
  std::vector<SampleHistory> samples;
  struct Timing {
    double shift = 0;      ///< s that the fit added to the frames' times
    double offset = 0;     ///< s by which the frames still seem to be later than that
    double mean_time = 0;  ///< s, of the fitted frames
  };
  std::vector<Timing> timings;  ///< by camera, of one run after another
  struct Lens {
    double blur = 0, focal_length = 0;  ///< pixels
    double distortion = 0;              ///< k1
    double thickness = 0;               ///< m; see Optics
  };
  std::vector<Lens> lenses;  ///< by camera, as fitted

  std::vector<Contribution> budget;         ///< the sources are independent, so their squares add
  std::optional<Contribution> monte_carlo;  ///< of all the inputs together, without "fit"
  int error_bar_gradients = 0;
};

}  // namespace htc3d
