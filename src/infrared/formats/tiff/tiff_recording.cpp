#include "infrared/formats/tiff/tiff_recording.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>

#include "core/text.h"
#include "infrared/formats/raw_stack.h"
#include "infrared/formats/tiff/tiff_file.h"

namespace htc3d {
namespace {

/// The most bytes of pixels that one byte of the file can stand for.
std::uint64_t greatest_expansion(std::uint16_t compression) {
  switch (compression) {
    case COMPRESSION_NONE:
      return 1;
    case COMPRESSION_PACKBITS:
      return 64;
    case COMPRESSION_LZW:
    case COMPRESSION_DEFLATE:
    case COMPRESSION_ADOBE_DEFLATE:
      return 4096;
    default:
      return most_frame_pixels;
  }
}

/// How a page is cut into blocks. A strip is a block as wide as the page.
struct Page {
  FrameSize size, block;
  SampleType type;
  bool tiled = false;
  std::size_t samples = 1;  ///< of a pixel
  bool planar = false;      ///< each sample has blocks of its own

  [[nodiscard]] std::size_t pixel_bytes() const { return type.bytes * (planar ? 1 : samples); }
};

class TiffRecording final : public Recording {
 public:
  // The file is not mapped ("m"), since its pages would count towards the memory in use.
  TiffRecording(const std::filesystem::path& file, std::size_t announced, std::size_t sample)
      : name_(file.string()), file_size_(input_file_size(file)), tiff_(file, "rm"), sample_(sample) {
    if (tiff_.handle() == nullptr) throw damage(0, tiff_.complaint());
    contents_.files = {file};
    add_page();
    if (announced > 1 && count() == 1) unbroken_ = find_unbroken_stack(announced);
    try {
      while (TIFFLastDirectory(tiff_.handle()) == 0) {
        if (TIFFReadDirectory(tiff_.handle()) != 1) throw damage(count(), "its page cannot be read");
        add_page();
      }
      if (announced > count())
        throw damage(count(), fmt::format("its description announces {} frames", announced));
    } catch (const Damage& found) {
      contents_.note_damage(found);
    }
    check_recording_limits(size().width, size().height, count(), name_);
  }

  /// The frames without their pages, where those are lost or were never written.
  [[nodiscard]] std::unique_ptr<Recording> without_pages() const {
    if (!unbroken_ || contents_.damage.empty()) return nullptr;
    Contents found = unbroken_->contents();
    if (found.damage.empty() && next_page_ != 0)
      found.damage = damage(found.count, "its last pages are lost").what();
    return open_raw_stack(*unbroken_, std::move(found));
  }

 private:
  [[nodiscard]] Damage damage(std::size_t frame, std::string_view cause) const {
    return {name_, frame, cause};
  }

  /// ImageJ and tifffile write all pixels in one run, and then the pages of all frames but the first. Beyond
  /// 4 GB, ImageJ leaves those out.
  [[nodiscard]] std::optional<RawStack> find_unbroken_stack(std::size_t announced) const {
    TIFF* tiff = tiff_.handle();
    const Page page = current_page(0);
    if (page.tiled || page.samples > 1 || tiff_.tag<std::uint16_t>(TIFFTAG_COMPRESSION) != COMPRESSION_NONE ||
        announced > most_frames)
      return {};
    RawStack stack{.source = file_bytes(name_),
                   .width = static_cast<std::uint64_t>(size().width),
                   .height = static_cast<std::uint64_t>(size().height),
                   .count = announced,
                   .type = {page.type.kind, page.type.bytes, TIFFIsBigEndian(tiff) != 0},
                   .start = TIFFGetStrileOffset(tiff, 0)};
    const bool before_pages = next_page_ == 0 || next_page_ >= stack.start + announced * stack.frame_bytes();
    return TIFFCurrentDirOffset(tiff) < stack.start && before_pages ? std::optional(stack) : std::nullopt;
  }

