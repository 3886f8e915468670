#include <fmt/format.h>

#include "cases/job_parts.h"
#include "cases/jobs.h"
#include "inverse/start.h"
#include "inverse/taylor_test.h"
#include "results/overlay.h"

namespace htc3d {
namespace {

/// The curved edges of the wetted surface that the camera sees, each in two pieces.
std::vector<std::array<ImagePoint, 2>> visible_edges(const RayCaster& caster, const Camera& camera) {
  const Surface& surface = caster.wetted();
  constexpr std::array<std::array<double, 2>, 3> near_edges{{{0.48, 0.04}, {0.48, 0.48}, {0.04, 0.48}}};
  std::vector<std::array<ImagePoint, 2>> edges;
  std::vector<bool> drawn(surface.nodes.size());
  for (std::uint32_t index = 0; index < surface.triangles.size(); ++index)
    for (std::size_t edge = 0; edge < near_edges.size(); ++edge) {
      const Triangle& triangle = surface.triangles[index];
      const NodeIndex middle = triangle[3 + edge];
      if (drawn[middle] || caster.view_cosine(camera, {index, near_edges[edge][0], near_edges[edge][1]}) == 0)
        continue;
      drawn[middle] = true;
      for (const NodeIndex end : {triangle[edge], triangle[(edge + 1) % 3]})
        edges.push_back({project(camera, surface.nodes[end]), project(camera, surface.nodes[middle])});
    }
  return edges;
}

void draw(const std::filesystem::path& file, const std::string& title, const Shot& shot,
          const RayCaster& caster) {
  const Camera& camera = shot.optics.camera;
  Overlay overlay{title,
                  shot.optics.width,
                  shot.optics.height,
                  shot.survey.last_frame,
                  shot.survey.pixels,
                  visible_edges(caster, camera)};
  for (const Mark& mark : shot.marks) overlay.marks.push_back({mark.pixel, project(camera, mark.point)});
  write_overlay(file, overlay);
}

}  // namespace

std::string overlay_name(std::size_t camera) {
  return camera == 0 ? "overlay.png" : fmt::format("overlay-{}.png", camera);
}

Summary run_check(const Case& test, bool gradient, const std::filesystem::path& output,
                  const Communicator& communicator, Progress& progress) {
  const Clock::time_point began = Clock::now();
  Summary summary{.ranks = communicator.size(), .warnings = test.warnings};

  progress.stage("Reading the mesh and the recordings");
  Specimen specimen = read_specimen(test, communicator, summary.warnings);
  const RayCaster caster(specimen.mesh, specimen.wetted_faces, specimen.wetted);
  const Experiment experiment = test.views.empty() && !gradient
                                    ? read_experiment(test, specimen, communicator, summary.warnings)
                                    : read_experiment(test, specimen, caster, communicator, summary.warnings);
  summary.setup = summarise(test, specimen, experiment);
  if (experiment.shots.empty()) return summary;

  std::vector<std::string> names;
  for (std::size_t index = 0; index < experiment.shots.size(); ++index) names.push_back(overlay_name(index));
  check_output(output, names, input_files(test, experiment.shots), communicator);
  write_staged(output, communicator, [&](const std::filesystem::path& folder) {
    communicator.on_root([&] {
      for (std::size_t index = 0; index < names.size(); ++index)
        draw(folder / names[index], fmt::format("Camera {} at {:g} s", index, experiment.end),
             experiment.shots[index], caster);
    });
  });
  // After the pictures, which help to find the cause if this refuses.
  const double start = communicator.agree(
      [&] { return starting_htc(experiment.slab, experiment.shots, test.gas.origin.table); });
  if (!gradient) return summary;

  progress.stage("Testing the gradient");
  const Discretisation discretisation = distribute(specimen, test.solver.degree, communicator);
  Conduction conduction(discretisation, specimen.wetted, specimen.solid, test.wall,
                        experiment.slab.schedule(start, test.solver.time_steps));
  summary.taylor_order =
      taylor_order(conduction, observe(experiment, caster, conduction.times(), communicator), start);
  record_solve(summary, conduction, began);
  return summary;
}

}  // namespace htc3d
