#include "jobs/plates/scan_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/numeral.h"
#include "core/text.h"
#include "infrared/formats/tiff/tiff_file.h"
#include "infrared/formats/tiff/tiff_recording.h"

namespace htc3d {
namespace {

/// Metres in the unit that the resolution tags count pixels in. Inches are no measurement: programs write
/// 72 or 300 to the inch when they know nothing.
std::optional<double> resolution_unit(const TiffFile& tiff) {
  const char* text = tiff.tag<const char*>(TIFFTAG_IMAGEDESCRIPTION);
  const std::string_view description = text == nullptr ? "" : text, key = "\nunit=";
  if (const std::size_t at = description.find(key);
      description.starts_with("ImageJ=") && at != std::string_view::npos) {
    const std::string_view rest = description.substr(at + key.size());
    return length_unit(rest.substr(0, rest.find('\n')));
  }
  return tiff.tag<std::uint16_t>(TIFFTAG_RESOLUTIONUNIT) == RESUNIT_CENTIMETER ? std::optional(0.01)
                                                                               : std::nullopt;
}

void apply_tags(Scan& scan, const TiffFile& tiff) {
  const double across = tiff.tag<float>(TIFFTAG_XRESOLUTION), down = tiff.tag<float>(TIFFTAG_YRESOLUTION);
  scan.plan_unit = resolution_unit(tiff);
  if (scan.plan_unit && across > 0 && down > 0) {
    scan.map.dx = 1 / across;
    scan.map.dy = 1 / down;
    if (tiff.tag<std::uint16_t>(TIFFTAG_ORIENTATION) >= ORIENTATION_LEFTTOP)
      std::swap(scan.map.dx, scan.map.dy);
  }
}

Scan read_tiff_scan(const std::filesystem::path& file, Warnings& warnings) {
  const std::unique_ptr<Recording> pages = open_tiff(file);
  if (pages->count() > 1)
    warnings.push_back(
        fmt::format("{}: the first of its {} pages is read as the heights.", file.string(), pages->count()));
  std::vector<float> values(pages->size().pixels());
  pages->read(0, values);
  Scan scan{{.nx = static_cast<std::size_t>(pages->size().width),
             .ny = static_cast<std::size_t>(pages->size().height),
             .heights = {values.begin(), values.end()}}};
  if (const TiffFile tiff(file, "rm"); tiff.handle() != nullptr) apply_tags(scan, tiff);
  return scan;
}

}  // namespace

HeightMap read_height_map(const std::filesystem::path& file, const ScanSettings& settings,
                          Warnings& warnings) {
  Scan scan = is_tiff(read_first_bytes(file, 4)) ? read_tiff_scan(file, warnings)
                                                 : read_scan(file, settings.layout, warnings);
  return to_height_map(std::move(scan), settings, file.string(), warnings);
}

}  // namespace htc3d
