#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/text.h"
#include "htc3d/core/error.h"
#include "tables/clock.h"
#include "tables/heading.h"
#include "tables/table_formats.h"
#include "tables/tdms_objects.h"

namespace htc3d {
namespace {

using tdms::Object;

struct ChannelGroup {
  std::string name;
  std::vector<const Object*> channels;  ///< those that hold values
  std::size_t rows = 0, values = 0;
};

std::vector<ChannelGroup> groups_of(const std::vector<Object>& objects) {
  std::vector<ChannelGroup> groups;
  for (const Object& object : objects) {
    if (object.path.size() != 2 || object.size() == 0) continue;
    const auto found = std::find_if(groups.begin(), groups.end(),
                                    [&](const ChannelGroup& one) { return one.name == object.path[0]; });
    ChannelGroup& group = found != groups.end() ? *found : groups.emplace_back(ChannelGroup{object.path[0]});
    group.channels.push_back(&object);
    group.rows = std::max(group.rows, object.size());
    group.values += object.size();
  }
  return groups;
}

const ChannelGroup& choose_group(const std::vector<ChannelGroup>& groups, const std::string& wanted,
                                 const std::string& name) {
  if (groups.empty())
    throw InputError(name + ": no channel of this TDMS file holds a value; check that it is whole");
  if (wanted.empty())
    return *std::max_element(groups.begin(), groups.end(), [](const ChannelGroup& a, const ChannelGroup& b) {
      return a.values < b.values;
    });
  std::vector<std::string> names;
  for (const ChannelGroup& group : groups) {
    if (lower_case(group.name) == lower_case(wanted)) return group;
    names.push_back(fmt::format("\"{:.60}\"", group.name));
  }
  for (std::size_t i = 0; i < groups.size(); ++i)
    if (wanted == std::to_string(i + 1)) return groups[i];
  throw InputError(fmt::format("{}: there is no group \"{}\"; its groups are {:.2000}", name, wanted,
                               fmt::format("{}", fmt::join(names, ", "))));
}

constexpr int most_scales = 100, most_coefficients = 100;

/// The number of the scale that gives the final values; negative if they are stored as they are meant.
int last_scale(const Object& object) {
  if (const std::optional<long double> count = object.number("NI_Number_Of_Scales"))
    return static_cast<int>(std::clamp<long double>(*count, 0, most_scales)) - 1;
  int last = most_scales - 1;
  while (last >= 0 && object.text(fmt::format("NI_Scale[{}]_Scale_Type", last)).empty()) --last;
  return last;
}

/// From the constant term up; NaN for one that is missing, and none if the scale is of another kind.
std::vector<double> coefficients_of(const Object& object, const std::string& scale, const std::string& kind) {
  const auto term = [&](const std::string& key) {
    return static_cast<double>(object.number(scale + key).value_or(NAN));
  };
  if (kind == "Linear") return {term("Linear_Y_Intercept"), term("Linear_Slope")};
  std::vector<double> coefficients;
  const long double count = object.number(scale + "Polynomial_Coefficients_Size").value_or(4);
  for (int i = 0; kind == "Polynomial" && i < count && count <= most_coefficients; ++i)
    coefficients.push_back(term(fmt::format("Polynomial_Coefficients[{}]", i)));
  return coefficients;
}

/// Applies a scale after the earlier one that feeds it. Returns what stands in the way, if anything.
std::string apply_scale(const Object& owner, int number, bool from_converter, std::vector<double>& values) {
  const std::string scale = fmt::format("NI_Scale[{}]_", number), kind = owner.text(scale + "Scale_Type");
  if (kind.empty() && from_converter) return "";
  const std::vector<double> terms = coefficients_of(owner, scale, kind);
  const long double source = owner.number(scale + kind + "_Input_Source").value_or(-1);
  const bool stored = source < 0 || source == UINT32_MAX;
  if (terms.empty() && !kind.empty())
    return fmt::format("needs a scale of the kind \"{:.40}\", which is not applied", kind);
  if (terms.empty() || std::isnan(std::accumulate(terms.begin(), terms.end(), 0.0)) ||
      (!stored && source >= number))
    return "has a scale that is incomplete";
  if (!stored)
    if (std::string fault = apply_scale(owner, static_cast<int>(source), from_converter, values);
        !fault.empty())
      return fault;
  for (double& value : values)
    value = std::accumulate(terms.rbegin() + 1, terms.rend(), terms.back(),
                            [&](double sum, double term) { return sum * value + term; });
  return "";
}

/// A channel without scales of its own has those of its group, or else of the file.
std::string apply_scales(const Object& channel, const std::vector<Object>& objects,
                         std::vector<double>& values) {
  for (std::size_t depth = 3; depth-- > 0;)
    for (const Object& owner : objects) {
      if (owner.path.size() != depth ||
          !std::equal(owner.path.begin(), owner.path.end(), channel.path.begin()))
        continue;
      if (owner.text("NI_Scaling_Status") == "scaled") return "";
      if (const int last = last_scale(owner); last >= 0)
        return apply_scale(owner, last, channel.from_converter, values);
    }
  return channel.from_converter ? "holds raw readings without a scale" : "";
}

/// Numbers and clocks that were written as text are read as those of any other table.
Table interpret_texts(const Object& channel, const std::filesystem::path& file, const TableOptions& options) {
  Sheet sheet{.rows = {{0, {channel.path[1]}}}};
  for (const std::string& text : channel.texts) sheet.rows.push_back({sheet.rows.size(), {text}});
  return tabulate(sheet, {1, sheet.rows.size(), 1, 1, {0}, true}, file, options);
}

void add_column(Table& table, const std::string& name, const std::string& unit, std::vector<double> values) {
  values.resize(table.lines.size(), NAN);
  for (double& value : values)
    if (std::isinf(value)) value = NAN;
  table.names.push_back(name);
  table.other_names[0].push_back(unit.empty() ? "" : "(" + unit + ")");
  table.columns.push_back(std::move(values));
  table.faults.emplace_back();
  table.clock_zeros.emplace_back();
}

void add_channel(Table& table, const Object& channel, const std::vector<Object>& objects,
                 const TableOptions& options) {
  if (!channel.texts.empty()) {
    Table read = interpret_texts(channel, table.file, options);
    add_column(table, channel.path[1], channel.text("unit_string"), std::move(read.columns[0]));
    table.faults.back() = read.faults[0];
    table.clock_zeros.back() = read.clock_zeros[0];
    return;
  }
  std::vector<double> values = channel.numbers;
  const std::string fault = channel.complex         ? "holds complex numbers"
                            : channel.first_instant ? ""
                                                    : apply_scales(channel, objects, values);
  const std::string unit = channel.text("unit_string");
  add_column(table, channel.path[1], unit.empty() ? channel.text("NI_UnitDescription") : unit,
             std::move(values));
  if (channel.first_instant) table.clock_zeros.back() = std::fmod(*channel.first_instant, seconds_a_day);
  if (!fault.empty())
    table.faults.back() =
        fmt::format("{}: the channel \"{:.60}\" {}; save its scaled values, as TDMS or as CSV",
                    table.file.string(), channel.path[1], fault);
}

/// Properties that were set once, or only after the values, hold for the whole channel.
std::vector<tdms::Timing> timings_of(const Object& channel) {
  if (channel.timings.size() > 1) return channel.timings;
  const std::optional<tdms::Timing> timing = channel.stated_timing();
  return timing ? std::vector{*timing} : std::vector<tdms::Timing>();
}

/// The times of a waveform's values, in s after `zero`; none if it is no waveform in time.
std::vector<double> waveform_times(const Object& channel, tdms::Instant zero) {
  const std::string axis = channel.text("wf_xunit_string");
  const std::optional<Unit> unit = axis.empty() ? Unit{} : parse_unit_of(lower_case(axis), measure::time);
  const std::vector<tdms::Timing> timings = timings_of(channel);
  std::vector<double> times;
  long double begin = 0;
  for (std::size_t i = 0; unit && i < timings.size(); ++i) {
    const tdms::Timing& timing = timings[i];
    // Where only the interval changes, the time runs on.
    if (i == 0 || timing.start != timings[i - 1].start || timing.offset != timings[i - 1].offset)
      begin = timing.start - zero + timing.offset * unit->scale;
    const std::size_t count = (i + 1 < timings.size() ? timings[i + 1].first : channel.size()) - timing.first;
    for (std::size_t k = 0; k < count; ++k)
      times.push_back(static_cast<double>(begin + k * unit->scale * timing.interval));
    begin += count * unit->scale * timing.interval;
  }
  return times;
}

/// The longest of the waveforms that have the commonest interval, if there are any.
const Object* pacing_channel(const ChannelGroup& group) {
  std::map<double, std::size_t> counts;
  for (const Object* channel : group.channels)
    if (const std::optional<tdms::Timing> timing = channel->stated_timing()) ++counts[timing->interval];
  const auto rank = [&](const Object* channel) {
    const std::optional<tdms::Timing> timing = channel->stated_timing();
    return std::pair(timing ? counts[timing->interval] : 0, channel->size());
  };
  return counts.empty()
             ? nullptr
             : *std::max_element(group.channels.begin(), group.channels.end(),
                                 [&](const Object* a, const Object* b) { return rank(a) < rank(b); });
}

/// The first column stands for the waveforms' times, as in an LVM file. A channel that was sampled at other
/// times would be read at the wrong ones.
void set_times(Table& table, const ChannelGroup& group, const Object& pace) {
  const tdms::Instant zero = timings_of(pace).front().start;
  std::vector<double> times = waveform_times(pace, zero);
  if (times.empty()) {
    table.faults[0] =
        fmt::format("{}: the waveforms run along \"{:.40}\", which is not a time; log them against time",
                    table.file.string(), pace.text("wf_xunit_string"));
    return;
  }
  const double slack = times.size() > 1 ? std::abs(times[1] - times[0]) / 2 : HUGE_VAL;
  for (std::size_t i = 0; i < group.channels.size(); ++i) {
    if (!group.channels[i]->stated_timing()) continue;
    const std::vector<double> own = waveform_times(*group.channels[i], zero);
    const std::size_t shared = std::min(own.size(), times.size());
    if (shared == 0 || !std::equal(own.begin(), own.begin() + shared, times.begin(),
                                   [&](double a, double b) { return std::abs(a - b) <= slack; }))
      table.faults[i + 1] = fmt::format(
          "{}: the channel \"{:.60}\" is sampled at other times than \"{:.60}\", which gives the group its "
          "times; save "
          "it in a group of its own",
          table.file.string(), group.channels[i]->path[1], pace.path[1]);
  }
  times.resize(table.lines.size(), NAN);
  table.implied_times = std::move(times);
}

/// A name that two groups have, as repeated runs do, does not say which one is meant.
void check_rivals(Table& table, const std::vector<ChannelGroup>& groups, const ChannelGroup& chosen,
                  const TableOptions& options) {
  for (const ChannelGroup& group : groups) {
    if (&group == &chosen) continue;
    for (const Object* channel : group.channels)
      if (const auto same = std::find(table.names.begin(), table.names.end(), channel->path[1]);
          same != table.names.end())
        table.faults[same - table.names.begin()] =
            fmt::format("{}: the groups \"{:.60}\" and \"{:.60}\" both have a channel \"{:.60}\"; {}",
                        table.file.string(), chosen.name, group.name, *same,
                        options.keys.empty() ? "choose one with sheet in a gas log, or save it alone"
                                             : fmt::format("choose one with {}.sheet", options.keys));
  }
}

}  // namespace

Table parse_tdms(std::string_view bytes, const std::filesystem::path& file, const TableOptions& options) {
  const std::vector<Object> objects = tdms::read_objects(bytes, file.string());
  const std::vector<ChannelGroup> groups = groups_of(objects);
  const ChannelGroup& group = choose_group(groups, options.sheet, file.string());
  check_cell_count(group.rows * (group.channels.size() + 1), file.string());

  Table table{.file = file,
              .lines = std::vector<std::size_t>(group.rows),
              .other_names = {{}},
              .format = "LabVIEW TDMS",
              .group = group.name};
  std::iota(table.lines.begin(), table.lines.end(), 1);
  const Object* pace = pacing_channel(group);
  if (pace != nullptr) add_column(table, "X_Value", "", {});
  for (const Object* channel : group.channels) add_channel(table, *channel, objects, options);
  if (pace != nullptr) {
    table.other_names.emplace_back(table.names.size()).front() = "time";
    set_times(table, group, *pace);
  }
  if (options.sheet.empty()) check_rivals(table, groups, group, options);
  for (const ChannelGroup& one : groups) {
    Table::Group& listed = table.groups.emplace_back(Table::Group{one.name, one.rows});
    for (const Object* channel : one.channels) listed.names.push_back(channel->path[1]);
  }
  return table;
}

}  // namespace htc3d
