#pragma once

#include "inverse/fit.h"

namespace htc3d {

/// Finds how a finished fit moves when its inputs do, with its weights, its priors and its cameras held
/// fixed. It minimises
///
///     misfit(m + d) + 1/2 d' (the priors' Hessian) d
///
/// over the change d of the fields m. The fit's own residuals are taken out of the frames first, so that
/// unchanged inputs move nothing.
class Refit {
 public:
  struct RunInputs {
    Conduction conduction;
    Observations observations;
  };

  /// `unchanged` has the fit's own inputs for each run, read in the same way as the changed ones will be.
  /// Keeps a reference to `fit`.
  Refit(const Fit& fit, std::vector<RunInputs> unchanged);

  /// The change of the fields. Each run must observe the same pixels, and take the same steps in time.
  Fields operator()(std::vector<RunInputs> changed);

  /// How many all changes have taken.
  [[nodiscard]] int gradients() const { return gradients_; }

 private:
  Run run_of(RunInputs inputs);

  const Fit* fit_;
  Stopwatch stopwatch_;                 ///< keeps these sweeps out of the fit's times
  std::vector<PixelValues> weights_;    ///< by run
  std::vector<PixelSeries> residuals_;  ///< likewise: the amplitudes of the fit's own
  int gradients_ = 0;
};

}  // namespace htc3d
