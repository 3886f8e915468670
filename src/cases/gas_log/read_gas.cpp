#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "cases/gas_log/log_times.h"
#include "cases/gas_log/probe_series.h"
#include "cases/gas_log/thermocouple.h"
#include "core/statistics.h"
#include "core/units.h"
#include "htc3d/core/error.h"

namespace htc3d {
namespace {

double usual_interval(const std::vector<ProbeReading>& readings) {
  std::vector<double> intervals;
  for (std::size_t i = 1; i < readings.size(); ++i)
    intervals.push_back(readings[i].time - readings[i - 1].time);
  return median(intervals);
}

/// Keeps what spans the test, from the last reading at or before the start to the first at or after `end`.
void cut_to_test(ProbeSeries& series, const GasSettings& settings, double start, double end,
                 Warnings& warnings) {
  std::vector<ProbeReading>& readings = series.readings;
  const double interval = usual_interval(readings);
  // A logger and a camera do not tick together, so a log may fall short by one reading.
  const double slack = std::min(1.001 * interval, 0.02 * end) + 1e-9 * end;
  if (readings.front().time > slack)
    throw InputError(fmt::format(
        "{}: begins too late: its first reading is at {:g} s, and the test starts at {:g} s; set the "
        "log's time at the start ({})",
        series.place, readings.front().time + start, start, settings.origin.of("start")));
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
    const ProbeReading &before = readings[i - 1], &after = readings[i];
    if (after.time - before.time <= std::max(5 * interval, 0.02 * end)) continue;
    warnings.push_back(
        fmt::format("{}: has a gap from {:g} s to {:g} s after the start (line {}), bridged by a straight "
                    "line. Check that it was steady there.",
                    series.place, before.time, after.time, after.line));
    break;
  }
}

PiecewiseLinear history_of(const ProbeSeries& series, const Unit& unit = {}) {
  std::vector<double> times, temperatures;
  for (const ProbeReading& reading : series.readings) {
    times.push_back(reading.time);
    temperatures.push_back(reading.value * static_cast<double>(unit.scale) +
                           static_cast<double>(unit.offset));
  }
  return {std::move(times), std::move(temperatures)};
}

/// The first step that any probe shows, as the gas reaches the probe upstream first.
std::optional<Onset> first_step(const std::vector<ProbeSeries>& probes) {
  std::optional<Onset> first;
  for (const ProbeSeries& series : probes)
    if (const std::optional<Onset> step = find_step(history_of(series));
        step && (!first || step->time < first->time))
      first = step;
  return first;
}

double find_start(const std::vector<ProbeSeries>& probes, const LogTimes& times, const GasSettings& settings,
                  Warnings& warnings) {
  if (!settings.start_clock.empty()) return time_at_start_clock(times, settings);
  const std::string place = settings.origin.of("start");
  if (!settings.start_at_step) {
    // A clock does not say when the test began, and the default is a mere guess.
    if (!times.clock_zero || settings.origin.places.contains("start")) return settings.start;
    if (const std::optional<Onset> step = first_step(probes); step && step->time > 1 + 2 * step->resolution)
      warnings.push_back(
          fmt::format("{}: is not given, so the test starts with the log, but the gas steps {:.4g} s later. "
                      "Give the time "
                      "of day at the start frame, or start = \"step\".",
                      place, step->time));
    return settings.start;
  }
  const std::optional<Onset> step = first_step(probes);
  if (!step)
    throw InputError(fmt::format(
        "{}: no probe in {} shows a clear step after steady readings; give the log's time at the start",
        place, settings.file.string()));
  if (step->resolution > 0.5)
    warnings.push_back(fmt::format(
        "{}: the gas steps at {:g} s of the log, but only to within its interval of {:.3g} s. Give the time "
        "itself if it is known better.",
        place, step->time, step->resolution));
  return step->time;
}

/// The gas log, with its probes mended. Their times are on the log's scale.
struct Log {
  Log(const GasSettings& its_settings, Warnings& warnings)
      : settings(its_settings),
        table(read_table(settings.file, settings.table)),
        times(read_log_times(table, settings, warnings)) {
    for (const GasSettings::Probe& probe : settings.probes)
      probes.push_back(temperatures(
          probe.column, settings.origin.of(fmt::format("probes.{}.column", probes.size())), warnings));
    start = find_start(probes, times, settings, warnings);
  }

