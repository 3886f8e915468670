#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.h"
#include "htc3d/core/error.h"
#include "mesh/formats/abaqus_blocks.h"
#include "mesh/formats/foreign_meshes.h"
#include "mesh/formats/gmsh_format.h"
#include "mesh/formats/mesh_formats.h"
#include "mesh/formats/nastran_cards.h"
#include "mesh/mesh_file.h"

namespace htc3d {
namespace {

namespace fs = std::filesystem;

struct Format {
  const char* name;
  bool (*recognises)(std::string_view start);
  RawMesh (*parse)(std::string_view content, const std::string& source);
  bool has_signature = true;
  Deck::IncludeSyntax includes = nullptr;
};

// Those with a signature come first. The others are told by keywords, which foreign formats have too.
constexpr Format formats[] = {{"VTK", is_legacy_vtk, parse_legacy_vtk},
                              {"VTU", is_vtu, parse_vtu},
                              {"Exodus", is_exodus, parse_exodus},
                              {"COMSOL", is_comsol, parse_comsol},
                              {"Universal", is_universal, parse_universal},
                              {"Gmsh", is_gmsh, parse_gmsh},
                              {"Ansys", is_ansys, parse_ansys},
                              {"Abaqus", is_abaqus, parse_abaqus, false, abaqus_include},
                              {"Nastran", is_nastran, parse_nastran, false, nastran_include}};

/// Bytes stay as they are, since they may be binary, unless marked as UTF-16.
std::string narrowed(std::string bytes, const fs::path& file) {
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF"))
    return decode_text(bytes, file.string());
  return bytes;
}

std::string start_of(const fs::path& file) { return narrowed(read_first_bytes(file, 65536), file); }

std::string content_of(const fs::path& file) {
  return narrowed(read_all_bytes(file, largest_mesh_bytes), file);
}

const Format* find_format(const fs::path& file) {
  const std::string start = start_of(file);
  const Format* found = std::find_if(std::begin(formats), std::end(formats),
                                     [&](const Format& format) { return format.recognises(start); });
  if (found == std::end(formats)) return nullptr;
  return found->has_signature || foreign_mesh_advice(start).empty() ? found : nullptr;
}

std::string foreign_advice(const fs::path& file) {
  const std::string advice = foreign_mesh_advice(start_of(file));
  return advice.empty() ? foreign_mesh_advice_by_name(file) : advice;
}

InputError unknown_format(const fs::path& file) {
  const std::string start = read_first_bytes(file, 100), extension = lower_case(file.extension().string());
  if (const std::string advice = foreign_advice(file); !advice.empty())
    return InputError(fmt::format("{}: {}", file.string(), advice));
  if (start.starts_with("ISO-10303") || start.starts_with("solid") || extension == ".stl")
    return InputError(file.string() +
                      ": this is a STEP or STL shape, not a mesh of its volume. Mesh it with htc3d mesh.");
  return InputError(
      fmt::format("{}: the file is {}. Save the mesh as Gmsh (4.1 or 2.2), Nastran, Universal, Abaqus, Ansys "
                  "CDB, COMSOL text, Exodus, VTK or VTU.",
                  file.string(), start.empty() ? "empty" : "not a mesh of a known format"));
}

/// Whether the name is one that only meshes have, however little of one the content shows.
bool is_named_as_mesh(const fs::path& file) {
  const std::string extension = lower_case(file.extension().string());
  constexpr std::array known{".msh", ".mesh",   ".bdf", ".nas", ".inp", ".unv",
                             ".cdb", ".mphtxt", ".exo", ".vtk", ".vtu"};
  return std::find(known.begin(), known.end(), extension) != known.end();
}

RawMesh read_raw_mesh(const fs::path& file) {
  const Format* format = find_format(file);
  if (format == nullptr) throw unknown_format(file);
  return format->parse(content_of(file), file.string());
}

bool is_same_length(double a, double b) { return std::abs(a / b - 1) < 1e-4; }

void check_unit(const StatedUnit& stated, double unit, Warnings& warnings) {
  if (is_same_length(stated.metres, unit)) return;
  const std::string conflict =
      fmt::format("{}: the file gives its lengths in {}, but the unit is set to {}.", stated.place,
                  length_unit_name(stated.metres), length_unit_name(unit));
  if (!stated.is_default)
    throw InputError(fmt::format("{} Set it to \"{}\", or if the file is wrong, correct it there.", conflict,
                                 length_unit_name(stated.metres)));
  warnings.push_back(fmt::format("{} Salome writes m for any model, so {} is used. Check the mesh's size.",
                                 conflict, length_unit_name(unit)));
}

}  // namespace

std::string length_unit_name(double metres) {
  constexpr std::array<std::pair<double, const char*>, 6> names{
      {{1, "m"}, {1e-2, "cm"}, {1e-3, "mm"}, {1e-6, "um"}, {0.0254, "in"}, {0.3048, "ft"}}};
  for (const auto& [length, name] : names)
    if (is_same_length(metres, length)) return name;
  return fmt::format("{:.6g} m", metres);
}

std::string mesh_format(const fs::path& file) {
  const Format* format = find_format(file);
  return format == nullptr ? "" : format->name;
}

bool is_mesh_file(const fs::path& file) {
  return find_format(file) != nullptr || !foreign_advice(file).empty() || is_named_as_mesh(file);
}

bool is_mesh_in_container(const fs::path& file) {
  const std::string start = read_first_bytes(file, 4);
  return (start == "\x89HDF" || start.starts_with("CDF")) && is_mesh_file(file);
}

std::vector<fs::path> mesh_files(const fs::path& file) {
  try {
    const Format* format = find_format(file);
    if (format == nullptr || format->includes == nullptr) return {file};
    const Deck deck(content_of(file), file.string(), format->includes);
    return {deck.files().begin(), deck.files().end()};
  } catch (const InputError&) {
    return {file};
  }
}

StoredMesh read_stored_mesh(const fs::path& file, Warnings& warnings) {
  RawMesh raw = read_raw_mesh(file);
  const auto unit = raw.unit && !raw.unit->is_default ? std::optional(raw.unit->metres) : std::nullopt;
  return {build_mesh(std::move(raw), 1, file.string(), warnings), unit};
}

Mesh read_mesh(const fs::path& file, double unit, Warnings& warnings) {
  RawMesh raw = read_raw_mesh(file);
  if (raw.unit) check_unit(*raw.unit, unit, warnings);
  return build_mesh(std::move(raw), unit, file.string(), warnings);
}

}  // namespace htc3d
