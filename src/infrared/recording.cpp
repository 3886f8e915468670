#include "infrared/recording.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "core/input/byte_source.h"
#include "core/text.h"
#include "infrared/file_sequence.h"
#include "infrared/formats/formats.h"
#include "infrared/formats/native_formats.h"

namespace htc3d {
namespace {

struct Format {
  std::string_view name;
  bool (*recognises)(std::string_view first_bytes);
  std::unique_ptr<Recording> (*open)(const std::filesystem::path& file, const RecordingOptions& options);
  bool has_variables = false;
};

// The last takes any table of numbers.
constexpr std::array formats{Format{"TIFF", is_tiff, open_tiff},
                             Format{"PTW", is_ptw, open_ptw},
                             Format{"FLIR SEQ or FFF", is_flir, open_flir},
                             Format{"radiometric JPEG", is_jpeg, open_flir_jpeg},
                             Format{"SFMOV", is_sfmov, open_sfmov},
                             Format{"NPY", is_npy, open_npy},
                             Format{"MAT 7.3", is_mat73, open_hdf5, true},
                             Format{"MAT 5", is_mat5, open_mat5, true},
                             Format{"HDF5", is_hdf5, open_hdf5, true},
                             Format{"ResearchIR CSV", is_researchir_text, open_text_frames},
                             Format{"IRBIS text", is_irbis_text, open_text_frames},
                             Format{"CSV", is_text_matrix, open_text_frames}};

constexpr std::size_t telling_bytes = 16 << 10;

const Format& format_of(const std::filesystem::path& file) {
  const std::string first_bytes = read_first_bytes(file, telling_bytes);
  const auto recognises = [&](const Format& format) { return format.recognises(first_bytes); };
  const auto* found = std::find_if(formats.begin(), formats.end() - 1, recognises);
  if (found != formats.end() - 1) return *found;
  if (const std::optional<std::string> advice = advice_on_native_format(first_bytes))
    throw InputError(fmt::format("{}: {}", file.string(), *advice));
  if (recognises(*found)) return *found;
  // It counts as no native format, since meshes are stored so too.
  if (first_bytes.starts_with("CDF"))
    throw InputError(file.string() +
                     ": this is classic netCDF, which is not read; convert it to netCDF-4, as "
                     "with nccopy -k nc4");
  std::string known;
  for (const Format& format : formats) known += fmt::format("{}{}", known.empty() ? "" : ", ", format.name);
  throw InputError(
      fmt::format("{}: {}; export the frames as one of {}", file.string(),
                  first_bytes.empty() ? "the file is empty" : "this is no known kind of recording", known));
}

}  // namespace

void Recording::Contents::note_damage(const Damage& found) {
  if (count == 0) throw Damage(found);
  damage = found.what();
}

void Recording::read(std::size_t frame, std::span<float> values) {
  if (frame >= count() || values.size() != size().pixels())
    throw std::out_of_range(
        fmt::format("frame {} with {} pixels is not in the recording", frame, values.size()));
  read_frame(frame, values);
}

std::unique_ptr<Recording> open_recording_file(const std::filesystem::path& file,
                                               const RecordingOptions& options) {
  const Format& format = format_of(file);
  if (!format.has_variables && !(options.variable + options.stamps).empty())
    throw InputError(fmt::format("{}: a file of the format {} has no named arrays; leave out `{}`",
                                 file.string(), format.name,
                                 options.variable.empty() ? "stamps" : "variable"));
  std::unique_ptr<Recording> recording = format.open(file, options);
  Recording::Contents& contents = recording->contents_;
  check_channel(options.channel.value_or(0), contents.channels, file);
  if (!contents.damage.empty() && !options.accept_cut_off)
    throw InputError(contents.damage + ", or set time.end to use the frames before that");
  contents.format = format.name;
  // A clock that was not running leaves the same stamp on every frame.
  std::vector<double>& stamps = contents.stamps;
  const bool stands = stamps.size() > 1 && std::equal(stamps.begin() + 1, stamps.end(), stamps.begin());
  if (stands || stamps.size() != contents.count) stamps.clear();
  return recording;
}

bool is_recording(const std::filesystem::path& file) {
  const std::string first_bytes = read_first_bytes(file, telling_bytes);
  return advice_on_native_format(first_bytes) ||
         std::any_of(formats.begin(), formats.end() - 1,
                     [&](const Format& format) { return format.recognises(first_bytes); });
}

bool is_pattern(const std::filesystem::path& frames) {
  return frames.filename().string().find('*') != std::string::npos;
}

std::unique_ptr<Recording> open_recording(const std::filesystem::path& frames, Warnings& warnings,
                                          const RecordingOptions& options) {
  std::unique_ptr<Recording> recording =
      is_pattern(frames) ? open_file_sequence(frames, options) : open_recording_file(frames, options);
  warnings.insert(warnings.end(), recording->contents().warnings.begin(),
                  recording->contents().warnings.end());
  return recording;
}

void carry_past_midnight(std::vector<double>& stamps) {
  constexpr double day = 86400;
  for (std::size_t i = 1; i < stamps.size(); ++i)
    if (const double fall = stamps[i - 1] - stamps[i]; fall > day / 2 && fall < day) stamps[i] += day;
}

void check_channel(std::size_t channel, std::size_t channels, const std::string& name) {
  if (channel >= channels)
    throw InputError(fmt::format("{}: there is no channel {}; {}", name, channel,
                                 channels == 1 ? "it has only one, so leave out `channel`"
                                               : fmt::format("give one from 0 to {}", channels - 1)));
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
