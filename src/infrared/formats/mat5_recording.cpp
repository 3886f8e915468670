// Level 5 is read here, as MathWorks' "MAT-File Format" describes it, and not by matio: Debian's matio loads
// the serial HDF5 beside the parallel one of PETSc, and unpacks an array from its start for every frame.

#include <fmt/format.h>

#include "infrared/formats/formats.h"
#include "infrared/formats/inflated_bytes.h"
#include "infrared/formats/stored_array.h"

namespace htc3d {
namespace {

using enum SampleType::Kind;
using Source = std::shared_ptr<ByteSource>;

constexpr std::uint64_t header_bytes = 128, tag_bytes = 8;
constexpr std::uint32_t matrix_element = 14, compressed_element = 15;
constexpr std::uint32_t cell_class = 1, struct_class = 2, first_numeric_class = 6;
constexpr std::uint32_t logical_flag = 0x200, complex_flag = 0x800;
constexpr int deepest_nesting = 8;

/// By the number of an element's type. Those that are not numbers have no bytes.
constexpr std::array<SampleType, 14> element_types{{{real, 0},
                                                    {signed_integer, 1},
                                                    {unsigned_integer, 1},
                                                    {signed_integer, 2},
                                                    {unsigned_integer, 2},
                                                    {signed_integer, 4},
                                                    {unsigned_integer, 4},
                                                    {real, 4},
                                                    {real, 0},
                                                    {real, 8},
                                                    {real, 0},
                                                    {real, 0},
                                                    {signed_integer, 8},
                                                    {unsigned_integer, 8}}};

/// The element type of each numeric class. MATLAB may store whole numbers in a smaller one.
constexpr std::array<std::size_t, 10> class_types{9, 7, 1, 2, 3, 4, 5, 6, 12, 13};

struct Element {
  std::uint32_t type = 0;
  std::uint64_t offset = 0, length = 0;  ///< of its content
  std::uint64_t next = 0;
};

/// Lists the numeric arrays of a file, with those within structs and cells.
class Lister {
 public:
  Lister(const Source& file, bool accept_cut_off)
      : file_(file), big_endian_(file->take(header_bytes - 2, 2) == "MI"), accept_cut_off_(accept_cut_off) {}

  void list(std::vector<StoredArray>& arrays) {
    for (std::uint64_t at = header_bytes; at < file_->size();) {
      const Element element = element_at(file_, at);
      const bool whole = file_->holds(element.offset, element.length);
      const Damage cut(file_->name(), fmt::format("the array at byte {} claims {} bytes, and {} follow", at,
                                                  element.length, file_->size() - element.offset));
      if (!whole && !accept_cut_off_) throw Damage(cut);
      if (element.type == compressed_element) {
        const Source unpacked = unpack(element, whole);
        add(unpacked, element_at(unpacked, 0), "", 0, arrays);
      } else {
        add(file_, element, "", 0, arrays);
      }
      if (!whole) throw Damage(cut);
      at = element.type == compressed_element ? element.offset + element.length : element.next;
    }
  }

 private:
  /// A small element has its length and its content within the tag.
  Element element_at(const Source& source, std::uint64_t at) {
    constexpr std::size_t most_elements = 10 * most_arrays;
    if (++elements_ > most_elements) throw too_many();
    const HeaderBytes tag{source->take(at, 4), big_endian_};
    const auto word = tag.at<std::uint32_t>(0);
    if (word >> 16 != 0)
      return {word & 0xFFFF, at + 4, std::min<std::uint64_t>(word >> 16, 4), at + tag_bytes};
    const std::uint64_t length = HeaderBytes{source->take(at + 4, 4), big_endian_}.at<std::uint32_t>(0);
    return {word, at + tag_bytes, length, at + tag_bytes + (length + 7) / 8 * 8};
  }

  [[nodiscard]] InputError too_many() const {
    return InputError(fmt::format("{}: it holds more than {} arrays; save the frames alone, as one array",
                                  file_->name(), most_arrays));
  }

  Source unpack(const Element& packed, bool whole) {
    const std::uint64_t bound = packed.length * greatest_deflate_expansion;
    const Element inner = element_at(inflated_bytes(file_, packed.offset, packed.length, bound), 0);
    const std::uint64_t size = inner.offset + inner.length;
    if (size > bound) throw Damage(file_->name(), "an array claims more than its compressed data can hold");
    return inflated_bytes(file_, packed.offset, packed.length,
                          whole ? size : inflated_size(file_, packed.offset, size));
  }

  /// The content of the short element at `at`, which moves on to the next.
  HeaderBytes take(const Source& source, std::uint64_t& at) {
    constexpr std::uint64_t longest = 1 << 20;
    const Element element = element_at(source, at);
    if (element.length > longest) throw Damage(file_->name(), "the header of an array is not sound");
    at = element.next;
    return {source->take(element.offset, element.length), big_endian_};
  }

