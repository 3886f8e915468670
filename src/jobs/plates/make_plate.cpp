#include <fmt/format.h>

#include <algorithm>

#include "htc3d/core/error.h"
#include "jobs/plates/plate_file.h"
#include "jobs/plates/scan_file.h"
#include "meshing/fidelity.h"
#include "meshing/scanned_plate.h"
#include "meshing/top_view.h"

namespace htc3d {
namespace {

constexpr std::size_t points_per_face = 30, least_points = 100'000, most_points = 2'000'000;

/// The scan at the plate's scale, without its form.
HeightMap read_scaled(const ScaledScan& scan, const Origin& origin, Warnings& warnings) {
  HeightMap map = read_height_map(scan.file, scan.settings, warnings);
  if (!map.in_metres)
    throw InputError(fmt::format("{}: {} does not name the unit of its heights; add it, as in unit = \"um\"",
                                 origin.of("heights"), scan.file.filename().string()));
  if (!(map.dx > 0 && map.dy > 0))
    throw InputError(
        fmt::format("{}: {} does not give the distance between its points; add it, as in spacing = \"5 um\"",
                    origin.of("heights"), scan.file.filename().string()));
  map = remove_form(std::move(map), scan.form);
  map.dx *= scan.scale;
  map.dy *= scan.scale;
  for (double& height : map.heights) height *= scan.scale;
  if (const double missing = missing_share(map); missing > 0.05)
    warnings.push_back(fmt::format(
        "{}: {:.0f} % of the points were not measured. The surface is smoother there than the real one.",
        scan.file.string(), 100 * missing));
  return map;
}

void mesh_heights(const PlateFile& file, const std::string& source, HeightMap map, MadePlate& made,
                  Warnings& warnings) {
  const Plate& block = file.plate;
  const double length = map.nx * map.dx, width = map.ny * map.dy;
  ScannedPlate plate{block.size, block.element_size, fill_holes(std::move(map)), block.growth};
  // What lies outside the outline of the scan is level with its mean.
  std::replace_if(
      plate.heights.heights.begin(), plate.heights.heights.end(), [](double z) { return std::isnan(z); }, 0);
  made.meshed = mesh_scan(plate, source);
  if (block.size.x > 1.001 * length || block.size.y > 1.001 * width)
    warnings.push_back(
        fmt::format("{}: at this scale the scan covers {:.4g} x {:.4g} mm, and its mirror images cover the "
                    "rest of the plate.",
                    source, 1e3 * length, 1e3 * width));
  const double pitch = std::min({plate.heights.dx, plate.heights.dy, 0.2 * block.element_size});
  const Roughness followed = measure_roughness(heights_over_plate(plate, pitch), 1);
  if (followed.sq > 1e-6 * block.element_size) made.targets = targets_of_scan(followed);
}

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

void mesh_from_scan(const PlateFile& file, const ScaledScan& scan, MadePlate& made, Progress& progress,
                    Warnings& warnings) {
  HeightMap map = read_scaled(scan, file.roughness, warnings);
  if (!file.analogue) {
    progress.stage("Meshing the height map");
    mesh_heights(file, scan.file.string(), std::move(map), made, warnings);
    return;
  }
  const Roughness roughness = measure_roughness(map, 0);
  if (!roughness.ssk) throw InputError(scan.file.string() + ": the scan is flat; leave out [roughness]");
  AnalogueSettings settings = *file.analogue;
  settings.targets = targets_of_scan(roughness);
  mesh_analogue(file, settings, made, progress, warnings);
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
  if (file.scan) {
    mesh_from_scan(file, *file.scan, made, progress, warnings);
  } else if (file.analogue) {
    mesh_analogue(file, *file.analogue, made, progress, warnings);
  } else {
    progress.stage("Meshing");
    made.meshed = file.solid ? mesh_solid(*file.solid, warnings)
                             : mesh_spheres(file.plate, file.inputs.front().string(), warnings);
  }
  warn_of_differences(made.meshed, file.inputs.front().string(), warnings);
  const Mesh& mesh = made.meshed.mesh;
  const std::vector<std::uint32_t>& wetted = mesh.face_groups.front().members;
  // Faces that the user chose need not be a surface that can be seen from above.
  if (file.scan || (file.solid && file.solid->wetted.empty()) || !made.meshed.spheres.empty()) {
    const std::size_t points = std::clamp(points_per_face * wetted.size(), least_points, most_points);
    made.roughness = measure_roughness(top_view(mesh, wetted, points), 1);
    warn_of_misses(file, made.targets, *made.roughness, warnings);
  }
  return made;
}

}  // namespace htc3d
