#include "infrared/blackbody_points.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.h"
#include "core/units.h"
#include "htc3d/core/error.h"
#include "tables/heading.h"
#include "tables/table.h"

namespace htc3d {
namespace {

constexpr std::size_t most_points = 100'000;

/// "T_blackbody (degC)" gives t, blackbody and degc.
std::vector<std::string> words_of(const Table& table, std::size_t column) {
  std::vector<std::string> words(1);
  for (const char c : lower_case(table.heading(column)))
    if (c >= 'a' && c <= 'z')
      words.back() += c;
    else if (!words.back().empty())
      words.emplace_back();
  return words;
}

bool has_word(const Table& table, std::size_t column, std::initializer_list<std::string_view> wanted) {
  const std::vector<std::string> words = words_of(table, column);
  return std::find_first_of(words.begin(), words.end(), wanted.begin(), wanted.end()) != words.end();
}

double largest(const std::vector<double>& column) {
  double most = NAN;
  for (const double value : column) most = std::fmax(most, value);
  return most;
}

/// The columns of the temperature and of the counts.
std::array<std::size_t, 2> find_columns(const Table& table) {
  std::vector<std::size_t> numeric, temperatures, counts;
  for (std::size_t i = 0; i < table.columns.size(); ++i) {
    if (std::isnan(largest(table.columns[i]))) continue;
    numeric.push_back(i);
    if (has_word(table, i, {"std", "sigma", "sd", "error", "noise", "ambient", "room", "time"})) continue;
    if (has_word(table, i, {"counts", "count", "signal", "s", "dl", "dn", "level", "raw"}))
      counts.push_back(i);
    else if (has_word(table, i,
                      {"temperature", "temp", "t", "kelvin", "celsius", "degc", "fahrenheit", "degf",
                       "blackbody"}))
      temperatures.push_back(i);
  }
  if (temperatures.size() == 1 && counts.size() == 1) return {temperatures[0], counts[0]};
  for (const std::string& fault : table.faults)
    if (numeric.size() < 2 && !fault.empty()) throw InputError(fault);
  if (numeric.size() != 2)
    throw InputError(
        table.file.string() +
        ": the columns cannot be told apart; name one \"temperature (degC)\" or \"temperature (K)\", "
        "and one \"counts\"");
  const bool temperature_first =
      temperatures.size() == 1 ? temperatures[0] == numeric[0]
      : counts.size() == 1     ? counts[0] == numeric[1]
                               : largest(table.columns[numeric[0]]) < largest(table.columns[numeric[1]]);
  return {numeric[temperature_first ? 0 : 1], numeric[temperature_first ? 1 : 0]};
}

Unit temperature_unit(const Table& table, std::size_t column, const std::string& given, double lowest,
                      Warnings& warnings) {
  const Unit kelvin, celsius{.offset = zero_celsius};
  const std::string heading = table.heading(column, measure::temperature), file = table.file.string();
  if (!given.empty()) {
    const Unit unit = parse_unit(given).value();
    check_heading(heading, measure::temperature, unit, "the unit " + given, file, warnings);
    return unit;
  }
  if (const std::optional<Unit> stated = unit_in_heading(heading, measure::temperature, file)) return *stated;
  if (has_word(table, column, {"k", "kelvin"})) return kelvin;
  if (has_word(table, column, {"c", "degc", "celsius"})) return celsius;
  if (has_word(table, column, {"f", "degf", "fahrenheit"})) return parse_unit("degF").value();
  // No blackbody is colder than this in K, and a calibration in degrees Celsius starts below it.
  constexpr double coldest = 200, clearly_kelvin = 323.15;
  if (lowest < coldest) return celsius;
  if (lowest > clearly_kelvin)
    warnings.push_back(fmt::format(
        "{}: the temperatures have no unit, and are taken as K. Write the unit in the header, such as "
        "\"temperature (degC)\".",
        table.file.string()));
  return kelvin;
}

/// A camera's counts run into thousands, so 3,871 or 3.871 is no fraction unless others show it.
void check_thousands(const Table& table, std::size_t column) {
  const std::vector<double>& counts = table.columns[column];
  const auto is_fraction = [](double value) { return value != std::round(value); };
  const auto may_be_grouped = [&](double value) {
    return value < 1000 &&
           (!is_fraction(value) || (value < 100 && std::abs(std::remainder(1000 * value, 1)) < 1e-6));
  };
  const auto first = std::find_if(counts.begin(), counts.end(), is_fraction);
  const bool three_decimals = std::any_of(counts.begin(), counts.end(), [](double value) {
    return std::abs(std::remainder(100 * value, 1)) > 1e-6;
  });
  if (three_decimals && std::all_of(counts.begin(), counts.end(), may_be_grouped))
    throw InputError(
        fmt::format("{}:{}: the counts read as {:.3f}, but the mark may set off thousands; save them without "
                    "thousands separators, "
                    "or with a fourth decimal if they are so few",
                    table.file.string(), table.lines[first - counts.begin()], *first));
}

}  // namespace

std::vector<BlackbodyPoint> read_blackbody_points(const BlackbodySource& source, Warnings& warnings) {
  const Table table = read_table(source.file);
  const std::string file = source.file.string();
  if (table.lines.size() > most_points)
    throw InputError(
        fmt::format("{}: it has more than {} points; give one mean for each temperature", file, most_points));
  const std::array<std::size_t, 2> columns = find_columns(table);
  for (const std::size_t column : columns)
    if (column < table.faults.size() && !table.faults[column].empty()) throw InputError(table.faults[column]);

  std::vector<BlackbodyPoint> points;
  for (std::size_t row = 0; row < table.lines.size(); ++row) {
    points.push_back({table.columns[columns[0]][row], table.columns[columns[1]][row], table.lines[row]});
    if (std::isnan(points.back().kelvin) || !(points.back().counts >= 1 && points.back().counts < 4e9))
      throw InputError(
          fmt::format("{}:{}: a point needs a temperature, and counts from 1 to 4e9; fill them in, or "
                      "delete the line",
                      file, table.lines[row]));
  }
  check_thousands(table, columns[1]);
  std::stable_sort(points.begin(), points.end(),
                   [](const BlackbodyPoint& a, const BlackbodyPoint& b) { return a.kelvin < b.kelvin; });
  const Unit unit = temperature_unit(table, columns[0], source.unit, points.front().kelvin, warnings);
  for (BlackbodyPoint& point : points) {
    point.kelvin = static_cast<double>(unit.scale * point.kelvin + unit.offset);
    if (point.kelvin < 100 || point.kelvin > 3500)
      throw InputError(fmt::format("{}:{}: {:g} K is not from 100 to 3500 K; check the unit and the columns",
                                   file, point.line, point.kelvin));
  }
  // Repeats of one temperature may come in any order.
  constexpr double distinct = 1;
  for (std::size_t i = 1; i < points.size(); ++i)
    if (points[i].kelvin >= points[i - 1].kelvin + distinct && points[i].counts <= points[i - 1].counts)
      throw InputError(
          fmt::format("{}:{}: the counts, {:g}, are not above those of the colder point on line {}; "
                      "correct the slip, or delete a point at which the camera is saturated",
                      file, points[i].line, points[i].counts, points[i - 1].line));
  return points;
}

}  // namespace htc3d
