#include "infrared/formats/array_attributes.h"

#include <fmt/format.h>

#include "core/numeral.h"
#include "core/text.h"

namespace htc3d {
namespace {

/// Letter case and underscores are ignored, so that "ScaleFactor" is "scale_factor".
std::string plain(std::string_view name) {
  std::string key = lower_case(name);
  std::erase_if(key, [](char c) { return c == '_' || c == ' ' || c == '-'; });
  return key;
}

class Attributes {
 public:
  Attributes(const std::vector<Attribute>& all, std::string& obstacle) : all_(all), obstacle_(obstacle) {}

  [[nodiscard]] const Attribute* find(std::string_view name) const {
    const std::string key = plain(name);
    const auto found =
        std::find_if(all_.begin(), all_.end(), [&](const Attribute& one) { return plain(one.name) == key; });
    return found == all_.end() ? nullptr : &*found;
  }

  [[nodiscard]] std::string text(std::string_view name) const {
    const Attribute* found = find(name);
    return found != nullptr && found->texts.size() == 1 ? std::string(trimmed(found->texts[0])) : "";
  }

  /// Numbers, which may be written as text: `count` of them, or any for 0. None if it is absent or unusable.
  std::vector<double> numbers(std::string_view name, std::size_t count) {
    const Attribute* found = find(name);
    if (found == nullptr) return {};
    std::vector<double> values = found->numbers;
    for (const std::string& text : found->texts)
      if (const std::optional<double> value = parse_numeral(trimmed(text)); value || is_missing_value(text))
        values.push_back(value.value_or(NAN));
    if (!values.empty() && (count == 0 || values.size() == count)) return values;
    refuse(name, count == 2 ? "two numbers" : "one number");
    return {};
  }

  double number(std::string_view name, double usual) {
    const std::vector<double> values = numbers(name, 1);
    return values.empty() ? usual : values[0];
  }

  void refuse(std::string_view name, std::string_view wanted) {
    obstacle_ = fmt::format("has an attribute {} that is not {}; correct it, or save the values themselves",
                            name, wanted);
  }

 private:
  const std::vector<Attribute>& all_;
  std::string& obstacle_;
};

void read_packing(Attributes& attributes, ValueCoding& coding) {
  const double scale = attributes.number("scale_factor", 1), offset = attributes.number("add_offset", 0);
  if (!std::isfinite(scale) || scale == 0) attributes.refuse("scale_factor", "a finite number other than 0");
  if (!std::isfinite(offset)) attributes.refuse("add_offset", "a finite number");
  if (scale != 1 || offset != 0) coding.polynomial = {offset, scale};
}

/// The range is of stored numbers, but writers who give floats for packed integers mean the values.
void read_valid_range(Attributes& attributes, StoredArray& array) {
  ValueCoding& coding = array.coding;
  coding.valid = {attributes.number("valid_min", -HUGE_VAL), attributes.number("valid_max", HUGE_VAL)};
  if (const std::vector<double> range = attributes.numbers("valid_range", 2); !range.empty())
    coding.valid = {range[0], range[1]};
  bool in_floats = false;
  for (const std::string_view name : {"valid_range", "valid_min", "valid_max"})
    if (const Attribute* found = attributes.find(name)) in_floats = in_floats || found->is_real;
  if (!in_floats || coding.polynomial.empty() || array.type.kind == SampleType::Kind::real) return;
  for (double& limit : coding.valid)
    limit = std::round((limit - coding.polynomial[0]) / coding.polynomial[1]);
  if (coding.polynomial[1] < 0) std::swap(coding.valid[0], coding.valid[1]);
}

/// The classic netCDF has no unsigned integers, so writers mark signed ones that are meant so.
void read_sign(const Attributes& attributes, StoredArray& array) {
  if (array.type.kind != SampleType::Kind::signed_integer ||
      lower_case(attributes.text("_Unsigned")) != "true")
    return;
  array.type.kind = SampleType::Kind::unsigned_integer;
  const auto wrap = [&](double& number) { number += number < 0 ? std::exp2(8.0 * array.type.bytes) : 0; };
  std::for_each(array.coding.missing.begin(), array.coding.missing.end(), wrap);
  if (array.coding.valid[0] > array.coding.valid[1]) wrap(array.coding.valid[1]);
}

/// From "time,y,x", "t:y:x" or "TYX".
std::vector<std::string> split_names(const std::string& text, std::size_t axes) {
  std::vector<std::string> names;
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t end =
        text.size() == axes ? at + 1 : std::min(text.find_first_of(",:; ", at), text.size());
    if (end > at) names.push_back(text.substr(at, end - at));
    at = std::max(end, at + 1);
  }
  return names;
}

void read_axis_names(const Attributes& attributes, StoredArray& array) {
  const std::size_t axes = array.extents.size();
  for (const std::string_view name : {"DIMENSION_LABELS", "DIMENSION_LIST", "axes", "dims", "dimensions"}) {
    const Attribute* found = attributes.find(name);
    if (found == nullptr) continue;
    const std::vector<std::string> names =
        found->texts.size() == 1 && axes > 1 ? split_names(found->texts[0], axes) : found->texts;
    if (names.size() != axes) continue;
    array.axis_names.resize(axes);
    for (std::size_t axis = 0; axis < axes; ++axis)
      if (array.axis_names[axis].empty()) array.axis_names[axis] = names[axis];
  }
}

/// No convention says whether these multiply or divide, or in which order, or whether they are done already.
void note_undefined_scale(const Attributes& attributes, StoredArray& array) {
  constexpr auto neutral_values = std::to_array<std::pair<std::string_view, double>>({{"scale", 1},
                                                                                      {"scaling", 1},
                                                                                      {"scaling_factor", 1},
                                                                                      {"slope", 1},
                                                                                      {"gain", 1},
                                                                                      {"multiplier", 1},
                                                                                      {"offset", 0},
                                                                                      {"intercept", 0}});
  for (const auto& [name, neutral] : neutral_values)
    if (const Attribute* found = attributes.find(name);
        found != nullptr && found->numbers.size() == 1 && found->numbers[0] != neutral && array.doubt.empty())
      array.doubt = fmt::format(
          "has the attribute {} = {:g}, which is not applied, since no convention defines it. If it is to "
          "be, state it as value = scale_factor * stored + add_offset, by those two attributes",
          name, found->numbers[0]);
}

}  // namespace

void apply_attributes(const std::vector<Attribute>& attributes, StoredArray& array) {
  Attributes stated(attributes, array.obstacle);
  for (const std::string_view name : {"units", "unit"})
    if (array.unit.empty()) array.unit = stated.text(name);
  read_packing(stated, array.coding);
  for (const std::string_view name : {"_FillValue", "missing_value", "nodata"})
    for (const double marker : stated.numbers(name, 0)) array.coding.missing.push_back(marker);
  read_valid_range(stated, array);
  read_sign(stated, array);
  read_axis_names(stated, array);
  if (array.coding.polynomial.empty()) note_undefined_scale(stated, array);
}

}  // namespace htc3d
