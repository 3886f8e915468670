#include "results/doubts.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace htc3d {

void add_doubts(const Estimate& estimate, const SolverSettings& settings, Warnings& warnings) {
  if (!estimate.converged) {
    // The residual and the timing of an unfinished fit say nothing about the inputs.
    const Iteration& last = estimate.history.back();
    const double fall = 1 - last.cost_after / (last.misfit + last.penalty);
    warnings.push_back(fmt::format(
        "the fit did not converge in {} iterations: its last step {}. The results are those of its best "
        "iterate. {}",
        estimate.history.size(),
        last.change < settings.tolerance
            ? fmt::format("still lowered the cost by {:.2g} %", 100 * fall)
            : fmt::format("asked for a change of {:.2g} %, and the goal is {:.2g} %", 100 * last.change,
                          100 * settings.tolerance),
        estimate.stalled
            ? "No step lowers the cost any further, which is a limit of htc3d's solver and no fault of the "
              "inputs. If that change is small enough for you, raise solver.tolerance above it."
            : "Raise solver.max_iterations, and go on with --resume."));
    return;
  }

  // Edges always fit worse than the noise, so the typical pixel is judged strictly and the RMS loosely.
  const bool everywhere = estimate.typical_residual > std::max(3 * estimate.noise, 0.008 * estimate.rise);
  const bool in_places = estimate.residual_rms > std::max(10 * estimate.noise, 0.04 * estimate.rise);
  if (everywhere || in_places)
    warnings.push_back(
        fmt::format("the residual, {:.3f} K RMS and {:.3f} K in a typical pixel, is far above the camera's "
                    "noise{}: the model does not explain the film, and the HTC may be off. Check the start "
                    "frame, the frame rate, the gas and initial temperatures, the material and the marks; "
                    "`residual` in surface.vtu shows where the fit fails.",
                    estimate.residual_rms, estimate.typical_residual,
                    estimate.noise > 0 ? fmt::format(" of {:.3f} K", estimate.noise) : ""));

  for (std::size_t camera = 0; camera < estimate.timings.size(); ++camera)
    if (const Estimate::Timing& timing = estimate.timings[camera];
        std::abs(timing.offset) > 0.015 * timing.mean_time)
      warnings.push_back(fmt::format(
          "the frames of camera {} run about {:.2g} s {} the model, which moves the HTC by about {:.0f} %. "
          "Check the start frame, the gas log's start, the initial temperature and any coating. If only the "
          "start is in doubt, set time.refine_start = true. If the valve opens slowly, add gas.flow.",
          camera, std::abs(timing.offset), timing.offset > 0 ? "ahead of" : "behind",
          70 * std::abs(timing.offset) / timing.mean_time));

  if (estimate.rise < 10 * estimate.noise)
    warnings.push_back(
        fmt::format("the surface moves by only {:.2g} K on average, against a noise of {:.2g} K, so the HTC "
                    "is rough. Film for longer, or with a larger temperature step.",
                    estimate.rise, estimate.noise));
}

}  // namespace htc3d
