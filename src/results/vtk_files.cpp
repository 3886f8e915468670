#include "results/vtk_files.h"

#include <fmt/format.h>
#include <vtkCellArray.h>
#include <vtkDoubleArray.h>
#include <vtkFloatArray.h>
#include <vtkGenericCell.h>
#include <vtkInformation.h>
#include <vtkInformationStringKey.h>
#include <vtkLogger.h>
#include <vtkNew.h>
#include <vtkPointData.h>
#include <vtkStaticCellLocator.h>
#include <vtkUnstructuredGrid.h>
#include <vtkXMLUnstructuredGridReader.h>
#include <vtkXMLUnstructuredGridWriter.h>

#include <algorithm>
#include <cmath>

#include "core/files.h"
#include "htc3d/core/error.h"

namespace htc3d {
namespace {

/// VTK prints its errors unless told not to. Ours name the file instead.
void silence_vtk() {
  vtkObject::GlobalWarningDisplayOff();
  vtkLogger::SetStderrVerbosity(vtkLogger::VERBOSITY_OFF);
}

void set_points(vtkUnstructuredGrid& grid, const std::vector<Vector3>& nodes, double unit) {
  vtkNew<vtkPoints> points;
  points->SetDataTypeToDouble();
  for (const Vector3& node : nodes) points->InsertNextPoint(node.x / unit, node.y / unit, node.z / unit);
  grid.SetPoints(points);
}

template <class Array>
void add_array(vtkUnstructuredGrid& grid, const std::string& name, const std::string& unit,
               const std::vector<double>& values) {
  vtkNew<Array> array;
  array->SetName(name.c_str());
  if (!unit.empty()) array->GetInformation()->Set(vtkDataArray::UNITS_LABEL(), unit.c_str());
  array->SetNumberOfValues(static_cast<vtkIdType>(values.size()));
  std::copy(values.begin(), values.end(), array->GetPointer(0));
  grid.GetPointData()->AddArray(array);
}

std::string encode(vtkUnstructuredGrid& grid) {
  silence_vtk();
  vtkNew<vtkXMLUnstructuredGridWriter> writer;
  writer->SetInputData(&grid);
  writer->SetHeaderTypeToUInt64();
  writer->SetIdTypeToInt32();
  writer->SetDataModeToBinary();  // well-formed XML, which any reader of the format takes
  writer->SetCompressionLevel(1);
  writer->WriteToOutputStringOn();
  if (writer->Write() == 0) throw Failure("VTK could not encode a surface");
  return writer->GetOutputString();
}

/// Whether a cell is of a usual type, with that type's number of nodes. VTK takes the file's word for both,
/// and would read and write past the cell's end. Polygons it interpolates only roughly, by inverse distance.
bool is_sound(vtkUnstructuredGrid& grid, vtkIdType cell) {
  constexpr std::array<std::pair<int, vtkIdType>, 6> sizes{{{VTK_TRIANGLE, 3},
                                                            {VTK_QUADRATIC_TRIANGLE, 6},
                                                            {VTK_QUAD, 4},
                                                            {VTK_QUADRATIC_QUAD, 8},
                                                            {VTK_TETRA, 4},
                                                            {VTK_QUADRATIC_TETRA, 10}}};
  const std::pair kind(grid.GetCellType(cell), grid.GetCells()->GetCellSize(cell));
  return std::find(sizes.begin(), sizes.end(), kind) != sizes.end();
}

vtkSmartPointer<vtkUnstructuredGrid> read_grid(const std::filesystem::path& file) {
  silence_vtk();
  if (!std::filesystem::is_regular_file(file))
    throw InputError(fmt::format("{}: no such file. Give a surface.vtu as htc3d writes it.", file.string()));
  vtkNew<vtkXMLUnstructuredGridReader> reader;
  reader->SetFileName(file.c_str());
  if (reader->CanReadFile(file.c_str()) != 0) reader->Update();
  vtkSmartPointer<vtkUnstructuredGrid> grid = reader->GetOutput();
  const auto refuse = [&] {
    return InputError(fmt::format(
        "{}: not a whole VTK unstructured grid. Give a surface.vtu as htc3d writes it.", file.string()));
  };
  if (grid == nullptr || grid->GetNumberOfCells() == 0 || !grid->GetCells()->IsValid()) throw refuse();
  const double* range = grid->GetCells()->GetConnectivityArray()->GetRange();
  if (range[0] < 0 || range[1] >= static_cast<double>(grid->GetNumberOfPoints())) throw refuse();
  for (vtkIdType cell = 0; cell < grid->GetNumberOfCells(); ++cell)
    if (!is_sound(*grid, cell))
      throw InputError(
          fmt::format("{}: cell {} is of an unusual VTK type, {}, or has the wrong number of nodes for it. "
                      "Save the surface as triangles.",
                      file.string(), cell, grid->GetCellType(cell)));
  return grid;
}

}  // namespace

void write_surface(const std::filesystem::path& file, const Surface& surface, double unit,
                   const std::vector<CornerArray>& arrays) {
  write_file(file, encode_surface(surface, unit, arrays));
}

std::string encode_surface(const Surface& surface, double unit, const std::vector<CornerArray>& arrays) {
  vtkNew<vtkUnstructuredGrid> grid;
  set_points(*grid, surface.nodes, unit);
  vtkNew<vtkCellArray> cells;
  cells->Use32BitStorage();
  for (const Triangle& t : surface.triangles)
    for (const auto& [a, b, c] : {std::array{0, 3, 5}, {3, 1, 4}, {5, 4, 2}, {3, 4, 5}})
      cells->InsertNextCell({t[a], t[b], t[c]});
  grid->SetCells(VTK_TRIANGLE, cells);
  for (const CornerArray& array : arrays) {
    // Other commands read these two again, and must get the same means. For the rest, seven digits do.
    const auto add =
        array.name == "htc" || array.name == "seen" ? add_array<vtkDoubleArray> : add_array<vtkFloatArray>;
    add(*grid, array.name, array.unit, corners_to_nodes(surface, array.values));
  }
  grid->GetPointData()->SetActiveScalars(arrays.front().name.c_str());
  return encode(*grid);
}

void write_triangles(const std::filesystem::path& file, const std::vector<Vector3>& points,
                     const std::vector<std::array<NodeIndex, 3>>& triangles, double unit,
                     const std::vector<CornerArray>& arrays) {
  vtkNew<vtkUnstructuredGrid> grid;
  set_points(*grid, points, unit);
  vtkNew<vtkCellArray> cells;
  for (const auto& [a, b, c] : triangles) cells->InsertNextCell({a, b, c});
  grid->SetCells(VTK_TRIANGLE, cells);
  for (const CornerArray& array : arrays)
    add_array<vtkFloatArray>(*grid, array.name, array.unit, array.values);
  grid->GetPointData()->SetActiveScalars(arrays.front().name.c_str());
  write_file(file, encode(*grid));
}

SurfaceFile read_surface(const std::filesystem::path& file, double unit,
                         const std::vector<std::string>& names) {
  const auto grid = read_grid(file);
  SurfaceFile read;
  Surface& surface = read.surface;
  for (vtkIdType point = 0; point < grid->GetNumberOfPoints(); ++point) {
    const double* place = grid->GetPoint(point);
    surface.nodes.push_back(unit * Vector3{place[0], place[1], place[2]});
  }
  vtkDataArray* ends = grid->GetCells()->GetConnectivityArray();
  for (vtkIdType first = 0; first + 12 <= ends->GetNumberOfValues(); first += 12) {
    const auto node = [&](int end) { return static_cast<NodeIndex>(ends->GetTuple1(first + end)); };
    surface.triangles.push_back({node(0), node(4), node(8), node(9), node(10), node(11)});
    surface.corner_count =
        std::max<std::size_t>(surface.corner_count, std::max({node(0), node(4), node(8)}) + 1);
  }
  for (const std::string& name : names) {
    vtkDataArray* array = grid->GetPointData()->GetArray(name.c_str());
    if (array == nullptr || array->GetNumberOfComponents() != 1 || ends->GetNumberOfValues() % 12 != 0)
      throw InputError(fmt::format("{}: not a surface with \"{}\" as htc3d writes it.", file.string(), name));
    std::vector<double>& values = read.arrays.emplace_back(surface.corner_count);
    for (std::size_t corner = 0; corner < values.size(); ++corner) values[corner] = array->GetTuple1(corner);
  }
  return read;
}

bool has_surface_array(const std::filesystem::path& file, const std::string& name) {
  return read_grid(file)->GetPointData()->GetArray(name.c_str()) != nullptr;
}

std::vector<double> sample_surface(const std::filesystem::path& file, const std::string& name, double unit,
                                   const std::vector<Vector3>& points) {
  const auto grid = read_grid(file);
  vtkDataArray* array = grid->GetPointData()->GetArray(name.c_str());
  if (array == nullptr || array->GetNumberOfComponents() != 1)
    throw InputError(
        fmt::format("{}: there is no point array \"{}\" with one value a point. Give a surface.vtu as "
                    "htc3d writes it.",
                    file.string(), name));
  vtkNew<vtkStaticCellLocator> locator;
  locator->SetDataSet(grid);
  locator->SetNumberOfCellsPerNode(1);  // a surface crowds into few of the buckets of its box
  locator->BuildLocator();

  vtkNew<vtkGenericCell> cell;
  std::vector<double> values, weights(grid->GetMaxCellSize());
  for (const Vector3& point : points) {
    const std::array<double, 3> wanted{point.x / unit, point.y / unit, point.z / unit};
    std::array<double, 3> nearest{}, projected{}, reference{};
    vtkIdType index = -1;
    int part = 0;
    double squared = 0;
    locator->FindClosestPoint(wanted.data(), nearest.data(), cell, index, part, squared);
    if (index < 0 || !(std::sqrt(squared) <= 0.03 * grid->GetLength()))
      throw InputError(
          fmt::format("{}: its surface does not reach the mesh's point ({:g}, {:g}, {:g}). Give a field on "
                      "the same wetted surface, in the mesh's unit.",
                      file.string(), wanted[0], wanted[1], wanted[2]));
    grid->GetCell(index, cell);
    cell->EvaluatePosition(nearest.data(), projected.data(), part, reference.data(), squared, weights.data());
    double& value = values.emplace_back();
    for (int node = 0; node < cell->GetNumberOfPoints(); ++node)
      value += weights[node] * array->GetTuple1(cell->GetPointId(node));
  }
  return values;
}

}  // namespace htc3d
