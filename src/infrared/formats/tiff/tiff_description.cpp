#include "infrared/formats/tiff/tiff_description.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <pugixml.hpp>

#include "core/input/byte_source.h"
#include "core/numeral.h"
#include "core/text.h"
#include "infrared/recording.h"

namespace htc3d {
namespace {

constexpr std::size_t npos = std::string_view::npos;

/// An axis along which pages follow each other: 'T' for time, 'C' for channels, or another letter.
struct Axis {
  char letter = 'Q';
  std::size_t length = 1;
};

double number_in(std::string_view text, std::string_view key, const std::string& file) {
  if (const std::optional<double> number = parse_numeral(trimmed(text))) return *number;
  throw Damage(file, fmt::format("its description has no number for {}", key));
}

/// `usual` stands for a text that is empty.
std::size_t count_in(std::string_view text, std::size_t usual, std::string_view key,
                     const std::string& file) {
  if (text.empty()) return usual;
  const double number = number_in(text, key, file);
  if (number < 0 || number > 1e9 || number != std::floor(number))
    throw Damage(file, fmt::format("its description has {:g} for {}", number, key));
  return static_cast<std::size_t>(number);
}

/// `axes` run from the slowest to the fastest. Of two without names, the shorter is taken for the channels.
void arrange(std::vector<Axis> axes, TiffDescription& description, const std::string& file) {
  std::erase_if(axes, [](const Axis& axis) { return axis.length <= 1; });
  const auto is = [&](std::size_t axis, std::string_view letters) {
    return letters.find(axes[axis].letter) != npos;
  };
  if (axes.size() > 2 || (axes.size() == 2 && is(0, "TZ") && is(1, "TZ")))
    throw InputError(fmt::format(
        "{}: its pages run along {} axes, of {} and {}{}, and a film has only time and channels; export one "
        "slice over time",
        file, axes.size(), axes[0].length, axes[1].length, axes.size() > 2 ? " and more" : " pages"));
  description.pages = 1;
  for (const Axis& axis : axes) description.pages *= axis.length;
  if (axes.size() == 1 && is(0, "C")) description.channels = axes[0].length;
  if (axes.size() < 2) return;
  const bool channels_first =
      is(0, "C") || is(1, "TZ") || (!is(1, "C") && !is(0, "TZ") && axes[0].length < axes[1].length);
  description.channels = axes[channels_first ? 0 : 1].length;
  description.run = channels_first ? axes[1].length : 1;
}

bool has_only_many_channels(const TiffDescription& description) {
  constexpr std::size_t most_composite_channels = 7;  // that ImageJ shows together
  return description.channels == description.pages && description.channels > most_composite_channels;
}

/// An interval in an unknown unit gives no rate, so that the case must.
std::optional<double> seconds_from(std::string_view number, std::string_view unit) {
  const std::optional<double> value = parse_numeral(trimmed(number)),
                              seconds = seconds_in(unit.empty() ? "s" : unit);
  return value && seconds ? std::optional(*value * *seconds) : std::nullopt;
}

using Settings = std::map<std::string, std::string>;

/// Lines of key=value. ImageJ escapes the degree and the micro sign as Java does.
Settings imagej_settings(std::string_view text) {
  Settings settings;
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    const std::size_t equals = line.find('=');
    if (equals == npos) continue;
    std::string value(trimmed(line.substr(equals + 1)));
    for (const auto& [escape, plain] :
         {std::pair("\\u00b0", ""), {"\\u00ba", ""}, {"\\u00b5", "u"}, {"\\u2103", "C"}})
      if (const std::size_t at = lower_case(value).find(escape); at != npos) value.replace(at, 6, plain);
    settings.emplace(line.substr(0, equals), value);
  }
  return settings;
}

/// Functions 0 to 3 are the polynomials of degree 1 to 4, and 20 is none.
void read_imagej_calibration(Settings& settings, TiffDescription& description, const std::string& file) {
  constexpr std::size_t last_polynomial = 3, none = 20;
  description.unit = frame_unit(settings["vunit"]);
  const std::size_t function = count_in(settings["cf"], none, "cf", file);
  if (function == none) return;
  if (function > last_polynomial)
    throw InputError(fmt::format(
        "{}: its values are calibrated by ImageJ's function {}, and only straight lines and polynomials are "
        "applied; convert it to 32-bit in ImageJ, which applies any, and save it again",
        file, function));
  for (std::size_t power = 0; power <= function + 1; ++power) {
    const std::string key = fmt::format("c{}", power);
    description.coding.polynomial.push_back(number_in(settings[key], key, file));
  }
  if (settings["zeroclip"] == "true") description.coding.floor = 0;
}

TiffDescription from_imagej(std::string_view text, const std::string& file) {
  Settings settings = imagej_settings(text);
  const auto count = [&](const char* key) { return count_in(settings[key], 1, key, file); };
  std::vector<Axis> axes{{'T', count("frames")}, {'Z', count("slices")}, {'C', count("channels")}};
  // tifffile notes an order that is not ImageJ's own, from the fastest axis on.
  const std::string order = lower_case(settings["order"]);
  std::stable_sort(axes.begin(), axes.end(), [&](const Axis& a, const Axis& b) {
    return order.find(static_cast<char>(a.letter + 32)) > order.find(static_cast<char>(b.letter + 32));
  });
  TiffDescription description;
  arrange(axes, description, file);
  description.channels_may_be_frames = has_only_many_channels(description);
  description.pages = std::max(description.pages, count("images"));
  description.interval = seconds_from(settings["finterval"], settings["tunit"]);
  read_imagej_calibration(settings, description, file);
  return description;
}

/// What stands between the next two delimiters after a key of tifffile's JSON.
std::string_view value_after(std::string_view text, std::string_view key, std::string_view delimiters) {
  const std::size_t at = text.find(key);
  const std::size_t start = at == npos ? npos : text.find_first_not_of(": =", at + key.size());
  if (start == npos || delimiters.find(text[start]) == npos) return {};
  return text.substr(start + 1, text.find_first_of(delimiters, start + 1) - start - 1);
}

/// {"shape": [6, 2, 24, 32], "axes": "TCYX"}, or in old versions shape=(6, 2, 24, 32).
TiffDescription from_tifffile(std::string_view text, std::size_t samples, const std::string& file) {
  constexpr std::size_t most_axes = 32;
  std::string_view shape = value_after(text, text.starts_with('{') ? "\"shape\"" : "shape", "[]()");
  const std::string_view letters = value_after(text, "\"axes\"", "\"");
  std::vector<Axis> axes;
  while (!trimmed(shape).empty() && axes.size() < most_axes) {
    const std::string_view length = shape.substr(0, shape.find(','));
    axes.push_back(
        {axes.size() < letters.size() ? letters[axes.size()] : 'Q', count_in(length, 1, "shape", file)});
    shape.remove_prefix(std::min(length.size() + 1, shape.size()));
  }
  // The shape of one picture may end with a 1 for its channel.
  while (axes.size() > 2 && axes.back().length == 1) axes.pop_back();
  axes.resize(axes.size() - std::min<std::size_t>(axes.size(), samples > 1 ? 3 : 2));
  TiffDescription description;
  arrange(axes, description, file);
  return description;
}

/// The children with this name, in any namespace.
std::vector<pugi::xml_node> children(const pugi::xml_node& parent, std::string_view name) {
  std::vector<pugi::xml_node> found;
  for (const pugi::xml_node& child : parent.children())
    if (const std::string_view full = child.name(); full.substr(full.find(':') + 1) == name)
      found.push_back(child);
  return found;
}

/// The planes of an OME image, numbered in its DimensionOrder.
class OmePixels {
 public:
  OmePixels(const pugi::xml_node& pixels, std::size_t samples, const std::string& file)
      : pixels_(pixels), file_(file) {
    const std::string_view order = pixels.attribute("DimensionOrder").as_string("XYZCT");
    if (order.size() != 5 || !std::is_permutation(order.begin() + 2, order.end(), "ZCT"))
      throw Damage(file, "its description has an unknown DimensionOrder");
    for (const char letter : {order[4], order[3], order[2]})
      axes_.push_back({letter, std::max<std::size_t>(1, count(pixels, std::string("Size") + letter, 1) /
                                                            (letter == 'C' ? samples : 1))});
  }

