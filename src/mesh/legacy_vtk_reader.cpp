#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "core/text.h"
#include "htc3d/core/error.h"
#include "mesh/deck.h"
#include "mesh/mesh_formats.h"
#include "mesh/vtk_grid.h"

namespace htc3d {
namespace {

constexpr std::string_view blanks = " \t\r\n", cut_off = "The file is cut off: copy or export it again.";

class LegacyVtkReader {
 public:
  LegacyVtkReader(std::string_view content, const std::string& source) : content_(content), source_(source) {}

  RawMesh read() && {
    rest_of_line();
    rest_of_line();
    const std::string encoding = lower_case(word());
    binary_ = encoding == "binary";
    if ((!binary_ && encoding != "ascii") || !take("dataset"))
      fail("expected ASCII or BINARY, and then DATASET");
    if (!take("unstructured_grid")) refuse_vtk_dataset(word(), source_);
    for (std::string_view keyword = word(); !keyword.empty(); keyword = word())
      read_section(lower_case(keyword));
    if (grid_.ends.empty()) fail("the file has no cells", "It may be cut off: copy or export it again.");
    return to_raw_mesh(grid_, source_);
  }

 private:
  [[noreturn]] void fail(const std::string& cause,
                         std::string_view remedy = "The file is damaged: export the mesh again.") const {
    const std::string place =
        binary_ ? fmt::format(": byte {}", position_)
                : fmt::format(":{}", 1 + std::count(content_.begin(), content_.begin() + position_, '\n'));
    throw InputError(
        fmt::format("{}{}: {}. {}", source_, place, cause, position_ == content_.size() ? cut_off : remedy));
  }

  [[noreturn]] void unexpected(std::string_view found, std::string_view wanted) const {
    std::string text(found.substr(0, 30));
    std::replace_if(
        text.begin(), text.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
    fail(fmt::format("expected {} but found \"{}\"", wanted, text));
  }

  std::string_view word() {
    const std::size_t start = std::min(content_.find_first_not_of(blanks, position_), content_.size());
    position_ = std::min(content_.find_first_of(blanks, start), content_.size());
    return content_.substr(start, position_ - start);
  }

  bool take(std::string_view keyword) {
    const std::size_t before = position_;
    const std::string_view found = word();
    if (found.size() == keyword.size() && starts_with_word(found, keyword)) return true;
    position_ = before;
    return false;
  }

  std::string_view rest_of_line() {
    const std::string_view line = content_.substr(position_, content_.find('\n', position_) - position_);
    position_ = std::min(position_ + line.size() + 1, content_.size());
    return trimmed(line);
  }

  template <class Number>
  Number parse(std::string_view text) const {
    if (text.starts_with('+')) text.remove_prefix(1);
    Number value{};
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size()) unexpected(text, "a number");
    return value;
  }

  /// In 32 bits, so that the product of two counts cannot overflow.
  std::size_t count() { return parse<std::uint32_t>(word()); }

  void check_room(std::size_t things, std::size_t bytes_each) const {
    if (things > (content_.size() - position_) / bytes_each)
      fail(fmt::format("{} values are announced, more than the rest of the file can hold", things), cut_off);
  }

  /// The numbers that start on the next line.
  std::vector<double> numbers(std::size_t things, std::string_view type_name, bool on_next_line = true) {
    const std::optional<VtkType> type = vtk_type(type_name);
    if (!type) unexpected(type_name, "a type of number");
    if (binary_ && on_next_line) rest_of_line();
    check_room(things, binary_ ? type->bytes : 2);
    if (binary_) {
      position_ += things * type->bytes;
      return decode_vtk_numbers(content_.substr(position_ - things * type->bytes, things * type->bytes),
                                *type, true);
    }
    std::vector<double> values(things);
    for (double& value : values) value = parse<double>(word());
    return values;
  }

  void skip_strings(std::size_t strings) {
    rest_of_line();
    check_room(strings, 1);
    for (; strings > 0; --strings) {
      if (!binary_) {
        rest_of_line();
        continue;
      }
      // The top two bits tell how many bytes the length has.
      check_room(1, 1);
      const std::size_t bytes = 8 >> (static_cast<unsigned char>(content_[position_]) >> 6);
      check_room(1, bytes);
      std::size_t length = content_[position_++] & 0x3F;
      for (std::size_t i = 1; i < bytes; ++i)
        length = length << 8 | static_cast<unsigned char>(content_[position_++]);
      check_room(length, 1);
      position_ += length;
    }
  }

