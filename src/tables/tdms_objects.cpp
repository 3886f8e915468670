#include "tables/tdms_objects.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>

#include "core/text.h"
#include "htc3d/core/error.h"
#include "tables/sheet.h"

namespace htc3d::tdms {
namespace {

using std::uint32_t;
using std::uint64_t;

constexpr std::size_t most_objects = 10'000, most_properties = 1'000'000;

namespace flag {
constexpr uint32_t metadata = 2, new_list = 4, values = 8, interleaved = 32, big_endian = 64;
}
namespace type {
constexpr uint32_t text = 0x20, instant = 0x44, complex_single = 0x08000C, complex_double = 0x10000D;
}

/// Takes values from the front of some bytes of a segment.
class Cursor {
 public:
  Cursor(std::string_view bytes, bool big_endian, const std::string& name, std::size_t segment)
      : rest_(bytes), big_endian_(big_endian), name_(&name), segment_(segment) {}

  [[nodiscard]] std::size_t left() const { return rest_.size(); }

  [[nodiscard]] InputError refusal(std::string_view cause) const {
    return InputError(fmt::format("{}: the TDMS segment at byte {} {}", *name_, segment_, cause));
  }
  [[nodiscard]] InputError damage(std::string_view cause) const {
    return refusal(fmt::format("{}; the file is cut off or damaged, so copy it again", cause));
  }

  std::string_view take_bytes(uint64_t count) {
    if (count > rest_.size()) throw damage("ends too soon");
    const std::string_view bytes = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return bytes;
  }

  Cursor take_part(uint64_t count) { return {take_bytes(count), big_endian_, *name_, segment_}; }

  template <class T>
  T take() {
    static_assert(std::endian::native == std::endian::little);
    std::array<char, sizeof(T)> bytes;
    std::memcpy(bytes.data(), take_bytes(sizeof(T)).data(), sizeof(T));
    if (big_endian_) std::reverse(bytes.begin(), bytes.end());
    return std::bit_cast<T>(bytes);
  }

  /// Meant to be UTF-8, but LabVIEW often writes the computer's code page.
  std::string take_text(uint64_t count) {
    std::string bytes(take_bytes(count));
    std::replace_if(
        bytes.begin(), bytes.end(), [](char c) { return static_cast<unsigned char>(c) < ' '; }, ' ');
    return std::string(trimmed(decode_text(bytes, *name_)));
  }

  long double take_number(uint32_t code) {
    switch (code) {
      case 1:
        return take<std::int8_t>();
      case 2:
        return take<std::int16_t>();
      case 3:
        return take<std::int32_t>();
      case 4:
        return take<std::int64_t>();
      case 5:
      case 0x21:
        return take<std::uint8_t>();
      case 6:
        return take<std::uint16_t>();
      case 7:
        return take<uint32_t>();
      case 8:
        return take<uint64_t>();
      case 9:
      case 0x19:
        return take<float>();
      case 10:
      case 0x1A:
        return take<double>();
      case type::instant: {
        auto fraction = take<uint64_t>(), seconds = take<uint64_t>();
        if (big_endian_) std::swap(fraction, seconds);
        return static_cast<std::int64_t>(seconds) + std::ldexp(static_cast<long double>(fraction), -64);
      }
      default:
        take_bytes(size_of(code));
        return NAN;
    }
  }

  [[nodiscard]] uint64_t size_of(uint32_t code) const {
    switch (code) {
      case 1:
      case 5:
      case 0x21:
        return 1;
      case 2:
      case 6:
        return 2;
      case 3:
      case 7:
      case 9:
      case 0x19:
        return 4;
      case 4:
      case 8:
      case 10:
      case 0x1A:
      case type::complex_single:
        return 8;
      case type::instant:
      case type::complex_double:
        return 16;
      default:
        throw refusal(
            fmt::format("has values of the type {:#x}, which is not read; write them as doubles", code));
    }
  }

