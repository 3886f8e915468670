#include <fmt/core.h>
#include <hdf5.h>

#include "core/text.h"
#include "infrared/formats.h"
#include "infrared/inflated_bytes.h"
#include "infrared/stored_array.h"

namespace htc3d {
namespace {

constexpr std::string_view signature = "\x89HDF\r\n\x1A\n";
constexpr std::uint64_t largest_chunk_bytes = 1 << 30;

/// The innermost cause of the last failure.
std::string complaint() {
  std::string cause = "no reason given";
  const auto keep_first = [](unsigned depth, const H5E_error2_t* error, void* text) -> herr_t {
    if (depth == 0 && error->desc != nullptr)
      *static_cast<std::string*>(text) = Fields{error->desc}.text(0, 120);
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_first, &cause);
  return cause;
}

/// The result of a call to the library. A negative one is a Damage.
template <class Result>
Result checked(Result result, const std::string& file) {
  if (result < 0) throw Damage(file, complaint());
  return result;
}

/// Owns an identifier of any kind.
class Handle {
 public:
  Handle(hid_t id, const std::string& file) : id_(checked(id, file)) {}
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle() { H5Idec_ref(id_); }
  operator hid_t() const { return id_; }

 private:
  hid_t id_;
};

hid_t open_file(const std::string& file) {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  H5PLset_loading_state(0);  // a file may name a filter, but must not have a library loaded for it
  const Handle access(H5Pcreate(H5P_FILE_ACCESS), file);
  checked(H5Pset_file_locking(access, false, true), file);  // locks fail on many shared disks
  return checked(H5Fopen(file.c_str(), H5F_ACC_RDONLY, access), file);
}

struct Link {
  std::string path;
  bool external = false;
};

/// The visit follows hard links only, so it never leaves the file. What a soft link names is found by its
/// own name.
std::vector<Link> list_links(hid_t root, const std::string& file) {
  std::vector<Link> links;
  const auto add = [](hid_t, const char* path, const H5L_info_t* link, void* list) -> herr_t {
    auto& found = *static_cast<std::vector<Link>*>(list);
    if (link->type != H5L_TYPE_SOFT && path[0] != '#') found.push_back({path, link->type != H5L_TYPE_HARD});
    return found.size() > most_arrays ? 1 : 0;
  };
  if (checked(H5Lvisit(root, H5_INDEX_NAME, H5_ITER_INC, add, &links), file) > 0)
    throw InputError(fmt::format("{}: it holds more than {} arrays; save the frames alone, as one array",
                                 file, most_arrays));
  return links;
}

/// Empty unless the attribute is one short text.
std::string text_attribute(hid_t object, const char* name, const std::string& file) {
  if (H5Aexists(object, name) <= 0) return "";
  const Handle attribute(H5Aopen(object, name, H5P_DEFAULT), file);
  const Handle type(H5Aget_type(attribute), file), space(H5Aget_space(attribute), file);
  constexpr std::size_t longest = 64;
  if (H5Tget_class(type) != H5T_STRING || H5Sget_simple_extent_npoints(space) != 1 ||
      H5Tget_size(type) > longest)
    return "";
  Fields text{std::string(longest, '\0')};
  if (H5Tis_variable_str(type) > 0) {
    char* variable = nullptr;
    checked(H5Aread(attribute, type, static_cast<void*>(&variable)), file);
    if (variable != nullptr) text.bytes = variable;
    H5free_memory(variable);
  } else {
    checked(H5Aread(attribute, type, text.bytes.data()), file);
  }
  return text.text(0, longest);
}

/// The type in which the library is to deliver the numbers, if they are numbers.
std::optional<SampleType> delivered_type(hid_t stored) {
  using enum SampleType::Kind;
  const std::size_t bytes = H5Tget_size(stored);
  const H5T_class_t kind = H5Tget_class(stored);
  if ((kind != H5T_FLOAT && kind != H5T_INTEGER) || bytes == 0 || bytes > 16 ||
      H5Tget_precision(stored) + static_cast<std::size_t>(std::max(0, H5Tget_offset(stored))) > 8 * bytes)
    return {};
  if (kind == H5T_FLOAT) return SampleType{real, bytes > 4 ? 8U : 4U};
  return SampleType{H5Tget_sign(stored) == H5T_SGN_NONE ? unsigned_integer : signed_integer,
                    std::min<std::size_t>(8, std::bit_ceil(bytes))};
}

hid_t library_type(const SampleType& type) {
  const std::array<std::array<hid_t, 4>, 3> types{
      {{H5T_NATIVE_UINT8, H5T_NATIVE_UINT16, H5T_NATIVE_UINT32, H5T_NATIVE_UINT64},
       {H5T_NATIVE_INT8, H5T_NATIVE_INT16, H5T_NATIVE_INT32, H5T_NATIVE_INT64},
       {H5I_INVALID_HID, H5I_INVALID_HID, H5T_NATIVE_FLOAT, H5T_NATIVE_DOUBLE}}};
  return types[static_cast<int>(type.kind)][std::countr_zero(type.bytes)];
}

std::string unknown_filter(hid_t creation, const std::string& file) {
  for (int i = 0, count = checked(H5Pget_nfilters(creation), file); i < count; ++i) {
    const H5Z_filter_t filter = H5Pget_filter2(creation, i, nullptr, nullptr, nullptr, 0, nullptr, nullptr);
    if (H5Zfilter_avail(filter) <= 0)
      return fmt::format("is compressed by filter {}, which is not part of HDF5; save it with gzip or none",
                         filter);
  }
  return "";
}

/// Chunks that were never written would read as zeros. A recorder that stops early leaves the last ones so.
void measure_chunks(hid_t dataset, hid_t creation, hid_t space, std::uint64_t stored, std::size_t sample,
                    StoredArray& array, const std::string& file) {
  std::vector<hsize_t> chunk(array.extents.size());
  if (checked(H5Pget_chunk(creation, static_cast<int>(chunk.size()), chunk.data()), file) !=
          std::ssize(chunk) ||
      std::count(chunk.begin(), chunk.end(), 0) > 0)
    throw Damage(file, fmt::format("the chunks of \"{}\" do not fit it", array.name));
  array.chunk.assign(chunk.begin(), chunk.end());
  const std::uint64_t numbers = StoredArray{.extents = array.chunk}.claimed();
  if (numbers > largest_chunk_bytes / sample) {
    array.obstacle =
        fmt::format("has chunks of more than {} MiB; save it in smaller ones", largest_chunk_bytes >> 20);
    return;
  }
  hsize_t written = 0;
  if (stored > 0) checked(H5Dget_num_chunks(dataset, space, &written), file);
  const std::uint64_t expansion = H5Pget_nfilters(creation) > 0 ? 16 * greatest_deflate_expansion : 1;
  std::uint64_t layers = std::min<std::uint64_t>(written, stored * expansion / (numbers * sample));
  for (std::size_t axis = 1; axis < chunk.size(); ++axis)
    layers /= (array.extents[axis] - 1) / chunk[axis] + 1;
  array.held =
      std::min<std::uint64_t>(layers * chunk[0], array.extents[0]) * (array.claimed() / array.extents[0]);
}

void read_slab(hid_t root, const std::string& path, const SampleType& type, std::vector<hsize_t> counts,
               const ArraySlab& slab, char* bytes, const std::string& file) {
  const Handle dataset(H5Dopen2(root, path.c_str(), H5P_DEFAULT), file), space(H5Dget_space(dataset), file);
  std::vector<hsize_t> starts(counts.size());
  starts[slab.axis] = slab.first;
  counts[slab.axis] = slab.count;
  checked(H5Sselect_hyperslab(space, H5S_SELECT_SET, starts.data(), nullptr, counts.data(), nullptr), file);
  const Handle memory(H5Screate_simple(static_cast<int>(counts.size()), counts.data(), nullptr), file);
  checked(H5Dread(dataset, library_type(type), memory, space, H5P_DEFAULT, bytes), file);
}

std::optional<StoredArray> describe(const std::shared_ptr<Handle>& root, const Link& link, bool from_matlab,
                                    const std::string& file) {
  StoredArray array{.name = decode_text(link.path, file), .column_major = from_matlab};
  if (from_matlab) std::replace(array.name.begin(), array.name.end(), '/', '.');
  const auto elsewhere = [&] {
    array.obstacle =
        "is kept in another file, which is never opened; give that file, or copy the frames into one";
    return array;
  };
  if (link.external) return elsewhere();
  const Handle dataset(H5Oopen(*root, link.path.c_str(), H5P_DEFAULT), file);
  if (H5Iget_type(dataset) != H5I_DATASET) return {};
  // Before anything else, since to ask for the extents of a virtual dataset opens its sources.
  const Handle creation(H5Dget_create_plist(dataset), file);
  const H5D_layout_t layout = H5Pget_layout(creation);
  if (layout == H5D_VIRTUAL || H5Pget_external_count(creation) != 0) return elsewhere();

  const Handle stored_type(H5Dget_type(dataset), file), space(H5Dget_space(dataset), file);
  const std::optional<SampleType> type = delivered_type(stored_type);
  const std::string matlab_class = from_matlab ? text_attribute(dataset, "MATLAB_class", file) : "";
  std::vector<hsize_t> extents(checked(H5Sget_simple_extent_ndims(space), file));
  checked(H5Sget_simple_extent_dims(space, extents.data(), nullptr), file);
  array.extents.assign(extents.begin(), extents.end());
  if (!type || extents.empty() || array.claimed() == 0 || matlab_class == "char" || matlab_class == "logical")
    return {};

  array.type = *type;
  array.saturation = type->largest();
  if (extents.size() <= 2) array.unit = text_attribute(dataset, "units", file);
  array.obstacle = unknown_filter(creation, file);
  const std::uint64_t stored = std::min<std::uint64_t>(H5Dget_storage_size(dataset), input_file_size(file));
  if (layout == H5D_CHUNKED)
    measure_chunks(dataset, creation, space, stored, H5Tget_size(stored_type), array, file);
  else
    array.held = stored / H5Tget_size(stored_type);
  array.read = [root, path = link.path, delivered = *type, extents, file](const ArraySlab& slab,
                                                                          std::span<char> bytes) {
    read_slab(*root, path, delivered, extents, slab, bytes.data(), file);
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
  const auto root = std::make_shared<Handle>(open_file(file), file);
  std::vector<StoredArray> arrays;
  for (const Link& link : list_links(*root, file))
    if (std::optional<StoredArray> array = describe(root, link, from_matlab, file))
      arrays.push_back(std::move(*array));
  return open_arrays(arrays, from_matlab ? TimeAxis::last : TimeAxis::first, file, options);
}

}  // namespace htc3d