  /// `place` is where the case names the column.
  [[nodiscard]] ProbeSeries series(const std::string& name, const std::string& place,
                                   const std::string& of_what) const {
    const std::vector<double>& column = table.column(name, place);
    const std::size_t index = &column - table.columns.data();
    if (table.clock_zeros[index])
      throw InputError(fmt::format("{}: \"{}\" is a column of times; name one of {}", place, name, of_what));
    ProbeSeries series{fmt::format("{}, column \"{}\"", settings.file.string(), name),
                       table.heading(index, measure::temperature)};
    for (std::size_t row = 0; row < column.size(); ++row)
      if (std::isfinite(times.rows[row]))
        series.readings.push_back({times.rows[row], column[row], table.lines[row]});
    return series;
  }

  [[nodiscard]] ProbeSeries temperatures(const std::string& name, const std::string& place,
                                         Warnings& warnings) const {
    ProbeSeries read = series(name, place, "temperatures");
    check_unit(read, settings, warnings);
    drop_faults(read, parse_unit(settings.unit).value());
    average_repeats(read);
    return read;
  }

  void count_from_start(ProbeSeries& series) const {
    for (std::vector<ProbeReading>* readings : {&series.readings, &series.dropped, &series.repeated})
      for (ProbeReading& reading : *readings) reading.time -= start;
    average_repeats(series);  // a distant start can round two times to one
  }

  /// In K from the start to `end`, without the sensor's lag.
  [[nodiscard]] PiecewiseLinear kelvin(ProbeSeries series, double time_constant, double end, bool first_probe,
                                       Warnings& warnings) const {
    count_from_start(series);
    report_mending(series, end, first_probe, warnings);
    if (time_constant > 0) {
      const PiecewiseLinear corrected = without_lag(history_of(series), time_constant);
      for (std::size_t i = 0; i < series.readings.size(); ++i)
        series.readings[i].value = corrected.values()[i];
    }
    cut_to_test(series, settings, start, end, warnings);
    return history_of(series, parse_unit(settings.unit).value());
  }

  const GasSettings& settings;
  Table table;
  LogTimes times;
  std::vector<ProbeSeries> probes;
  double start = 0;
};

PiecewiseLinear read_htc_factor(const Log& log, double end, Warnings& warnings) {
  const GasSettings& settings = log.settings;
  ProbeSeries series = log.series(settings.flow->column, settings.origin.of("flow.column"), "the flow");
  drop_flow_faults(series, settings, log.start, end, warnings);
  log.count_from_start(series);
  cut_to_test(series, settings, log.start, end, warnings);
  // A meter's noise can read below zero while the valve is shut.
  for (ProbeReading& reading : series.readings)
    reading.value = std::pow(std::max(reading.value, 0.0) / settings.flow->nominal, settings.flow->exponent);
  return history_of(series);
}

}  // namespace

double gas_log_start(const GasSettings& settings) {
  Warnings ignored;
  return Log(settings, ignored).start;
}

Gas read_gas(const GasSettings& settings, double end, Warnings& warnings) {
  const RecoverySettings& recovery = settings.recovery;
  Gas gas{.direction = settings.direction,
          .recovery = recovery.kind,
          .coolant = PiecewiseLinear(recovery.coolant)};
  if (settings.temperature) {
    gas.probes = {{0, PiecewiseLinear(*settings.temperature)}};
    return gas;
  }
  const Log log(settings, warnings);
  for (const GasSettings::Probe& probe : settings.probes) {
    gas.probes.push_back({probe.x, log.kelvin(log.probes[gas.probes.size()], probe.time_constant, end,
                                              gas.probes.empty(), warnings)});
    if (probe.column == recovery.coolant_column) gas.coolant = gas.probes.back().temperature;
  }
  std::sort(gas.probes.begin(), gas.probes.end(),
            [](const Gas::Probe& a, const Gas::Probe& b) { return a.x < b.x; });
  if (!recovery.coolant_column.empty() && !settings.coolant_is_a_probe())
    gas.coolant =
        log.kelvin(log.temperatures(recovery.coolant_column, recovery.origin.of("coolant.column"), warnings),
                   0, end, false, warnings);
  if (settings.flow) gas.htc_factor = read_htc_factor(log, end, warnings);
  return gas;
}

PiecewiseLinear read_logged_temperature(const GasSettings& settings, const std::string& column,
                                        const std::string& place, double end, Warnings& warnings) {
  Warnings came_with_the_gas;
  const Log log(settings, came_with_the_gas);
  return log.kelvin(log.temperatures(column, place, warnings), 0, end, false, warnings);
}

}  // namespace htc3d
