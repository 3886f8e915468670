#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "cases/case.h"
#include "core/table.h"
#include "core/units.h"
#include "htc3d/core/error.h"

namespace htc3d {
namespace {

struct Reading {
  double time = 0;   ///< s since the start
  double value = 0;  ///< in the log's unit
  std::size_t line = 0;
};

/// One probe's column on its way to a history.
struct Series {
  std::string place;    ///< `gas.csv, column "inlet"`
  std::string heading;  ///< as the file has it
  std::vector<Reading> readings;
};

double median(std::vector<double> values) {
  if (values.empty()) return 0;
  const auto middle = values.begin() + (std::ssize(values) - 1) / 2;
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

double median_value(const std::vector<Reading>& readings) {
  std::vector<double> values(readings.size());
  std::transform(readings.begin(), readings.end(), values.begin(), [](const Reading& r) { return r.value; });
  return median(values);
}

/// A column's name, with the unit in brackets if the header has a row of units.
std::string heading_of(const Table& table, const std::vector<double>& column) {
  const auto index = static_cast<std::size_t>(&column - table.columns.data());
  std::string heading = index < table.names.size() ? table.names[index] : "";
  for (const std::vector<std::string>& row : table.other_names) {
    const std::string cell = index < row.size() ? row[index] : "";
    if (cell.starts_with('[') || cell.starts_with('('))
      heading += " " + cell;
    else if (cell != "1" && parse_unit(cell))
      heading += " (" + cell + ")";
  }
  return heading;
}

/// The unit in a heading such as "Time (ms)" or "inlet [°C]", if it is one of this measure.
std::optional<Unit> unit_in(const std::string& heading, const Measure& measure) {
  const std::size_t open = heading.find_last_of("(["), close = heading.find_last_of(")]");
  if (close == std::string::npos || open > close) return std::nullopt;
  const std::optional<Unit> unit = parse_unit(heading.substr(open + 1, close - open - 1));
  return unit && unit->dimension == measure.dimension ? unit : std::nullopt;
}

/// Each row's time since the start; NaN for a row without one.
std::vector<double> row_times(const Table& table, const GasSettings& settings) {
  std::vector<double> times(table.lines.size());
  if (!settings.time_column) {
    for (std::size_t row = 0; row < times.size(); ++row)
      times[row] = static_cast<double>(row) / settings.rate.value() - settings.start;
    return times;
  }
  const std::vector<double>& column = table.column(*settings.time_column, settings.origin.of("time"));
  const auto scale =
      static_cast<double>(unit_in(heading_of(table, column), measure::time).value_or(Unit{}).scale);
  std::optional<std::size_t> previous;
  for (std::size_t row = 0; row < times.size(); ++row) {
    times[row] = scale * column[row] - settings.start;
    if (!std::isfinite(times[row])) continue;
    if (previous && times[row] < times[*previous])
      throw InputError(fmt::format(
          "{}:{}: the time runs backwards, from {} to {}; keep one run in the log, in the order of time",
          table.file.string(), table.lines[row], column[*previous], column[row]));
    previous = row;
  }
  return times;
}

/// Whether a value is what loggers write for an open thermocouple: the end of its range, or a row of nines.
bool is_fault_code(double value, double usual) {
  constexpr std::array codes{-270.0, -210.0, -200.0, 999.0, 999.9, 1200.0, 1370.0, 1372.0, 1768.0};
  return std::abs(value - usual) > 150 && std::count(codes.begin(), codes.end(), value) > 0;
}

/// Whether a reading leaps far from both its neighbours, which agree.
bool is_spike(const std::vector<Reading>& readings, std::size_t i) {
  if (i == 0 || i + 1 == readings.size()) return false;
  const double leap = std::abs(readings[i].value - readings[i - 1].value);
  return leap > 100 && std::abs(readings[i + 1].value - readings[i - 1].value) < 0.1 * leap;
}

void check_unit(const Series& series, const GasSettings& settings, Warnings& warnings) {
  const std::string place = settings.origin.of("unit");
  std::vector<double> values;
  for (const Reading& reading : series.readings)
    if (std::abs(reading.value) < 900) values.push_back(reading.value);
  if (values.empty()) return;
  const bool too_cold_for_kelvin = median(values) < 200;

  const std::optional<Unit> stated = unit_in(series.heading, measure::temperature);
  // Above readings so low, "(K)" is the thermocouple's type.
  if (stated && !(stated->offset == 0 && too_cold_for_kelvin)) {
    if (stated->scale == 1 && (stated->offset != 0) == settings.celsius) return;
    throw InputError(fmt::format(
        "{}: contradicts the heading \"{}\" in {}; give the log's own unit, which must be K or degC", place,
        series.heading, settings.file.string()));
  }
  if (!settings.celsius && too_cold_for_kelvin)
    throw InputError(
        fmt::format("{}: is K, but {} holds values near {:.4g}, far too cold for that; write unit = \"degC\"",
                    place, series.place, median(values)));
  if (settings.celsius && *std::min_element(values.begin(), values.end()) > 250)
    warnings.push_back(
        fmt::format("{}: is degC, but {} never falls below 250. If it is in kelvin, write unit = \"K\".",
                    place, series.place));
}

/// Leaves out empty cells and what an open thermocouple gives, and warns of those up to time `end`.
void drop_faults(Series& series, double to_kelvin, double end, Warnings& warnings) {
  std::vector<std::size_t> lines;
  const auto drop = [&](const auto& is_faulty) {
    std::vector<Reading> kept;
    for (std::size_t i = 0; i < series.readings.size(); ++i) {
      const Reading& reading = series.readings[i];
      if (!is_faulty(i))
        kept.push_back(reading);
      else if (reading.time >= 0 && reading.time <= end)
        lines.push_back(reading.line);
    }
    series.readings = std::move(kept);
  };
  const auto value = [&](std::size_t i) { return series.readings[i].value; };
  drop([&](std::size_t i) { return !(value(i) + to_kelvin > 20 && value(i) + to_kelvin < 3000); });
  const double usual = median_value(series.readings);
  drop([&](std::size_t i) { return is_fault_code(value(i), usual); });
  // In a short table, typed by hand, one row can well be a pulse.
  if (series.readings.size() >= 10) drop([&](std::size_t i) { return is_spike(series.readings, i); });

  if (series.readings.empty())
    throw InputError(series.place +
                     ": holds no usable temperature; check the thermocouple, or remove this probe");
  if (!lines.empty())
    warnings.push_back(
        fmt::format("{}: {} of its readings were left out as empty or as those of an open thermocouple, "
                    "the first on line {}. Check the probe if they are many.",
                    series.place, lines.size(), *std::min_element(lines.begin(), lines.end())));
}

std::vector<Reading> average_repeats(const std::vector<Reading>& readings) {
  std::vector<Reading> averaged;
  double count = 0;
  for (const Reading& reading : readings) {
    if (averaged.empty() || averaged.back().time != reading.time) {
      averaged.push_back(reading);
      count = 1;
    } else {
      averaged.back().value += (reading.value - averaged.back().value) / ++count;
    }
  }
  return averaged;
}

double usual_interval(const std::vector<Reading>& readings) {
  std::vector<double> intervals;
  for (std::size_t i = 1; i < readings.size(); ++i)
    intervals.push_back(readings[i].time - readings[i - 1].time);
  return median(intervals);
}

/// Keeps what spans the test, from the last reading at or before the start to the first at or after `end`.
void cut_to_test(Series& series, const GasSettings& settings, double end, Warnings& warnings) {
  std::vector<Reading>& readings = series.readings;
  const double interval = usual_interval(readings);
  // A logger and a camera do not tick together, so a log may fall short by one reading.
  const double slack = std::min(1.001 * interval, 0.02 * end) + 1e-9 * end;
  if (readings.front().time > slack)
    throw InputError(fmt::format(
        "{}: begins too late: its first reading is at {:g} s, and the test starts at {:g} s; set the "
        "log's time at the start ({})",
        series.place, readings.front().time + settings.start, settings.start, settings.origin.of("start")));
  if (readings.back().time < end - slack)
    throw InputError(fmt::format(
        "{}: ends too soon: its last reading is {:g} s after the start, and the test lasts {:g} s; "
        "give a longer log, shorten time.end, or check gas.start",
        series.place, readings.back().time, end));
  std::size_t first = 0, last = readings.size() - 1;
  while (first < last && readings[first + 1].time <= 0) ++first;
  while (last > first && readings[last - 1].time >= end) --last;
  readings = std::vector(&readings[first], &readings[last] + 1);

  for (std::size_t i = 1; i < readings.size(); ++i) {
    const Reading &before = readings[i - 1], &after = readings[i];
    if (after.time - before.time <= std::max(5 * interval, 0.02 * end)) continue;
    warnings.push_back(
        fmt::format("{}: has a gap from {:g} s to {:g} s after the start (line {}), bridged by a straight "
                    "line. Check that the gas temperature was steady there.",
                    series.place, before.time, after.time, after.line));
    break;
  }
}

PiecewiseLinear read_history(Series series, const GasSettings& settings, double end, Warnings& warnings) {
  const double to_kelvin = settings.celsius ? zero_celsius : 0;
  check_unit(series, settings, warnings);
  drop_faults(series, to_kelvin, end, warnings);
  series.readings = average_repeats(series.readings);
  cut_to_test(series, settings, end, warnings);
  std::vector<double> times, temperatures;
  for (const Reading& reading : series.readings) {
    times.push_back(reading.time);
    temperatures.push_back(reading.value + to_kelvin);
  }
  return {std::move(times), std::move(temperatures)};
}

}  // namespace

Gas read_gas(const GasSettings& settings, double end, Warnings& warnings) {
  if (settings.temperature) return {.probes = {{0, PiecewiseLinear(*settings.temperature)}}};
  const Table table = read_table(settings.file);
  const std::vector<double> times = row_times(table, settings);
  Gas gas;
  for (const GasSettings::Probe& probe : settings.probes) {
    const std::string place = settings.origin.of(fmt::format("probes.{}.column", gas.probes.size()));
    const std::vector<double>& column = table.column(probe.column, place);
    Series series{fmt::format("{}, column \"{}\"", settings.file.string(), probe.column),
                  heading_of(table, column)};
    for (std::size_t row = 0; row < times.size(); ++row)
      if (std::isfinite(times[row])) series.readings.push_back({times[row], column[row], table.lines[row]});
    gas.probes.push_back({probe.x, read_history(std::move(series), settings, end, warnings)});
  }
  std::sort(gas.probes.begin(), gas.probes.end(),
            [](const Gas::Probe& a, const Gas::Probe& b) { return a.x < b.x; });
  return gas;
}

}  // namespace htc3d
