#pragma once

#include "core/stopwatch.h"
#include "inverse/observations/misfit.h"
#include "inverse/parameters/fields.h"
#include "inverse/pixel_response.h"

namespace htc3d {

/// What a run makes of some values of the fields.
struct RunPrediction {
  Sweep sweep;
  Residuals residuals;
};

/// One test as the fit sees it: its conduction, and what its cameras observed. It leads from the fields to
/// the pixels' residuals, and back to the misfit's gradient. All is collective, and the same on every rank.
class Run {
 public:
  /// Keeps references to `caster` and to `stopwatch`, which it tells how its time is spent.
  Run(Conduction conduction, Observations observations, const RayCaster& caster, Stopwatch& stopwatch,
      double recovery_unit = 1);

  /// Solves the conduction to about `accuracy` of the mean rise. An earlier sweep makes that quicker.
  RunPrediction predict(const Fields& fields, double accuracy, std::optional<Sweep> earlier = {});

  /// The gradient by the fields of `misfit(prediction.residuals)`, to the relative `tolerance`.
  Fields gradient(const RunPrediction& prediction, const Misfit& misfit, double tolerance);

  /// The same roughly, for a fraction of the time, by this run's `response` in place of an adjoint sweep.
  Fields model_gradient(const RunPrediction& prediction, const Misfit& misfit, PixelResponse& response) const;

  /// The residuals' Jacobian J times a change of the fields, by a tangent sweep, and its transpose times
  /// amplitudes, by an adjoint one.
  PixelSeries jacobian_times(const RunPrediction& prediction, const Fields& change, double tolerance);
  Fields transposed_times(const RunPrediction& prediction, const PixelSeries& amplitudes, double tolerance);

  /// The misfit's Gauss-Newton Hessian times a change of the fields, by both.
  Fields hessian_times(const RunPrediction& prediction, const Misfit& misfit, const Fields& change,
                       double tolerance);

  /// A cheap model of the residuals' Jacobian. Keeps references to this run and to `misfit`.
  [[nodiscard]] PixelResponse response(const RunPrediction& prediction, const Misfit& misfit,
                                       const ResponseTuning& tuning) const;

  /// Shifts each camera's times by one step of `time_offset`, and compares `prediction` again. Returns the
  /// largest shift, as a share of the frames' mean time.
  double refine_starts(RunPrediction& prediction, const PixelValues& weights);

  /// Casts a camera's rays anew. Predictions must then be compared again.
  void place_camera(std::size_t index, const Optics& optics, double time_shift);

  [[nodiscard]] const Conduction& conduction() const { return conduction_; }
  [[nodiscard]] const FieldSpace& space() const { return conduction_.space(); }
  [[nodiscard]] const Observations& observations() const { return observations_; }
  [[nodiscard]] const RayCaster& caster() const { return *caster_; }
  [[nodiscard]] const SurfaceOperators& surface() const { return surface_; }
  [[nodiscard]] const Communicator& communicator() const { return conduction_.discretisation().communicator; }
  [[nodiscard]] Stopwatch& stopwatch() const { return *stopwatch_; }
  /// The pixels' mean distance from the initial temperature, in K.
  [[nodiscard]] double rise() const { return rise_; }
  /// What a value of 1 in the fit's recovery field stands for: an effectiveness of 1, or so many K of offset.
  [[nodiscard]] double recovery_unit() const { return recovery_unit_; }

 private:
  /// The derivative of the convection of `sweep` by the fields, corner by corner.
  [[nodiscard]] Fields slopes(const Sweep& sweep) const;

  Conduction conduction_;
  Observations observations_;
  const RayCaster* caster_;
  Stopwatch* stopwatch_;
  SurfaceOperators surface_;
  double rise_, recovery_unit_;
};

}  // namespace htc3d