 private:
  std::string_view rest_;
  bool big_endian_;
  const std::string* name_;
  std::size_t segment_;
};

/// How a channel's values lie in each chunk of a segment.
struct Index {
  uint32_t type = 0;
  uint64_t count = 0, bytes = 0;
  uint64_t offset = 0, row_bytes = 0;  ///< DAQmx states where in a row the value lies
};

/// "/'Run 1'/'inlet'" gives the two names. A quote within a name is doubled.
std::vector<std::string> split_path(std::string_view path) {
  std::vector<std::string> names;
  bool quoted = false;
  for (std::size_t i = 0; i < path.size(); ++i) {
    if (!quoted && path[i] == '\'') names.emplace_back();
    if (path[i] == '\'' && !(quoted && path.substr(i).starts_with("''")))
      quoted = !quoted;
    else if (quoted)
      names.back() += path[path[i] == '\'' ? ++i : i];
  }
  return names;
}

void read_daqmx_index(Cursor& cursor, Index& index) {
  const auto scalers = cursor.take<uint32_t>(), code = cursor.take<uint32_t>(),
             buffer = cursor.take<uint32_t>();
  index.offset = cursor.take<uint32_t>();
  cursor.take_bytes(8);
  // DAQmx numbers its types in an order of its own.
  constexpr std::array<uint32_t, 10> types{5, 1, 6, 2, 7, 3, 8, 4, 9, 10};
  if (scalers != 1 || buffer != 0 || code >= types.size() || cursor.take<uint32_t>() != 1)
    throw cursor.refusal(
        "holds raw DAQmx readings in several parts; save the scaled values, as TDMS or as CSV");
  index.type = types[code];
  index.row_bytes = cursor.take<uint32_t>();
  if (index.offset + cursor.size_of(index.type) > index.row_bytes)
    throw cursor.damage("has a value beyond its row");
}

Index read_index(Cursor& cursor, uint32_t header) {
  constexpr uint32_t daqmx = 0x1269, longest = 28;
  if (header > longest && header != daqmx)
    throw cursor.refusal(
        "holds digital DAQmx lines, or is damaged; save the scaled values, as TDMS or as CSV");
  Index index{.type = cursor.take<uint32_t>()};
  if (cursor.take<uint32_t>() != 1) throw cursor.damage("has a channel of several dimensions");
  index.count = cursor.take<uint64_t>();
  if (header == daqmx) read_daqmx_index(cursor, index);
  if (index.type == type::text)
    index.bytes = cursor.take<uint64_t>();
  else if (index.count > 0)
    index.bytes = index.count * cursor.size_of(index.type);
  if (std::max(index.count, index.bytes) > UINT32_MAX || index.bytes < index.count)
    throw cursor.damage("announces an impossible number of values");
  return index;
}

class Reader {
 public:
  explicit Reader(const std::string& name) : name_(name) {}

  std::vector<Object> read(std::string_view bytes) && {
    // A logger that loses power leaves zeros.
    for (std::size_t at = 0; bytes.find_first_not_of('\0', at) != std::string_view::npos;)
      at = bytes.size() - read_segment(bytes.substr(at), at);
    return std::move(objects_);
  }

 private:
  struct Channel {
    std::optional<Index> index;
    bool listed = false, writes = false;
  };

  /// Returns the number of bytes that follow the segment.
  std::size_t read_segment(std::string_view bytes, std::size_t at) {
    Cursor start(bytes, false, name_, at);
    if (start.take_bytes(4) != "TDSm") throw start.damage("lacks its mark");
    const auto flags = start.take<uint32_t>();
    Cursor cursor(bytes.substr(8), (flags & flag::big_endian) != 0, name_, at);
    cursor.take_bytes(4);
    const auto length = cursor.take<uint64_t>(), metadata_length = cursor.take<uint64_t>();
    // LabVIEW fills in the length when it closes a segment, which it never does if it is stopped.
    const bool open = length == UINT64_MAX;
    Cursor segment = cursor.take_part(open ? cursor.left() : length);
    Cursor metadata = segment.take_part(metadata_length);
    if ((flags & flag::metadata) != 0) read_metadata(metadata, (flags & flag::new_list) != 0);
    if ((flags & flag::values) != 0 && segment.left() > 0) {
      read_values(segment, (flags & flag::interleaved) != 0);
      if (segment.left() > 0 && !open) throw segment.damage("holds values that do not fill its channels");
    }
    return cursor.left();
  }

  std::size_t find_object(const std::string& path, const Cursor& cursor) {
    const auto [found, is_new] = numbers_.emplace(path, objects_.size());
    if (is_new) {
      if (objects_.size() == most_objects)
        throw cursor.refusal(fmt::format("goes beyond {} channels; keep only the part needed", most_objects));
      objects_.push_back({.path = split_path(path)});
      channels_.emplace_back();
    }
    return found->second;
  }

  void read_metadata(Cursor& cursor, bool new_list) {
    if (new_list) {
      for (const std::size_t number : list_) channels_[number].listed = false;
      list_.clear();
    }
    constexpr uint32_t no_values = UINT32_MAX, as_before = 0;
    for (auto count = cursor.take<uint32_t>(); count > 0; --count) {
      const std::size_t number = find_object(cursor.take_text(cursor.take<uint32_t>()), cursor);
      Channel& channel = channels_[number];
      if (!channel.listed) list_.push_back(number);
      channel.listed = true;
      const auto header = cursor.take<uint32_t>();
      if (header != no_values && header != as_before) {
        const Index index = read_index(cursor, header);
        if (objects_[number].size() > 0 && index.type != channel.index->type)
          throw cursor.damage("changes the type of a channel");
        channel.index = index;
      }
      if (header == as_before && !channel.index)
        throw cursor.damage("refers to a layout that none before it gave");
      channel.writes = header != no_values && channel.index->count > 0;
      read_properties(cursor, objects_[number]);
    }
  }

