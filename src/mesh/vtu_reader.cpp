#include <fmt/core.h>
#include <lz4.h>
#include <lzma.h>
#include <zlib.h>

#include <algorithm>
#include <charconv>
#include <pugixml.hpp>

#include "core/text.h"
#include "htc3d/core/error.h"
#include "mesh/mesh_formats.h"
#include "mesh/vtk_grid.h"

namespace htc3d {
namespace {

constexpr std::size_t npos = std::string_view::npos;
constexpr std::string_view blanks = " \t\r\n";

/// The bytes of an array, raw or in base64. Its header and its values may be encoded apart, each with
/// padding.
class Bytes {
 public:
  Bytes(std::string_view text, bool base64) : rest_(text), base64_(base64) {}

  /// Fewer than `count` if the text ends first.
  std::string take(std::size_t count) {
    if (!base64_) {
      const std::string_view taken = rest_.substr(0, count);
      rest_.remove_prefix(taken.size());
      return std::string(taken);
    }
    std::string bytes;
    for (; bytes.size() < count && !rest_.empty(); rest_.remove_prefix(1)) {
      const char c = rest_.front();
      if (c == '=') held_ = 0;
      if (c == '=' || blanks.find(c) != npos) continue;
      const int digit = c >= 'A' && c <= 'Z'   ? c - 'A'
                        : c >= 'a' && c <= 'z' ? c - 'a' + 26
                        : c >= '0' && c <= '9' ? c - '0' + 52
                        : c == '+'             ? 62
                        : c == '/'             ? 63
                                               : -1;
      if (digit < 0) break;
      bits_ = (bits_ << 6 | digit) & 0xFFFF;
      if ((held_ += 6) >= 8) bytes += static_cast<char>(bits_ >> (held_ -= 8));
    }
    return bytes;
  }

 private:
  std::string_view rest_;
  bool base64_;
  int bits_ = 0, held_ = 0;
};

/// Whether `packed` expands to exactly the size of `plain`.
bool expand(std::string_view compressor, const std::string& packed, std::string& plain) {
  const auto* in = reinterpret_cast<const std::uint8_t*>(packed.data());
  auto* out = reinterpret_cast<std::uint8_t*>(plain.data());
  if (compressor == "vtkZLibDataCompressor") {
    uLongf size = plain.size();
    return uncompress(out, &size, in, packed.size()) == Z_OK && size == plain.size();
  }
  if (compressor == "vtkLZMADataCompressor") {
    std::uint64_t memory = 256 << 20;
    std::size_t read = 0, written = 0;
    return lzma_stream_buffer_decode(&memory, 0, nullptr, in, &read, packed.size(), out, &written,
                                     plain.size()) == LZMA_OK &&
           written == plain.size();
  }
  return compressor == "vtkLZ4DataCompressor" &&
         std::max(packed.size(), plain.size()) <= LZ4_MAX_INPUT_SIZE &&
         LZ4_decompress_safe(packed.data(), plain.data(), static_cast<int>(packed.size()),
                             static_cast<int>(plain.size())) == static_cast<int>(plain.size());
}

class VtuReader {
 public:
  VtuReader(std::string_view content, const std::string& source)
      : source_(source), allowance_(1e7 + 100.0 * static_cast<double>(content.size())) {
    // Raw appended data are not XML.
    const std::size_t tag = content.find("<AppendedData"), tag_end = content.find('>', tag);
    std::string xml(content.substr(0, tag_end));
    if (tag_end != npos) {
      xml += content[tag_end - 1] == '/' ? "></VTKFile>" : "/></VTKFile>";
      appended_ = content.substr(std::min(content.find('_', tag_end), content.size() - 1) + 1);
    }
    if (const pugi::xml_parse_result result = document_.load_buffer(xml.data(), xml.size()); !result)
      fail(fmt::format("byte {}: {}", result.offset, result.description()));
    root_ = document_.child("VTKFile");
    big_endian_ = std::string_view(root_.attribute("byte_order").value()) == "BigEndian";
  }

  RawMesh read() && {
    const pugi::xml_node dataset = root_.child("UnstructuredGrid");
    if (!dataset) refuse_vtk_dataset(root_.attribute("type").as_string("nothing known"), source_);
    for (const pugi::xml_node& piece : dataset.children("Piece")) read_piece(piece);
    return to_raw_mesh(grid_, source_);
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError(
        fmt::format("{}: {}. The file is cut off or damaged: copy or export it again.", source_, cause));
  }

  /// Compressed blocks, and arrays that share their bytes, could claim any size.
  std::size_t allow(double bytes) {
    if ((allowance_ -= bytes) < 0) fail("the arrays claim more than 100 times the file's size");
    return static_cast<std::size_t>(bytes);
  }

  std::string take(Bytes& bytes, double count) {
    const std::size_t wanted = allow(count);
    std::string taken = bytes.take(wanted);
    if (taken.size() != wanted) fail("an array is shorter than announced");
    return taken;
  }

