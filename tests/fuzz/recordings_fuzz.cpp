#include "fuzz/fuzz.h"
#include "infrared/formats.h"

namespace htc3d {
namespace {

/// Reads the first and the last frame, if the bytes are of the format.
void read_as(bool (*recognises)(std::string_view), std::string_view bytes) {
  if (!recognises(bytes)) return;
  RecordingOptions options{.accept_cut_off = bytes.size() % 4 != 1};
  if (bytes.size() % 3 == 0) options.time_axis = TimeAxis::last;
  const auto recording = open_recording_file(fuzz::as_file(bytes, "film"), options);
  std::vector<float> values(recording->size().pixels());
  recording->read(recording->count() - 1, values);
  recording->read(0, values);
}

constexpr std::string_view examples = "Formats.EveryLayout*:Formats.Numbered*:Formats.Keys*:Formats.Text*";

FUZZ_TARGET(ptw, examples) { read_as(is_ptw, bytes); }
FUZZ_TARGET(flir, examples) { read_as(is_flir, bytes); }
FUZZ_TARGET(flir_jpeg, examples) { read_as(is_jpeg, bytes); }
FUZZ_TARGET(sfmov, examples) { read_as(is_sfmov, bytes); }
FUZZ_TARGET(npy, examples) { read_as(is_npy, bytes); }
FUZZ_TARGET(mat5, examples) { read_as(is_mat5, bytes); }
FUZZ_TARGET(text_frames, examples) { read_as(is_text_matrix, bytes); }
FUZZ_TARGET(hdf5, "Formats.Hdf5*") { read_as(is_hdf5, bytes); }
FUZZ_TARGET(tiff, "Recording.*:-*Damaged*:*Anywhere*") { read_as(is_tiff, bytes); }

}  // namespace
}  // namespace htc3d
