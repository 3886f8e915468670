#include <fmt/format.h>

#include <utility>

#include "core/text.h"
#include "infrared/formats/formats.h"
#include "infrared/formats/hdf5_library.h"
#include "infrared/formats/inflated_bytes.h"

namespace htc3d {
namespace {

constexpr std::string_view signature = "\x89HDF\r\n\x1A\n";
constexpr std::uint64_t largest_chunk_bytes = 1 << 30;

/// Chunks that were never written would read as zeros. A recorder that stops early leaves the last ones so.
void measure_chunks(const Hdf5Dataset& dataset, std::uint64_t stored, StoredArray& array) {
  array.chunk = dataset.chunk;
  const std::uint64_t numbers = StoredArray{.extents = array.chunk}.claimed();
  if (numbers > largest_chunk_bytes / dataset.sample_bytes) {
    array.obstacle =
        fmt::format("has chunks of more than {} MiB; save it in smaller ones", largest_chunk_bytes >> 20);
    return;
  }
  const std::uint64_t expansion = dataset.filtered ? 16 * greatest_deflate_expansion : 1;
  std::uint64_t layers =
      std::min(dataset.written_chunks, stored * expansion / (numbers * dataset.sample_bytes));
  for (std::size_t axis = 1; axis < array.chunk.size(); ++axis)
    layers /= (array.extents[axis] - 1) / array.chunk[axis] + 1;
  array.held = std::min(layers * array.chunk[0], array.extents[0]) * (array.claimed() / array.extents[0]);
}

bool is_matlab_text_or_truth(const Hdf5Dataset& dataset) {
  return std::any_of(dataset.attributes.begin(), dataset.attributes.end(), [](const Attribute& attribute) {
    return attribute.name == "MATLAB_class" && attribute.texts.size() == 1 &&
           (attribute.texts[0] == "char" || attribute.texts[0] == "logical");
  });
}

StoredArray as_array(Hdf5Dataset dataset, const std::shared_ptr<Hdf5Reader>& reader, bool from_matlab,
                     const std::string& file, std::uint64_t file_size) {
  StoredArray array{.name = decode_text(dataset.path, file),
                    .extents = dataset.extents,
                    .column_major = from_matlab,
                    .type = dataset.type};
  if (from_matlab) std::replace(array.name.begin(), array.name.end(), '/', '.');
  if (dataset.elsewhere) {
    array.obstacle =
        "is kept in another file, which is never opened; give that file, or copy the frames into one";
    return array;
  }
  // Writers choose a fill of 0 without meaning anything by it, and bytes have no value to spare.
  if (dataset.fill && *dataset.fill != 0 && dataset.type.bytes > 1) array.coding.missing = {*dataset.fill};
  apply_attributes(std::exchange(dataset.attributes, {}), array);
  array.saturation = array.type.largest();
  if (dataset.unknown_filter != 0)
    array.obstacle =
        fmt::format("is compressed by filter {}, which is not part of HDF5; save it with gzip or none",
                    dataset.unknown_filter);
  const std::uint64_t stored = std::min(dataset.stored_bytes, file_size);
  if (dataset.chunk.empty())
    array.held = stored / dataset.sample_bytes;
  else
    measure_chunks(dataset, stored, array);
  array.read = [reader, found = std::move(dataset)](const ArraySlab& slab, std::span<char> bytes) {
    reader->read(found, slab, bytes);
  };
  return array;
}

}  // namespace

bool is_hdf5(std::string_view first_bytes) {
  // A block of the user's own may come first.
  for (std::size_t at = 0; at < first_bytes.size(); at = std::max<std::size_t>(512, 2 * at))
    if (first_bytes.substr(at).starts_with(signature)) return true;
  return false;
}

std::unique_ptr<Recording> open_hdf5(const std::filesystem::path& file, const RecordingOptions& options) {
  const bool from_matlab = is_mat73(read_first_bytes(file, 128));
  const std::uint64_t file_size = input_file_size(file);
  const auto reader = std::make_shared<Hdf5Reader>(file);
  std::vector<StoredArray> arrays;
  for (Hdf5Dataset& dataset : reader->datasets())
    if (!is_matlab_text_or_truth(dataset))
      arrays.push_back(as_array(std::move(dataset), reader, from_matlab, file, file_size));
  return open_arrays(arrays, from_matlab ? TimeAxis::last : TimeAxis::first, file, options);
}

}  // namespace htc3d
