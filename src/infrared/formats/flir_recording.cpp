#include <fmt/format.h>

#include <cmath>
#include <map>

#include "core/input/byte_source.h"
#include "infrared/formats/flir_pixels.h"
#include "infrared/formats/formats.h"
#include "infrared/formats/sample_type.h"

namespace htc3d {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view marker = "FFF\0"sv;
constexpr std::size_t block_header_bytes = 32, entry_bytes = 32, image_header_bytes = 32;
constexpr std::size_t most_entries = 1024, most_padding = 1 << 16;
constexpr int image_record = 1, camera_record = 32;

/// Offsets in the camera record.
namespace field {
constexpr std::size_t r1 = 0x58, b = 0x5C, f = 0x60, hottest = 0x90, coldest = 0x94, model = 0xD4;
constexpr std::size_t o = 0x308, r2 = 0x30C, seconds = 0x384, milliseconds = 0x388, rate = 0x464, end = 0x466;
}  // namespace field

struct Extent {
  std::uint64_t offset = 0, length = 0;
};

/// One frame: a header, a directory, and the records that it lists.
struct Block {
  std::optional<Extent> image, camera;
  std::uint64_t end = 0;
};

struct Pixels {
  Extent extent;
  FlirPacking packing = FlirPacking::plain;
  bool big_endian = false;
};

/// The version, from 100 to 199, tells the byte order.
std::optional<HeaderBytes> block_header(std::string_view bytes) {
  for (const bool big_endian : {false, true}) {
    HeaderBytes header{std::string(bytes.substr(0, block_header_bytes)), big_endian};
    if (bytes.starts_with(marker) && header.at<std::uint32_t>(20) / 100 == 1) return header;
  }
  return {};
}

std::optional<Planck> planck_of(const HeaderBytes& camera) {
  const Planck curve{camera.at<float>(field::r1), camera.at<float>(field::r2), camera.at<float>(field::b),
                     camera.at<float>(field::f), static_cast<double>(camera.at<std::int32_t>(field::o))};
  const bool set = curve.r1 > 0 && curve.r2 > 0 && curve.b > 0;
  return set && std::isfinite(curve.r1 + curve.r2 + curve.b + curve.f) ? std::optional(curve) : std::nullopt;
}

class FlirRecording final : public Recording {
 public:
  /// A JPEG holds one block, and what follows that is padding of any content.
  FlirRecording(std::shared_ptr<ByteSource> source, bool from_jpeg) : source_(std::move(source)) {
    contents_ = {.saturation = SampleType().largest(), .files = {name()}};
    try {
      for (std::optional<std::uint64_t> start = 0; start;) {
        const Block block = read_block(*start);
        if (block.image) add_frame(*block.image, block.camera);
        start = from_jpeg && count() > 0 ? std::nullopt : next_block(block.end);
      }
    } catch (const Damage& damage) {
      contents_.note_damage(damage);
    }
    if (count() == 0)
      throw InputError(name() + ": it holds no thermal image; save it again with its radiometric data");
  }

 private:
  [[nodiscard]] const std::string& name() const { return source_->name(); }

  /// The marker occurs among pixels too, so only the directory tells where a block ends.
  Block read_block(std::uint64_t start) {
    const std::optional<HeaderBytes> header = block_header(source_->take_up_to(start, block_header_bytes));
    if (!header) throw Damage(name(), count(), "its header is of no known version");
    const std::uint64_t offset = start + header->at<std::uint32_t>(24),
                        entries = header->at<std::uint32_t>(28);
    if (offset < start + block_header_bytes || entries > most_entries ||
        !source_->holds(offset, entries * entry_bytes))
      throw Damage(name(), count(), "its list of records is not in the file");
    const HeaderBytes directory{source_->take(offset, entries * entry_bytes), header->big_endian};
    Block block{.end = offset + directory.bytes.size()};
    for (std::size_t entry = 0; entry < directory.bytes.size(); entry += entry_bytes) {
      const int type = directory.at<std::uint16_t>(entry);
      const Extent record{start + directory.at<std::uint32_t>(entry + 12),
                          directory.at<std::uint32_t>(entry + 16)};
      if (type == 0) continue;
      if (!source_->holds(record.offset, record.length))
        throw Damage(name(), count(), "its records are not all in the file");
      if (type == image_record && !block.image) block.image = record;
      if (type == camera_record && !block.camera) block.camera = record;
      block.end = std::max(block.end, record.offset + record.length);
    }
    return block;
  }

  /// Some programs pad their blocks. Padding is shorter than a frame, or a damaged frame would be skipped.
  std::optional<std::uint64_t> next_block(std::uint64_t end) {
    if (source_->take_up_to(end, marker.size()) == marker) return end;
    const std::uint64_t reach =
        frames_.empty() ? most_padding : std::min(most_padding, frames_.back().extent.length);
    const std::string rest = source_->take_up_to(end, most_padding + block_header_bytes);
    const std::size_t filled = rest.find_first_not_of('\0');
    if (filled == std::string::npos && end + rest.size() == source_->size()) return {};
    // Cameras fill a block up to a multiple of four bytes with whatever is in their memory.
    if (rest.size() < 4 && source_->size() % 4 == 0 && !marker.starts_with(rest)) return {};
    for (std::size_t at = rest.find(marker); at < reach || (at == filled && at < rest.size());
         at = rest.find(marker, at + 1))
      if (block_header(std::string_view(rest).substr(at))) return end + at;
    throw Damage(name(), count(), fmt::format("no frame starts at byte {}", end));
  }

  /// A record starts with the number 2 in its own byte order.
  HeaderBytes read_record(Extent record, std::uint64_t most) {
    HeaderBytes fields{source_->take(record.offset, std::min(record.length, most))};
    fields.big_endian = fields.at<std::uint16_t>(0) >= 256;
    return fields;
  }

