#include "jobs/experiment/surroundings.h"

#include <algorithm>
#include <cmath>

#include "core/statistics.h"
#include "htc3d/core/error.h"
#include "infrared/image.h"

namespace htc3d {

PiecewiseLinear raised(const PiecewiseLinear& history, double kelvin) {
  std::vector<double> values = history.values();
  for (double& value : values) value += kelvin;
  return {history.knots(), std::move(values)};
}

PiecewiseLinear duct_wall(const Film& film, double end) {
  const auto& wall = film.settings().radiation->wall;
  if (const double* kelvin = std::get_if<double>(&wall)) return PiecewiseLinear(*kelvin);
  const std::string place = film.settings().origin.of("radiation.wall_patch");
  const FrameSize size{film.width(), film.height()};
  const std::vector<std::size_t> patch = pixels_in(std::get<Box>(wall), size, place);

  // A wall warms smoothly in the square root of time, so a few frames tell all. Time 0 is taken from the
  // frame before the start, where there is one.
  constexpr int samples = 24;
  const std::size_t start = film.start_frame();
  const auto after = std::upper_bound(film.times().begin(), film.times().end(), end * (1 + 1e-9));
  const auto frames = static_cast<double>(after - film.times().begin() - 1 - start);
  std::vector<double> times, temperatures;
  std::vector<float> image(size.pixels());
  for (int sample = 0; sample <= samples; ++sample) {
    const std::size_t frame = start + std::lround(frames * std::pow(1.0 * sample / samples, 2));
    if (!times.empty() && film.times()[frame] <= times.back()) continue;
    film.read(frame == start && start > 0 ? start - 1 : frame, image);
    std::vector<double> values;
    for (const std::size_t pixel : patch)
      if (std::isfinite(image[pixel])) values.push_back(image[pixel]);
    if (values.empty()) continue;
    times.push_back(film.times()[frame]);
    temperatures.push_back(median(values));
  }
  if (times.empty())
    throw InputError(place +
                     ": the patch has no temperature in any frame. Check its place, `values` and the "
                     "calibration.");
  return {std::move(times), std::move(temperatures)};
}

std::optional<std::size_t> camera_with_patch(const Case& a_case) {
  for (std::size_t camera = 0; camera < a_case.views.size(); ++camera)
    if (const auto& radiation = a_case.views[camera].film.radiation;
        radiation && std::holds_alternative<Box>(radiation->wall))
      return camera;
  return std::nullopt;
}

PiecewiseLinear read_surroundings(const Case& a_case, const std::vector<View>& views, double end,
                                  Warnings& warnings) {
  const WallSettings& wall = a_case.wall;
  const Bias& bias = a_case.bias;
  if (wall.emissivity == 0) return PiecewiseLinear();
  if (wall.source == WallSettings::Source::stated) return PiecewiseLinear(wall.surroundings - bias.cameras);
  if (wall.source == WallSettings::Source::patch)
    return raised(duct_wall(views.at(camera_with_patch(a_case).value()).film, end), bias.surroundings);
  return raised(read_logged_temperature(a_case.gas, wall.column,
                                        wall.origin.of("radiation.surroundings.column"), end, warnings),
                bias.surroundings - bias.cameras);
}

Wall wall_facing(const Case& a_case, const PiecewiseLinear& surroundings) {
  Wall wall{a_case.wall.emissivity, surroundings(0), a_case.wall.coating_resistance};
  // Radiation depends on the temperatures themselves: a given difference carries a flux that goes with T^3.
  if (wall.emissivity > 0) wall.emissivity *= std::pow(1 + a_case.bias.cameras / wall.surroundings, 3);
  return wall;
}

}  // namespace htc3d
