#include "cases/gas_log/log_times.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/statistics.h"
#include "htc3d/core/error.h"
#include "tables/clock.h"
#include "tables/heading.h"

namespace htc3d {
namespace {

void check_order(const Table& table, const std::vector<double>& times) {
  std::optional<double> previous;
  for (std::size_t row = 0; row < times.size(); ++row) {
    if (!std::isfinite(times[row])) continue;
    if (previous && times[row] < *previous)
      throw InputError(
          fmt::format("{}:{}: the time runs backwards, from {:g} s to {:g} s; keep one run in the log, in "
                      "the order of time",
                      table.file.string(), table.lines[row], *previous, times[row]));
    previous = times[row];
  }
}

/// A clock without fractions gives one time to all readings of a second. They are spread over it, those of
/// the first second up to its end. Returns whether the log is of this kind.
bool spread_over_seconds(std::vector<double>& times) {
  if (!std::all_of(times.begin(), times.end(), [](double time) { return time == std::round(time); }))
    return false;
  std::vector<double> counts;
  for (std::size_t row = 0; row < times.size(); ++row) {
    if (row == 0 || times[row] != times[row - 1]) counts.push_back(0);
    ++counts.back();
  }
  const double usual = quantile(counts, 0.75);
  if (counts.size() < 3 || usual < 2) return false;
  std::size_t row = 0;
  for (std::size_t second = 0; second < counts.size(); ++second) {
    const double count = counts[second];
    const double places = second == 0 || second + 1 == counts.size() ? std::max(count, usual) : count;
    for (int i = 0; i < count; ++i) times[row++] += (i + (second == 0 ? places - count : 0)) / places;
  }
  return true;
}

/// Some loggers write whole seconds, and their fraction in the next column, which is headed "ms" or "us".
void add_fractions(const Table& table, std::size_t column, LogTimes& times) {
  if (column >= table.names.size()) return;
  const Heading heading = interpret_heading(table.names[column], measure::time);
  if (!heading.stated() || !heading.name.empty() || heading.unit.scale >= 1) return;
  const auto unit = static_cast<double>(heading.unit.scale);
  const std::vector<double>& parts = table.columns[column];
  for (std::size_t row = 0; row < parts.size(); ++row)
    if (parts[row] < 0 || parts[row] * unit >= 1 || std::abs(std::remainder(times.rows[row], 1)) > 0) return;
  if (!table.faults[column].empty()) throw InputError(table.faults[column]);
  const double first = std::isnan(parts[0]) ? 0 : parts[0];
  for (std::size_t row = 0; row < parts.size(); ++row) times.rows[row] += (parts[row] - first) * unit;
  *times.clock_zero += first * unit;
}

}  // namespace

LogTimes read_log_times(const Table& table, const GasSettings& settings, Warnings& warnings) {
  LogTimes times{std::vector<double>(table.lines.size())};
  if (!settings.time_column) {
    for (std::size_t row = 0; row < times.rows.size(); ++row)
      times.rows[row] = static_cast<double>(row) / settings.rate.value();
    if (const std::vector<double>& own = table.implied_times;
        own.size() > 1 && std::abs((own[1] - own[0]) * *settings.rate - 1) > 0.01)
      warnings.push_back(fmt::format(
          "{}: is used, but {} states a rate of {:g} Hz. To take that, write time = \"X_Value\" instead.",
          settings.origin.of("rate"), table.file.string(), 1 / (own[1] - own[0])));
    return times;
  }
  const std::vector<double>& column = table.column(*settings.time_column, settings.origin.of("time"));
  const std::size_t index = &column - table.columns.data();
  times.rows = index == 0 && !table.implied_times.empty() ? table.implied_times : column;
  times.clock_zero = table.clock_zeros[index];
  if (times.clock_zero)
    add_fractions(table, index + 1, times);
  else if (const std::optional<Unit> unit = table.stated_unit(index, measure::time))
    for (double& time : times.rows) time *= static_cast<double>(unit->scale);
  if (std::none_of(times.rows.begin(), times.rows.end(), [](double time) { return std::isfinite(time); }))
    throw InputError(
        fmt::format("{}: the column \"{}\" of {} is empty; name another, or give gas.rate instead",
                    settings.origin.of("time"), *settings.time_column, table.file.string()));
  check_order(table, times.rows);

  if (times.clock_zero && spread_over_seconds(times.rows)) {
    const double first = times.rows.front() - std::floor(times.rows.front());
    for (double& time : times.rows) time -= first;
    *times.clock_zero += first;
    warnings.push_back(
        fmt::format("{}: the clock shows whole seconds only, so the readings of each second were spread "
                    "evenly over it. If "
                    "the logger's rate is known, give gas.rate instead of gas.time.",
                    table.file.string()));
  }
  return times;
}

double time_at_start_clock(const LogTimes& times, const GasSettings& settings) {
  const std::optional<Stamp> start = parse_stamp(settings.start_clock);
  if (!start || !times.clock_zero)
    throw InputError(fmt::format("{}: is a time of day, but the times of {} are not; give it in seconds",
                                 settings.origin.of("start"), settings.file.string()));
  // Up to an hour before the log counts as before it, and the rest as after it, perhaps past midnight.
  const double period = start->form == Stamp::Form::without_hours ? 3600 : seconds_a_day;
  const double time = start->clock - *times.clock_zero;
  return time - period * std::floor(time / period + 1.0 / 24);
}

}  // namespace htc3d