  void add_frame(Extent image, const std::optional<Extent>& camera) {
    const HeaderBytes header = read_record(image, image_header_bytes + 4);
    if (image.length <= image_header_bytes) throw Damage(name(), count(), "its image is empty");
    const FrameSize frame{header.at<std::uint16_t>(2), header.at<std::uint16_t>(4)};
    if (count() > 0 && frame != size())
      throw Damage(name(), count(),
                   fmt::format("it has {} x {} pixels, unlike frame 0", frame.width, frame.height));
    check_recording_limits(frame.width, frame.height, count() + 1, name());

    Pixels pixels{
        {image.offset + image_header_bytes, image.length - image_header_bytes}, {}, header.big_endian};
    const std::string_view magic = std::string_view(header.bytes).substr(image_header_bytes);
    const std::uint64_t plain = 2 * frame.pixels();
    if (pixels.extent.length != plain && magic == "\x89PNG") pixels.packing = FlirPacking::png;
    if (pixels.extent.length != plain && magic.starts_with("\xFF\xD8\xFF"))
      pixels.packing = FlirPacking::jpeg_ls;
    constexpr std::uint64_t greatest_expansion = 4096;
    if (pixels.extent.length * (pixels.packing == FlirPacking::plain ? 1 : greatest_expansion) < plain)
      throw Damage(name(), count(), "it claims more pixels than it holds");
    if (pixels.packing == FlirPacking::plain) pixels.extent.length = plain;

    if (camera) note_camera(read_record(*camera, field::end));
    frames_.push_back(pixels);
    contents_.size = frame;
    ++contents_.count;
  }

  void note_camera(const HeaderBytes& camera) {
    if (const auto seconds = camera.at<std::uint32_t>(field::seconds),
        milliseconds = camera.at<std::uint32_t>(field::milliseconds) & 0xFFFF;
        camera.bytes.size() >= field::milliseconds + 4)
      contents_.stamps.push_back(seconds + 1e-3 * milliseconds);
    const std::optional<Planck> curve = planck_of(camera);
    if (count() > 0) {
      if (curve && curve != contents_.planck && !contents_.planck_changes) contents_.planck_changes = count();
      return;
    }
    contents_.planck = curve;
    contents_.camera = camera.text(field::model, 32);
    if (const int rate = camera.at<std::uint16_t>(field::rate); rate > 0) contents_.header_rate = rate;
    const std::array<double, 2> range{camera.at<float>(field::coldest), camera.at<float>(field::hottest)};
    if (range[0] > 0 && range[0] < range[1]) contents_.calibrated_kelvin = range;
  }

  void read_frame(std::size_t frame, std::span<float> values) override {
    const Pixels& pixels = frames_[frame];
    const std::string bytes = source_->take(pixels.extent.offset, pixels.extent.length);
    if (pixels.packing == FlirPacking::plain)
      SampleType{.big_endian = pixels.big_endian}.decode(bytes.data(), values);
    else if (!unpack_flir_pixels(pixels.packing, bytes, size(), values, name()))
      throw Damage(name(), frame, "its compressed pixels cannot be unpacked");
  }

  std::shared_ptr<ByteSource> source_;
  std::vector<Pixels> frames_;
};

/// The block is split over numbered APP1 segments, which come before the visible picture.
std::string block_in_jpeg(ByteSource& source) {
  constexpr int app1 = 0xE1, start_of_scan = 0xDA, end_of_image = 0xD9, filler = 0xFF;
  constexpr std::size_t most_segments = 100'000;
  std::map<int, std::string> pieces;
  std::size_t expected = 0;
  std::uint64_t at = 2;
  for (std::size_t segments = 0; segments < most_segments; ++segments) {
    const HeaderBytes segment{source.take_up_to(at, 12), true};
    const int type = segment.at<std::uint8_t>(1);
    const std::uint64_t length = type == filler ? 1 : 2 + segment.at<std::uint16_t>(2);
    if (type == start_of_scan || type == end_of_image) break;
    if (segment.at<std::uint8_t>(0) != filler || !source.holds(at, length))
      throw Damage(source.name(), fmt::format("no whole JPEG segment at byte {}", at));
    if (type == app1 && length >= 12 && segment.bytes.compare(4, 5, "FLIR\0"sv) == 0) {
      pieces[segment.at<std::uint8_t>(10)] = source.take(at + 12, length - 12);
      expected = segment.at<std::uint8_t>(11) + 1;
    }
    at += length;
  }
  if (pieces.empty())
    throw InputError(source.name() +
                     ": this JPEG is only a picture, without FLIR's radiometric data; use the camera's own "
                     "file, since an editor drops that data");
  if (pieces.size() != expected)
    throw Damage(source.name(),
                 fmt::format("it has {} of its {} radiometric segments", pieces.size(), expected));
  std::string block;
  for (const auto& [index, piece] : pieces) block += piece;
  return block;
}

}  // namespace

bool is_flir(std::string_view first_bytes) { return first_bytes.starts_with(marker); }

std::unique_ptr<Recording> open_flir(const std::filesystem::path& file, const RecordingOptions&) {
  return std::make_unique<FlirRecording>(file_bytes(file), false);
}

bool is_jpeg(std::string_view first_bytes) { return first_bytes.starts_with("\xFF\xD8\xFF"); }

std::unique_ptr<Recording> open_flir_jpeg(const std::filesystem::path& file, const RecordingOptions&) {
  return std::make_unique<FlirRecording>(memory_bytes(block_in_jpeg(*file_bytes(file)), file), true);
}

}  // namespace htc3d
