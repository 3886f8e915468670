#include "cli/descriptions.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "infrared/calibration.h"
#include "infrared/frame_times.h"
#include "jobs/plates/scan_file.h"
#include "mesh/mesh.h"
#include "mesh/mesh_file.h"
#include "tables/table.h"

namespace htc3d::cli {
namespace {

/// Of the values that are finite; NaN if none is.
struct Spread {
  double lowest = NAN, highest = NAN, mean = NAN;
  std::size_t count = 0;
};

template <class Value>
Spread spread_of(const std::vector<Value>& values) {
  Spread spread;
  double sum = 0;
  for (const double value : values) {
    if (!std::isfinite(value)) continue;
    spread.lowest = std::fmin(spread.lowest, value);
    spread.highest = std::fmax(spread.highest, value);
    sum += value;
    ++spread.count;
  }
  if (spread.count > 0) spread.mean = sum / static_cast<double>(spread.count);
  return spread;
}

void add_times(const Recording::Contents& file, Figures& figures, Warnings& warnings) {
  figures["stamped"] = !file.stamps.empty();
  if (const std::optional<Cadence> cadence = cadence_of(file.stamps)) {
    figures["rate"] = cadence->rate;
    figures["duration"] = file.stamps.back() - file.stamps.front();
    figures["dropped_frames"] = cadence->dropped;
  } else if (file.stamps.size() > 1) {
    warnings.push_back(file.files[0].string() +
                       ": the time stamps do not rise, so a case must give the rate.");
  }
  if (!file.stamps_obstacle.empty())
    warnings.push_back(
        fmt::format("{} {}, so a case must give the rate.", file.files[0].string(), file.stamps_obstacle));
  if (file.header_rate) figures["header_rate"] = *file.header_rate;
}

void add_curve(const Planck& curve, std::vector<float> first_frame, const std::string& file,
               Figures& figures) {
  figures["planck"] = {{"R1", curve.r1}, {"R2", curve.r2}, {"B", curve.b}, {"F", curve.f}, {"O", curve.o}};
  const Calibration calibration(curve, file);
  for (float& value : first_frame) value = static_cast<float>(calibration.temperature(value));
  const Spread kelvin = spread_of(first_frame);
  figures["first_frame_kelvin"] = {
      {"lowest", kelvin.lowest}, {"mean", kelvin.mean}, {"highest", kelvin.highest}};
}

Figures describe_groups(const std::vector<Group>& groups, const std::string& members) {
  Figures list = Figures::array();
  for (const Group& group : groups)
    list.push_back({{"name", group.name},
                    {"tag", group.tag ? Figures(*group.tag) : Figures()},
                    {members, group.members.size()}});
  return list;
}

std::string value_text(const Figures& value) {
  if (value.is_string()) return value.get<std::string>().empty() ? "-" : value.get<std::string>();
  if (value.is_null()) return "-";
  if (value.is_boolean()) return value.get<bool>() ? "yes" : "no";
  if (value.is_number_integer()) return value.dump();
  if (value.is_number())
    return std::isfinite(value.get<double>()) ? fmt::format("{:.7g}", value.get<double>()) : "-";
  std::vector<std::string> parts;
  for (const auto& item : value.items())
    parts.push_back(value.is_object() ? fmt::format("{} {}", item.key(), value_text(item.value()))
                                      : value_text(item.value()));
  return parts.empty() ? "-" : fmt::format("{}", fmt::join(parts, ", "));
}

std::string table_text(const Figures& rows) {
  std::vector<std::string> lines(rows.size() + 1);
  for (const auto& column : rows.front().items()) {
    std::vector<std::string> cells{column.key()};
    for (const Figures& row : rows) cells.push_back(value_text(row[column.key()]));
    std::size_t width = 0;
    for (const std::string& cell : cells) width = std::max(width, cell.size());
    for (std::size_t i = 0; i < cells.size(); ++i) lines[i] += fmt::format("  {:>{}}", cells[i], width);
  }
  return fmt::format("{}\n", fmt::join(lines, "\n"));
}

}  // namespace

Figures describe_recording(Recording& recording, Warnings& warnings) {
  const Recording::Contents& file = recording.contents();
  Figures figures{{"kind", "frames"},
                  {"format", file.format},
                  {"frames", file.count},
                  {"width", file.size.width},
                  {"height", file.size.height}};
  if (!file.camera.empty()) figures["camera"] = file.camera;
  if (!file.variable.empty()) figures["variable"] = file.variable;
  if (file.channels > 1) figures["channels"] = file.channels;
  if (!file.unit.empty()) figures["values"] = file.unit;
  add_times(file, figures, warnings);

  std::vector<float> first(file.size.pixels()), last(file.size.pixels());
  recording.read(0, first);
  recording.read(file.count - 1, last);
  for (const auto& [name, spread] :
       {std::pair<std::string, Spread>("first_frame", spread_of(first)), {"last_frame", spread_of(last)}}) {
    figures[name + "_mean"] = spread.mean;
    figures[name + "_range"] = {spread.lowest, spread.highest};
    if (spread.count < first.size()) figures[name + "_missing"] = first.size() - spread.count;
  }
  if (file.planck) add_curve(*file.planck, first, file.files[0], figures);
  if (file.calibrated_kelvin) figures["calibrated_kelvin"] = *file.calibrated_kelvin;
  return figures;
}

Figures describe_log(const std::filesystem::path& file, Warnings& warnings) {
  const Table table = read_table(file);
  Figures channels = Figures::array(), last_row = Figures::array();
  for (std::size_t i = 0; i < table.columns.size(); ++i) {
    const Spread spread = spread_of(table.columns[i]);
    if (spread.count == 0) continue;
    if (i < table.faults.size() && !table.faults[i].empty()) warnings.push_back(table.faults[i] + ".");
    last_row.push_back(table.columns[i].back());
    channels.push_back({{"column", i + 1},
                        {"name", table.heading(i)},
                        {"first", table.columns[i].front()},
                        {"last", table.columns[i].back()},
                        {"lowest", spread.lowest},
                        {"highest", spread.highest},
                        {"missing", table.lines.size() - spread.count}});
  }
  Figures figures{{"kind", "log"},
                  {"format", table.format},
                  {"rows", table.lines.size()},
                  {"columns", channels.size()},
                  {"last_row", last_row},
                  {"channels", channels}};
  if (table.implied_times.size() > 1) figures["rate"] = 1 / (table.implied_times[1] - table.implied_times[0]);
  if (!table.groups.empty()) figures["group"] = table.group;
  for (const Table::Group& group : table.groups)
    figures["groups"].push_back({{"name", group.name},
                                 {"rows", group.rows},
                                 {"channels", fmt::format("{}", fmt::join(group.names, ", "))}});
  return figures;
}

Figures describe_mesh(const std::filesystem::path& file, Warnings& warnings) {
  const auto [mesh, unit] = read_stored_mesh(file, warnings);
  const auto [low, high] = bounding_box(mesh.nodes);
  return {{"kind", "mesh"},
          {"format", mesh_format(file)},
          {"unit", unit ? length_unit_name(*unit) : "unknown"},
          {"tetrahedra", mesh.tetrahedra.size()},
          {"order", mesh.order},
          {"volume", straight_volume(mesh)},
          {"curved_volume", volume(mesh)},
          {"low", {low.x, low.y, low.z}},
          {"high", {high.x, high.y, high.z}},
          {"boundary_faces", mesh.faces.size()},
          {"groups", describe_groups(mesh.face_groups, "faces")},
          {"regions", describe_groups(mesh.regions, "tetrahedra")}};
}

Figures describe_heights(const std::filesystem::path& file, Warnings& warnings) {
  const HeightMap map = read_height_map(file, {}, warnings);
  const Spread spread = spread_of(map.heights);
  const auto spacing = [](double step) { return step > 0 ? Figures(step) : Figures(); };
  return {{"kind", "heights"},
          {"nx", map.nx},
          {"ny", map.ny},
          {"dx", spacing(map.dx)},
          {"dy", spacing(map.dy)},
          {"unit", map.in_metres ? "m" : "unknown"},
          {"lowest", spread.lowest},
          {"highest", spread.highest},
          {"missing", map.heights.size() - spread.count}};
}

std::string as_text(const Figures& figures) {
  std::string text;
  for (const auto& item : figures.items()) {
    const Figures& value = item.value();
    text += value.is_array() && !value.empty() && value.front().is_object()
                ? fmt::format("{}\n{}", item.key(), table_text(value))
                : fmt::format("{:<20} {}\n", item.key(), value_text(value));
  }
  return text;
}

std::string as_json(Figures figures, const Warnings& warnings) {
  figures["warnings"] = warnings;
  return figures.dump(2, ' ', false, Figures::error_handler_t::replace) + "\n";
}

}  // namespace htc3d::cli
