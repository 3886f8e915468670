#include "surface/scan.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/input/zip_archive.h"
#include "core/numeral.h"
#include "core/text.h"
#include "core/units.h"
#include "htc3d/core/error.h"
#include "surface/formats/scan_formats.h"

namespace htc3d {
namespace {

/// Instruments mark a missing point with the largest float, 1e38 and the like; no height comes near.
constexpr double absurd_height = 1e30;

/// A format that is only recognised, so as to say what to export.
struct NativeFormat {
  std::string_view signature, name, remedy;
};

const NativeFormat* find_native_format(std::string_view first_bytes) {
  using namespace std::string_view_literals;
  constexpr std::string_view zygo = "export it from MetroPro or Mx as XYZ",
                             mountains = "export it from Mountains as X3P or SDF";
  static constexpr auto formats = std::to_array<NativeFormat>(
      {{"AliconaImaging", "an Alicona AL3D scan", "export it as X3P, or as a text list of x, y and z"},
       {"DIGITAL SURF", "a Digital Surf SUR scan", mountains},
       {"DSCOMPRESSED", "a Digital Surf SUR scan", mountains},
       {"\x88\x1B\x03", "a Zygo DAT scan", zygo},
       {"Zygo ASCII Data File", "a Zygo ASC scan", zygo},
       {"\1\0Directory"sv, "a Wyko or Bruker OPD scan", "export it from Vision as ASCII or SDF"},
       {"VCA DATA", "a Bruker OPDx scan", "export it from Vision as ASCII or CSV"},
       {"VK4_", "a Keyence VK4 scan", "export its heights from the analyser as CSV"},
       {"GWYP", "a Gwyddion GWY file", "export its heights from Gwyddion as SDF, or as text with a header"}});
  const auto found = std::find_if(formats.begin(), formats.end(), [&](const NativeFormat& format) {
    return first_bytes.starts_with(format.signature);
  });
  return found == formats.end() ? nullptr : &*found;
}

void mark_missing(HeightMap& map, std::optional<double> no_data) {
  for (double& z : map.heights)
    if (std::abs(z) >= absurd_height || z == no_data || (no_data && z == static_cast<float>(*no_data)))
      z = NAN;
}

/// A marker such as -9999 would swamp every statistic. It shows as a lowest or highest value that lies much
/// further from all the others than they do from each other.
void warn_of_marker(const HeightMap& map, const std::string& name, Warnings& warnings) {
  double lowest = HUGE_VAL, highest = -HUGE_VAL, next_lowest = HUGE_VAL, next_highest = -HUGE_VAL;
  for (const double z : map.heights) lowest = std::min(lowest, z), highest = std::max(highest, z);
  for (const double z : map.heights)
    if (z > lowest && z < highest)
      next_lowest = std::min(next_lowest, z), next_highest = std::max(next_highest, z);
  if (!(next_highest > next_lowest)) return;
  for (const double z : {lowest, highest})
    if (std::max(next_lowest - z, z - next_highest) > 20 * (next_highest - next_lowest))
      warnings.push_back(fmt::format(
          "{}: the value {} lies far from all the others. If it marks a missing point, give --no-data={}.",
          name, z, z));
}

/// Sets the spacings in the unit of the heights, which is metres if `height_unit` is known.
void set_spacing(Scan& scan, const ScanSettings& settings, const std::string& name, Warnings& warnings) {
  HeightMap& map = scan.map;
  const bool stated = scan.plan_unit && map.dx > 0;
  if (settings.spacing && !stated) {
    if (!scan.height_unit)
      throw InputError(name + ": a spacing needs the unit of the heights, which the file lacks; give --unit");
    map.dx = (*settings.spacing)[0];
    map.dy = (*settings.spacing)[1];
    return;
  }
  if (settings.spacing)
    warnings.push_back(name + ": the file states its own spacing, so --spacing is not used.");
  const double scale = scan.height_unit ? scan.plan_unit.value_or(*scan.height_unit) : stated ? 0 : 1;
  map.dx *= scale;
  map.dy *= scale;
  if (map.dx == 0 && map.nx > 1)
    warnings.push_back(
        fmt::format("{}: the file lacks {}, so there are no slopes or correlation length. Give {}.", name,
                    stated ? "the unit of its heights" : "its spacing",
                    stated             ? "--unit"
                    : scan.height_unit ? "--spacing"
                                       : "--spacing and --unit"));
}

}  // namespace

bool is_height_map(const std::filesystem::path& file) {
  const std::string start = read_first_bytes(file, 1 << 14);
  return is_x3p(start) || is_sdf(start) || is_zygo_xyz(start) || find_native_format(start) != nullptr ||
         has_scan_header(start);
}

Scan read_scan(const std::filesystem::path& file, ScanSettings::Layout layout, Warnings& warnings) {
  const std::string start = read_first_bytes(file, 256);
  if (is_zip(start)) return read_x3p(file);
  if (is_sdf(start)) return read_sdf(file);
  if (is_zygo_xyz(start)) return read_zygo_xyz(file);
  if (const NativeFormat* format = find_native_format(start))
    throw InputError(
        fmt::format("{}: this is {}, which is not read; {}", file.string(), format->name, format->remedy));
  return read_text_scan(file, layout, warnings);
}

HeightMap to_height_map(Scan scan, const ScanSettings& settings, const std::string& name,
                        Warnings& warnings) {
  mark_missing(scan.map, settings.no_data);
  if (missing_share(scan.map) == 1)
    throw InputError(name + ": the scan has no valid points; check the measurement, and export it again");
  warn_of_marker(scan.map, name, warnings);

  if (scan.height_unit && settings.unit && std::abs(*scan.height_unit / *settings.unit - 1) > 1e-9)
    warnings.push_back(name + ": the file states its own unit, so --unit is not used.");
  if (!scan.height_unit) scan.height_unit = settings.unit;
  set_spacing(scan, settings, name, warnings);
  scan.map.in_metres = scan.height_unit.has_value();
  bool plausible = std::abs(scan.map.dx) < absurd_height && std::abs(scan.map.dy) < absurd_height;
  for (double& z : scan.map.heights) {
    z *= scan.height_unit.value_or(1);
    if (std::abs(z) >= absurd_height) plausible = false;
  }
  if (!plausible)
    throw InputError(name + ": its scale factors make the scan absurdly large; check its header");
  return std::move(scan.map);
}

std::optional<double> length_unit(std::string_view text) {
  text = trimmed(text);
  if (text.size() > 2 && (text.front() == '[' || text.front() == '(')) text = text.substr(1, text.size() - 2);
  const std::string word = lower_case(text);
  constexpr auto spellings =
      std::to_array<std::pair<std::string_view, double>>({{"micron", 1e-6},
                                                          {"micromet", 1e-6},
                                                          {"\\u00b5m", 1e-6},
                                                          {"\u039Cm", 1e-6},  // µm in capitals
                                                          {"nanomet", 1e-9},
                                                          {"millimet", 1e-3},
                                                          {"meter", 1},
                                                          {"metre", 1},
                                                          {"angstrom", 1e-10},
                                                          {"å", 1e-10},
                                                          {"pm", 1e-12}});
  for (const auto& [start, metres] : spellings)
    if (word.starts_with(start)) return metres;
  const std::optional<Unit> unit = parse_unit(word);
  if (!unit || unit->dimension != measure::length.dimension) return {};
  return static_cast<double>(unit->scale);
}

HeightMap sized_map(double nx, double ny, const std::string& name) {
  if (!(nx >= 1 && ny >= 1) || nx != std::floor(nx) || ny != std::floor(ny))
    throw InputError(
        fmt::format("{}: {} x {} is not a number of points; export the scan again", name, nx, ny));
  if (nx * ny > most_scan_points)
    throw InputError(
        fmt::format("{}: {} x {} points are more than the limit of {} million; export a part of the scan",
                    name, nx, ny, most_scan_points / 1'000'000));
  return {.nx = static_cast<std::size_t>(nx), .ny = static_cast<std::size_t>(ny)};
}

std::optional<double> parse_height(std::string_view text) {
  if (const std::optional<double> height = parse_numeral(text)) return height;
  constexpr auto words = std::to_array<std::string_view>(
      {"bad", "inf", "-inf", "+inf", "null", "none", "nodata", "no data", "1.#qnan", "-1.#ind", "-nan(ind)"});
  const bool missing = is_missing_value(text) || text.find_first_not_of("*-?") == std::string_view::npos ||
                       std::find(words.begin(), words.end(), lower_case(text)) != words.end();
  return missing ? std::optional<double>(NAN) : std::nullopt;
}

}  // namespace htc3d
