#include "infrared/recording.h"

#include <fmt/core.h>

#include <array>

#include "core/text.h"
#include "htc3d/core/error.h"
#include "infrared/file_sequence.h"
#include "infrared/tiff_recording.h"

namespace htc3d {
namespace {

struct Format {
  std::string_view name;
  bool (*recognises)(std::string_view first_bytes);
  std::unique_ptr<Recording> (*open)(const std::filesystem::path& file);
};

constexpr std::array formats{Format{"TIFF", is_tiff, open_tiff}};

}  // namespace

void Recording::read(std::size_t frame, std::span<float> values) {
  if (frame >= count() || values.size() != size().pixels())
    throw std::out_of_range(
        fmt::format("frame {} with {} pixels is not in the recording", frame, values.size()));
  read_frame(frame, values);
}

std::unique_ptr<Recording> open_recording_file(const std::filesystem::path& file) {
  const std::string first_bytes = read_first_bytes(file, 4096);
  std::string known;
  for (const Format& format : formats) {
    if (format.recognises(first_bytes)) return format.open(file);
    known += fmt::format("{}{}", known.empty() ? "" : ", ", format.name);
  }
  throw InputError(
      fmt::format("{}: {}; export the frames as {}", file.string(),
                  first_bytes.empty() ? "the file is empty" : "this is no known kind of recording", known));
}

std::unique_ptr<Recording> open_recording(const std::filesystem::path& frames, Warnings& warnings) {
  const bool is_pattern = frames.filename().string().find('*') != std::string::npos;
  return is_pattern ? open_file_sequence(frames, warnings) : open_recording_file(frames);
}

void check_recording_limits(std::uint64_t width, std::uint64_t height, std::uint64_t count,
                            const std::string& name) {
  if (width == 0 || height == 0 || width > most_frame_pixels / height)
    throw InputError(
        fmt::format("{}: it claims {} x {} pixels, and a frame may have from 1 to {}; export the "
                    "recording again, cropped if it is really so large",
                    name, width, height, most_frame_pixels));
  if (count == 0 || count > most_frames)
    throw InputError(
        fmt::format("{}: it has {} frames, and a recording may have from 1 to {}; export the "
                    "frames of the test again",
                    name, count, most_frames));
}

}  // namespace htc3d
