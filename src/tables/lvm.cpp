#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/numeral.h"
#include "htc3d/core/error.h"
#include "tables/clock.h"
#include "tables/table_formats.h"

namespace htc3d {
namespace {

constexpr std::string_view signature = "LabVIEW Measurement", time_name = "X_Value";

/// The rows of the headers by their first cell. A channel's entry stands in the channel's column, or in an
/// older file in its order.
using Header = std::map<std::string, const Sheet::Row*, std::less<>>;

std::string entry(const Header& header, std::string_view key, std::size_t column = 1) {
  const auto found = header.find(key);
  return found != header.end() && column < found->second->cells.size() ? found->second->cells[column] : "";
}

struct Segment {
  std::size_t first_row = 0;  ///< among the rows of values
  std::optional<double> first_time, interval;
  std::optional<Stamp> begun;
};

struct Measurement {
  Sheet values;  ///< the row of names, then the rows of values
  Header header;
  std::vector<Segment> segments;
};

Segment begin_segment(const Header& header, std::size_t first_row) {
  return {first_row, parse_numeral(entry(header, "X0")), parse_numeral(entry(header, "Delta_X")),
          parse_stamp(fmt::format("{} {}", entry(header, "Date"), entry(header, "Time")))};
}

/// The result's header points into `sheet`.
Measurement separate_headers(Sheet& sheet, const std::string& name) {
  Measurement found{.values = {.separator = sheet.separator, .open_ended = sheet.open_ended}};
  std::vector<Sheet::Row>& rows = found.values.rows;
  bool in_header = true, special = false;
  for (Sheet::Row& row : sheet.rows) {
    if (row.comment) continue;
    const std::string key = row.cells.front();
    if (special || key == "***Start_Special***") {
      special = key != "***End_Special***";
    } else if (key == time_name) {
      if (!rows.empty() && row.cells != rows.front().cells)
        throw InputError(fmt::format("{}:{}: the channels change here; keep one set of channels in the file",
                                     name, row.line));
      if (rows.empty()) rows.push_back(std::move(row));
      found.segments.push_back(begin_segment(found.header, rows.size() - 1));
      in_header = false;
    } else if (in_header || key == signature || key == "Channels" || key == "Notes" || key == "Test_Name" ||
               key == "Test_Series" || key == "Test_Numbers" || key.starts_with("UUT_")) {
      in_header = true;
      found.header[key] = &row;
    } else {
      rows.push_back(std::move(row));
    }
  }
  if (in_header || rows.size() < 2)
    throw InputError(
        fmt::format("{}: the LabVIEW file ends before its values; it is cut off, so copy it again", name));
  return found;
}

std::vector<double> implied_times(const std::vector<Segment>& segments, std::size_t rows) {
  std::vector<double> times(rows);
  for (std::size_t i = 0; i < segments.size(); ++i) {
    const Segment& segment = segments[i];
    if (!segment.interval || !(*segment.interval > 0)) return {};
    for (std::size_t row = segment.first_row;
         row < (i + 1 < segments.size() ? segments[i + 1].first_row : rows); ++row)
      times[row] =
          segment.first_time.value_or(0) + static_cast<double>(row - segment.first_row) * *segment.interval;
  }
  return times;
}

/// Where a segment counts its time from its own start, the dates in the headers place it.
void join_segments(const std::vector<Segment>& segments, std::vector<double>& times) {
  for (std::size_t i = 1; i < segments.size(); ++i) {
    const std::size_t first = segments[i].first_row;
    const std::size_t end = i + 1 < segments.size() ? segments[i + 1].first_row : times.size();
    if (first == 0 || first >= end || end > times.size() || times[first] > times[first - 1]) continue;
    if (!segments[0].begun || !segments[i].begun) continue;
    if (const auto elapsed = elapsed_seconds({*segments[0].begun, *segments[i].begun}))
      for (std::size_t row = first; row < end; ++row) times[row] += elapsed->back();
  }
}

/// A time column is named after its channel, unless it is the first and all agree.
void name_columns(const Header& header, Table& table) {
  const std::vector<std::string> names = table.names;
  const auto same = [](double a, double b) { return a == b || std::isnan(b); };
  bool one_time = true;
  for (std::size_t i = 1; i < names.size(); ++i)
    if (names[i] == time_name)
      one_time &=
          std::equal(table.columns[0].begin(), table.columns[0].end(), table.columns[i].begin(), same);

  std::vector<std::string> units(names.size()), aliases(names.size());
  for (std::size_t i = 0; i < names.size(); ++i) {
    const std::string unit = names[i] == time_name ? entry(header, "X_Unit_Label", i + 1)
                             : i > 0               ? entry(header, "Y_Unit_Label", i)
                                                   : "";
    if (!unit.empty()) units[i] = fmt::format("({})", unit);
    if (names[i] == time_name && (i > 0 || !one_time) && i + 1 < names.size())
      table.names[i] = fmt::format("{} {}", time_name, names[i + 1]);
  }
  if (one_time) aliases[0] = "time";
  table.other_names = {units, aliases};
}

/// With one time for all, a channel sampled at another rate would be read at the wrong times.
void check_intervals(const Header& header, Table& table) {
  if (entry(header, "X_Columns") == "Multi") return;
  const std::optional<double> shared = parse_numeral(entry(header, "Delta_X"));
  for (std::size_t i = 2; i < table.columns.size(); ++i) {
    const std::optional<double> own = parse_numeral(entry(header, "Delta_X", i));
    if (shared && own && *own != *shared && parse_numeral(entry(header, "Samples", i)).value_or(0) > 1)
      table.faults[i] = fmt::format(
          "{}: column \"{:.60}\" is sampled every {:g} s, but the file's times step by {:g} s; save it with "
          "one time column for each channel",
          table.file.string(), table.names[i], *own, *shared);
  }
}

}  // namespace

bool is_lvm(std::string_view text) { return text.starts_with(signature); }

Table parse_lvm(std::string_view text, const std::filesystem::path& file, const TableOptions& options) {
  const std::size_t mark = text.find_first_of("\t,;", signature.size());
  const char separator = options.separator != 0 ? options.separator : mark < text.size() ? text[mark] : '\t';
  Sheet sheet = split_delimited(text, file.string(), separator);
  const Measurement found = separate_headers(sheet, file.string());
  const std::size_t width = found.values.rows.front().cells.size();
  Table table = tabulate(found.values, {1, found.values.rows.size(), width, width, {0}, true}, file, options);
  table.format = "LabVIEW LVM";

  if (entry(found.header, "X_Columns") == "No")
    table.implied_times = implied_times(found.segments, table.lines.size());
  join_segments(found.segments, table.implied_times);
  for (std::size_t i = 0; i < width; ++i)
    if (table.names[i] == time_name && table.implied_times.empty())
      join_segments(found.segments, table.columns[i]);
  name_columns(found.header, table);
  check_intervals(found.header, table);
  return table;
}

}  // namespace htc3d
