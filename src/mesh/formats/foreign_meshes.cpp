#include "mesh/formats/foreign_meshes.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.h"
#include "mesh/formats/deck.h"

namespace htc3d {
namespace {

constexpr const char* export_it = "Export it as Nastran, Abaqus, Gmsh or VTU, with tetrahedra.";
constexpr const char* from_fluent =
    "Export it from Fluent or Ansys Meshing as Nastran, Abaqus or Mechanical APDL input (.cdb), with "
    "tetrahedra.";
constexpr const char* by_gmsh = "Open it in Gmsh, and export it as .msh of version 4.1.";
constexpr const char* by_paraview = "Open it in ParaView, apply Merge Blocks, and export it as .vtu.";
constexpr const char* from_comsol = "Export the mesh from COMSOL as text (.mphtxt).";
constexpr const char* only_surface = "Export the shape as STL, and mesh its volume with htc3d mesh.";
constexpr const char* unpack = "Unpack it, and export it as Nastran or Abaqus if it is Fluent's.";

struct Signature {
  const char* format;
  const char* remedy;
  std::string_view start, word;  ///< the file, or one of its lines, starts so and holds the word
};

constexpr Signature binary_marks[] = {{"a CGNS mesh", by_gmsh, "\x89HDF", "CGNSLibraryVersion"},
                                      {"a CGNS mesh", by_gmsh, "\x89HDF", "Root Node of HDF5 File"},
                                      {"a CGNS mesh", by_gmsh, "\xC0\xA8\xA3\xA9", "ADF Database"},
                                      {"a CGNS mesh", by_gmsh, "@(#)", "ADF Database"},
                                      {"a MED mesh", by_gmsh, "\x89HDF", "INFOS_GENERALES"},
                                      {"a MED mesh", by_gmsh, "\x89HDF", "ENS_MAA"},
                                      {"a VTKHDF mesh", by_paraview, "\x89HDF", "VTKHDF"},
                                      {"a Tecplot mesh", by_paraview, "#!TDV"},
                                      {"a Tecplot mesh", by_paraview, "#!SZPLT"},
                                      {"an EnSight mesh", by_paraview, "C Binary"},
                                      {"a Cubit model", "Export the mesh as Exodus.", "CUBE", "Cubit"},
                                      {"a PLY surface", only_surface, "ply", "vertex_ind"},
                                      {"an XDMF mesh", by_paraview, "<", "<Xdmf"},
                                      {"a DOLFIN mesh", export_it, "<", "<dolfin"}};

// In lower case.
constexpr Signature line_marks[] = {
    {"a Fluent mesh", from_fluent, "(10 (0 "},
    {"a Fluent mesh", from_fluent, "(10(0 "},
    {"a Fluent mesh", from_fluent, "(2 3)"},
    {"a Fluent mesh", from_fluent, "(2 2)"},
    {"a Fluent mesh", from_fluent, "(0 \"", "fluent"},
    {"a Gambit mesh", export_it, "** gambit neutral file"},
    {"an LS-DYNA mesh", export_it, "*keyword"},
    {"an LS-DYNA mesh", export_it, "*element_solid"},
    {"a Radioss mesh", export_it, "#radioss starter"},
    {"a Medit mesh", by_gmsh, "meshversionformatted"},
    {"an SU2 mesh", export_it, "ndime="},
    {"a Netgen mesh", export_it, "mesh3d"},
    {"an MFEM mesh", export_it, "mfem ", "mesh v"},
    {"an OpenFOAM mesh", by_paraview, "foamfile"},
    {"a STAR-CD mesh", export_it, "prostar_"},
    {"a Tecplot mesh", by_paraview, "", "fetetrahedron"},
    {"a Tecplot mesh", by_paraview, "", "=tetrahedron"},
    {"a Tecplot mesh", by_paraview, "", "febrick"},
    {"an EnSight mesh", by_paraview, "type:", "ensight"},
    {"an EnSight mesh", by_paraview, "element id "},
    {"a GiD mesh", export_it, "mesh ", "elemtype"},
    {"a Kratos mesh", export_it, "begin modelpartdata"},
    {"a Code_Aster mesh", export_it, "coor_3d"},
    {"a Patran neutral file", export_it, "25       0       0       1"},
    {"a CalculiX result", "Give the .inp file of its mesh.", "1upgm", "calculix"},
    {"a COMSOL data export", from_comsol, "% elements (tetrahedra)"}};

struct Ending {
  const char* format;
  const char* remedy;
  std::initializer_list<std::string_view> endings;
};

const Ending endings[] = {
    {"a Fluent mesh", from_fluent, {".msh.h5", ".cas.h5", ".cas"}},
    {"a compressed mesh", unpack, {".msh.gz", ".cas.gz", ".vol.gz", ".inp.gz"}},
    {"a binary COMSOL file", from_comsol, {".mphbin", ".mph"}},
    {"a CGNS mesh", by_gmsh, {".cgns"}},
    {"a MED mesh", by_gmsh, {".med", ".rmed"}},
    {"a Medit mesh", export_it, {".meshb"}},
    {"a MOAB mesh", export_it, {".h5m"}},
    {"a TetGen mesh", "Export it as VTK, with tetgen -k.", {".node", ".ele"}},
    {"an Elmer mesh", export_it, {"mesh.header", "mesh.nodes", "mesh.elements"}},
    {"a UGRID mesh", export_it, {".ugrid"}},
    {"an AVS mesh", by_paraview, {".ucd", ".avs"}},
    {"a neutral file of Femap or Netgen", export_it, {".neu"}},
    {"a STAR-CCM+ mesh", export_it, {".ccm"}},
    {"a Nastran result", "Give the bulk data of its mesh.", {".op2"}},
    {"an Ansys database", "Export the mesh with CDWRITE.", {".mechdb", ".meshdat", ".rth"}},
    {"an OBJ or OFF surface", only_surface, {".obj", ".off"}}};

std::string advice(const char* format, const char* remedy) {
  return fmt::format("this is {}, which is not read. {}", format, remedy);
}

bool bears(std::string_view text, const Signature& mark) {
  return text.starts_with(mark.start) && text.find(mark.word) != std::string_view::npos;
}

}  // namespace

std::string foreign_mesh_advice(std::string_view start) {
  for (const Signature& mark : binary_marks)
    if (bears(start, mark)) return advice(mark.format, mark.remedy);
  // Only up to the first byte that is not text, since the pixels of a recording may spell anything.
  const std::string text = lower_case(start.substr(0, start.find('\0')));
  for (const std::string_view line : first_lines(text))
    for (const Signature& mark : line_marks)
      if (bears(line, mark)) return advice(mark.format, mark.remedy);
  return "";
}

std::string foreign_mesh_advice_by_name(const std::filesystem::path& file) {
  const std::string name = lower_case(file.filename().string());
  for (const Ending& kind : endings)
    if (std::any_of(kind.endings.begin(), kind.endings.end(),
                    [&](std::string_view ending) { return name.ends_with(ending); }))
      return advice(kind.format, kind.remedy);
  return "";
}

}  // namespace htc3d
