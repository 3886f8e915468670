#include "mesh/mesh.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/text.h"
#include "htc3d/core/error.h"
#include "mesh/curved.h"
#include "mesh/gmsh_format.h"
#include "mesh/mesh_file.h"

namespace htc3d {
namespace {

struct Format {
  bool (*recognises)(std::string_view start);
  RawMesh (*parse)(std::string_view content, const std::string& source);
};

constexpr Format formats[] = {{is_gmsh, parse_gmsh}};

/// The first bytes of a file. They stay as they are, since they may be binary, unless marked as UTF-16.
std::string read_start(const std::filesystem::path& file, std::size_t count) {
  std::string bytes = read_first_bytes(file, count);
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF"))
    return decode_text(bytes, file.string());
  return bytes;
}

RawMesh read_raw_mesh(const std::filesystem::path& file) {
  const std::string start = read_start(file, 65536);
  for (const Format& format : formats)
    if (format.recognises(start)) return format.parse(read_start(file, input_file_size(file)), file.string());
  throw InputError(fmt::format("{}: the file is {}. Save the mesh in Gmsh's format, version 4.1 or 2.2.",
                               file.string(), start.empty() ? "empty" : "not a mesh of a known format"));
}

}  // namespace

bool is_mesh_file(const std::filesystem::path& file) {
  const std::string start = read_start(file, 65536);
  return std::any_of(std::begin(formats), std::end(formats),
                     [&](const Format& format) { return format.recognises(start); });
}

Mesh read_mesh(const std::filesystem::path& file, double unit, Warnings& warnings) {
  return build_mesh(read_raw_mesh(file), unit, file.string(), warnings);
}

std::string label(const Group& group) {
  if (!group.tag) return fmt::format("\"{}\"", group.name);
  return group.name.empty() ? std::to_string(*group.tag) : fmt::format("\"{}\" ({})", group.name, *group.tag);
}

BoundingBox bounding_box(const std::vector<Vector3>& points) {
  if (points.empty()) return {};
  BoundingBox box{points[0], points[0]};
  for (const Vector3& point : points)
    for (int axis = 0; axis < 3; ++axis) {
      box.low[axis] = std::min(box.low[axis], point[axis]);
      box.high[axis] = std::max(box.high[axis], point[axis]);
    }
  return box;
}

double volume(const Mesh& mesh) {
  double sum = 0;
  for (const Tetrahedron& tetrahedron : mesh.tetrahedra) sum += curved_volume(mesh.nodes, tetrahedron);
  return sum;
}

double straight_volume(const Mesh& mesh) {
  double sum = 0;
  for (const Tetrahedron& tetrahedron : mesh.tetrahedra) sum += straight_volume(mesh.nodes, tetrahedron);
  return sum;
}

}  // namespace htc3d