  void read_properties(Cursor& cursor, Object& object) {
    for (auto count = cursor.take<uint32_t>(); count > 0; --count) {
      const auto [property, is_new] =
          object.properties.try_emplace(cursor.take_text(cursor.take<uint32_t>()));
      if (is_new && ++property_count_ > most_properties)
        throw cursor.refusal(
            fmt::format("goes beyond {} properties; keep only the part needed", most_properties));
      if (const auto code = cursor.take<uint32_t>(); code == type::text)
        property->second = cursor.take_text(cursor.take<uint32_t>());
      else if (code != 0)
        property->second = cursor.take_number(code);
    }
  }

  void read_values(Cursor& cursor, bool interleaved) {
    std::vector<std::size_t> writers;
    uint64_t chunk_bytes = 0;
    for (const std::size_t number : list_) {
      if (!channels_[number].writes) continue;
      writers.push_back(number);
      chunk_bytes += channels_[number].index->bytes;
      note_timing(objects_[number]);
    }
    if (writers.empty()) return;
    const Index& first = *channels_[writers[0]].index;
    for (const std::size_t number : writers)
      if (channels_[number].index->row_bytes != first.row_bytes)
        throw cursor.damage("has rows of several lengths");
    if (first.row_bytes > 0 || (interleaved && writers.size() > 1)) return read_rows(cursor, writers);
    while (cursor.left() >= chunk_bytes)
      for (const std::size_t number : writers) {
        const Index& index = *channels_[number].index;
        Cursor part = cursor.take_part(index.bytes);
        check_cell_count(value_count_ += index.count, name_);
        if (index.type == type::text) read_texts(part, index.count, objects_[number]);
        for (uint64_t i = 0; i < index.count && index.type != type::text; ++i)
          append(part, index, objects_[number]);
      }
  }

  void read_rows(Cursor& cursor, const std::vector<std::size_t>& writers) {
    const uint64_t stated = channels_[writers[0]].index->row_bytes;
    uint64_t row_bytes = stated;
    if (stated == 0)
      for (const std::size_t number : writers) row_bytes += cursor.size_of(channels_[number].index->type);
    check_cell_count(value_count_ += cursor.left() / row_bytes * writers.size(), name_);
    while (cursor.left() >= row_bytes) {
      Cursor row = cursor.take_part(row_bytes);
      for (const std::size_t number : writers) {
        const Index& index = *channels_[number].index;
        Cursor own = row;
        own.take_bytes(index.offset);
        append(stated > 0 ? own : row, index, objects_[number]);
      }
    }
  }

  /// The ends of all the texts come first.
  static void read_texts(Cursor& cursor, uint64_t count, Object& object) {
    Cursor ends = cursor.take_part(4 * count);
    for (uint64_t start = 0; ends.left() > 0;) {
      const uint64_t end = ends.take<uint32_t>();
      object.texts.push_back(cursor.take_text(end - start));
      start = end;
    }
  }

  static void append(Cursor& cursor, const Index& index, Object& object) {
    const long double value = cursor.take_number(index.type);
    if (index.type == type::instant && !object.first_instant) object.first_instant = value;
    object.from_converter = index.row_bytes > 0;
    object.complex = index.type == type::complex_single || index.type == type::complex_double;
    object.numbers.push_back(static_cast<double>(value - object.first_instant.value_or(0)));
  }

  static void note_timing(Object& object) {
    const std::optional<Timing> now = object.stated_timing();
    if (!now) return;
    const Timing* last = object.timings.empty() ? nullptr : &object.timings.back();
    if (last != nullptr && last->interval == now->interval && last->offset == now->offset &&
        last->start == now->start)
      return;
    object.timings.push_back({last == nullptr ? 0 : object.size(), now->interval, now->offset, now->start});
  }

  const std::string& name_;
  std::vector<Object> objects_;
  std::vector<Channel> channels_;  ///< one for each object
  std::map<std::string, std::size_t> numbers_;
  std::vector<std::size_t> list_;  ///< the objects of the segment, in the order of their values
  std::size_t value_count_ = 0, property_count_ = 0;
};

}  // namespace

std::optional<long double> Object::number(std::string_view property) const {
  const auto found = properties.find(property);
  const long double* value = found == properties.end() ? nullptr : std::get_if<long double>(&found->second);
  return value != nullptr && std::isfinite(*value) ? std::optional(*value) : std::nullopt;
}

std::string Object::text(std::string_view property) const {
  const auto found = properties.find(property);
  const std::string* value = found == properties.end() ? nullptr : std::get_if<std::string>(&found->second);
  return value != nullptr ? *value : "";
}

std::optional<Timing> Object::stated_timing() const {
  const auto interval = static_cast<double>(number("wf_increment").value_or(0));
  if (interval <= 0) return {};
  return Timing{0, interval, static_cast<double>(number("wf_start_offset").value_or(0)),
                number("wf_start_time").value_or(0)};
}

std::vector<Object> read_objects(std::string_view bytes, const std::string& name) {
  return Reader(name).read(bytes);
}

}  // namespace htc3d::tdms
