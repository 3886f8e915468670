#include <fmt/format.h>

#include <charconv>
#include <map>

#include "core/numeral.h"
#include "core/text.h"
#include "infrared/formats/formats.h"
#include "infrared/formats/raw_stack.h"

namespace htc3d {
namespace {

using Path = std::filesystem::path;
constexpr std::size_t largest_header = 1 << 20;

/// Lines of a tag and its value. Letter case means nothing in this format.
class Header {
 public:
  explicit Header(ByteSource& source) : name_(source.name()) {
    const std::string text = source.take_up_to(0, largest_header) + '\n';
    std::optional<std::uint64_t> stated;
    for (std::size_t at = 0, end = 0; !end_ && (end = text.find('\n', at)) != std::string::npos;
         at = end + 1) {
      if (stated && at >= *stated) break;
      const std::string_view line = trimmed(std::string_view(text).substr(at, end - at));
      const std::string_view tag = line.substr(0, line.find_first_of(" \t"));
      tags_.emplace(lower_case(tag), trimmed(line.substr(tag.size())));
      if (at == 0 && lower_case(value("HdSize")) != "auto") stated = whole_number("HdSize");
      if (lower_case(line) == "data") end_ = end + 1;
    }
    if (stated) end_ = stated;
  }

  /// Where the pixels start.
  [[nodiscard]] std::uint64_t end() const {
    if (!end_) throw Damage(name_, "its header does not end with the line DATA");
    return *end_;
  }

  /// Empty if the tag is absent.
  [[nodiscard]] std::string value(std::string_view tag) const {
    const auto found = tags_.find(lower_case(tag));
    return found == tags_.end() ? "" : found->second;
  }

  [[nodiscard]] std::uint64_t whole_number(std::string_view tag) const {
    const std::string text = value(tag);
    std::uint64_t number = 0;
    const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    if (error != std::errc() || stop != text.data() + text.size())
      throw Damage(name_, fmt::format("its header has no whole number for {}", tag));
    return number;
  }

  [[nodiscard]] InputError unknown(std::string_view tag, std::string_view remedy) const {
    return InputError(fmt::format("{}: its header has {} \"{}\", which cannot be read; export it {}", name_,
                                  tag, HeaderBytes{value(tag)}.text(0, 40), remedy));
  }

 private:
  std::string name_;
  std::map<std::string, std::string> tags_;
  std::optional<std::uint64_t> end_;
};

SampleType pixel_type(const Header& header) {
  using enum SampleType::Kind;
  // The format defines Int8 as 0 to 255.
  static const std::map<std::string, SampleType> types{{"int8", {unsigned_integer, 1}},
                                                       {"uint8", {unsigned_integer, 1}},
                                                       {"int16", {signed_integer, 2}},
                                                       {"uint16", {unsigned_integer, 2}},
                                                       {"int32", {signed_integer, 4}},
                                                       {"uint32", {unsigned_integer, 4}},
                                                       {"int64", {signed_integer, 8}},
                                                       {"uint64", {unsigned_integer, 8}},
                                                       {"flt32", {real, 4}},
                                                       {"flt64", {real, 8}}};
  const auto found = types.find(lower_case(header.value("DaType")));
  if (found == types.end()) throw header.unknown("DaType", "with integers of 8 to 64 bits, Flt32 or Flt64");
  const std::string order = lower_case(header.value("BytOrd"));
  if (!order.empty() && order != "lh" && order != "hl")
    throw header.unknown("BytOrd", "in the order LH or HL");
  return {found->second.kind, found->second.bytes, order == "hl"};
}

/// The file of further tags. A pair is often renamed after export, so the film's own name comes first. Only
/// the film's folder is searched.
std::optional<Path> find_companion(const Path& file, const Header& header) {
  const std::string included = header.value("Include");
  for (const Path& candidate : {Path(file).replace_extension(".inc"), Path(file).replace_extension(".INC"),
                                file.parent_path() / included.substr(included.find_last_of("/\\") + 1)}) {
    std::error_code absent;
    if (std::filesystem::is_regular_file(candidate, absent) && is_sfmov(read_first_bytes(candidate, 16)))
      return candidate;
  }
  return {};
}

void add_tags(const Header& header, Recording::Contents& contents) {
  // A camera has several presets, and a film of one of them names it.
  for (const std::string& preset : {header.value("SUBFRAME"), std::string("0")})
    if (const auto rate = parse_numeral(header.value("FRate_" + preset)); !contents.header_rate && rate > 0.0)
      contents.header_rate = rate;
  if (contents.camera.empty()) contents.camera = HeaderBytes{header.value("xmrCameraName")}.text(0, 40);
}

}  // namespace

bool is_sfmov(std::string_view first_bytes) { return lower_case(first_bytes.substr(0, 7)) == "hdsize "; }

std::unique_ptr<Recording> open_sfmov(const Path& file, const RecordingOptions&) {
  const std::shared_ptr<ByteSource> source = file_bytes(file);
  const Header header(*source);
  const std::uint64_t start = header.end();
  if (header.value("xPixls").empty() && header.value("DaType").empty())
    throw InputError(file.string() +
                     ": it holds tags and no frames; give the .sfmov file that it belongs to");
  if (const std::string packing = lower_case(header.value("ComPrs")); !packing.empty() && packing != "none")
    throw header.unknown("ComPrs", "without compression");
  if (const std::string multi = lower_case(header.value("Multi")); !multi.empty() && multi != "noheaders")
    throw header.unknown("Multi", "without a header for each frame");

  RawStack stack{.source = source,
                 .width = header.whole_number("xPixls"),
                 .height = header.whole_number("yPixls"),
                 .count = 1,
                 .type = pixel_type(header),
                 .start = start};
  check_recording_limits(stack.width, stack.height, 1, file);
  if (const std::string count = lower_case(header.value("NumDPs")); !count.empty() && count != "auto")
    stack.count = header.whole_number("NumDPs");
  else if (source->size() > start)
    stack.count = (source->size() - start - 1) / stack.frame_bytes() + 1;

  Recording::Contents contents = stack.contents();
  add_tags(header, contents);
  if (const std::optional<Path> companion = find_companion(file, header)) {
    add_tags(Header(*file_bytes(*companion)), contents);
    contents.files.push_back(*companion);
  }
  return open_raw_stack(stack, std::move(contents));
}

}  // namespace htc3d
