#include <fmt/core.h>

#include <algorithm>

#include "cases/plate_file.h"
#include "htc3d/core/error.h"
#include "mesh/scanned_plate.h"
#include "mesh/top_view.h"

namespace htc3d {
namespace {

constexpr std::size_t points_per_face = 30, least_points = 100'000, most_points = 2'000'000;

void mesh_analogue(const PlateFile& file, const AnalogueSettings& settings, MadePlate& made,
                   Progress& progress, Warnings& warnings) {
  Plate plate = file.plate;
  progress.stage("Tuning the spheres");
  Analogue analogue = tune_analogue(settings, plate.size.x, plate.size.y, file.roughness.table);
  plate.spheres = std::move(analogue.spheres);
  made.distribution = analogue.distribution;
  made.targets = settings.targets;
  progress.stage(fmt::format("Meshing {} spheres", plate.spheres.size()));
  made.meshed = mesh_spheres(plate, file.inputs.front().string(), warnings);
}

void warn_of_misses(const PlateFile& file, const std::vector<Target>& targets, const Roughness& roughness,
                    Warnings& warnings) {
  std::vector<Target> binding, wishes;
  for (const Target& target : targets) (target.binding ? binding : wishes).push_back(target);
  if (const std::string misses = describe_misses(binding, roughness, target_tolerance); !misses.empty())
    warnings.push_back(
        fmt::format("The mesh has {}. A smaller element_size would follow the surface better.", misses));
  if (const std::string misses = describe_misses(wishes, roughness, 3 * target_tolerance); !misses.empty())
    warnings.push_back(fmt::format("The mesh has {}. {}", misses,
                                   file.analogue
                                       ? "Spheres cannot mimic this surface in every respect."
                                       : "A smaller element_size would keep more of the scan's detail."));
}

}  // namespace

MadePlate make_plate(const PlateFile& file, Progress& progress, Warnings& warnings) {
  MadePlate made;
  if (file.analogue) {
    mesh_analogue(file, *file.analogue, made, progress, warnings);
  } else {
    progress.stage("Meshing");
    made.meshed = file.solid ? mesh_solid(*file.solid, warnings)
                             : mesh_spheres(file.plate, file.inputs.front().string(), warnings);
  }
  const Mesh& mesh = made.meshed.mesh;
  const std::vector<std::uint32_t>& wetted = mesh.face_groups.front().members;
  if (file.solid || !made.meshed.spheres.empty()) {
    const std::size_t points = std::clamp(points_per_face * wetted.size(), least_points, most_points);
    made.roughness = measure_roughness(top_view(mesh, wetted, points), 1);
    warn_of_misses(file, made.targets, *made.roughness, warnings);
  }
  return made;
}

}  // namespace htc3d
