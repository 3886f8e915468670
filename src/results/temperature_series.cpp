#include "results/temperature_series.h"

#include <fmt/format.h>
#include <vtkCellType.h>
#include <zlib.h>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <new>

#include "core/files.h"

namespace htc3d {
namespace {

/// An array as VTK's XML files append it: the number of blocks, the size of a whole block and that of a last
/// partial one, each block's compressed size, and then the blocks.
template <class Value>
std::string compressed(const std::vector<Value>& values) {
  constexpr std::uint64_t block = 1 << 20;
  const std::uint64_t size = values.size() * sizeof(Value);
  std::vector<std::uint64_t> header{(size + block - 1) / block, block, size % block};
  std::string blocks;
  std::vector<Bytef> packed(compressBound(block));
  for (std::uint64_t first = 0; first < size; first += block) {
    uLongf length = packed.size();
    if (compress2(packed.data(), &length, reinterpret_cast<const Bytef*>(values.data()) + first,
                  std::min(block, size - first), Z_BEST_SPEED) != Z_OK)
      throw std::bad_alloc();  // with room for the worst case, nothing else can fail
    header.push_back(length);
    blocks.append(reinterpret_cast<const char*>(packed.data()), length);
  }
  return std::string(reinterpret_cast<const char*>(header.data()), header.size() * sizeof(header[0])) +
         blocks;
}

constexpr std::string_view grid_start = R"(<?xml version="1.0"?>
<VTKFile type="UnstructuredGrid" version="1.0" byte_order="{}" header_type="UInt64" compressor="vtkZLibDataCompressor">
  <UnstructuredGrid>
    <Piece NumberOfPoints="{}" NumberOfCells="{}">
      <Points>
        <DataArray type="Float32" Name="Points" NumberOfComponents="3" format="appended" offset="0"/>
      </Points>
      <Cells>
        <DataArray type="Int32" Name="connectivity" format="appended" offset="{}"/>
        <DataArray type="Int32" Name="offsets" format="appended" offset="{}"/>
        <DataArray type="UInt8" Name="types" format="appended" offset="{}"/>
      </Cells>
      <PointData Scalars="temperature">
        <DataArray type="Float32" Name="temperature" format="appended" offset="{}">
          <InformationKey name="UNITS_LABEL" location="vtkDataArray">K</InformationKey>
        </DataArray>
      </PointData>
    </Piece>
  </UnstructuredGrid>
  <AppendedData encoding="raw">
   _)";
constexpr const char* grid_end = "\n  </AppendedData>\n</VTKFile>\n";

std::string instant_name(std::size_t instant) { return fmt::format("temperature/{:04}.vtu", instant); }

}  // namespace

TemperatureSeries::TemperatureSeries(std::filesystem::path directory, const Mesh& mesh, double unit,
                                     int degree)
    : directory_(std::move(directory)), mesh_(&mesh), unit_(unit), degree_(degree) {
  std::filesystem::create_directory(directory_ / "temperature");
  write_collection();
}

void TemperatureSeries::encode_mesh() {
  std::vector<std::int32_t> point_of(mesh_->nodes.size(), -1), connectivity, ends;
  std::vector<float> points;
  for (const Tetrahedron& cell : mesh_->tetrahedra) {
    for (int k = 0; k < (degree_ == 1 ? 4 : 10); ++k) {
      if (point_of[cell[k]] < 0) {
        point_of[cell[k]] = static_cast<std::int32_t>(nodes_.size());
        nodes_.push_back(cell[k]);
        for (int axis = 0; axis < 3; ++axis)
          points.push_back(static_cast<float>(mesh_->nodes[cell[k]][axis] / unit_));
      }
      connectivity.push_back(point_of[cell[k]]);
    }
    ends.push_back(static_cast<std::int32_t>(connectivity.size()));
  }
  const std::vector<std::uint8_t> types(ends.size(), degree_ == 1 ? VTK_TETRA : VTK_QUADRATIC_TETRA);

  std::string arrays;
  std::vector<std::size_t> offsets;
  for (const std::string& array :
       {compressed(points), compressed(connectivity), compressed(ends), compressed(types)})
    offsets.push_back((arrays += array).size());
  start_ = fmt::format(grid_start, std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian",
                       nodes_.size(), ends.size(), offsets[0], offsets[1], offsets[2], offsets[3]) +
           arrays;
}

void TemperatureSeries::add(double time, const std::vector<double>& kelvin) {
  if (times_.empty()) encode_mesh();
  std::vector<float> values(nodes_.size());
  std::transform(nodes_.begin(), nodes_.end(), values.begin(),
                 [&](NodeIndex node) { return static_cast<float>(kelvin[node]); });
  write_file(directory_ / instant_name(times_.size()), start_ + compressed(values) + grid_end);
  times_.push_back(time);
  write_collection();
}

void TemperatureSeries::write_collection() const {
  std::string text =
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n  <Collection>\n";
  for (std::size_t instant = 0; instant < times_.size(); ++instant)
    text += fmt::format("    <DataSet timestep=\"{:.10g}\" file=\"{}\"/>\n", times_[instant],
                        instant_name(instant));
  write_file(directory_ / "temperature.pvd", text + "  </Collection>\n</VTKFile>\n");
}

}  // namespace htc3d
