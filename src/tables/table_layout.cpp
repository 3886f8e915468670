#include "tables/table_layout.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>

#include "core/numeral.h"
#include "core/text.h"
#include "htc3d/core/error.h"
#include "tables/heading.h"

namespace htc3d {
namespace {

constexpr std::size_t npos = std::string::npos;

/// A row's kinds of cell, a character each. A stamp is text that starts with a digit, as a date does.
using Pattern = std::string;
constexpr char number = '1', stamp = ':', word = 'a', gap = ' ';

Pattern pattern_of(const Sheet::Row& row) {
  Pattern pattern;
  for (const std::string& cell : row.cells) {
    if (parse_numeral(cell))
      pattern += number;
    else if (is_missing_value(cell))
      pattern += gap;
    else
      pattern += cell[0] >= '0' && cell[0] <= '9' ? stamp : word;
  }
  return pattern;
}

bool has_number(const Sheet::Row& row) { return pattern_of(row).find(number) != npos; }

/// The pattern that holds the most numbers; empty if there are none.
Pattern usual_pattern(const Sheet& sheet) {
  std::map<Pattern, std::size_t> numbers;
  Pattern usual;
  std::size_t most = 0;
  for (const Sheet::Row& row : sheet.rows) {
    if (row.comment) continue;
    const Pattern pattern = pattern_of(row);
    const std::size_t count = numbers[pattern] += std::count(pattern.begin(), pattern.end(), number);
    if (count > most) usual = pattern;
    most = std::max(most, count);
  }
  return usual;
}

/// Whether most cells are of the usual kind. A label in the place of the first, as in "Rate,10", says no.
bool resembles(const Sheet::Row& row, const Pattern& usual) {
  const Pattern pattern = pattern_of(row);
  std::size_t compared = 0, alike = 0;
  for (std::size_t i = 0; i < usual.size(); ++i) {
    if (usual[i] == word || usual[i] == gap) continue;
    const char kind = i < pattern.size() ? pattern[i] : gap;
    if (compared++ == 0 && kind == word) return false;
    alike += kind == usual[i];
  }
  return !row.comment && 2 * alike > compared;
}

/// A header such as "time,101,102" above values that are not whole numbers.
bool names_channels_by_number(const Sheet::Row& row, const Sheet::Row& values) {
  const Pattern pattern = pattern_of(row);
  if (!has_number(row) || pattern.size() != values.cells.size() || pattern[0] != word) return false;
  for (std::size_t i = 1; i < pattern.size(); ++i)
    if (pattern[i] == number &&
        (row.cells[i].find_first_not_of("0123456789") != npos || values.cells[i].find_first_of(".,") == npos))
      return false;
  return true;
}

bool is_unit(std::string_view cell) {
  constexpr std::array units{"s",  "sec", "ms", "min", "K",  "C",  "°C",    "degC", "deg C", "°F", "degF",
                             "mm", "m",   "cm", "um",  "µm", "px", "pixel", "Pa",   "V",     "-"};
  return cell.starts_with('[') || cell.starts_with('(') || (cell.size() > 2 && spells_unit(cell)) ||
         std::find(units.begin(), units.end(), cell) != units.end();
}

/// Names differ from each other, where units and the headings of groups repeat.
std::size_t distinct_names(const Sheet::Row& row, std::size_t width) {
  std::set<std::string_view> names;
  for (std::size_t i = 0; i < std::min(width, row.cells.size()); ++i)
    if (!row.cells[i].empty() && !is_unit(row.cells[i])) names.insert(row.cells[i]);
  return names.size();
}

/// The rows above `first` that have a cell for every column of numbers.
std::vector<std::size_t> find_headings(const Sheet& sheet, std::size_t first, const Pattern& usual) {
  std::vector<std::size_t> headings, comments;
  for (std::size_t i = first; i-- > 0;) {
    const Sheet::Row& row = sheet.rows[i];
    const Pattern pattern = pattern_of(row);
    const bool has_numbers = pattern.find(number) != npos;
    if (has_numbers && !row.comment && !headings.empty()) break;
    if (has_numbers || pattern.size() <= usual.rfind(number) || pattern.find_first_not_of(gap) == npos)
      continue;
    if (!row.comment) headings.push_back(i);
    if (row.comment && pattern.size() == usual.size()) comments.push_back(i);
  }
  if (headings.empty() && first > 0 && names_channels_by_number(sheet.rows[first - 1], sheet.rows[first]))
    return {first - 1};

  // Any sentence splits at blanks, so there a row of just the right length is likelier.
  const auto rank = [&](std::size_t i) {
    const Sheet::Row& row = sheet.rows[i];
    return std::pair(sheet.separator != ' ' || row.cells.size() == usual.size(),
                     distinct_names(row, usual.size()));
  };
  const auto has_names = [&](std::size_t i) { return rank(i).second > 0; };
  if (std::none_of(headings.begin(), headings.end(), has_names))
    headings.insert(headings.end(), comments.begin(), comments.end());
  std::stable_sort(headings.begin(), headings.end(), [&](auto a, auto b) { return rank(a) > rank(b); });
  return headings;
}

/// Faulty rows just above the first sound one are values too, so that their faults are reported.
std::size_t first_row_of_values(const Sheet& sheet, std::size_t sound, const TableLayout& layout) {
  const bool headed = !layout.headings.empty() && !sheet.rows[layout.headings.front()].comment;
  const std::size_t top =
      layout.headings.empty() ? 0 : 1 + *std::max_element(layout.headings.begin(), layout.headings.end());
  for (std::size_t i = top; i < sound; ++i) {
    const Sheet::Row& row = sheet.rows[i];
    if (!row.comment && has_number(row) &&
        (headed || row.cells.size() >= layout.usual_width || parse_numeral(row.cells.front())))
      return i;
  }
  return sound;
}

/// A data frame without names is saved under 0, 1, 2 and so on, after an empty cell if its rows are numbered
/// too. Values that happen to run so are told from such a heading by the next row, which lies close to them.
bool numbers_columns(const Sheet::Row& row, const Sheet::Row& next) {
  const std::size_t corner = row.cells[0].empty() ? 1 : 0;
  if (row.cells.size() != next.cells.size() || row.cells.size() < 2) return false;
  std::vector<double> values;
  double leap = 0;
  for (std::size_t i = corner; i < row.cells.size(); ++i) {
    if (row.cells[i].find_first_not_of("0123456789") != npos) return false;
    values.push_back(parse_numeral(row.cells[i]).value_or(NAN));
    leap = std::max(leap, std::abs(parse_numeral(next.cells[i]).value_or(0) - values.back()));
  }
  return is_numbering(values) && (corner == 1 || (values[0] == 0 && (values.size() > 3 || leap > 10)) ||
                                  (values.size() > 4 && leap > 10));
}

/// A comment, a closing remark or a row of totals.
bool is_footer(const Sheet::Row& row, const Pattern& usual) {
  if (row.comment) return true;
  if (usual.size() == 1 || usual.front() == word || pattern_of(row).front() != word) return false;
  constexpr std::array totals{"total", "sum", "mean", "average", "min", "max"};
  const std::string label = lower_case(row.cells.front());
  return !has_number(row) || std::find(totals.begin(), totals.end(), label) != totals.end();
}

std::size_t widest_row(const Sheet& sheet, const TableLayout& layout) {
  std::size_t widest = 0;
  for (std::size_t i = layout.first; i < layout.last; ++i)
    if (!sheet.rows[i].comment) widest = std::max(widest, sheet.rows[i].cells.size());
  return widest;
}

/// Several words above the values that do not match them in number may be a header all the same, and to take
/// the columns by position would then misread them.
void check_header_fits(const Sheet& sheet, const TableLayout& layout, const std::string& name) {
  if (layout.first == 0) return;
  const bool headed = !layout.headings.empty();
  const Sheet::Row& above = sheet.rows[headed ? layout.headings.front() : layout.first - 1];
  const bool fits = headed ? sheet.separator != ' ' || above.cells.size() <= widest_row(sheet, layout)
                           : above.comment || above.cells.size() == 1 || has_number(above);
  if (!fits)
    throw InputError(
        fmt::format("{}:{}: {} names stand above rows of {} cells; give each column one name, put quotes "
                    "around a name or "
                    "number that holds the separator, or start this line with # if it is a title",
                    name, above.line, above.cells.size(), layout.usual_width));
}

}  // namespace

TableLayout find_layout(const Sheet& sheet, const std::string& name) {
  const Pattern usual = usual_pattern(sheet);
  if (usual.empty())
    throw InputError(
        fmt::format("{}: {}; a table has rows of numbers, separated by commas, semicolons, tabs "
                    "or blanks",
                    name, sheet.rows.empty() ? "the file is empty" : "no row holds a number"));
  std::size_t sound = 0;
  while (!resembles(sheet.rows[sound], usual)) ++sound;

  TableLayout layout{.last = sheet.rows.size(),
                     .usual_width = usual.size(),
                     .numeric_width = usual.rfind(number) + 1,
                     .headings = find_headings(sheet, sound, usual)};
  layout.first = first_row_of_values(sheet, sound, layout);
  if ((layout.headings.empty() || sheet.rows[layout.headings.front()].comment) &&
      layout.first + 1 < layout.last &&
      numbers_columns(sheet.rows[layout.first], sheet.rows[layout.first + 1]))
    sound = std::max(sound, ++layout.first);
  while (layout.last > sound + 1 && is_footer(sheet.rows[layout.last - 1], usual)) --layout.last;
  check_header_fits(sheet, layout, name);
  return layout;
}

}  // namespace htc3d