  std::vector<double> take_sizes(Bytes& bytes, double count) {
    const std::size_t width = std::string_view(root_.attribute("header_type").value()) == "UInt64" ? 8 : 4;
    return decode_vtk_numbers(take(bytes, count * static_cast<double>(width)), {width, 'u'}, big_endian_);
  }

  std::string unpack(Bytes bytes) {
    const std::string_view compressor = root_.attribute("compressor").value();
    if (compressor.empty()) return take(bytes, take_sizes(bytes, 1)[0]);
    const std::vector<double> head = take_sizes(bytes, 3);  // blocks, their size, and that of the last
    const std::vector<double> sizes = take_sizes(bytes, head[0]);
    std::string whole;
    for (const double& size : sizes) {
      const std::string packed = take(bytes, size);
      std::string block(allow(&size == &sizes.back() && head[2] > 0 ? head[2] : head[1]), '\0');
      if (!expand(compressor, packed, block))
        fail(fmt::format("a block cannot be expanded by {:.40}", decode_text(compressor, source_)));
      whole += block;
    }
    return whole;
  }

  std::vector<double> parse_text(std::string_view text) const {
    std::vector<double> values;
    for (std::size_t at = text.find_first_not_of(blanks); at != npos;
         at = text.find_first_not_of(blanks, at)) {
      const auto [end, error] = std::from_chars(text.data() + at + (text[at] == '+'),
                                                text.data() + text.size(), values.emplace_back());
      if (error != std::errc()) fail(fmt::format("value {} of an array is not a number", values.size()));
      at = end - text.data();
    }
    return values;
  }

  std::vector<double> read_array(const pugi::xml_node& array, std::string_view name,
                                 std::optional<std::size_t> count) {
    const std::optional<VtkType> type = vtk_type(array.attribute("type").value());
    if (!type) fail(fmt::format("the array of {} is missing, or of an unknown type", name));
    const std::string_view format = array.attribute("format").as_string("ascii");
    std::vector<double> values;
    if (format == "appended") {
      const std::size_t offset =
          std::min<std::size_t>(array.attribute("offset").as_ullong(), appended_.size());
      const bool raw = std::string_view(root_.child("AppendedData").attribute("encoding").value()) == "raw";
      values = decode_vtk_numbers(unpack({appended_.substr(offset), !raw}), *type, big_endian_);
    } else {
      const std::string_view text = array.text().get();
      values = format == "binary" ? decode_vtk_numbers(unpack({text, true}), *type, big_endian_)
                                  : parse_text(text);
    }
    if (count && values.size() != *count)
      fail(fmt::format("the array of {} has {} values where {} are announced", name, values.size(), *count));
    return values;
  }

  void read_labels(const pugi::xml_node& arrays, std::map<std::string, std::vector<double>>& labels) {
    for (const pugi::xml_node& array : arrays.children("DataArray")) {
      const std::optional<VtkType> type = vtk_type(array.attribute("type").value());
      if (!type || type->kind == 'f' || array.attribute("NumberOfComponents").as_uint(1) != 1) continue;
      const std::string name = decode_text(array.attribute("Name").value(), source_);
      append(labels[name], read_array(array, name, {}), 0);
    }
  }

  static void append(std::vector<double>& all, const std::vector<double>& more, std::size_t shift) {
    for (const double value : more) all.insert(all.end(), value + static_cast<double>(shift));
  }

  void read_piece(const pugi::xml_node& piece) {
    const std::size_t points = piece.attribute("NumberOfPoints").as_uint(),
                      cells = piece.attribute("NumberOfCells").as_uint();
    if (cells == 0) return;
    const auto of_cells = [&](const char* name, std::optional<std::size_t> count) {
      return read_array(piece.child("Cells").find_child_by_attribute("DataArray", "Name", name), name, count);
    };
    append(grid_.ends, of_cells("offsets", cells), grid_.connectivity.size());
    append(grid_.connectivity, of_cells("connectivity", {}), grid_.points.size() / 3);
    append(grid_.types, of_cells("types", cells), 0);
    append(grid_.points, read_array(piece.child("Points").child("DataArray"), "points", 3 * points), 0);
    read_labels(piece.child("CellData"), grid_.cell_labels);
    read_labels(piece.child("PointData"), grid_.point_labels);
  }

  const std::string& source_;
  double allowance_;  ///< bytes
  pugi::xml_document document_;
  pugi::xml_node root_;
  std::string_view appended_;
  bool big_endian_ = false;
  VtkGrid grid_;
};

}  // namespace

bool is_vtu(std::string_view start) {
  return trimmed(start.substr(0, 100)).starts_with('<') && start.find("<VTKFile") != npos;
}

RawMesh parse_vtu(std::string_view content, const std::string& source) {
  return VtuReader(content, source).read();
}

}  // namespace htc3d
