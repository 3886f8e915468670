#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "jobs/left_out/left_out.h"

namespace htc3d {
namespace {

constexpr double usual_index = 1.5;  // of the binders of paints

/// What the case leaves out of a camera's reflections, as a paint that has only that.
std::optional<StrayRadiation> missing_paint(const FilmSettings& film) {
  if (!film.reflections || (film.radiation && film.radiation->fall.is_given())) return std::nullopt;
  StrayRadiation paint;
  paint.fall.refractive_index = usual_index;
  if (!film.radiation) std::tie(paint.paint_emissivity, paint.paint_reflectivity) = std::pair(0.95, 0.05);
  return paint;
}

}  // namespace

LeftOut left_out_reflections(const FittedCase& fitted, const Estimate& estimate) {
  const Run& run = fitted.fit.run();
  const Surface& wetted = fitted.specimen.wetted();
  const SurfaceHistory& kelvin = fitted.fit.prediction().sweep.surface;
  const std::vector<double>& times = run.conduction().times();
  const double initial = fitted.experiment.initial.mean();

  // Each pixel's error is a mean over its frames, in K, and so is its response to a change of 1 in log h.
  PixelValues errors, responses;
  std::optional<std::size_t> doubted;
  for (std::size_t camera = 0; camera < run.observations().size(); ++camera) {
    const Observation& observation = run.observations()[camera];
    const auto mean = [&](const auto& at_step) {
      double sum = 0;
      for (std::size_t step = 0; step < times.size(); ++step)
        sum += observation.basis.step_weights()[step] * at_step(step);
      return sum;
    };
    std::vector<double> rises(wetted.corner_count);
    for (std::size_t corner = 0; corner < rises.size(); ++corner)
      rises[corner] = mean([&](std::size_t step) { return kelvin[corner][step]; }) - initial -
                      fitted.experiment.initial.excess(corner);
    // The rise grows with h as far as the gas is still ahead of the surface.
    const double step_of_gas =
        mean([&](std::size_t step) { return fitted.experiment.slab.gas(times[step], fitted.recovery); }) -
        initial;
    auto& response = responses.emplace_back();
    for (const auto pixel : observation.pixels) {
      const double rise = observation.mean_image[pixel];
      response.push_back(rise * std::clamp(1 - rise / step_of_gas, 0.1, 1.0));
    }

    errors.emplace_back(observation.pixels.size());
    const std::optional<StrayRadiation> paint = missing_paint(fitted.a_case.views[camera].film);
    if (!paint) continue;
    doubted = doubted.value_or(camera);
    const PiecewiseLinear wall = likely_duct_wall(fitted, camera);
    Reflections reflections(run.caster(), &rough_view_factors(fitted), *paint);
    reflections.aim(observation.optics, observation.pixels);
    errors.back() =
        reflections.image(rises, mean([&](std::size_t step) { return wall(times[step]); }) - wall(0), 0);
  }
  if (!doubted) return {};

  for (std::size_t camera = 0; camera < errors.size(); ++camera)
    for (std::size_t pixel = 0; pixel < errors[camera].size(); ++pixel) {
      double& response = responses[camera][pixel];
      errors[camera][pixel] *= response;
      response *= response;
    }
  const CornerField squares = at_corners(run, responses).cwiseMax(0);
  // A corner that a pixel hardly touches is not moved by it.
  LeftOut effect{at_corners(run, errors).array() / (squares.array() + 0.02 * squares.mean() + 1e-30)};

  const SeenError error(fitted, estimate, effect.error);
  if (error.overall < worth_a_warning) return effect;
  const FilmSettings& film = fitted.a_case.views[*doubted].film;
  const std::string size = "about " + error.text();
  effect.advice =
      film.radiation
          ? fmt::format(
                "{}: the emissivity is taken to be the same at all angles. That of a smooth paint falls "
                "on the flanks, which changes the HTC by {}. Add refractive_index = {}, or the measured "
                "angles and relative_emissivity.",
                film.origin.of("radiation.paint"), size, usual_index)
          : fmt::format(
                "{}: reflections are left out. In an infrared film of a usual paint they change the HTC "
                "by {}. Add [camera.radiation] with paint = {{ emissivity = 0.95, reflectivity = 0.05, "
                "refractive_index = {} }}, ambient and wall_patch, and film without the camera's own "
                "correction. If the frames hold no reflections, set camera.radiation.reflections = false.",
                film.origin.of("frames"), size, usual_index);
  return effect;
}

}  // namespace htc3d
