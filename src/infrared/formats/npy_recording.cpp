#include <fmt/format.h>

#include <charconv>

#include "infrared/formats/formats.h"
#include "infrared/formats/stored_array.h"

namespace htc3d {
namespace {

constexpr std::string_view magic = "\x93NUMPY";
constexpr std::size_t npos = std::string_view::npos;

std::string_view after_blanks(std::string_view text) {
  return text.substr(std::min(text.find_first_not_of(" \t"), text.size()));
}

/// The header is a Python dictionary. It is searched, never evaluated. Returns the text from a key's value
/// on.
std::string_view value_of(std::string_view header, std::string_view key, const std::string& name) {
  const std::size_t colon = header.find(':', header.find(key));
  if (colon == npos) throw Damage(name, fmt::format("its header lacks {}", key));
  return after_blanks(header.substr(colon + 1));
}

/// From text such as '<u2'.
SampleType read_type(std::string_view text, const std::string& name) {
  const std::size_t kind =
      text.size() < 5 || text[4] != text[0] ? npos : std::string_view("uif").find(text[2]);
  if (kind != npos) {
    const SampleType type{static_cast<SampleType::Kind>(kind), static_cast<std::size_t>(text[3] - '0'),
                          text[1] == '>'};
    if (type.is_known()) return type;
  }
  throw InputError(
      fmt::format("{}: its type {} is not a plain integer or float; save frames.astype(\"float32\")", name,
                  HeaderBytes{std::string(text.substr(0, text.find(',')))}.text(0, 20)));
}

/// From text such as (25, 130, 100).
std::vector<std::uint64_t> read_shape(std::string_view text, const std::string& name) {
  std::vector<std::uint64_t> shape;
  while (text.starts_with(shape.empty() ? '(' : ',')) {
    text = after_blanks(text.substr(1));
    std::uint64_t extent = 0;
    const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), extent);
    if (error != std::errc()) break;
    shape.push_back(extent);
    text.remove_prefix(stop - text.data());
    text = after_blanks(text.substr(text.starts_with('L') ? 1 : 0));  // as Python 2 wrote it
  }
  if (!text.starts_with(')')) throw Damage(name, "its shape cannot be read");
  return shape;
}

}  // namespace

bool is_npy(std::string_view first_bytes) { return first_bytes.starts_with(magic); }

std::unique_ptr<Recording> open_npy(const std::filesystem::path& file, const RecordingOptions& options) {
  const std::shared_ptr<ByteSource> source = file_bytes(file);
  const HeaderBytes start{source->take(0, 12)};
  const bool first_version = start.at<std::uint8_t>(magic.size()) == 1;
  const std::uint64_t offset = first_version ? 10 : 12;
  const std::uint64_t length = first_version ? start.at<std::uint16_t>(8) : start.at<std::uint32_t>(8);
  if (!source->holds(offset, length)) throw Damage(file, "it ends within its header");
  const std::string header = source->take(offset, std::min<std::uint64_t>(length, 4096));

  StoredArray array{.extents = read_shape(value_of(header, "shape", file), file),
                    .column_major = value_of(header, "fortran_order", file).starts_with("True"),
                    .type = read_type(value_of(header, "descr", file), file)};
  if (array.column_major) std::reverse(array.extents.begin(), array.extents.end());
  array.saturation = array.type.largest();
  array.held = (source->size() - offset - length) / array.type.bytes;
  array.read_from(source, offset + length);
  return open_arrays({array}, TimeAxis::first, file, options);
}

}  // namespace htc3d
