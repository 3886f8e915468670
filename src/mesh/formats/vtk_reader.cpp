#include <fmt/format.h>
#include <vtkCellData.h>
#include <vtkCharArray.h>
#include <vtkNew.h>
#include <vtkPointData.h>
#include <vtkUnstructuredGrid.h>
#include <vtkUnstructuredGridReader.h>
#include <vtkXMLUnstructuredGridReader.h>

#include "core/text.h"
#include "htc3d/core/error.h"
#include "mesh/formats/deck.h"
#include "mesh/formats/isolated_reader.h"
#include "mesh/formats/mesh_formats.h"
#include "mesh/formats/vtk_grid.h"
#include "mesh/formats/vtk_update.h"

namespace htc3d {
namespace {

constexpr std::size_t npos = std::string_view::npos;

/// An array with more values than this numbers things, and does not group them.
constexpr std::size_t most_labels = 256, most_label_arrays = 32;

/// The arrays of one whole number for each cell or point, by name.
using Labels = std::map<std::string, vtkDataArray*>;

Labels labels_of(vtkFieldData& arrays, const std::string& source) {
  Labels labels;
  for (int index = 0; index < arrays.GetNumberOfArrays(); ++index) {
    vtkDataArray* array = arrays.GetArray(index);
    if (array != nullptr && array->GetName() != nullptr && array->GetNumberOfComponents() == 1 &&
        array->GetDataType() != VTK_FLOAT && array->GetDataType() != VTK_DOUBLE)
      labels[decode_text(array->GetName(), source)] = array;
  }
  return labels;
}

/// The positions of each value; nothing if the array is not one of labels for so many things.
std::map<int, std::vector<std::uint32_t>> positions_by_label(vtkDataArray& labels, std::size_t count) {
  std::map<int, std::vector<std::uint32_t>> positions;
  if (static_cast<std::size_t>(labels.GetNumberOfTuples()) != count) return {};
  for (std::uint32_t i = 0; i < count; ++i) {
    const double label = labels.GetComponent(i, 0);
    if (!(std::abs(label) < 2e9) || positions.size() > most_labels) return {};
    positions[static_cast<int>(label)].push_back(i);
  }
  return positions;
}

/// The array that is likeliest to be the mesher's groups.
std::string array_of_tags(const Labels& cell_labels) {
  for (const char* known : {"physical", "cellentityids", "material", "mat_id", "region", "attribute", "tags"})
    for (const auto& [name, labels] : cell_labels)
      if (lower_case(name).find(known) != npos) return name;
  return cell_labels.size() == 1 ? cell_labels.begin()->first : "";
}

/// Each value of an array of labels gives groups named as "material=2".
RawMesh to_raw_mesh(vtkUnstructuredGrid& grid, const std::string& source) {
  RawMesh mesh{.nodes = vtk_nodes(grid)};
  const std::vector<VtkCell> cells = add_vtk_cells(grid, mesh, source);
  const Labels cell_labels = labels_of(*grid.GetCellData(), source);
  const std::string tagged = array_of_tags(cell_labels);
  std::size_t arrays = 0;
  for (const auto& [name, labels] : cell_labels) {
    if (++arrays > most_label_arrays && name != tagged) continue;
    for (const auto& [label, positions] : positions_by_label(*labels, cells.size())) {
      Group region{fmt::format("{}={}", name, label), name == tagged ? std::optional(label) : std::nullopt};
      Group surface = region;
      for (const std::uint32_t i : positions)
        if (cells[i].kind != VtkCell::Kind::other)
          (cells[i].kind == VtkCell::Kind::triangle ? surface : region).members.push_back(cells[i].index);
      if (!region.members.empty()) mesh.regions.push_back(std::move(region));
      if (!surface.members.empty()) mesh.triangle_groups.push_back(std::move(surface));
    }
  }
  for (const auto& [name, labels] : labels_of(*grid.GetPointData(), source)) {
    if (++arrays > 2 * most_label_arrays) break;
    for (const auto& [label, positions] : positions_by_label(*labels, mesh.nodes.size()))
      if (positions.size() >= 3) mesh.node_sets.push_back({fmt::format("{}={}", name, label), {}, positions});
  }
  return mesh;
}

/// Refuses a file whose kind of dataset, which is the first word after `key`, is another.
void check_dataset(std::string_view header, std::string_view key, const std::string& source) {
  const std::string lower = lower_case(header.substr(0, 1000));
  const std::size_t at = lower.find(key);
  const std::size_t first = at == npos ? npos : lower.find_first_not_of(" \t\r\n=\"'", at + key.size());
  const std::size_t end = lower.find_first_not_of("abcdefghijklmnopqrstuvwxyz_", first);
  if (end == npos) return;  // VTK tells what is wrong with it
  const std::string kind = lower.substr(first, end - first);
  if (kind == "unstructured_grid" || kind == "unstructuredgrid") return;
  if (kind == "punstructuredgrid" || kind == "vtkmultiblockdataset" || kind == "collection")
    throw InputError(source + ": this VTK file only lists other files. Merge them, and save one .vtu file.");
  throw InputError(
      fmt::format("{}: this VTK file holds {:.40}, {}. Mesh the solid with tetrahedra, and save it as an "
                  "unstructured grid.",
                  source, header.substr(first, end - first),
                  kind == "polydata" ? "a 2D mesh with no volume elements" : "which has no tetrahedra"));
}

/// Counts and compressed blocks could claim any size.
void check_size(vtkUnstructuredGrid& grid, std::size_t file_bytes, const std::string& source) {
  if (sizeof(Vector3) * grid.GetNumberOfPoints() + sizeof(Tetrahedron) * grid.GetNumberOfCells() >
      10'000'000 + 100 * file_bytes)
    throw InputError(source +
                     ": the mesh claims more than 100 times the file's size. Export it again, uncompressed.");
}

/// VTK writes such values into the results of a text file, but cannot read them. They become 0.
void clear_infinite_results(std::string& text) {
  const auto is_blank = [&](std::size_t at) { return std::string_view(" \t\r\n-+").find(text[at]) != npos; };
  const std::size_t results = std::min(text.find("\nPOINT_DATA"), text.find("\nCELL_DATA"));
  for (const char* word : {"nan", "NaN", "NAN", "inf", "Inf", "INF"})
    for (std::size_t at = text.find(word, results); at != npos; at = text.find(word, at + 3))
      if (is_blank(at - 1) && is_blank(at + 3)) text.replace(at, 3, "0.0");
}

RawMesh read_legacy_vtk(std::string_view input, const std::string& source) {
  std::string content(input);
  if (content.find('\0') == npos) clear_infinite_results(content);
  const std::size_t after_title = content.find('\n', content.find('\n') + 1);
  if (after_title != npos) check_dataset(input.substr(after_title), "dataset", source);
  const vtkNew<vtkCharArray> bytes;
  bytes->SetArray(content.data(), static_cast<vtkIdType>(content.size()), 1);
  const vtkNew<vtkUnstructuredGridReader> reader;
  reader->SetInputArray(bytes);
  reader->ReadFromInputStringOn();
  reader->ReadAllScalarsOn();
  reader->ReadAllFieldsOn();
  update_vtk_reader(*reader, source);
  if (reader->GetOutput()->GetNumberOfCells() == 0)
    throw InputError(source + ": the file has no cells. It may be cut off: copy or export it again.");
  check_size(*reader->GetOutput(), content.size(), source);
  return to_raw_mesh(*reader->GetOutput(), source);
}

RawMesh read_vtu(std::string_view content, const std::string& source) {
  if (const std::size_t root = content.find("<VTKFile"); root != npos)
    check_dataset(content.substr(root, content.find('>', root) - root + 1), " type", source);
  const vtkNew<vtkXMLUnstructuredGridReader> reader;
  reader->SetInputString(std::string(content));
  reader->ReadFromInputStringOn();
  update_vtk_reader(*reader, source);
  check_size(*reader->GetOutput(), content.size(), source);
  return to_raw_mesh(*reader->GetOutput(), source);
}

}  // namespace

bool is_legacy_vtk(std::string_view start) {
  return starts_with_word(trimmed(start.substr(0, 40)), "# vtk datafile");
}

RawMesh parse_legacy_vtk(std::string_view content, const std::string& source) {
  // VTK takes no byte-order mark or blank before its signature.
  content.remove_prefix(std::min(content.find('#'), content.size()));
  return read_isolated(read_legacy_vtk, content, source, content.size());
}

bool is_vtu(std::string_view start) {
  return trimmed(start.substr(0, 100)).starts_with('<') && start.find("<VTKFile") != npos;
}

RawMesh parse_vtu(std::string_view content, const std::string& source) {
  // From the root on, since a declaration may name the encoding that the file had before it was decoded.
  content.remove_prefix(std::min(content.find("<VTKFile"), content.size()));
  return read_isolated(read_vtu, content, source, content.size());
}

}  // namespace htc3d
