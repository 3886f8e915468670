#include "cases/gas_log/probe_series.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/statistics.h"
#include "htc3d/core/error.h"
#include "tables/heading.h"

namespace htc3d {
namespace {

double median_value(const std::vector<ProbeReading>& readings) {
  std::vector<double> values(readings.size());
  std::transform(readings.begin(), readings.end(), values.begin(),
                 [](const ProbeReading& r) { return r.value; });
  return median(values);
}

/// Whether a value is what loggers write for an open thermocouple: the end of its range, or a row of nines.
bool is_fault_code(double value, double usual) {
  constexpr std::array codes{-270.0, -210.0, -200.0, 999.0, 999.9, 1200.0, 1370.0, 1372.0, 1768.0,
                             // The same ends in degrees Fahrenheit.
                             -454.0, -346.0, -328.0, 2192.0, 2498.0, 2501.6, 3214.4};
  return std::abs(value - usual) > 150 && std::count(codes.begin(), codes.end(), value) > 0;
}

/// Whether a reading leaps far from both its neighbours, which agree.
bool is_spike(const std::vector<ProbeReading>& readings, std::size_t i) {
  if (i == 0 || i + 1 == readings.size()) return false;
  const double leap = std::abs(readings[i].value - readings[i - 1].value);
  return leap > 100 && std::abs(readings[i + 1].value - readings[i - 1].value) < 0.1 * leap;
}

/// A logger that misses a reading may write 0. For each reading, whether it is in a run of such.
std::vector<bool> dropouts(const std::vector<ProbeReading>& readings) {
  std::vector<bool> dropped(readings.size());
  for (std::size_t first = 1, end = 1; first < readings.size(); first = ++end) {
    while (end < readings.size() && readings[end].value == 0) ++end;
    if (end < readings.size() && std::min(readings[first - 1].value, readings[end].value) > 5)
      std::fill(dropped.begin() + first, dropped.begin() + end, true);
  }
  return dropped;
}

}  // namespace

void check_unit(const ProbeSeries& series, const GasSettings& settings, Warnings& warnings) {
  const std::string place = settings.origin.of("unit");
  std::vector<double> values;
  for (const ProbeReading& reading : series.readings)
    if (std::abs(reading.value) < 900) values.push_back(reading.value);
  const bool too_cold_for_kelvin = !values.empty() && median(values) < 200;

  const Heading heading = interpret_heading(series.heading, measure::temperature);
  // Above readings so low, "(K)" is the thermocouple's type.
  if (heading.spelling != "K" || !too_cold_for_kelvin) {
    check_heading(series.heading, measure::temperature, parse_unit(settings.unit).value(), place,
                  settings.file.string(), warnings);
    if (heading.kind == Heading::Kind::certain) return;
  }
  if (settings.unit == "K" && too_cold_for_kelvin)
    throw InputError(
        fmt::format("{}: is K, but {} holds values near {:.4g}, far too cold for that; write unit = \"degC\"",
                    place, series.place, median(values)));
  if (settings.unit != "K" && !values.empty() && *std::min_element(values.begin(), values.end()) > 250)
    warnings.push_back(
        fmt::format("{}: is {}, but {} never falls below 250. If it is in kelvin, write unit = \"K\".", place,
                    settings.unit, series.place));
}

void drop_faults(ProbeSeries& series, const Unit& unit) {
  const auto drop = [&](const auto& is_faulty) {
    std::vector<ProbeReading> kept;
    for (std::size_t i = 0; i < series.readings.size(); ++i)
      (is_faulty(i) ? series.dropped : kept).push_back(series.readings[i]);
    series.readings = std::move(kept);
  };
  const auto value = [&](std::size_t i) { return series.readings[i].value; };
  const auto is_off_scale = [&](std::size_t i) {
    const long double kelvin = value(i) * unit.scale + unit.offset;
    return kelvin <= 20 || kelvin >= 3000;
  };
  drop([&](std::size_t i) { return std::isnan(value(i)); });
  // An open circuit picks up a finite value now and then.
  drop([&](std::size_t i) {
    return is_off_scale(i) ||
           (i > 0 && i + 1 < series.readings.size() && is_off_scale(i - 1) && is_off_scale(i + 1));
  });
  const double usual = median_value(series.readings);
  drop([&](std::size_t i) { return is_fault_code(value(i), usual); });
  // In a short table, typed by hand, one row can well be a pulse.
  if (series.readings.size() >= 10) {
    const std::vector<bool> missed = dropouts(series.readings);
    drop([&](std::size_t i) { return missed[i]; });
    drop([&](std::size_t i) { return is_spike(series.readings, i); });
  }
  if (series.readings.empty())
    throw InputError(series.place +
                     ": holds no usable temperature; check the thermocouple, or remove this probe");
}

void drop_flow_faults(ProbeSeries& series, const GasSettings& settings, double start, double length,
                      Warnings& warnings) {
  const double nominal = settings.flow->nominal;
  std::erase_if(series.readings, [](const ProbeReading& reading) { return std::isnan(reading.value); });
  std::vector<double> values;
  for (const ProbeReading& reading : series.readings)
    if (reading.time >= start && reading.time <= start + length) values.push_back(reading.value);
  if (values.empty())
    throw InputError(series.place + ": holds no flow during the test; check the column and gas.start");
  // The valve may be shut for a part of the test.
  const double open = quantile(values, 0.75);
  constexpr double most_factor = 4;
  if (!(open > nominal / most_factor && open < nominal * most_factor))
    throw InputError(
        fmt::format("{}: is {:g}, but {} is near {:.4g} during the test. Give it in the column's unit.",
                    settings.origin.of("flow.nominal"), nominal, series.place, open));
  const auto is_faulty = [&](const ProbeReading& reading) {
    return reading.value > most_factor * open || reading.value < -open / most_factor;
  };
  if (const auto first = std::find_if(series.readings.begin(), series.readings.end(), is_faulty);
      first != series.readings.end()) {
    const std::size_t line = first->line;
    warnings.push_back(fmt::format(
        "{}: {} of its readings were left out as far from any flow of the test, the first on line {}.",
        series.place, std::erase_if(series.readings, is_faulty), line));
  }
}

void average_repeats(ProbeSeries& series) {
  std::vector<ProbeReading> averaged;
  double count = 0;
  for (const ProbeReading& reading : series.readings) {
    if (averaged.empty() || averaged.back().time != reading.time) {
      averaged.push_back(reading);
      count = 1;
    } else {
      averaged.back().value += (reading.value - averaged.back().value) / ++count;
      series.repeated.push_back(reading);
    }
  }
  series.readings = std::move(averaged);
}

void report_mending(ProbeSeries& series, double end, bool first_probe, Warnings& warnings) {
  const auto is_outside = [&](const ProbeReading& reading) { return reading.time < 0 || reading.time > end; };
  std::erase_if(series.dropped, is_outside);
  std::erase_if(series.repeated, is_outside);
  const auto open = std::count_if(series.dropped.begin(), series.dropped.end(),
                                  [](const ProbeReading& reading) { return !std::isnan(reading.value); });
  const auto sound = std::ssize(series.readings) + std::ssize(series.repeated) -
                     std::count_if(series.readings.begin(), series.readings.end(), is_outside);
  if (open > sound)
    throw InputError(
        fmt::format("{}: {} of its {} readings in the test are those of an open thermocouple, so the rest "
                    "cannot be trusted; remove this probe",
                    series.place, open, open + sound));
  const auto by_line = [](const ProbeReading& a, const ProbeReading& b) { return a.line < b.line; };
  if (!series.dropped.empty())
    warnings.push_back(
        fmt::format("{}: {} of its readings were left out as empty or as those of an open thermocouple, the "
                    "first on line {}. Check the probe if they are many.",
                    series.place, series.dropped.size(),
                    std::min_element(series.dropped.begin(), series.dropped.end(), by_line)->line));
  if (!series.repeated.empty() && first_probe)
    warnings.push_back(fmt::format(
        "{}: {} readings repeat the time before them, the first on line {}. Those of one time were averaged.",
        series.place, series.repeated.size(), series.repeated.front().line));
}

}  // namespace htc3d