  void add(const Source& source, const Element& matrix, const std::string& given_name, int depth,
           std::vector<StoredArray>& arrays) {
    if (matrix.type != matrix_element)
      throw Damage(file_->name(), "something else stands in place of an array");
    if (matrix.length == 0 || depth > deepest_nesting) return;
    std::uint64_t at = matrix.offset;
    const auto flags = take(source, at).at<std::uint32_t>(0);
    const std::uint32_t kind = flags & 0xFF;
    const bool numeric = kind - first_numeric_class < class_types.size() && (flags & logical_flag) == 0;
    if (!numeric && kind != cell_class && kind != struct_class) return;

    StoredArray array{.column_major = true};
    const HeaderBytes extents = take(source, at);
    constexpr std::size_t most_axes = 32;
    if (extents.bytes.size() > 4 * most_axes) return;
    for (std::size_t axis = extents.bytes.size() / 4; axis > 0; --axis)
      array.extents.push_back(extents.at<std::uint32_t>(4 * (axis - 1)));
    const std::string own_name = take(source, at).text(0, 64);
    array.name = depth == 0 ? own_name : given_name;
    if (array.name.empty()) return;  // MATLAB's own records of objects
    if (!numeric) return add_members(source, at, array, kind == struct_class, depth, arrays);

    const Element numbers = element_at(source, at);
    if (numbers.type >= element_types.size() || element_types[numbers.type].bytes == 0)
      throw Damage(file_->name(), fmt::format("\"{}\" has no known type", array.name));
    array.type = element_types[numbers.type];
    array.type.big_endian = big_endian_;
    if (array.claimed() * array.type.bytes != numbers.length || numbers.offset + numbers.length > matrix.next)
      throw Damage(file_->name(),
                   fmt::format("\"{}\" claims {} numbers, and has {} bytes for them", array.name,
                               array.shape(), std::min(numbers.length, matrix.length)));
    array.saturation = element_types[class_types[kind - first_numeric_class]].largest();
    array.held = std::min(numbers.length, source->size() - numbers.offset) / array.type.bytes;
    if ((flags & complex_flag) != 0) array.obstacle = "is complex; save its real part";
    array.read_from(source, numbers.offset);
    if (arrays.size() == most_arrays) throw too_many();
    arrays.push_back(std::move(array));
  }

  /// Members are named as in MATLAB: "film.frames", "film(2).frame" and "frames{2}".
  void add_members(const Source& source, std::uint64_t at, const StoredArray& parent, bool is_struct,
                   int depth, std::vector<StoredArray>& arrays) {
    const std::size_t name_length = is_struct ? take(source, at).at<std::uint32_t>(0) : 1;
    const HeaderBytes names = is_struct ? take(source, at) : HeaderBytes{" "};
    if (name_length == 0 || names.bytes.empty()) return;
    for (std::uint64_t index = 1; index <= parent.claimed(); ++index)
      for (std::size_t field = 0; field < names.bytes.size(); field += name_length) {
        const std::string own = names.text(field, std::min<std::size_t>(name_length, 64));
        const std::string name = !is_struct              ? fmt::format("{}{{{}}}", parent.name, index)
                                 : parent.claimed() == 1 ? fmt::format("{}.{}", parent.name, own)
                                                         : fmt::format("{}({}).{}", parent.name, index, own);
        const Element member = element_at(source, at);
        add(source, member, name, depth + 1, arrays);
        at = member.next;
      }
  }

  Source file_;
  bool big_endian_, accept_cut_off_;
  std::size_t elements_ = 0;
};

/// The header ends with the version and two letters that tell the byte order.
bool has_version(std::string_view first_bytes, char version) {
  if (first_bytes.size() < header_bytes) return false;
  const std::string_view end = first_bytes.substr(header_bytes - 4, 4);
  return end == std::string{'\0', version, 'I', 'M'} || end == std::string{version, '\0', 'M', 'I'};
}

}  // namespace

bool is_mat73(std::string_view first_bytes) {
  return has_version(first_bytes, 2) || first_bytes.starts_with("MATLAB 7.3 MAT-file");
}

bool is_mat5(std::string_view first_bytes) {
  return has_version(first_bytes, 1) || first_bytes.starts_with("MATLAB 5.0 MAT-file");
}

std::unique_ptr<Recording> open_mat5(const std::filesystem::path& file, const RecordingOptions& options) {
  std::vector<StoredArray> arrays;
  std::optional<Damage> damage;
  try {
    Lister(file_bytes(file), options.accept_cut_off).list(arrays);
  } catch (const Damage& found) {
    damage = found;
  }
  return open_arrays(arrays, TimeAxis::last, file, options, damage);
}

}  // namespace htc3d
