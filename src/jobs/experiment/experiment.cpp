#include "jobs/experiment/experiment.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/rank_messages.h"
#include "core/stop.h"
#include "htc3d/core/error.h"
#include "infrared/radiation.h"
#include "inverse/observations/coverage.h"
#include "jobs/experiment/camera_pose.h"
#include "jobs/experiment/film_start.h"
#include "jobs/experiment/pixel_zeros.h"
#include "jobs/experiment/reflected_light.h"
#include "jobs/experiment/screening.h"
#include "jobs/experiment/surroundings.h"
#include "jobs/experiment/wall_doubts.h"
#include "mesh/mesh_file.h"

namespace htc3d {
namespace {

/// Opens the recording and finds its start. The survey comes later, since it needs the pose and the gas.
View open_view(const ViewSettings& table, const Case& a_case, const Surface& wetted, Warnings& warnings) {
  FilmSettings settings = table.film;
  if (settings.frames.empty())
    throw InputError(
        fmt::format("{}: missing. Give it, or film this virtual camera with htc3d synth and use the case "
                    "which that writes.",
                    settings.origin.of("frames")));
  FilmStart start;
  if (table.finds_start) {
    start = find_film_start(settings, a_case, wetted, warnings);
    settings.start = start.frame;
  }
  return {.film = Film(settings, warnings),
          .time_shift = start.shift + a_case.bias.start,
          .start_doubt = start.doubt};
}

void check_sight(const std::vector<std::uint32_t>& all, const RayCaster& caster, const Optics& optics,
                 const Origin& origin) {
  if (all.empty())
    throw InputError(fmt::format(
        "{}: placed by these marks, the camera sees no wetted surface. Check that the marks are "
        "in the mesh's coordinates and unit, that u and v count the frame's own {} x {} pixels and "
        "not those of an enlarged picture, and that mesh.wetted names the filmed side.",
        origin.of("marks"), optics.width, optics.height));

  // Marks in m on a mesh in mm fit a camera perfectly, but one that sees a thousandth of the plate.
  constexpr double least_share = 0.005;
  std::vector<Vector3> seen;
  for (std::size_t index = 0; index < all.size(); index += 1 + all.size() / 200)
    if (const auto hit = caster.cast(optics.camera, optics.centre_of(all[index])))
      seen.push_back(hit->position);
  const BoundingBox part = bounding_box(seen), whole = bounding_box(caster.wetted().nodes);
  if (const double span = norm(part.high - part.low), size = norm(whole.high - whole.low);
      span < least_share * size)
    throw InputError(fmt::format(
        "{}: placed by these marks, the camera sees only {:.2g} mm of a wetted surface of {:.4g} mm. "
        "Check that the marks' x, y and z are in the mesh's unit.",
        origin.of("marks"), 1e3 * span, 1e3 * size));
}

double end_of_test(const Case& a_case, const std::vector<View>& views) {
  double end = a_case.time.end.value_or(INFINITY);
  for (std::size_t index = 0; index < views.size(); ++index) {
    const double last = views[index].film.times().back();
    if (last <= 0)
      throw InputError(
          fmt::format("{}: the recording has no frame after the start frame, {}. Check the start.",
                      a_case.views[index].film.origin.of("start"), views[index].film.start_frame()));
    if (a_case.time.end && *a_case.time.end > last * (1 + 1e-6))
      throw InputError(fmt::format(
          "{}: {} ends {:g} s after the start, before {:g} s. Check its rate, or end the test earlier.",
          a_case.time.origin.of("end"), a_case.views[index].film.frames.string(), last, *a_case.time.end));
    end = std::min(end, last);
  }
  return end;
}

/// Only differences of temperature matter, so a bias of the cameras is put on everything else instead.
Gas biased_gas(const Case& a_case, double end, const Communicator& communicator, Warnings& warnings) {
  Gas gas = communicator.agree([&] { return read_gas(a_case.gas, end, warnings); });
  const Bias& bias = a_case.bias;
  for (Gas::Probe& probe : gas.probes) probe.temperature = raised(probe.temperature, bias.gas - bias.cameras);
  gas.coolant =
      raised(gas.coolant, (a_case.gas.coolant_is_a_probe() ? bias.gas : bias.coolant) - bias.cameras);
  return gas;
}

/// The largest distance of the gas or the coolant from the initial temperature, in K.
double temperature_step(const Gas& gas, double initial) {
  double step = 0;
  for (const Gas::Probe& probe : gas.probes)
    for (const double kelvin : probe.temperature.values()) step = std::max(step, std::abs(kelvin - initial));
  if (gas.recovery == Recovery::effectiveness)
    for (const double kelvin : gas.coolant.values()) step = std::max(step, std::abs(kelvin - initial));
  return step;
}

void take_out_resting_reflections(View& view, std::vector<float> reflections) {
  view.resting_reflections = std::move(reflections);
  for (std::size_t pixel = 0; pixel < view.resting_reflections.size(); ++pixel)
    view.survey.first_kelvin[pixel] -= view.resting_reflections[pixel];
}

}  // namespace

SlabTest make_slab(const Case& a_case, const Specimen& specimen, const Gas& gas,
                   const InitialTemperature& initial, double end) {
  return {equivalent_slab(specimen.shape(), specimen.solid(a_case), initial.mean(), end),
          gas,
          middle_along_flow(specimen.wetted(), gas),
          initial,
          end,
          a_case.wall.coating_resistance};
}

Experiment read_experiment(const Case& a_case, Specimen& specimen, Warnings& warnings, bool uses_elements) {
  const RayCaster& caster = specimen.caster();
  const Communicator& communicator = specimen.communicator();
  if (a_case.views.empty())
    throw InputError(
        fmt::format("{}: there is no [[camera]]. Add one with the recording.", a_case.file.string()));
  std::vector<View> views;
  std::vector<PlateOutline> outlines;
  for (const ViewSettings& table : a_case.views) {
    View& view = views.emplace_back(
        communicator.agree([&] { return open_view(table, a_case, caster.wetted(), warnings); }));
    place_view(view, table.camera, a_case.mesh.unit, caster, communicator, warnings);
    view.on_plate = outlines.emplace_back(outline_plate(caster, view.optics, communicator)).pixels;
    check_sight(view.on_plate, caster, view.optics, table.camera.origin);
  }
  const double end = end_of_test(a_case, views);
  const Gas gas = biased_gas(a_case, end, communicator, warnings);
  const PiecewiseLinear surroundings =
      communicator.agree([&] { return read_surroundings(a_case, views, end, warnings); });
  for (std::size_t index = 0; index < views.size(); ++index) {
    views[index] = screen(std::move(views[index]), outlines[index], a_case, gas, surroundings, end,
                          communicator, warnings);
    judge_marks(views[index], a_case.views[index].camera, caster, communicator, warnings);
    take_out_resting_reflections(views[index], resting_reflections(views[index], specimen));
  }
  const InitialTemperature initial = initial_temperature(a_case, views, caster, communicator);
  for (View& view : views) {
    view.correction.zeros = zeros_for(view, initial, caster);
    doubt_start(view, initial, temperature_step(gas, initial.mean()), warnings);
  }
  Experiment experiment{
      end, initial, gas, std::move(views), make_slab(a_case, specimen, gas, initial, end), surroundings};
  if (uses_elements) check_wall_elements(a_case, specimen, experiment, warnings);
  return experiment;
}

Filming film_again(const std::vector<View>& first, const Case& a_case, const RayCaster& caster,
                   const Communicator& communicator) {
  Warnings repeated;
  std::vector<View> views;
  for (const View& earlier : first) {
    ViewSettings table = a_case.views[views.size()];
    table.film.start = static_cast<int>(earlier.film.start_frame());
    if (table.film.radiation)
      table.film.radiation->closed = RadiationShares(*earlier.film.settings().radiation).closed;
    View& view = views.emplace_back(communicator.agree([&] { return View{Film(table.film, repeated)}; }));
    communicator.agree([&] { place_again(view, earlier, table.camera, caster.wetted()); });
    view.good = earlier.good;
    view.frames = earlier.frames;
    view.time_shift = earlier.time_shift + a_case.bias.start;
    view.start_doubt = earlier.start_doubt;
    view.survey = earlier.survey;
    view.correction = earlier.correction;
    // A survey that ends at the start finds the first image, at little cost.
    FilmSurvey at_start = view.film.survey(0, {0, INFINITY}, communicator);
    view.survey.first_signal = std::move(at_start.first_signal);
    view.survey.first_kelvin = std::move(at_start.first_kelvin);
    take_out_resting_reflections(view, earlier.resting_reflections);
  }
  const InitialTemperature initial = initial_temperature(a_case, views, caster, communicator);
  for (View& view : views) view.correction.zeros.signals = zeros_for(view, initial, caster).signals;
  return {std::move(views), initial};
}

Experiment read_again(const Experiment& first, const Case& a_case, const Specimen& specimen) {
  Filming filming = film_again(first.views, a_case, specimen.caster(), specimen.communicator());
  const double end = first.end;
  Warnings repeated;
  const Gas gas = biased_gas(a_case, end, specimen.communicator(), repeated);
  const PiecewiseLinear surroundings =
      specimen.communicator().agree([&] { return read_surroundings(a_case, filming.views, end, repeated); });
  return {end,
          filming.initial,
          gas,
          std::move(filming.views),
          make_slab(a_case, specimen, gas, filming.initial, end),
          surroundings};
}

Experiment read_without_cameras(const Case& a_case, const Specimen& specimen, Warnings& warnings) {
  for (const auto& [given, key] : {std::pair(a_case.time.end.has_value(), "time.end"),
                                   {a_case.initial_temperature.has_value(), "initial.temperature"}})
    if (!given)
      throw InputError(fmt::format("{}: {} is missing. A case without a [[camera]] must give it.",
                                   a_case.file.string(), key));
  const double end = *a_case.time.end;
  const InitialTemperature initial(*a_case.initial_temperature);
  const Gas gas = specimen.communicator().agree([&] { return read_gas(a_case.gas, end, warnings); });
  Experiment experiment{
      end, initial, gas, {}, make_slab(a_case, specimen, gas, initial, end), PiecewiseLinear(initial.mean())};
  if (a_case.wall.source != WallSettings::Source::patch)
    experiment.surroundings =
        specimen.communicator().agree([&] { return read_surroundings(a_case, {}, end, warnings); });
  check_wall_elements(a_case, specimen, experiment, warnings);
  return experiment;
}

Schedule root_schedule(const SlabTest& slab, double htc, std::optional<int> steps, Accuracy accuracy,
                       const Communicator& communicator) {
  Schedule own = slab.schedule(htc, steps, accuracy);
  const std::vector<double> times = as_on_root(own.times, communicator);
  return times == own.times ? own : slab.schedule(htc, times);
}

Conduction make_conduction(const Case& a_case, Specimen& specimen, const Experiment& experiment,
                           FieldSpace space, Schedule schedule, Storage storage) {
  const Enclosure enclosure{experiment.surroundings,
                            a_case.wall.emissivity > 0 ? &specimen.view_factors() : nullptr};
  return {specimen.discretisation(),
          std::move(space),
          specimen.solid(a_case),
          wall_facing(a_case, experiment.surroundings),
          std::move(schedule),
          std::move(storage),
          enclosure};
}

Observations observe(const Experiment& experiment, Specimen& specimen, const std::vector<double>& step_times,
                     bool with_reflections) {
  Observations observations;
  for (const View& view : experiment.views) {
    Observation& observation = observations.emplace_back(
        observe(view, specimen.caster(), step_times, experiment.initial.mean(), specimen.communicator(),
                specimen.kept_pixel_map(observations.size()),
                with_reflections ? reflections_of(view.film.settings(), specimen) : std::nullopt));
    if (observation.reflections)
      observation.given_sources = given_sources(observation, view, specimen, experiment.initial, step_times);
  }
  stop_if_asked(specimen.communicator());
  return observations;
}

FieldSpace resolved_space(const Specimen& specimen, std::span<const Observations> runs, double least_pixels) {
  return specimen.space(resolved_edges(runs, specimen.wetted(), least_pixels, specimen.communicator()));
}

Case with_start_doubt(Case a_case, const Experiment& experiment) {
  double doubt = 0;
  for (const View& view : experiment.views) doubt = std::max(doubt, view.start_doubt);
  if (doubt > 0 &&
      std::none_of(a_case.uncertainty.begin(), a_case.uncertainty.end(), [](const UncertainInput& input) {
        return input.key.starts_with("camera.") && input.key.ends_with(".start");
      }))
    a_case.uncertainty.push_back({.key = "camera.start", .sigma = doubt});
  return a_case;
}

WallTest wall_test(const Case& a_case, const Experiment& experiment) {
  return {experiment.gas, experiment.initial, a_case.materials, wall_facing(a_case, experiment.surroundings),
          experiment.surroundings};
}

std::vector<std::filesystem::path> input_files(const Case& a_case, const std::vector<View>& views) {
  std::vector<std::filesystem::path> files = mesh_files(a_case.mesh.file);
  files.insert(files.end(), {a_case.file, a_case.gas.file, a_case.truth});
  files.insert(files.end(), a_case.base_files.begin(), a_case.base_files.end());
  for (std::size_t index = 0; index < views.size(); ++index) {
    const auto frames = views[index].film.files();
    files.insert(files.end(), frames.begin(), frames.end());
    files.push_back(a_case.views[index].camera.marks);
  }
  std::erase(files, std::filesystem::path());
  std::sort(files.begin(), files.end());
  files.erase(std::unique(files.begin(), files.end()), files.end());
  return files;
}

}  // namespace htc3d
