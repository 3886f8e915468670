#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <pugixml.hpp>

#include "core/input/zip_archive.h"
#include "core/numeral.h"
#include "core/text.h"
#include "htc3d/core/error.h"
#include "surface/formats/scan_formats.h"

namespace htc3d {
namespace {

/// Parsed, a list of points takes several times the memory of its text.
constexpr std::uint64_t largest_xml = 256 << 20;

InputError damage(const std::string& name, std::string_view cause) {
  return InputError(fmt::format("{}: {}; copy or export the X3P file again", name, cause));
}

/// The path of a member in whichever folder it lies, since some programs zip the scan's folder as a whole.
std::string locate(const ZipArchive& archive, const std::string& member) {
  if (archive.contains(member)) return member;
  const auto last_part = [](const std::string& path) {
    return lower_case(path.substr(path.find_last_of("/\\") + 1));
  };
  for (const std::string& path : archive.members())
    if (last_part(path) == last_part(member)) return path;
  return member;
}

/// A child by its name, with or without a namespace prefix.
pugi::xml_node child(pugi::xml_node parent, std::string_view name) {
  return parent.find_child([&](pugi::xml_node node) {
    const std::string_view full = node.name();
    return full.substr(full.find(':') + 1) == name;
  });
}

std::string text(pugi::xml_node parent, std::string_view name) {
  return std::string(trimmed(child(parent, name).child_value()));
}

double number(pugi::xml_node parent, std::string_view key, std::optional<double> absent,
              const std::string& name) {
  const std::string given = text(parent, key);
  if (const std::optional<double> value = given.empty() ? absent : parse_numeral(given)) return *value;
  throw damage(name, fmt::format("main.xml has no number for {}", key));
}

struct Axis {
  bool stored;  ///< each point has a value for it; otherwise it counts the points
  double increment;
  std::string type;
};

/// Offsets are left out, since they move the scan as a whole.
Axis read_axis(pugi::xml_node axes, std::string_view key, const std::string& name) {
  const pugi::xml_node axis = child(axes, key);
  if (!axis) throw damage(name, fmt::format("main.xml has no axis {}", key));
  const bool stored = key == "CZ" || text(axis, "AxisType") == "A";
  const double increment = number(axis, "Increment", 0, name);
  return {stored, stored && increment == 0 ? 1 : increment, text(axis, "DataType")};
}

const BinaryType& stored_type(const Axis& axis, const std::string& name) {
  if (axis.type == "I") return binary_type<std::int16_t>;
  if (axis.type == "L") return binary_type<std::int32_t>;
  if (axis.type == "F") return binary_type<float>;
  if (axis.type == "D") return binary_type<double>;
  throw damage(name, fmt::format("the DataType \"{:.20}\" is not one of I, L, F and D", axis.type));
}

/// The values of the stored axes, point after point.
std::vector<double> listed_values(pugi::xml_node list, std::size_t axes, const std::string& name) {
  std::vector<double> values;
  for (const pugi::xml_node datum : list.children()) {
    std::string_view rest = datum.child_value();
    for (std::size_t axis = 0; axis < axes; ++axis) {
      const std::size_t end = axis + 1 < axes ? std::min(rest.find(';'), rest.size()) : rest.size();
      const std::optional<double> value = parse_height(trimmed(rest.substr(0, end)));
      if (!value) throw damage(name, fmt::format("the Datum \"{:.60}\" is not a point", datum.child_value()));
      values.push_back(*value);
      rest.remove_prefix(std::min(end + 1, rest.size()));
    }
  }
  return values;
}

std::vector<double> linked_values(const ZipArchive& archive, pugi::xml_node link,
                                  const std::vector<Axis>& axes, std::size_t points,
                                  const std::string& name) {
  const auto read = [&](const std::string& member, std::size_t size) {
    // A member far larger than its points need is refused before it is unpacked.
    std::string bytes = archive.read(locate(archive, member),
                                     std::min<std::uint64_t>(size + (1 << 20), largest_zip_member_bytes));
    if (bytes.size() < size) throw damage(name, member + " holds fewer points than main.xml announces");
    // A mask of valid points may be padded to whole words.
    if (bytes.size() > size + 8) throw damage(name, member + " holds more points than main.xml announces");
    return bytes;
  };
  std::vector<BinaryType> types;
  std::size_t point_bytes = 0;
  for (const Axis& axis : axes) point_bytes += types.emplace_back(stored_type(axis, name)).bytes;
  const std::string bytes = read(text(link, "PointDataLink"), points * point_bytes);
  const std::string valid_link = text(link, "ValidPointsLink");
  const std::string valid = valid_link.empty() ? "" : read(valid_link, (points + 7) / 8);

  std::vector<double> values;
  values.reserve(points * axes.size());
  const char* next = bytes.data();
  for (std::size_t point = 0; point < points; ++point)
    for (const BinaryType& type : types) {
      values.push_back(valid.empty() || (valid[point / 8] >> point % 8 & 1) != 0 ? type.read(next) : NAN);
      next += type.bytes;
    }
  return values;
}

HeightMap announced_map(pugi::xml_node record, const std::string& name) {
  if (child(record, "ListDimension")) return sized_map(number(record, "ListDimension", {}, name), 1, name);
  const pugi::xml_node size = child(record, "MatrixDimension");
  if (const double layers = number(size, "SizeZ", 1, name); layers > 1)
    throw InputError(
        fmt::format("{}: the scan has {} layers; export only that of the surface", name, layers));
  return sized_map(number(size, "SizeX", {}, name), number(size, "SizeY", {}, name), name);
}

/// For a file that stores x or y with each point.
HeightMap placed_points(const HeightMap& size, const Axis& x, const Axis& y,
                        const std::vector<double>& values, const std::string& name) {
  std::vector<Vector3> points;
  auto next = values.begin();
  for (std::size_t j = 0; j < size.ny; ++j)
    for (std::size_t i = 0; i < size.nx; ++i) {
      const Vector3 point{x.increment * (x.stored ? *next++ : i), y.increment * (y.stored ? *next++ : j),
                          *next++};
      if (std::isfinite(point.x) && std::isfinite(point.y)) points.push_back(point);
    }
  return grid_of_points(points, name);
}

}  // namespace

bool is_x3p(std::string_view first_bytes) {
  // A zip archive starts with the name of its first member, even if it is cut off.
  const auto names = [&](std::string_view member) {
    return first_bytes.find(member) != std::string_view::npos;
  };
  return is_zip(first_bytes) && (names("main.xml") || names("bindata") || names("md5checksum"));
}

Scan read_x3p(const std::filesystem::path& file) {
  const std::string name = file.string();
  if (input_file_size(file) > largest_zip_member_bytes)
    throw InputError(name + ": the file is larger than the limit of 1 GiB; export a part of the scan");
  const ZipArchive archive(read_first_bytes(file, largest_zip_member_bytes), name);
  const std::string description = locate(archive, "main.xml");
  if (!archive.contains(description))
    throw InputError(
        name +
        ": this zip archive has no main.xml, so it is not X3P; unpack it, or save the heights as text");
  std::string xml = archive.read(description, largest_xml);
  pugi::xml_document document;
  if (const auto parsed = document.load_buffer_inplace(xml.data(), xml.size(),
                                                       pugi::parse_default | pugi::parse_embed_pcdata);
      !parsed)
    throw damage(name, fmt::format("main.xml is not well formed ({} at byte {})", parsed.description(),
                                   parsed.offset));

  const pugi::xml_node axes = child(child(document.document_element(), "Record1"), "Axes");
  const pugi::xml_node record = child(document.document_element(), "Record3");
  const Axis x = read_axis(axes, "CX", name), y = read_axis(axes, "CY", name),
             z = read_axis(axes, "CZ", name);
  std::vector<Axis> stored{x, y, z};
  std::erase_if(stored, [](const Axis& axis) { return !axis.stored; });

  HeightMap map = announced_map(record, name);
  const std::size_t points = map.nx * map.ny;
  const pugi::xml_node link = child(record, "DataLink");
  std::vector<double> values = link ? linked_values(archive, link, stored, points, name)
                                    : listed_values(child(record, "DataList"), stored.size(), name);
  if (values.size() != points * stored.size())
    throw damage(name, fmt::format("main.xml announces {} points, but lists {}", points,
                                   values.size() / stored.size()));
  if (stored.size() > 1) return {placed_points(map, x, y, values, name), z.increment, 1};
  map.dx = std::abs(x.increment);
  map.dy = std::abs(y.increment);
  map.heights = std::move(values);
  return {std::move(map), z.increment, 1};
}

}  // namespace htc3d
