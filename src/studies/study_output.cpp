#include "studies/study_output.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "core/files.h"
#include "drawing/markup.h"
#include "meshing/top_view.h"
#include "results/vtk_files.h"
#include "studies/study_report.h"
#include "studies/study_tables.h"

namespace htc3d {
namespace {

namespace fs = std::filesystem;

constexpr double millimetre = 1e-3;

std::string map_file(const StudyResults& study, const OperatingPoint& point) {
  // The number tells surfaces apart whose names differ only in what a file's name cannot hold.
  return fmt::format("maps/{}-{}-re{:.0f}.vtu", &point - study.points.data() + 1,
                     file_stem(point.surface, "surface"), point.performance.reynolds);
}

std::vector<CornerArray> map_arrays(const StudyResults& study) {
  std::vector<CornerArray> arrays{{"htc", "W/(m2 K)"}, {"nusselt"}, {"nusselt_deviation"},
                                  {"nusselt_ratio"},   {"seen"},    {"runs"}};
  for (const RecoveryKind& kind : fitted_recoveries(study)) arrays.push_back({kind.name, kind.axis.unit});
  return arrays;
}

/// The seen cells as a sheet through their centres. Surfaces lie side by side, so that all can be seen at
/// once.
void write_map(const fs::path& directory, const StudyResults& study, const OperatingPoint& point,
               const PointMaps& maps) {
  const PlanGrid& grid = study.grid;
  const PlanMap& mean = maps.nusselt.mean;
  const double aside = 1.1 * grid.rows * grid.dy * surface_index(study, point.surface);
  std::vector<Vector3> points;
  std::vector<CornerArray> arrays = map_arrays(study);
  std::vector<NodeIndex> point_of(grid.size());
  std::vector<std::array<NodeIndex, 3>> triangles;
  for (std::size_t cell = 0; cell < grid.size(); ++cell) {
    if (mean.seen_area[cell] == 0) continue;
    const std::size_t column = cell % grid.columns, row = cell / grid.columns;
    point_of[cell] = static_cast<NodeIndex>(points.size());
    Vector3& place = points.emplace_back(Vector3{grid.x(column)});
    place[grid.across] = grid.y(row) + aside;
    place[3 - grid.across] = mean.height[cell];
    const std::array values{
        mean.value[cell] * point.htc_mean / point.performance.nusselt,
        mean.value[cell],
        maps.nusselt.deviation[cell],
        maps.ratio.empty() ? point.surface == study.settings.reference ? 1 : no_value : maps.ratio[cell],
        mean.seen_area[cell] / mean.area[cell],
        1.0 * maps.nusselt.runs[cell]};
    for (std::size_t array = 0; array < values.size(); ++array) arrays[array].values.push_back(values[array]);
    for (std::size_t array = values.size(); array < arrays.size(); ++array)
      arrays[array].values.push_back(arrays[array].name == point.recovery.name ? maps.recovery->value[cell]
                                                                               : no_value);
    if (column == 0 || row == 0 || mean.seen_area[cell - grid.columns - 1] == 0) continue;
    const std::size_t below = cell - grid.columns;
    if (mean.seen_area[below] > 0)
      triangles.push_back({point_of[below - 1], point_of[below], point_of[cell]});
    if (mean.seen_area[cell - 1] > 0)
      triangles.push_back({point_of[below - 1], point_of[cell], point_of[cell - 1]});
  }
  write_triangles(directory / map_file(study, point), points, triangles, millimetre, arrays);
}

/// ParaView takes the layout of all steps from the first, so a surface that lacks a step gets an empty part.
void write_collection(const fs::path& directory, const StudyResults& study) {
  const std::string empty = "maps/none.vtu";
  std::set<double> levels;
  for (const OperatingPoint& point : study.points) levels.insert(point.level);
  std::string text =
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n  <Collection>\n";
  for (const double level : levels)
    for (std::size_t part = 0; part < study.surfaces.size(); ++part) {
      const std::string& surface = study.surfaces[part].surface;
      std::vector<std::string> files;
      for (const OperatingPoint& point : study.points)
        if (point.level == level && point.surface == surface) files.push_back(map_file(study, point));
      if (files.empty()) {
        files.push_back(empty);
        if (!fs::exists(directory / empty))
          write_triangles(directory / empty, {}, {}, millimetre, map_arrays(study));
      }
      for (const std::string& file : files)
        text += fmt::format("    <DataSet timestep=\"{:.7g}\" part=\"{}\" name=\"{}\" file=\"{}\"/>\n", level,
                            part, escape_markup(surface), file);
    }
  write_file(directory / "study.pvd", text + "  </Collection>\n</VTKFile>\n");
}

}  // namespace

std::vector<std::string> study_file_names() {
  return {"study.csv", "runs.csv", "profiles.csv", "study.json",
          "study.pvd", "maps",     "report.html",  "figures"};
}

void write_study(StudyResults& study, const fs::path& runs, const fs::path& directory) {
  for (const char* folder : {"maps", "figures"}) fs::create_directory(directory / folder);
  const auto load = [&](const RunRecord& run) {
    std::vector<std::string> names{"htc", "seen"};
    if (!run.recovery.name.empty()) names.push_back(run.recovery.name);
    SurfaceFile file = read_surface(runs / run.name / "surface.vtu", run.unit, names);
    file.arrays.resize(3);
    // In the duct the flow runs along +x.
    if (run.direction != Direction()) file.surface = turned_upward(std::move(file.surface), run.direction);
    return RunField{std::move(file.surface), std::move(file.arrays[0]), std::move(file.arrays[1]),
                    std::move(file.arrays[2])};
  };
  StudyMaps drawn(directory, study);
  compare(study, load, [&](std::size_t point, const PointMaps& maps) {
    write_map(directory, study, study.points[point], maps);
    drawn.add(point, maps, load);
  });
  write_file(directory / "study.csv", points_csv(study));
  write_file(directory / "runs.csv", runs_csv(study));
  write_file(directory / "profiles.csv", profiles_csv(study));
  write_file(directory / "study.json", to_json(study));
  write_collection(directory, study);
  write_study_report(directory, study, drawn);
}

}  // namespace htc3d