  void skip_metadata() {
    if (!take("metadata")) return;
    rest_of_line();
    while (!rest_of_line().empty()) continue;
  }

  void read_array(std::string_view name, std::size_t components, std::size_t tuples, std::string_view type,
                  bool on_next_line = true) {
    if (lower_case(type) == "string") return skip_strings(components * tuples);
    std::vector<double> values = numbers(components * tuples, type, on_next_line);
    if (labels_ != nullptr && components == 1 && vtk_type(type)->kind != 'f')
      (*labels_)[decode_text(name, source_)] = std::move(values);
  }

  void read_cells() {
    const std::size_t cells = count(), size = count();
    if (take("offsets")) {
      grid_.ends = numbers(cells, word());
      if (!grid_.ends.empty()) grid_.ends.erase(grid_.ends.begin());
      skip_metadata();
      if (!take("connectivity")) unexpected(word(), "CONNECTIVITY");
      grid_.connectivity = numbers(size, word());
      return;
    }
    const std::vector<double> listed = numbers(size, "int");
    grid_.ends.clear();
    grid_.connectivity.clear();
    for (auto next = listed.begin(); next != listed.end();) {
      const double nodes = *next++;
      if (!(nodes >= 0 && nodes <= static_cast<double>(listed.end() - next)))
        fail("a cell has more nodes than are listed");
      grid_.connectivity.insert(grid_.connectivity.end(), next, next + static_cast<std::ptrdiff_t>(nodes));
      next += static_cast<std::ptrdiff_t>(nodes);
      grid_.ends.push_back(static_cast<double>(grid_.connectivity.size()));
    }
    if (grid_.ends.size() != cells)
      fail(fmt::format("{} cells are announced, and {} listed", cells, grid_.ends.size()));
  }

  void read_field() {
    word();
    for (std::size_t arrays = count(); arrays > 0; --arrays) {
      const std::string_view name = word();
      if (name == "NULL_ARRAY") continue;
      const std::size_t components = count(), tuples = count();
      read_array(name, components, tuples, word());
      skip_metadata();
    }
  }

  void read_attribute(const std::string& keyword) {
    static const std::map<std::string, std::size_t> components{{"vectors", 3},    {"normals", 3},
                                                               {"tensors", 9},    {"tensors6", 6},
                                                               {"global_ids", 1}, {"pedigree_ids", 1}};
    const std::string_view name = word(), colours = binary_ ? "unsigned_char" : "float";
    if (keyword == "scalars") {
      const std::string_view type = word(), width = rest_of_line();
      const bool table = take("lookup_table");
      if (table) word();
      read_array(name, width.empty() ? 1 : parse<std::uint32_t>(width), tuples_, type, table);
    } else if (keyword == "color_scalars" || keyword == "lookup_table") {
      numbers(count() * (keyword == "lookup_table" ? 4 : tuples_), colours);
    } else if (keyword == "texture_coordinates" || components.contains(keyword)) {
      const std::size_t width = components.contains(keyword) ? components.at(keyword) : count();
      read_array(name, width, tuples_, word());
    } else {
      unexpected(keyword, "a section of an unstructured grid");
    }
  }

  void read_section(const std::string& keyword) {
    if (keyword == "points") {
      const std::size_t points = count();
      grid_.points = numbers(3 * points, word());
    } else if (keyword == "cells") {
      read_cells();
    } else if (keyword == "cell_types") {
      grid_.types = numbers(count(), "int");
    } else if (keyword == "cell_data" || keyword == "point_data") {
      tuples_ = count();
      labels_ = keyword == "cell_data" ? &grid_.cell_labels : &grid_.point_labels;
    } else if (keyword == "field") {
      read_field();
    } else {
      read_attribute(keyword);
    }
    skip_metadata();
  }

  std::string_view content_;
  const std::string& source_;
  std::size_t position_ = 0, tuples_ = 0;
  bool binary_ = false;
  VtkGrid grid_;
  std::map<std::string, std::vector<double>>* labels_ = nullptr;
};

}  // namespace

bool is_legacy_vtk(std::string_view start) {
  return starts_with_word(trimmed(start.substr(0, 40)), "# vtk datafile");
}

RawMesh parse_legacy_vtk(std::string_view content, const std::string& source) {
  return LegacyVtkReader(content, source).read();
}

}  // namespace htc3d
