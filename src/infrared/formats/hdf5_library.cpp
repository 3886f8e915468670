#include "infrared/formats/hdf5_library.h"

#include <fmt/format.h>
#include <hdf5.h>

#include <atomic>
#include <cmath>
#include <map>

#include "core/text.h"

namespace htc3d {
namespace {

constexpr std::size_t most_attributes = 1000, most_items = 32, longest_text = 256;

/// A failure that the library reports.
struct Complaint {
  std::string cause = "no reason given";
};

template <class Function, class... Arguments>
auto unchecked(Function function, const Arguments&... arguments) {
  const LibraryCall running;
  return function(arguments...);
}

/// A negative result is a Complaint, with the innermost cause.
template <class Function, class... Arguments>
auto call(Function function, const Arguments&... arguments) {
  const auto result = unchecked(function, arguments...);
  if (result >= 0) return result;
  const auto keep_first = [](unsigned depth, const H5E_error2_t* error, void* text) -> herr_t {
    if (depth == 0 && error->desc != nullptr)
      *static_cast<std::string*>(text) = HeaderBytes{error->desc}.text(0, 120);
    return 0;
  };
  std::string cause = Complaint().cause;
  unchecked(H5Ewalk2, H5E_DEFAULT, H5E_WALK_UPWARD, +keep_first, &cause);
  throw Complaint{cause};
}

/// Owns an identifier of any kind.
class Handle {
 public:
  explicit Handle(hid_t id) : id_(id) {}
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle() { unchecked(H5Idec_ref, id_); }
  operator hid_t() const { return id_; }

