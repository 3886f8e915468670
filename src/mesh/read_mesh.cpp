#include <fmt/core.h>

#include <algorithm>

#include "core/text.h"
#include "htc3d/core/error.h"
#include "mesh/gmsh_format.h"
#include "mesh/mesh_file.h"
#include "mesh/mesh_formats.h"

namespace htc3d {
namespace {

struct Format {
  const char* name;
  bool (*recognises)(std::string_view start);
  RawMesh (*parse)(std::string_view content, const std::string& source);
};

// Those with a signature come first.
constexpr Format formats[] = {
    {"VTK", is_legacy_vtk, parse_legacy_vtk},     {"VTU", is_vtu, parse_vtu},
    {"Universal", is_universal, parse_universal}, {"Gmsh", is_gmsh, parse_gmsh},
    {"Abaqus", is_abaqus, parse_abaqus},          {"Nastran", is_nastran, parse_nastran}};

/// Bytes stay as they are, since they may be binary, unless marked as UTF-16.
std::string narrowed(std::string bytes, const std::filesystem::path& file) {
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF"))
    return decode_text(bytes, file.string());
  return bytes;
}

const Format* find_format(const std::filesystem::path& file) {
  const std::string start = narrowed(read_first_bytes(file, 65536), file);
  const Format* found = std::find_if(std::begin(formats), std::end(formats),
                                     [&](const Format& format) { return format.recognises(start); });
  return found == std::end(formats) ? nullptr : found;
}

InputError unknown_format(const std::filesystem::path& file) {
  const std::string start = read_first_bytes(file, 100), extension = lower_case(file.extension().string());
  if (start.starts_with("ISO-10303") || start.starts_with("solid") || extension == ".stl")
    return InputError(file.string() +
                      ": this is a STEP or STL shape, not a mesh of its volume. Mesh it with htc3d mesh.");
  return InputError(fmt::format(
      "{}: the file is {}. Save the mesh as Gmsh (4.1 or 2.2), Nastran, Universal, Abaqus, VTK or VTU.",
      file.string(), start.empty() ? "empty" : "not a mesh of a known format"));
}

}  // namespace

std::string mesh_format(const std::filesystem::path& file) {
  const Format* format = find_format(file);
  return format == nullptr ? "" : format->name;
}

Mesh read_mesh(const std::filesystem::path& file, double unit, Warnings& warnings) {
  const Format* format = find_format(file);
  if (format == nullptr) throw unknown_format(file);
  RawMesh raw = format->parse(narrowed(read_all_bytes(file, largest_mesh_bytes), file), file.string());
  return build_mesh(std::move(raw), unit, file.string(), warnings);
}

}  // namespace htc3d