  [[nodiscard]] SampleType page_type(std::size_t frame) const {
    const auto meaning = tiff_.tag<std::uint16_t>(TIFFTAG_PHOTOMETRIC);
    if (meaning == PHOTOMETRIC_PALETTE ||
        (meaning > PHOTOMETRIC_RGB && tiff_.tag<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL) != 1))
      throw InputError(
          fmt::format("{}: frame {} is a colour picture; export counts or temperatures, as one "
                      "number a pixel",
                      name_, frame));
    const auto bits = tiff_.tag<std::uint16_t>(TIFFTAG_BITSPERSAMPLE);
    const auto format = tiff_.tag<std::uint16_t>(TIFFTAG_SAMPLEFORMAT);
    using enum SampleType::Kind;
    const SampleType type{format == SAMPLEFORMAT_IEEEFP ? real
                          : format == SAMPLEFORMAT_INT  ? signed_integer
                                                        : unsigned_integer,
                          bits / 8U};
    if (bits % 8 == 0 && type.is_known() && format <= SAMPLEFORMAT_VOID) return type;
    throw InputError(
        fmt::format("{}: frame {} has an unusual type of {}-bit pixel; export integers of 8, 16 or "
                    "32 bits, or floats of 32 or 64",
                    name_, frame, bits));
  }

  [[nodiscard]] FrameSize checked_size(std::uint32_t width, std::uint32_t height) const {
    check_recording_limits(width, height, 1, name_);
    return {static_cast<int>(width), static_cast<int>(height)};
  }

  [[nodiscard]] Page current_page(std::size_t frame) const {
    const auto number = [&](ttag_t name) { return tiff_.tag<std::uint32_t>(name); };
    const std::uint32_t width = number(TIFFTAG_IMAGEWIDTH), height = number(TIFFTAG_IMAGELENGTH);
    const bool tiled = TIFFIsTiled(tiff_.handle()) != 0;
    const Page page{checked_size(width, height),
                    tiled ? checked_size(number(TIFFTAG_TILEWIDTH), number(TIFFTAG_TILELENGTH))
                          : checked_size(width, std::min(height, number(TIFFTAG_ROWSPERSTRIP))),
                    page_type(frame),
                    tiled,
                    tiff_.tag<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL),
                    tiff_.tag<std::uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE};
    if (page.samples <= sample_ || page.block.pixels() * page.pixel_bytes() > 8 * most_frame_pixels)
      throw damage(frame, fmt::format("it claims {} samples a pixel", page.samples));
    if (count() > 0 &&
        (page.size != size() || page.type.largest() != saturation() || page.samples != samples_))
      throw InputError(
          fmt::format("{}: frame {} ({} x {}) differs in size or pixel type from frame 0 ({} x {}); "
                      "export the frames alone",
                      name_, frame, width, height, size().width, size().height));
    return page;
  }

  /// libtiff takes a page whose link to the next is cut off for the last one.
  void check_link() {
    TIFF* tiff = tiff_.handle();
    const bool big = TIFFIsBigTIFF(tiff) != 0;
    const std::uint64_t start = TIFFCurrentDirOffset(tiff);
    const auto low_bytes_of_count = static_cast<off_t>(start + (big && TIFFIsBigEndian(tiff) != 0 ? 6 : 0));
    std::uint16_t entries = 0;
    const bool read = pread(TIFFFileno(tiff), &entries, 2, low_bytes_of_count) == 2;
    if (TIFFIsByteSwapped(tiff) != 0) TIFFSwabShort(&entries);
    const std::uint64_t link = start + (big ? 8 + 20 * entries : 2 + 12 * entries);
    HeaderBytes next{std::string(big ? 8 : 4, '\0'), TIFFIsBigEndian(tiff) != 0};
    if (!read || pread(TIFFFileno(tiff), next.bytes.data(), next.bytes.size(), static_cast<off_t>(link)) !=
                     std::ssize(next.bytes))
      throw damage(count(), "the file ends within its page");
    if (count() == 0) next_page_ = big ? next.at<std::uint64_t>(0) : next.at<std::uint32_t>(0);
  }