 private:
  hid_t id_;
};

/// The file of a request. The last one stays open, since frames are read one after another.
hid_t open_file(const std::string& path, std::uint64_t serial) {
  static std::optional<Handle> file;
  static std::uint64_t open_serial = 0;
  if (file && serial == open_serial) return *file;
  file.reset();
  call(H5Eset_auto2, H5E_DEFAULT, nullptr, nullptr);
  call(H5PLset_loading_state, 0U);  // a file may name a filter, but must not have a library loaded for it
  const Handle access(call(H5Pcreate, H5P_FILE_ACCESS));
  call(H5Pset_file_locking, access, false, true);  // locks fail on many shared disks
  open_serial = serial;
  return file.emplace(call(H5Fopen, path.c_str(), H5F_ACC_RDONLY, access));
}

/// The visit follows hard links only, so it never leaves the file. What a soft link names is found by its
/// own name.
std::vector<Hdf5Dataset> list_links(hid_t root, const std::string& file) {
  std::vector<Hdf5Dataset> links;
  const auto add = [](hid_t, const char* path, const H5L_info_t* link, void* list) -> herr_t {
    auto& found = *static_cast<std::vector<Hdf5Dataset>*>(list);
    if (link->type != H5L_TYPE_SOFT && path[0] != '#') found.push_back({path, link->type != H5L_TYPE_HARD});
    return found.size() > most_arrays ? 1 : 0;
  };
  if (call(H5Lvisit, root, H5_INDEX_NAME, H5_ITER_INC, +add, &links) > 0)
    throw InputError(fmt::format("{}: it holds more than {} arrays; save the frames alone, as one array",
                                 file, most_arrays));
  return links;
}

/// The type in which the library is to deliver the numbers, if they are numbers.
std::optional<SampleType> delivered_type(hid_t stored) {
  using enum SampleType::Kind;
  const std::size_t bytes = unchecked(H5Tget_size, stored);
  const H5T_class_t kind = unchecked(H5Tget_class, stored);
  if ((kind != H5T_FLOAT && kind != H5T_INTEGER) || bytes == 0 || bytes > 16 ||
      unchecked(H5Tget_precision, stored) + std::max(0, unchecked(H5Tget_offset, stored)) > 8 * bytes)
    return {};
  if (kind == H5T_FLOAT) return SampleType{real, bytes > 4 ? 8U : 4U};
  return SampleType{unchecked(H5Tget_sign, stored) == H5T_SGN_NONE ? unsigned_integer : signed_integer,
                    std::min<std::size_t>(8, std::bit_ceil(bytes))};
}

hid_t library_type(const SampleType& type) {
  const std::array<std::array<hid_t, 4>, 3> types{
      {{H5T_NATIVE_UINT8, H5T_NATIVE_UINT16, H5T_NATIVE_UINT32, H5T_NATIVE_UINT64},
       {H5T_NATIVE_INT8, H5T_NATIVE_INT16, H5T_NATIVE_INT32, H5T_NATIVE_INT64},
       {H5I_INVALID_HID, H5I_INVALID_HID, H5T_NATIVE_FLOAT, H5T_NATIVE_DOUBLE}}};
  return types[static_cast<int>(type.kind)][std::countr_zero(type.bytes)];
}

std::vector<std::string> read_texts(hid_t attribute, hid_t type, std::size_t count) {
  std::vector<std::string> texts;
  const std::size_t length = unchecked(H5Tget_size, type);
  if (call(H5Tis_variable_str, type) > 0) {
    std::vector<char*> starts(count);
    call(H5Aread, attribute, type, static_cast<void*>(starts.data()));
    for (char* start : starts) {
      texts.emplace_back(start == nullptr ? "" : std::string(start, strnlen(start, longest_text)));
      unchecked(H5free_memory, start);
    }
  } else if (length <= 16 * longest_text) {
    std::string bytes(count * length, '\0');
    call(H5Aread, attribute, type, bytes.data());
    for (std::size_t i = 0; i < count; ++i)
      texts.emplace_back(&bytes[i * length], strnlen(&bytes[i * length], std::min(length, longest_text)));
  }
  return texts;
}

/// To find an object's path takes a search of the file, so those that were found are kept.
using Paths = std::map<hobj_ref_t, std::string>;

/// The path of each axis's first scale, which is how netCDF names axes.
std::vector<std::string> read_scales(hid_t attribute, std::size_t count, Paths& known) {
  const Handle type(call(H5Tvlen_create, H5T_STD_REF_OBJ));
  std::vector<hvl_t> scales(count);
  call(H5Aread, attribute, type, scales.data());
  std::vector<std::string> paths;
  for (const hvl_t& axis : scales) {
    const hobj_ref_t first = axis.len > 0 && axis.p != nullptr ? *static_cast<const hobj_ref_t*>(axis.p) : 0;
    unchecked(H5free_memory, axis.p);
    // A copy of a dataset may refer to scales that were left behind.
    if (std::array<char, longest_text + 1> path{}; first != 0 && !known.contains(first))
      known[first] = unchecked(H5Rget_name, attribute, H5R_OBJECT, &first, path.data(), longest_text) > 0
                         ? path.data()
                         : "";
    paths.push_back(known[first]);
  }
  return paths;
}

std::vector<Attribute> read_attributes(hid_t dataset, Paths& known) {
  std::vector<Attribute> attributes;
  const auto add = [](hid_t, const char* name, const H5A_info_t*, void* list) -> herr_t {
    auto& found = *static_cast<std::vector<Attribute>*>(list);
    found.push_back({name});
    return found.size() > most_attributes ? 1 : 0;
  };
  if (call(H5Aiterate2, dataset, H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, +add, &attributes) > 0)
    throw Complaint{fmt::format("an array has more than {} attributes", most_attributes)};
  for (Attribute& found : attributes) {
    const Handle attribute(call(H5Aopen, dataset, found.name.c_str(), H5P_DEFAULT));
    const Handle type(call(H5Aget_type, attribute)), space(call(H5Aget_space, attribute));
    const auto count = static_cast<std::size_t>(call(H5Sget_simple_extent_npoints, space));
    if (count == 0 || count > most_items) continue;
    const H5T_class_t kind = unchecked(H5Tget_class, type);
    if (kind == H5T_STRING) found.texts = read_texts(attribute, type, count);
    if (kind == H5T_VLEN && found.name == "DIMENSION_LIST")
      found.texts = read_scales(attribute, count, known);
    if (!delivered_type(type)) continue;
    found.numbers.resize(count);
    found.is_real = kind == H5T_FLOAT;
    call(H5Aread, attribute, H5T_NATIVE_DOUBLE, found.numbers.data());
  }
  return attributes;
}

void describe_storage(hid_t dataset, hid_t creation, hid_t space, Hdf5Dataset& found) {
  found.stored_bytes = unchecked(H5Dget_storage_size, dataset);
  for (int i = call(H5Pget_nfilters, creation) - 1; i >= 0; --i) {
    const H5Z_filter_t filter =
        call(H5Pget_filter2, creation, i, nullptr, nullptr, nullptr, 0, nullptr, nullptr);
    found.filtered = true;
    if (unchecked(H5Zfilter_avail, filter) <= 0) found.unknown_filter = filter;
  }
  H5D_fill_value_t fill = H5D_FILL_VALUE_UNDEFINED;
  call(H5Pfill_value_defined, creation, &fill);
  if (fill == H5D_FILL_VALUE_USER_DEFINED)
    call(H5Pget_fill_value, creation, H5T_NATIVE_DOUBLE, &found.fill.emplace());
  if (unchecked(H5Pget_layout, creation) != H5D_CHUNKED) return;
  std::vector<hsize_t> chunk(found.extents.size());
  if (call(H5Pget_chunk, creation, static_cast<int>(chunk.size()), chunk.data()) != std::ssize(chunk) ||
      std::count(chunk.begin(), chunk.end(), 0) > 0)
    throw Complaint{fmt::format("the chunks of \"{}\" do not fit it", HeaderBytes{found.path}.text(0, 60))};
  found.chunk.assign(chunk.begin(), chunk.end());
  hsize_t written = 0;
  if (found.stored_bytes > 0) call(H5Dget_num_chunks, dataset, space, &written);
  found.written_chunks = written;
}

/// Returns whether the link leads to numbers, or to another file.
bool describe(hid_t root, Hdf5Dataset& found, Paths& known) {
  if (found.elsewhere) return true;
  const Handle dataset(call(H5Oopen, root, found.path.c_str(), H5P_DEFAULT));
  if (unchecked(H5Iget_type, dataset) != H5I_DATASET) return false;
  // Before anything else, since to ask for the extents of a virtual dataset opens its sources.
  const Handle creation(call(H5Dget_create_plist, dataset));
  found.elsewhere =
      unchecked(H5Pget_layout, creation) == H5D_VIRTUAL || unchecked(H5Pget_external_count, creation) != 0;
  if (found.elsewhere) return true;

  const Handle stored_type(call(H5Dget_type, dataset)), space(call(H5Dget_space, dataset));
  const std::optional<SampleType> type = delivered_type(stored_type);
  std::vector<hsize_t> extents(call(H5Sget_simple_extent_ndims, space));
  call(H5Sget_simple_extent_dims, space, extents.data(), nullptr);
  if (!type || extents.empty() || std::count(extents.begin(), extents.end(), 0) > 0) return false;
  found.extents.assign(extents.begin(), extents.end());
  found.type = *type;
  found.sample_bytes = unchecked(H5Tget_size, stored_type);
  describe_storage(dataset, creation, space, found);
  found.attributes = read_attributes(dataset, known);
  return true;
}

/// Puts a dataset into a message, or takes it out, by what `pass` does with its members.
template <class Pass>
void pass_members(Hdf5Dataset& dataset, Pass pass) {
  std::size_t attributes = dataset.attributes.size();
  pass(dataset.path, dataset.elsewhere, dataset.extents, dataset.chunk, dataset.type, dataset.sample_bytes,
       dataset.stored_bytes, dataset.written_chunks, dataset.filtered, dataset.unknown_filter, dataset.fill,
       attributes);
  dataset.attributes.resize(std::min(attributes, most_attributes));
  for (Attribute& attribute : dataset.attributes)
    pass(attribute.name, attribute.texts, attribute.numbers, attribute.is_real);
}

Message list_datasets(hid_t root, const std::string& name, Message& /*request*/) {
  Message answer;
  Paths known;
  for (Hdf5Dataset& link : list_links(root, name)) {
    if (!describe(root, link, known)) continue;
    answer.put(true);
    pass_members(link, [&](auto&... members) { answer.put(members...); });
  }
  answer.put(false);
  return answer;
}

Message read_slab(hid_t root, const std::string& /*name*/, Message& request) {
  std::string path;
  SampleType type;
  std::vector<hsize_t> starts, counts;
  request.take(path, type, starts, counts);
  const Handle dataset(call(H5Dopen2, root, path.c_str(), H5P_DEFAULT)), space(call(H5Dget_space, dataset));
  if (call(H5Sget_simple_extent_ndims, space) != std::ssize(counts)) throw Complaint{"it has changed"};
  call(H5Sselect_hyperslab, space, H5S_SELECT_SET, starts.data(), nullptr, counts.data(), nullptr);
  const Handle memory(call(H5Screate_simple, static_cast<int>(counts.size()), counts.data(), nullptr));
  Message answer;
  char* bytes = answer.make_room(call(H5Sget_simple_extent_npoints, memory) * type.bytes);
  call(H5Dread, dataset, library_type(type), memory, space, H5P_DEFAULT, bytes);
  return answer;
}

template <Message (*Work)(hid_t root, const std::string& name, Message& request)>
Message with_file(Message& request) {
  std::string name, path;
  std::uint64_t serial = 0;
  request.take(name, path, serial);
  try {
    return Work(open_file(path, serial), name, request);
  } catch (const Complaint& complaint) {
    throw Damage(name, complaint.cause);
  }
}

std::atomic<std::uint64_t> readers = 0;

// The time that a call may take. The speeds are far below the library's on a sound file.
constexpr double least_seconds = 3, most_seconds_without_pixels = 120;
constexpr double listed_bytes_a_second = 1e6, unpacked_bytes_a_second = 5e6;

}  // namespace

Hdf5Reader::Hdf5Reader(const std::filesystem::path& file)
    : name_(file),
      path_(std::filesystem::absolute(file)),
      serial_(++readers),
      seconds_(std::min(least_seconds + static_cast<double>(input_file_size(file)) / listed_bytes_a_second,
                        most_seconds_without_pixels)) {}

Message Hdf5Reader::request() const { return Message().put(name_, path_, serial_); }

std::vector<Hdf5Dataset> Hdf5Reader::datasets() const {
  Message answer = run_isolated(with_file<list_datasets>, request(), seconds_, name_, "the HDF5 library");
  std::vector<Hdf5Dataset> found;
  for (bool more = false; answer.take(more), more;)
    pass_members(found.emplace_back(), [&](auto&... members) { answer.take(members...); });
  return found;
}

void Hdf5Reader::read(const Hdf5Dataset& dataset, const ArraySlab& slab, std::span<char> bytes) const {
  std::vector<hsize_t> starts(dataset.extents.size()), counts(dataset.extents.begin(), dataset.extents.end());
  starts[slab.axis] = slab.first;
  counts[slab.axis] = slab.count;
  // Chunks are unpacked as a whole, however little of them is wanted.
  auto unpacked = static_cast<double>(dataset.type.bytes);
  for (std::size_t axis = 0; axis < counts.size(); ++axis) {
    const auto piece = static_cast<double>(dataset.chunk.empty() ? 1 : dataset.chunk[axis]);
    unpacked *= piece * std::ceil(static_cast<double>(counts[axis]) / piece);
  }
  constexpr double day = 86400;
  Message answer =
      run_isolated(with_file<read_slab>, request().put(dataset.path, dataset.type, starts, counts),
                   std::min(seconds_ + unpacked / unpacked_bytes_a_second, day), name_, "the HDF5 library");
  answer.take_bytes(bytes.size()).copy(bytes.data(), bytes.size());
}

}  // namespace htc3d
