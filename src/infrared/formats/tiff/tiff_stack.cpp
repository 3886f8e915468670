#include <fmt/format.h>

#include <utility>

#include "core/input/byte_source.h"
#include "core/numeral.h"
#include "core/text.h"
#include "infrared/formats/tiff/tiff_description.h"
#include "infrared/formats/tiff/tiff_file.h"
#include "infrared/formats/tiff/tiff_recording.h"

namespace htc3d {
namespace {

/// What the first page that is no thumbnail says about all of them.
struct FirstPage {
  std::size_t samples = 1;
  bool in_colour = false;
  bool turned = false;
  std::string description, gdal_metadata, gdal_no_data;
};

FirstPage read_first_page(const std::filesystem::path& file) {
  input_file_size(file);
  const TiffFile tiff(file, "rm");
  if (tiff.handle() == nullptr) throw Damage(file, 0, tiff.complaint());
  std::string description = tiff.text(TIFFTAG_IMAGEDESCRIPTION);
  while (tiff.is_thumbnail() && TIFFReadDirectory(tiff.handle()) == 1)
    if (description.empty()) description = tiff.text(TIFFTAG_IMAGEDESCRIPTION);
  const auto number = [&](ttag_t name) { return tiff.tag<std::uint16_t>(name); };
  return {.samples = std::max<std::size_t>(1, number(TIFFTAG_SAMPLESPERPIXEL)),
          .in_colour = number(TIFFTAG_SAMPLESPERPIXEL) >= 3 && number(TIFFTAG_BITSPERSAMPLE) == 8 &&
                       number(TIFFTAG_PHOTOMETRIC) > PHOTOMETRIC_MINISBLACK,
          .turned = number(TIFFTAG_ORIENTATION) > ORIENTATION_TOPLEFT,
          .description = description,
          .gdal_metadata = tiff.text(TIFFTAG_GDAL_METADATA),
          .gdal_no_data = tiff.text(TIFFTAG_GDAL_NODATA)};
}

std::size_t choose_channel(const FirstPage& first, std::size_t channels, const RecordingOptions& options,
                           const std::string& file) {
  if (options.channel) check_channel(*options.channel, channels, file);
  if (options.channel || channels == 1) return options.channel.value_or(0);
  if (first.in_colour)
    throw InputError(file + ": it is a colour picture; export counts or temperatures, as one number a pixel");
  throw InputError(fmt::format(
      "{}: it has {} channels; say which holds the film with camera.channel, or --channel, from 0 to {}",
      file, channels, channels - 1));
}

/// One channel of the pages, upright and in the values that the file states.
class TiffStack final : public Recording {
 public:
  TiffStack(const std::filesystem::path& file, const RecordingOptions& options) {
    const FirstPage first = read_first_page(file);
    TiffDescription stated = parse_tiff_description(first.description, first.samples, file);
    Warnings warnings;
    if (stated.channels_may_be_frames && !options.channel)
      warnings.push_back(fmt::format(
          "{}: its {} pages are described as channels of one picture, and are read as frames, since programs "
          "often mislabel a film so. If they are channels, choose one with camera.channel.",
          file.string(), std::exchange(stated.channels, 1)));
    const std::size_t channels = stated.channels * first.samples;
    const std::size_t channel = choose_channel(first, channels, options, file);
    add_gdal_metadata(first.gdal_metadata, channel % first.samples, stated, file);
    if (const auto marker = parse_numeral(trimmed(first.gdal_no_data))) stated.coding.missing = {*marker};
    if (first.turned)
      warnings.push_back(
          file.string() +
          ": its orientation tag asks viewers to turn or mirror the frames. The marks settle that for htc3d, "
          "which counts "
          "pixels as they are stored, so pick marks and boxes in the picture that htc3d info saves.");

    pages_ = open_tiff_pages(file, stated.pages, channel % first.samples);
    coding_ = stated.coding;
    contents_ = pages_->contents();
    contents_.channels = channels;
    contents_.saturation = coding_.saturation(pages_->saturation());
    contents_.rescaled = !coding_.polynomial.empty();
    contents_.unit = stated.unit;
    if (stated.interval > 0.0) contents_.header_rate = 1 / stated.interval.value_or(1);
    contents_.warnings.insert(contents_.warnings.end(), warnings.begin(), warnings.end());
    find_frames(stated, channel / first.samples, file);
  }

 private:
  void find_frames(const TiffDescription& stated, std::size_t channel, const std::string& file) {
    for (const TiffDescription::Plane& plane : stated.planes_of(channel, pages_->count())) {
      frame_pages_.push_back(plane.page);
      if (plane.time) contents_.stamps.push_back(*plane.time);
    }
    contents_.count = frame_pages_.size();
    if (count() == 0) throw Damage(file, 0, "the pages of this channel are missing");
    // A stack may be appended to itself, and then repeats its order.
    const bool is_ordered = stated.planes.empty()
                                ? stated.channels == 1 || pages_->count() % stated.pages == 0
                                : pages_->count() <= stated.pages;
    if (!is_ordered && contents_.damage.empty())
      throw InputError(fmt::format("{}: it has {} pages, and describes only {}; export the film alone", file,
                                   pages_->count(), stated.pages));
  }

  void read_frame(std::size_t frame, std::span<float> values) override {
    pages_->read(frame_pages_[frame], values);
    coding_.apply(values);
  }

  std::unique_ptr<Recording> pages_;
  std::vector<std::size_t> frame_pages_;
  ValueCoding coding_;
};

}  // namespace

std::unique_ptr<Recording> open_tiff(const std::filesystem::path& file, const RecordingOptions& options) {
  return std::make_unique<TiffStack>(file, options);
}

}  // namespace htc3d