  /// `own` is the file's UUID. The other planes of the image lie in other files.
  [[nodiscard]] TiffDescription describe(std::string_view own) const {
    TiffDescription whole;
    arrange(axes_, whole, file_);
    check_recording_limits(1, 1, whole.pages, file_);
    std::map<std::size_t, std::optional<double>> times;
    for (const pugi::xml_node& plane : children(pixels_, "Plane"))
      times[index(plane, "The")] =
          seconds_from(plane.attribute("DeltaT").value(), plane.attribute("DeltaTUnit").value());

    TiffDescription description{.interval = seconds_from(pixels_.attribute("TimeIncrement").value(),
                                                         pixels_.attribute("TimeIncrementUnit").value())};
    std::map<std::size_t, std::size_t> channels;
    for (const auto& [plane, page] : pages(own, whole.pages)) {
      const std::size_t channel = plane / whole.run % whole.channels;
      description.planes.push_back({page, channel, times.contains(plane) ? times[plane] : std::nullopt});
      description.pages = std::max(description.pages, page + 1);
      channels[channel] = 0;
    }
    // Those that this file holds are numbered from 0.
    description.channels = 0;
    for (auto& [channel, number] : channels) number = description.channels++;
    for (TiffDescription::Plane& plane : description.planes) plane.channel = channels[plane.channel];
    if (channels.empty()) throw Damage(file_, "its description puts all its pages in other files");
    description.channels_may_be_frames = has_only_many_channels(description);
    return description;
  }

