#include <fmt/format.h>
#include <netcdf.h>
#include <netcdf_mem.h>
#include <vtkExodusIIReader.h>
#include <vtkMultiBlockDataSet.h>
#include <vtkNew.h>
#include <vtkUnstructuredGrid.h>

#include <algorithm>
#include <cstdio>
#include <memory>

#include "core/input/isolation.h"
#include "core/text.h"
#include "mesh/formats/isolated_reader.h"
#include "mesh/formats/mesh_formats.h"
#include "mesh/formats/vtk_grid.h"
#include "mesh/formats/vtk_update.h"

namespace htc3d {
namespace {

constexpr int most_sets = 10'000;

struct ObjectKind {
  int type;
  unsigned branch;  ///< of the reader's output
  const char* noun;
};

constexpr ObjectKind blocks{vtkExodusIIReader::ELEM_BLOCK, 0, "block"},
    side_sets{vtkExodusIIReader::SIDE_SET, 4, "side set"},
    node_sets{vtkExodusIIReader::NODE_SET, 7, "node set"};

InputError cut_off(const std::string& source) {
  return InputError(source +
                    ": the file does not hold all that its header announces. It is cut off or damaged: copy "
                    "or export it again.");
}

/// The last value of each array of a classic netCDF file, were the file followed by bytes of `filler`.
std::vector<std::uint64_t> last_values(const std::filesystem::path& file, char filler,
                                       const std::string& source) {
  std::string bytes = read_all_bytes(file, largest_mesh_bytes);
  bytes.append(1 << 16, filler);
  const LibraryCall call;
  int id = -1, arrays = 0, time = -1;
  if (nc_open_mem("mesh", NC_NOWRITE, bytes.size(), bytes.data(), &id) != NC_NOERR) throw cut_off(source);
  const std::unique_ptr<int, void (*)(int*)> closer(&id, [](int* open) { nc_close(*open); });
  const auto check = [&](int status) {
    if (status != NC_NOERR) throw cut_off(source);
  };
  check(nc_inq(id, nullptr, &arrays, nullptr, &time));
  std::vector<std::uint64_t> values;
  for (int array = 0; array < arrays; ++array) {
    int rank = 0;
    check(nc_inq_varndims(id, array, &rank));
    std::vector<int> axes(rank);
    check(nc_inq_vardimid(id, array, axes.data()));
    if (std::count(axes.begin(), axes.end(), time) > 0) continue;  // results, which are not read
    std::vector<std::size_t> last;
    for (const int axis : axes) {
      check(nc_inq_dimlen(id, axis, &last.emplace_back()));
      --last.back();
    }
    check(nc_get_var1(id, array, last.data(), &values.emplace_back()));
  }
  return values;
}

/// Beyond the end of a classic file netCDF reads zeros, and reports nothing. HDF5 notices that by itself.
void check_length(const std::filesystem::path& file, const std::string& source) {
  if (read_first_bytes(file, 3) == "CDF" && last_values(file, 0, source) != last_values(file, 1, source))
    throw cut_off(source);
}

class ExodusReader {
 public:
  explicit ExodusReader(const std::string& source) : source_(source) {}

  RawMesh read(const std::filesystem::path& file) && {
    // By its own name, VTK would also read any XML file beside it, and rename the blocks after that.
    const std::unique_ptr<FILE, int (*)(FILE*)> stream(std::fopen(file.c_str(), "rb"), std::fclose);
    if (!stream) throw InputError(source_ + ": the file cannot be opened. Check its permissions.");
    reader_->SetFileName(fmt::format("/proc/self/fd/{}", fileno(stream.get())).c_str());
    reader_->SetSqueezePoints(false);  // so that all blocks and sets share the file's list of nodes
    reader_->SetApplyDisplacements(0);
    reader_->SetGenerateObjectIdCellArray(0);
    update_vtk_reader(*reader_, source_, true);
    for (const ObjectKind& kind : {blocks, side_sets, node_sets}) {
      if (count(kind) > most_sets)
        throw InputError(fmt::format("{}: the mesh has more than {} {}s. Export it with fewer.", source_,
                                     most_sets, kind.noun));
      for (int index = 0; index < count(kind); ++index) reader_->SetObjectStatus(kind.type, index, 1);
    }
    update_vtk_reader(*reader_, source_);
    for (const ObjectKind& kind : {blocks, side_sets, node_sets})
      for (int index = 0; index < count(kind); ++index) read_object(kind, index);
    return std::move(mesh_);
  }

 private:
  int count(const ObjectKind& kind) { return reader_->GetNumberOfObjects(kind.type); }

  Group group_of(const ObjectKind& kind, int index) {
    const int id = reader_->GetObjectId(kind.type, index);
    const std::string name = decode_text(reader_->GetObjectName(kind.type, index), source_);
    Group group{name.starts_with("Unnamed ") ? fmt::format("{} {}", kind.noun, id) : name, id};
    // Each kind is numbered by itself. A name or a number that a side set has stands for that alone.
    if (kind.type == node_sets.type)
      for (const Group& faces : mesh_.triangle_groups) {
        if (faces.tag == id) group.tag.reset();
        if (lower_case(faces.name) == lower_case(name)) group.name = fmt::format("{} {}", kind.noun, id);
      }
    return group;
  }

  void read_object(const ObjectKind& kind, int index) {
    auto* branch = vtkMultiBlockDataSet::SafeDownCast(reader_->GetOutput()->GetBlock(kind.branch));
    auto* grid = branch == nullptr ? nullptr : vtkUnstructuredGrid::SafeDownCast(branch->GetBlock(index));
    const int entries = reader_->GetNumberOfEntriesInObject(kind.type, index);
    if (entries == 0) return;
    if (grid == nullptr || grid->GetNumberOfCells() != entries) throw cut_off(source_);
    if (mesh_.nodes.empty()) mesh_.nodes = vtk_nodes(*grid);

    Group region = group_of(kind, index), surface = region, nodes = region;
    if (kind.type == blocks.type) surface.tag.reset();
    const std::string place =
        fmt::format("{}: {} {}", source_, kind.noun, reader_->GetObjectId(kind.type, index));
    if (kind.type == node_sets.type) {
      for (int entry = 0; entry < entries; ++entry)
        for (const NodeIndex node : vtk_cell_nodes(*grid, entry, mesh_, place)) nodes.members.push_back(node);
    } else {
      for (const VtkCell& cell : add_vtk_cells(*grid, mesh_, place))
        if (cell.kind != VtkCell::Kind::other)
          (cell.kind == VtkCell::Kind::triangle ? surface : region).members.push_back(cell.index);
    }
    if (!region.members.empty()) mesh_.regions.push_back(std::move(region));
    if (!surface.members.empty()) mesh_.triangle_groups.push_back(std::move(surface));
    if (!nodes.members.empty()) mesh_.node_sets.push_back(std::move(nodes));
  }

  const std::string& source_;
  vtkNew<vtkExodusIIReader> reader_;
  RawMesh mesh_;
};

RawMesh read_exodus(std::string_view file, const std::string& source) {
  check_length(file, source);
  return ExodusReader(source).read(file);
}

}  // namespace

bool is_exodus(std::string_view start) {
  const auto names = [&](std::string_view word) { return start.find(word) != std::string_view::npos; };
  return (start.starts_with("CDF") || start.starts_with("\x89HDF")) &&
         (names("num_el_blk") || names("floating_point_word_size"));
}

RawMesh parse_exodus(std::string_view content, const std::string& source) {
  return read_isolated(read_exodus, std::filesystem::absolute(source).string(), source, content.size());
}

}  // namespace htc3d
