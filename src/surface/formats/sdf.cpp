#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/numeral.h"
#include "core/text.h"
#include "htc3d/core/error.h"
#include "surface/formats/scan_formats.h"

namespace htc3d {
namespace {

/// By the header's DataType. The first three are BCR's.
constexpr std::array data_types{
    binary_type<std::uint8_t>, binary_type<std::uint16_t>, binary_type<std::uint32_t>, binary_type<float>,
    binary_type<std::int8_t>,  binary_type<std::int16_t>,  binary_type<std::int32_t>,  binary_type<double>};

struct Header {
  double points, profiles, x_scale, y_scale, z_scale, compression;
};

bool has_version(std::string_view start, char form) {
  return start.starts_with(form) && (start.substr(1, 4) == "ISO-" || start.substr(1, 4) == "BCR-");
}

Scan empty_scan(const Header& header, const std::string& name) {
  if (header.compression != 0)
    throw InputError(name + ": the heights are compressed; export without compression");
  Scan scan{sized_map(header.points, header.profiles, name), header.z_scale, 1};
  if (!(header.z_scale > 0 && header.x_scale > 0 && (header.y_scale > 0 || scan.map.ny == 1)))
    throw InputError(name + ": Xscale, Yscale and Zscale must be positive; export the scan again");
  scan.map.dx = header.x_scale;
  scan.map.dy = scan.map.ny > 1 ? header.y_scale : 0;
  return scan;
}

Scan read_binary(std::string_view bytes, const std::string& name) {
  const auto need = [&](std::size_t count) {
    if (bytes.size() < count) throw InputError(name + ": the file is cut off; copy or export it again");
  };
  const auto take = [&](const BinaryType& type) {
    need(type.bytes);
    const double value = type.read(bytes.data());
    bytes.remove_prefix(type.bytes);
    return value;
  };
  constexpr std::size_t version_maker_and_dates = 42;
  need(version_maker_and_dates);
  const BinaryType& count =
      bytes.starts_with("bISO-2") ? binary_type<std::uint32_t> : binary_type<std::uint16_t>;
  const BinaryType &real = binary_type<double>, &code = binary_type<std::uint8_t>;
  bytes.remove_prefix(version_maker_and_dates);
  Header header{take(count), take(count), take(real), take(real), take(real)};
  take(real);  // Zresolution
  header.compression = take(code);
  const auto data_type = static_cast<std::size_t>(take(code));
  take(code);  // CheckType
  if (data_type >= data_types.size())
    throw InputError(
        fmt::format("{}: DataType {} is not one of 0 to 7; export the scan again", name, data_type));

  Scan scan = empty_scan(header, name);
  const BinaryType& type = data_types[data_type];
  need(scan.map.nx * scan.map.ny * type.bytes);
  scan.map.heights.resize(scan.map.nx * scan.map.ny);
  for (double& z : scan.map.heights)
    if (z = take(type); z == type.extreme) z = NAN;
  return scan;
}

/// The lines of the text form, which a * divides into header, heights and trailer.
class Sections {
 public:
  explicit Sections(std::string_view text) : rest_(text) {}

  /// The next line of this section, or nothing at its end.
  std::optional<std::string_view> next_line() {
    if (rest_.empty()) return {};
    const std::size_t end = std::min(rest_.find('\n'), rest_.size());
    const std::string_view line = trimmed(rest_.substr(0, end));
    rest_.remove_prefix(std::min(end + 1, rest_.size()));
    ++number_;
    return line == "*" ? std::nullopt : std::optional(line);
  }
  [[nodiscard]] std::size_t number() const { return number_; }

 private:
  std::string_view rest_;
  std::size_t number_ = 0;
};

Header read_text_header(Sections& sections, const std::string& name) {
  std::map<std::string, std::optional<double>> fields{{"compression", 0}};
  while (const auto line = sections.next_line())
    if (const std::size_t equals = line->find('='); equals != std::string_view::npos) {
      const std::string_view value = line->substr(equals + 1);
      fields[lower_case(trimmed(line->substr(0, equals)))] =
          parse_numeral(trimmed(value.substr(0, value.find(';'))));
    }
  const auto field = [&](std::string_view key) {
    if (const std::optional<double> value = fields[lower_case(key)]) return *value;
    throw InputError(fmt::format("{}: the header has no number for {}; export the scan again", name, key));
  };
  return {field("NumPoints"), field("NumProfiles"), field("Xscale"),
          field("Yscale"),    field("Zscale"),      field("Compression")};
}

Scan read_ascii(std::string_view text, const std::string& name) {
  Sections sections(text);
  Scan scan = empty_scan(read_text_header(sections, name), name);
  std::vector<double>& heights = scan.map.heights;
  while (std::optional<std::string_view> line = sections.next_line())
    while (!line->empty() && *line != "*") {
      const std::string_view word(line->begin(), std::find_if(line->begin(), line->end(),
                                                              [](char c) { return c == ' ' || c == '\t'; }));
      const std::optional<double> height = parse_height(word);
      if (!height)
        throw InputError(
            fmt::format("{}:{}: \"{:.40}\" is not a height; write a number, or BAD for a missing point", name,
                        sections.number(), word));
      heights.push_back(*height);
      line = trimmed(line->substr(word.size()));
    }
  if (heights.size() != scan.map.nx * scan.map.ny)
    throw InputError(fmt::format(
        "{}: the header announces {} x {} heights, but there are {}; copy or export the file again", name,
        scan.map.nx, scan.map.ny, heights.size()));
  return scan;
}

}  // namespace

bool is_sdf(const std::string& first_bytes) {
  // Without the zeros of UTF-16, and whatever mark or blank lines come first.
  std::string start = first_bytes;
  std::erase_if(start, [](unsigned char c) { return c <= ' ' || c > '~'; });
  return has_version(first_bytes, 'b') || has_version(start, 'a');
}

Scan read_sdf(const std::filesystem::path& file) {
  constexpr std::uintmax_t largest = 20 * most_scan_points;
  if (has_version(read_first_bytes(file, 8), 'b'))
    return read_binary(read_first_bytes(file, largest), file.string());
  return read_ascii(read_text(file, largest), file.string());
}

}  // namespace htc3d
