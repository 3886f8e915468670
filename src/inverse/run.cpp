#include "inverse/run.h"

#include <algorithm>

#include "inverse/observations/start_time.h"

namespace htc3d {

Run::Run(Conduction conduction, Observations observations, const RayCaster& caster, Stopwatch& stopwatch,
         double recovery_unit)
    : conduction_(std::move(conduction)),
      observations_(std::move(observations)),
      caster_(&caster),
      stopwatch_(&stopwatch),
      surface_(conduction_.space()),
      rise_(mean_rise(observations_, communicator())),
      recovery_unit_(recovery_unit) {}

Fields Run::slopes(const Sweep& sweep) const {
  Fields slopes = to_fields(sweep.convection);
  if (has_recovery(slopes)) slopes.col(field::recovery).setConstant(recovery_unit_);
  return slopes;
}

RunPrediction Run::predict(const Fields& fields, double accuracy, std::optional<Sweep> earlier) {
  Fields physical = recovery_unit_ * fields;
  physical.col(field::log_htc) = fields.col(field::log_htc).array().exp();
  Sweep sweep = conduction_.direct(to_convection(physical), accuracy * rise_, std::move(earlier));
  stopwatch_->lap("direct");
  Residuals residuals = compare(observations_, sweep.surface);
  stopwatch_->lap("pixels");
  return {std::move(sweep), std::move(residuals)};
}

Fields Run::gradient(const RunPrediction& prediction, const Misfit& misfit, double tolerance) {
  return transposed_times(prediction, misfit.derivative(prediction.residuals), tolerance);
}

Fields Run::model_gradient(const RunPrediction& prediction, const Misfit& misfit,
                           PixelResponse& response) const {
  const auto& [sweep, residuals] = prediction;
  return response.adjoint(compare_transposed(observations_, sweep.surface, residuals,
                                             misfit.derivative(residuals), communicator()));
}

PixelSeries Run::jacobian_times(const RunPrediction& prediction, const Fields& change, double tolerance) {
  const auto& [sweep, residuals] = prediction;
  const SurfaceHistory rises =
      conduction_.tangent(sweep, to_convection(change.cwiseProduct(slopes(sweep))), tolerance);
  stopwatch_->lap("tangent");
  return compare_linearised(observations_, sweep.surface, residuals, rises);
}

Fields Run::transposed_times(const RunPrediction& prediction, const PixelSeries& amplitudes,
                             double tolerance) {
  const auto& [sweep, residuals] = prediction;
  SurfaceHistory derivative =
      compare_transposed(observations_, sweep.surface, residuals, amplitudes, communicator());
  stopwatch_->lap("pixels");
  const Fields by_convection = to_fields(conduction_.adjoint(sweep, std::move(derivative), tolerance));
  stopwatch_->lap("adjoint");
  return by_convection.cwiseProduct(slopes(sweep));
}

Fields Run::hessian_times(const RunPrediction& prediction, const Misfit& misfit, const Fields& change,
                          double tolerance) {
  stopwatch_->lap("optimiser");
  conduction_.forget_adjoints();
  Fields product = transposed_times(
      prediction, misfit.hessian_times(jacobian_times(prediction, change, tolerance)), tolerance);
  conduction_.forget_adjoints();
  return product;
}

PixelResponse Run::response(const RunPrediction& prediction, const Misfit& misfit,
                            const ResponseTuning& tuning) const {
  return {conduction_, prediction.sweep, slopes(prediction.sweep), observations_, misfit, surface_, tuning};
}

double Run::refine_starts(RunPrediction& prediction, const PixelValues& weights) {
  double largest = 0;
  for (std::size_t index = 0; index < observations_.size(); ++index) {
    TimeBasis& basis = observations_[index].basis;
    // The offset is found to first order, which holds for about a tenth of the frames' mean time.
    const double share = std::clamp(
        time_offset(observations_[index], prediction.sweep.surface, weights[index], communicator()) /
            basis.mean_time(),
        -0.1, 0.1);
    basis.set_shift(basis.shift() + share * basis.mean_time());
    largest = std::max(largest, std::abs(share));
  }
  prediction.residuals = compare(observations_, prediction.sweep.surface);
  return largest;
}

void Run::place_camera(std::size_t index, const Optics& optics, double time_shift) {
  Observation& observation = observations_[index];
  observation.optics = optics;
  observation.cast_rays(*caster_);
  observation.basis.set_shift(time_shift);
  stopwatch_->lap("camera");
}

}  // namespace htc3d