  void check_blocks(const Page& page) const {
    TIFF* tiff = tiff_.handle();
    const auto compression = tiff_.tag<std::uint16_t>(TIFFTAG_COMPRESSION);
    if (TIFFIsCODECConfigured(compression) == 0)
      throw InputError(
          fmt::format("{}: compression {} is not known to libtiff; export with LZW, Deflate or none", name_,
                      compression));
    std::uint64_t stored = 0;
    for (std::uint32_t i = 0, n = page.tiled ? TIFFNumberOfTiles(tiff) : TIFFNumberOfStrips(tiff); i < n;
         ++i) {
      const std::uint64_t offset = TIFFGetStrileOffset(tiff, i), bytes = TIFFGetStrileByteCount(tiff, i);
      if (offset == 0 || bytes == 0 || offset > file_size_ || bytes > file_size_ - offset)
        throw damage(count(), "its pixels are not all in the file");
      stored = std::min(stored + bytes, file_size_);
    }
    const std::uint64_t claimed =
        std::max(page.size.pixels(), page.block.pixels()) * page.type.bytes * page.samples;
    if (claimed / greatest_expansion(compression) > stored)
      throw damage(count(), "it claims more pixels than it holds");
  }

  void add_page() {
    check_link();
    if (tiff_.is_thumbnail()) return;
    const Page page = current_page(count());
    check_blocks(page);
    check_recording_limits(page.size.width, page.size.height, count() + 1, name_);
    page_offsets_.push_back(TIFFCurrentDirOffset(tiff_.handle()));
    contents_.size = page.size;
    samples_ = page.samples;
    contents_.saturation = page.type.largest();
    ++contents_.count;
  }

  /// Moves the chosen sample of each pixel to the start of a block's row.
  char* gather_sample(const Page& page, char* row) const {
    const std::size_t bytes = page.type.bytes;
    for (int u = 0; page.pixel_bytes() > bytes && u < page.block.width; ++u)
      std::memmove(row + u * bytes, row + u * page.pixel_bytes() + sample_ * bytes, bytes);
    return row;
  }

  void read_frame(std::size_t frame, std::span<float> values) override {
    TIFF* tiff = tiff_.handle();
    if (TIFFSetSubDirectory(tiff, page_offsets_[frame]) != 1) throw damage(frame, tiff_.complaint());
    const Page page = current_page(frame);
    const std::size_t row_bytes = page.block.width * page.pixel_bytes();
    block_.resize(row_bytes * page.block.height);

    const auto decode = page.tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip;
    const std::uint32_t blocks = page.tiled ? TIFFNumberOfTiles(tiff) : TIFFNumberOfStrips(tiff);
    auto index = static_cast<std::uint32_t>(page.planar ? blocks / page.samples * sample_ : 0);
    for (int v = 0; v < page.size.height; v += page.block.height)
      for (int u = 0; u < page.size.width; u += page.block.width) {
        const int rows = std::min(page.block.height, page.size.height - v);
        const int columns = std::min(page.block.width, page.size.width - u);
        if (decode(tiff, index++, block_.data(), std::ssize(block_)) <
            static_cast<tmsize_t>(rows * row_bytes))
          throw damage(frame, tiff_.complaint());
        for (int row = 0; row < rows; ++row)
          page.type.decode(gather_sample(page, &block_[row * row_bytes]),
                           values.subspan(page.size.index(u, v + row), columns));
      }
  }

  std::string name_;
  std::uint64_t file_size_;
  TiffFile tiff_;
  std::size_t sample_, samples_ = 1;  ///< the one that is read, and their number in a pixel
  std::vector<std::uint64_t> page_offsets_;
  std::vector<char> block_;
  std::uint64_t next_page_ = 0;  ///< the offset of the second
  std::optional<RawStack> unbroken_;
};

}  // namespace

bool is_tiff(std::string_view first_bytes) {
  using namespace std::string_view_literals;
  const std::string_view magic = first_bytes.substr(0, 4);
  return magic == "II*\0"sv || magic == "MM\0*"sv || magic == "II+\0"sv || magic == "MM\0+"sv;
}

std::unique_ptr<Recording> open_tiff_pages(const std::filesystem::path& file, std::size_t announced,
                                           std::size_t sample) {
  auto paged = std::make_unique<TiffRecording>(file, announced, sample);
  if (std::unique_ptr<Recording> unbroken = paged->without_pages()) return unbroken;
  return paged;
}

}  // namespace htc3d