 private:
  [[nodiscard]] std::size_t count(const pugi::xml_node& node, const std::string& key,
                                  std::size_t usual) const {
    return count_in(node.attribute(key.c_str()).value(), usual, key, file_);
  }

  [[nodiscard]] std::size_t index(const pugi::xml_node& node, const std::string& prefix) const {
    std::size_t plane = 0;
    for (const Axis& axis : axes_)
      plane = plane * axis.length + std::min(count(node, prefix + axis.letter, 0), most_frames);
    return plane;
  }

  /// The page of each plane that lies in this file.
  [[nodiscard]] std::map<std::size_t, std::size_t> pages(std::string_view own, std::size_t planes) const {
    std::vector<pugi::xml_node> runs = children(pixels_, "TiffData");
    if (runs.empty()) runs.emplace_back();
    std::map<std::size_t, std::size_t> found;
    for (const pugi::xml_node& run : runs) {
      const std::vector<pugi::xml_node> holder = children(run, "UUID");
      if (!holder.empty() && !own.empty() && trimmed(holder[0].child_value()) != own) continue;
      const std::size_t first = index(run, "First"), page = count(run, "IFD", 0);
      const std::size_t length = count(run, "PlaneCount", run.attribute("IFD").empty() ? planes : 1);
      for (std::size_t i = 0; i < length && first + i < planes; ++i)
        if (!found.emplace(first + i, page + i).second)
          throw Damage(file_, "its description lists a plane twice");
    }
    return found;
  }

  pugi::xml_node pixels_;
  std::string file_;
  std::vector<Axis> axes_;
};

TiffDescription from_ome(std::string_view text, std::size_t samples, const std::string& file) {
  pugi::xml_document document;
  if (!document.load_buffer(text.data(), text.size())) throw Damage(file, "its OME description is not XML");
  const pugi::xml_node root = document.document_element();
  const std::vector<pugi::xml_node> images = children(root, "Image");
  if (images.empty() && !children(root, "BinaryOnly").empty())
    throw InputError(file +
                     ": the order of its pages is described in another file; export it as one OME-TIFF");
  for (const pugi::xml_node& image : images)
    for (const pugi::xml_node& pixels : children(image, "Pixels")) {
      TiffDescription description = OmePixels(pixels, samples, file).describe(root.attribute("UUID").value());
      if (images.size() == 1) return description;
      // A program that appends frame after frame makes an image of each.
      if (description.planes.size() > 1)
        throw InputError(
            fmt::format("{}: it holds {} series of pages; export the film alone", file, images.size()));
    }
  return {};
}

}  // namespace

std::vector<TiffDescription::Plane> TiffDescription::planes_of(std::size_t channel, std::size_t count) const {
  std::vector<Plane> found;
  for (const Plane& plane : planes) {
    if (channels > 1 && plane.channel != channel) continue;
    if (plane.page >= count) break;
    found.push_back(plane);
  }
  for (std::size_t page = 0; planes.empty() && page < count; ++page)
    if (page / run % channels == channel) found.push_back({page, channel});
  return found;
}

TiffDescription parse_tiff_description(std::string_view text, std::size_t samples, const std::string& file) {
  if (text.starts_with("ImageJ=") || text.starts_with("SCIFIO=")) return from_imagej(text, file);
  if (text.starts_with('{') || text.starts_with("shape=")) return from_tifffile(text, samples, file);
  if (trimmed(text).starts_with('<') && (text.find("<OME") != npos || text.find(":OME ") != npos))
    return from_ome(text, samples, file);
  return {};
}

void add_gdal_metadata(std::string_view xml, std::size_t sample, TiffDescription& description,
                       const std::string& file) {
  pugi::xml_document document;
  document.load_buffer(xml.data(), xml.size());
  std::vector<double> line{0, 1};
  for (const pugi::xml_node& item : children(document.document_element(), "Item")) {
    if (item.attribute("sample").as_ullong() != sample) continue;
    const std::string_view role = item.attribute("role").value();
    if (role == "offset" || role == "scale")
      line[role == "scale" ? 1 : 0] = number_in(item.child_value(), role, file);
    if (role == "unittype") description.unit = frame_unit(item.child_value());
  }
  if (line != std::vector<double>{0, 1}) description.coding.polynomial = line;
}

}  // namespace htc3d
