#include "jobs/synth/synth_job.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "cases/toml/entry.h"
#include "core/files.h"
#include "core/larger.h"
#include "core/text.h"
#include "htc3d/core/error.h"
#include "jobs/experiment/surroundings.h"
#include "jobs/htc_field.h"
#include "jobs/job.h"
#include "jobs/synth/virtual_view.h"
#include "mesh/formats/gmsh_format.h"
#include "mesh/refine.h"
#include "results/vtk_files.h"

namespace htc3d {
namespace {

namespace fs = std::filesystem;

/// The case with a camera, an end and an initial temperature, from its recordings where it leaves them open.
Case completed(Case a_case, Specimen& specimen) {
  if (a_case.views.empty()) {
    const Origin origin{a_case.file.string() + ": camera"};
    a_case.views.push_back({{.values = FilmSettings::Values::kelvin, .start = usual_flash, .origin = origin},
                            {.origin = origin},
                            VirtualCamera()});
  }
  for (const ViewSettings& table : a_case.views)
    if (!table.virtual_camera && !is_recorded(table))
      throw InputError(
          fmt::format("{}: there is no file {}. Correct the path or, for a camera that does not exist yet, "
                      "add [camera.virtual].",
                      table.film.origin.of("frames"), table.film.frames.string()));
  if (a_case.time.end && a_case.initial_temperature) return a_case;
  Case real = a_case;
  std::erase_if(real.views,
                [](const ViewSettings& table) { return !is_recorded(table) || table.camera.marks.empty(); });
  if (real.views.empty())
    throw InputError(fmt::format("{}: {} is missing. A case without a recording must give it.",
                                 a_case.file.string(), a_case.time.end ? "initial.temperature" : "time.end"));
  real.wall = {};    // whose patch may be that of a virtual camera
  real.time = {};    // the virtual test may outlast the real one
  Warnings ignored;  // they concern the real frames, or come again
  const Experiment filmed = read_experiment(real, specimen, ignored);
  a_case.time.end = a_case.time.end.value_or(filmed.end);
  a_case.initial_temperature = filmed.initial.mean();
  return a_case;
}

int levels_to_refine(const SynthSettings& settings, const Case& a_case, std::size_t tetrahedra,
                     Warnings& warnings) {
  constexpr double most_tetrahedra = 3e7;
  const int levels = settings.refine.value_or(tetrahedra <= most_refined_by_default ? 1 : 0);
  if (const double count = std::pow(8.0, levels) * static_cast<double>(tetrahedra);
      levels > 0 && count > most_tetrahedra)
    throw InputError(fmt::format(
        "--refine {}: that makes {:.0f} tetrahedra of {}, and the limit is {:.0f}. Ask for fewer levels.",
        levels, count, a_case.mesh.file.string(), most_tetrahedra));
  if (levels == 0 && !settings.refine)
    warnings.push_back(
        fmt::format("{}: a mesh of {} tetrahedra is not refined by default, so the film shares the mesh's "
                    "own error with the "
                    "inversion, whose error will look smaller than it is. --refine 1 removes that, at about "
                    "ten times the "
                    "time and memory.",
                    a_case.mesh.file.string(), tetrahedra));
  return levels;
}

/// The case that is written, with the files that it takes over unchanged.
struct Delivery {
  Case a_case;
  std::vector<std::string> names{"case.toml"};
  std::vector<std::pair<fs::path, std::string>> copies;  ///< from where, and under which name
};

Delivery plan_delivery(const Case& a_case, const std::vector<VirtualView>& virtual_views,
                       const fs::path& output) {
  Delivery delivery{a_case};
  Case& written = delivery.a_case;
  const auto add = [&](const std::string& name) { return output / delivery.names.emplace_back(name); };
  const auto copy = [&](fs::path& file, const std::string& stem) {
    if (file.empty()) return;
    const auto& [from, name] = delivery.copies.emplace_back(file, stem + file.extension().string());
    file = add(name);
  };
  written.title = a_case.title.empty() ? "Simulated test" : a_case.title;
  if (lower_case(written.title).find("simulated") == std::string::npos) written.title += " (simulated)";
  written.mesh.file = add("mesh.msh");
  written.truth = add("truth.vtu");
  copy(written.gas.file, "gas");
  // What the film does not hold is not to be estimated as left out.
  written.wall.without_radiation = a_case.wall.emissivity == 0;
  written.views.clear();
  TimeSettings& time = written.time;
  for (const VirtualView& virtual_view : virtual_views) {
    ViewSettings& table = written.views.emplace_back(virtual_view.table);
    const std::string suffix = virtual_view.camera == 0 ? "" : fmt::format("-{}", virtual_view.camera);
    table.film.frames = add(fmt::format("frames{}.tif", suffix));
    table.camera.marks = add(fmt::format("marks{}.csv", suffix));
    table.film.reading = {};
    if (!table.film.radiation) table.film.reflections = false;
    if (auto& points = table.film.points) copy(points->file, "blackbody" + suffix);
    copy(table.film.region.mask, "mask" + suffix);
    // The last frame may fall short of the end.
    if (const double last = virtual_view.time(virtual_view.frames - 1);
        last < time.end.value_or(INFINITY) * (1 - 1e-8))
      time.end = last;
  }
  if (time.fit_to) time.fit_to = std::min(*time.fit_to, *time.end);
  std::erase_if(time.fit_instants, [&](double instant) { return instant > *time.end; });
  return delivery;
}

std::vector<fs::path> inputs_of(const Case& a_case, const std::vector<VirtualView>& virtual_views,
                                const SynthSettings& settings) {
  std::vector<fs::path> files = input_files(a_case, {});
  for (const VirtualView& virtual_view : virtual_views) {
    files.insert(files.end(), virtual_view.recording.begin(), virtual_view.recording.end());
    files.insert(files.end(), {virtual_view.table.film.region.mask, virtual_view.table.camera.marks});
    if (const auto& points = virtual_view.table.film.points) files.push_back(points->file);
  }
  for (const fs::path& file : field_files(settings.htc, settings.recovery)) files.push_back(file);
  std::error_code ignored;
  std::erase_if(files, [&](const fs::path& file) { return !fs::is_regular_file(file, ignored); });
  return files;
}

void check_room(const std::vector<VirtualView>& virtual_views, const fs::path& output) {
  double bytes = 0;
  for (const VirtualView& virtual_view : virtual_views)
    bytes += static_cast<double>(virtual_view.frames * virtual_view.optics.pixel_count()) *
             (virtual_view.detector().samples(0) == TiffWriter::Samples::uint16 ? 2 : 4);
  fs::path folder = fs::absolute(output);
  while (!fs::exists(folder)) folder = folder.parent_path();
  if (const auto room = static_cast<double>(fs::space(folder).available); bytes > room)
    throw InputError(
        fmt::format("{}: the frames need {:.3g} GB, and {:.3g} GB are free. Lower the rate or the image's "
                    "size, or write elsewhere.",
                    output.string(), bytes / 1e9, room / 1e9));
}

/// All but the frames and the truth.
void write_delivery(const Delivery& delivery, const Case& a_case,
                    const std::vector<VirtualView>& virtual_views, const SynthSettings& settings,
                    const fs::path& folder, const fs::path& output) {
  Warnings repeated;
  write_gmsh(read_mesh(a_case.mesh.file, a_case.mesh.unit, repeated),
             folder / delivery.a_case.mesh.file.filename(), a_case.mesh.unit);
  for (const auto& [from, name] : delivery.copies)
    write_file(folder / name, read_first_bytes(from, input_file_size(from)));
  std::string text =
      fmt::format("# Simulated by htc3d synth, with --htc {}{}\n", toml_string(settings.htc),
                  settings.recovery.empty() ? "" : " --recovery " + toml_string(settings.recovery));
  for (const VirtualView& virtual_view : virtual_views) {
    write_file(folder / delivery.a_case.views[virtual_view.camera].camera.marks.filename(),
               format_marks(virtual_view.marks, a_case.mesh.unit));
    text += fmt::format("# Camera {}: noise {:g} K, error of the marks {:g} pixels, seed {}\n",
                        virtual_view.camera, virtual_view.settings.noise, virtual_view.settings.mark_error,
                        virtual_view.settings.seed);
  }
  write_file(folder / "case.toml", text + format_case(delivery.a_case, output));
}

CameraSummary summarise(const VirtualView& virtual_view, const RayCaster& caster) {
  const Camera& camera = virtual_view.optics.camera;
  CameraSummary summary{.width = virtual_view.optics.width,
                        .height = virtual_view.optics.height,
                        .frames = virtual_view.frames,
                        .start_frame = virtual_view.start_frame,
                        .pose_method = "virtual",
                        .focal_length = camera.focal_v};
  for (std::uint32_t pixel = 0; pixel < virtual_view.optics.pixel_count(); ++pixel)
    if (caster.cast(camera, virtual_view.optics.centre_of(pixel))) summary.good = ++summary.on_plate;
  Vector3 back = camera.centre;
  for (const Mark& mark : virtual_view.marks) {
    const ImagePoint exact = project(camera, mark.point);
    summary.mark_errors.push_back(std::hypot(mark.pixel.u - exact.u, mark.pixel.v - exact.v));
    back += (-1.0 / static_cast<double>(virtual_view.marks.size())) * mark.point;
  }
  summary.distance = norm(back);
  summary.tilt = std::acos(-camera.axes[2].z);
  return summary;
}

struct Solution {
  Conduction conduction;
  SurfaceHistory kelvin;
};

/// Surroundings that follow a camera's patch depend on the solution, so it is then repeated until they
/// settle.
Solution solve(const Case& a_case, Specimen& specimen, Experiment experiment, const FieldSpace& space,
               const Schedule& schedule, const Convection& convection,
               const std::vector<VirtualView>& virtual_views) {
  constexpr double tolerance = 2e-4, settled = 0.05;  // K
  constexpr int most_rounds = 30;
  for (int round = 0; round < most_rounds; ++round) {
    Conduction conduction = make_conduction(a_case, specimen, experiment, space, schedule);
    SurfaceHistory kelvin = conduction.direct(convection, tolerance).surface;
    double change = 0;
    if (a_case.wall.source == WallSettings::Source::patch) {
      const std::vector<double> patch =
          virtual_duct_wall(virtual_views[camera_with_patch(a_case).value()], specimen.caster(), kelvin);
      for (std::size_t step = 0; step < patch.size(); ++step)
        change = larger(change, std::abs(patch[step] - experiment.surroundings(schedule.times[step])));
      experiment.surroundings = {schedule.times, patch};
    }
    if (change < settled) return {std::move(conduction), std::move(kelvin)};
  }
  throw Failure("the temperature of the wall patch does not settle. Give wall.radiation other surroundings.");
}

}  // namespace

Summary run_synth(const Case& given, const SynthSettings& settings, const fs::path& output,
                  const Communicator& communicator, Progress& progress) {
  const Stopwatch stopwatch;
  Summary summary{.ranks = communicator.size(), .warnings = given.warnings};

  progress.stage("Reading the case's files");
  Mesh mesh = read_case_mesh(given, communicator, summary.warnings);
  std::optional<Specimen> specimen(std::in_place, mesh, given, communicator);
  check_developed_range(specimen->wetted(), given.flow, given.gas.direction);
  const auto uneven_start = [&] {
    return InitialTemperature(specimen->wetted(),
                              initial_field(settings.initial, specimen->wetted(), given.mesh.unit));
  };
  Case stated = given;
  if (!settings.initial.empty()) stated.initial_temperature = communicator.agree(uneven_start).mean();
  const Case a_case = completed(stated, *specimen);
  Experiment experiment = read_without_cameras(a_case, *specimen, summary.warnings);
  summary.setup = summarise(a_case, *specimen, experiment);
  std::vector<VirtualView> virtual_views;
  virtual_views.reserve(a_case.views.size());
  for (std::size_t camera = 0; camera < a_case.views.size(); ++camera) {
    virtual_views.push_back(communicator.agree(
        [&] { return set_up_virtual_view(a_case, camera, specimen->caster(), summary.warnings); }));
    summary.setup.cameras.push_back(summarise(virtual_views.back(), specimen->caster()));
  }
  Delivery delivery = plan_delivery(a_case, virtual_views, output);
  delivery.a_case.initial_temperature = settings.initial.empty() ? given.initial_temperature : std::nullopt;
  JobOutput results(output, delivery.names, inputs_of(a_case, virtual_views, settings), communicator);
  communicator.on_root([&] { check_room(virtual_views, output); });

  for (int level = levels_to_refine(settings, a_case, specimen->tetrahedra(), summary.warnings); level > 0;
       --level)
    communicator.on_root([&] { mesh = refine(mesh); });
  Case quadratic = a_case;
  quadratic.solver.degree = 2;
  specimen.emplace(std::move(mesh), quadratic, communicator);
  const FieldSpace space = specimen->space(std::vector(specimen->wetted().nodes.size(), false));
  const Surface& wetted = space.surface();
  const std::vector<double> htc =
      communicator.agree([&] { return htc_field(settings.htc, space, a_case.mesh.unit); });
  const CornerArray recovery = communicator.agree(
      [&] { return recovery_field(settings.recovery, settings.htc, a_case, space, summary.warnings); });
  summary.htc = seen_average(wetted, htc, std::vector(htc.size(), 1.0));

  progress.stage(fmt::format("Solving on {} tetrahedra", specimen->tetrahedra()));
  const InitialTemperature initial =
      settings.initial.empty() ? experiment.initial : communicator.agree(uneven_start);
  const SlabTest slab = make_slab(a_case, *specimen, experiment.gas, initial, experiment.end);
  Schedule schedule = slab.schedule(summary.htc->value, {}, Accuracy::reference);
  if (const auto steps = a_case.solver.time_steps; steps && 2 * *steps >= std::ssize(schedule.times))
    schedule = slab.schedule(summary.htc->value, 2 * *steps);
  const Solution solution =
      solve(a_case, *specimen, std::move(experiment), space, schedule, {htc, recovery.values}, virtual_views);

  results.write([&](const fs::path& folder) {
    for (const VirtualView& virtual_view : virtual_views) {
      progress.stage(fmt::format("Filming {} frames of {} x {}", virtual_view.frames,
                                 virtual_view.optics.width, virtual_view.optics.height));
      film_virtual_view(virtual_view, *specimen, initial, solution.kelvin, schedule.times,
                        folder / delivery.a_case.views[virtual_view.camera].film.frames.filename());
    }
    communicator.on_root([&] {
      std::vector<CornerArray> truth{{"htc", "W/(m2 K)", htc}};
      if (!recovery.values.empty()) truth.push_back(recovery);
      write_surface(folder / delivery.a_case.truth.filename(), wetted, a_case.mesh.unit, truth);
      write_delivery(delivery, a_case, virtual_views, settings, folder, output);
    });
  });
  std::vector<double> last(wetted.corner_count);
  for (std::size_t corner = 0; corner < last.size(); ++corner)
    last[corner] = solution.kelvin[space.nodes()[corner]].back();
  summary.surface_temperature = seen_average(wetted, last, std::vector(last.size(), 1.0)).value;
  record_solve(summary, solution.conduction, stopwatch);
  return summary;
}

}  // namespace htc3d
