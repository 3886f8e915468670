#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/numeral.h"
#include "core/text.h"
#include "htc3d/core/error.h"
#include "surface/formats/scan_formats.h"

namespace htc3d {
namespace {

constexpr std::uintmax_t largest_file = 1 << 30;
constexpr std::size_t size_line = 4, optics_line = 8, pitch_field = 6;

/// Takes lines from the front of the text, and words from the front of a line.
class Lines {
 public:
  Lines(std::string_view text, std::string name) : rest_(text), name_(std::move(name)) {}

  [[nodiscard]] std::size_t number() const { return number_; }

  /// Goes to the next line, unless that is the # which ends the header and the points.
  bool next_in_section() {
    if (rest_.empty()) throw fault("the file ends before its closing #, so it is cut off");
    const std::size_t end = std::min(rest_.find('\n'), rest_.size());
    line_ = trimmed(rest_.substr(0, end));
    rest_.remove_prefix(std::min(end + 1, rest_.size()));
    ++number_;
    return line_ != "#";
  }

  [[nodiscard]] std::string_view rest_of_line() const { return line_; }

  double take_number() {
    const std::string_view word = line_.substr(0, line_.find_first_of(" \t"));
    line_ = trimmed(line_.substr(word.size()));
    const std::optional<double> value = parse_numeral(word);
    if (!value) throw fault(fmt::format("\"{:.40}\" stands where a number belongs", word));
    return *value;
  }

  [[nodiscard]] InputError fault(std::string_view cause) const {
    return InputError(
        fmt::format("{}:{}: {}; copy or export this Zygo XYZ file again", name_, number_, cause));
  }

 private:
  std::string_view rest_, line_;
  std::string name_;
  std::size_t number_ = 0;
};

}  // namespace

bool is_zygo_xyz(std::string_view first_bytes) {
  return first_bytes.substr(0, 40).find("Zygo XYZ Data File") != std::string_view::npos;
}

Scan read_zygo_xyz(const std::filesystem::path& file) {
  const std::string text = read_text(file, largest_file);
  Lines lines(text, file.string());
  HeightMap map;
  double left = 0, top = 0;
  while (lines.next_in_section()) {
    if (lines.number() == size_line) {
      left = lines.take_number();
      top = lines.take_number();
      const double nx = lines.take_number();
      map = sized_map(nx, lines.take_number(), file.string());
    }
    for (std::size_t field = 0; lines.number() == optics_line && field <= pitch_field; ++field)
      map.dx = map.dy = lines.take_number();
  }
  if (lines.number() <= optics_line || map.dx < 0) throw lines.fault("the header lacks the size of a pixel");
  if (map.nx * map.ny > text.size())
    throw lines.fault("the header announces more points than the file holds");

  // Points are numbered as the camera's pixels, or from the corner of the map.
  std::vector<Vector3> points;
  while (lines.next_in_section()) {
    if (lines.rest_of_line().empty()) continue;
    const double u = lines.take_number(), v = lines.take_number();
    const std::optional<double> height = parse_height(lines.rest_of_line());
    if (!height) throw lines.fault(fmt::format("\"{:.40}\" is not a height", lines.rest_of_line()));
    if (u < left || v < top) left = top = 0;
    points.push_back({u, v, *height});
  }
  map.heights.assign(map.nx * map.ny, NAN);
  for (const Vector3& point : points) {
    const double i = point.x - left, j = point.y - top;
    if (i < 0 || j < 0 || i >= map.nx || j >= map.ny || i != std::floor(i) || j != std::floor(j))
      throw InputError(
          fmt::format("{}: the point at {}, {} is no pixel of the {} x {} that the header announces; export "
                      "the scan again",
                      file.string(), point.x, point.y, map.nx, map.ny));
    map.at(static_cast<std::size_t>(i), static_cast<std::size_t>(j)) = point.z;
  }
  return {std::move(map), 1e-6, 1};
}

}  // namespace htc3d
