#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "core/numeral.h"
#include "core/text.h"
#include "htc3d/core/error.h"
#include "tables/clock.h"
#include "tables/heading.h"
#include "tables/table_layout.h"

namespace htc3d {
namespace {

constexpr std::size_t npos = std::string_view::npos;

using Rows = std::vector<const Sheet::Row*>;

std::string_view cell_of(const Sheet::Row& row, std::size_t column) {
  return column < row.cells.size() ? std::string_view(row.cells[column]) : std::string_view();
}

/// Keeps the first fault of each column.
void add_fault(Table& table, std::size_t row, std::size_t column, std::string_view cause) {
  table.columns[column][row] = NAN;
  if (!table.faults[column].empty()) return;
  const bool named = !table.names.empty() && !table.names[column].empty();
  table.faults[column] =
      fmt::format("{}:{}: column {}: {}", table.file.string(), table.lines[row],
                  named ? fmt::format("\"{:.60}\"", table.names[column]) : std::to_string(column + 1), cause);
}

std::string decimal_remedy(const TableOptions& options) {
  if (options.keys.empty()) return "save the table with decimal points and without thousands separators";
  return fmt::format("give the decimal mark as {0}.decimal = \".\" or {0}.decimal = \",\"", options.keys);
}

/// With a known decimal mark the other mark may only group thousands, as in 1.234.567,8.
std::optional<double> parse_with_mark(std::string_view cell, char decimal) {
  if (decimal == 0) return parse_numeral(cell);
  const char grouping = decimal == '.' ? ',' : '.';
  std::string plain;
  for (std::size_t i = 0; i < cell.size(); ++i) {
    if (cell[i] != grouping)
      plain += cell[i];
    else if (std::min(cell.find_first_not_of("0123456789", i + 1), cell.size()) != i + 4 ||
             cell.find(decimal) < i)
      return {};
  }
  return parse_numeral(plain);
}

bool holds_stamps(const Rows& rows, std::size_t column) {
  for (const Sheet::Row* row : rows) {
    const std::string_view cell = cell_of(*row, column);
    if (cell.empty()) continue;
    if (parse_numeral(cell)) return false;
    if (parse_stamp(cell)) return true;
  }
  return false;
}

void read_stamps(const Rows& rows, std::size_t column, const TableOptions& options, Table& table) {
  std::vector<Stamp> stamps;
  std::vector<std::size_t> stamped;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const std::string_view cell = cell_of(*rows[row], column);
    const std::optional<Stamp> stamp = parse_stamp(cell);
    if (stamp && stamp->form != Stamp::Form::without_seconds) {
      stamps.push_back(*stamp);
      stamped.push_back(row);
    } else if (!is_missing_value(cell) && table.faults[column].empty()) {
      const std::string remedy = options.keys.empty() ? "" : fmt::format(", or give {}.rate", options.keys);
      add_fault(table, row, column,
                stamp
                    ? fmt::format("\"{:.40}\" lacks its seconds, or its hours; save the times as h:mm:ss{}",
                                  cell, remedy)
                    : fmt::format("\"{:.40}\" is not a time like the others; correct it, or delete the line",
                                  cell));
    }
  }
  if (stamps.empty()) return;
  const std::optional<std::vector<double>> elapsed = elapsed_seconds(stamps);
  if (!elapsed)
    return add_fault(
        table, stamped[0], column,
        "the dates from here on are not all of one form, or do not all exist; write them as 2024-03-31");
  // Under an hour and without a date, it is a stopwatch, whose zero means something.
  const Stamp& first = stamps[0];
  const double offset =
      !first.date && first.form == Stamp::Form::whole && first.clock < 3600 ? first.clock : 0;
  table.clock_zeros[column] = first.clock - offset;
  for (std::size_t i = 0; i < stamps.size(); ++i) table.columns[column][stamped[i]] = offset + (*elapsed)[i];
}

void read_numbers(const Rows& rows, const TableOptions& options, Table& table) {
  std::vector<bool> stamped(table.columns.size());
  for (std::size_t column = 0; column < stamped.size(); ++column) {
    stamped[column] = holds_stamps(rows, column);
    if (stamped[column]) read_stamps(rows, column, options, table);
  }
  for (std::size_t row = 0; row < rows.size(); ++row)
    for (std::size_t column = 0; column < rows[row]->cells.size(); ++column) {
      if (stamped[column]) continue;
      const std::string& cell = rows[row]->cells[column];
      if (const std::optional<double> value = parse_with_mark(cell, options.decimal))
        table.columns[column][row] = *value;
      else if (!is_missing_value(cell) && table.faults[column].empty())
        add_fault(
            table, row, column,
            fmt::format("\"{:.40}\" is not a number; {}", cell,
                        cell.find(',') != npos && cell.find('.') != npos ? decimal_remedy(options)
                                                                         : "correct it, or delete the line"));
    }
}

/// A number beyond the last column means that some cell was split, and between blanks a cell too few cannot
/// be placed. Either way no cell of the row can be trusted.
void check_row_lengths(const Rows& rows, const Sheet& sheet, const TableLayout& layout, Table& table) {
  const std::size_t named = layout.headings.empty() ? 0 : sheet.rows[layout.headings.front()].cells.size();
  const std::size_t width = std::max(named, layout.usual_width);
  const bool blanks = sheet.separator == ' ';
  const auto is_numeral = [](const std::string& cell) { return parse_numeral(cell).has_value(); };
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const std::span<const std::string> cells = rows[row]->cells;
    const std::span<const std::string> extra = cells.subspan(std::min(width, cells.size()));
    const bool remark = blanks && !extra.empty() && !is_numeral(extra.front());
    const bool too_long = !remark && std::any_of(extra.begin(), extra.end(), is_numeral);
    const bool too_short = blanks && cells.size() < layout.numeric_width;
    if (!too_long && !too_short) continue;
    const std::string cause =
        fmt::format("the line has {} cells where the table has {} columns; correct it, or delete it",
                    cells.size(), width);
    for (std::size_t column = 0; column < table.columns.size(); ++column)
      add_fault(table, row, column, cause);
    return;
  }
}

/// Which of the point and the comma some numerals use, and which they use for certain as the decimal mark.
struct Marks {
  std::array<bool, 2> used{}, decimal{};
  bool hundreds = false;  ///< some have no mark and three digits
  double largest = 0;     ///< of those with a mark
};
constexpr std::string_view mark_characters = ".,";

void note_marks(const Rows& rows, const Table& table, std::size_t column, Marks& marks) {
  if (table.clock_zeros[column]) return;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const std::string_view cell = cell_of(*rows[row], column);
    const double size = std::abs(table.columns[column][row]);
    const std::size_t at = cell.find_last_of(mark_characters);
    marks.hundreds = marks.hundreds || (at == npos && size >= 100 && size < 1000);
    if (std::isnan(size) || at == npos) continue;
    const std::size_t mark = mark_characters.find(cell[at]);
    marks.used[mark] = true;
    marks.decimal[mark] = marks.decimal[mark] || !may_group_thousands(cell);
    marks.largest = std::max(marks.largest, size);
  }
}

/// 1,234 is refused where the table gives reason to think that it may be a thousand and more. Unless some
/// number shows otherwise, a semicolon between the cells goes with a decimal comma, and all else with a
/// point.
void check_decimal_marks(const Rows& rows, char separator, bool from_logger, const TableOptions& options,
                         Table& table) {
  Marks all;
  for (std::size_t column = 0; column < table.columns.size(); ++column) note_marks(rows, table, column, all);
  const std::array<bool, 2> doubtful{
      separator != ',' && !all.decimal[0] && (all.decimal[1] || (separator == ';' && !from_logger)),
      all.used[0] || (separator != ';' && !from_logger && !all.decimal[1])};
  for (std::size_t column = 0; column < table.columns.size(); ++column) {
    Marks own;
    note_marks(rows, table, column, own);
    for (const std::size_t mark : {0, 1}) {
      // As in 950 followed by 1,020.
      const bool passes_thousand = own.hundreds && own.largest < 100 && !all.decimal[mark] && !from_logger;
      if (!(doubtful[mark] || passes_thousand) || !own.used[mark] || own.decimal[mark]) continue;
      for (std::size_t row = 0; row < rows.size(); ++row)
        if (const std::string_view cell = cell_of(*rows[row], column);
            cell.find(mark_characters[mark]) != npos && cell.find(mark_characters[1 - mark]) == npos)
          add_fault(table, row, column,
                    fmt::format("the mark in \"{:.40}\" may set off decimals or thousands; {}", cell,
                                decimal_remedy(options)));
    }
  }
}

std::size_t whole_digits(std::string_view cell) { return std::min(cell.find_first_of(".,"), cell.size()); }
std::size_t fraction_length(std::string_view cell) { return cell.size() - whole_digits(cell); }

/// Whether the last row's cell is shorter than the way its column is written allows.
bool looks_shortened(const Rows& rows, std::size_t column) {
  const std::string_view cell = cell_of(*rows.back(), column);
  const auto before = std::span(rows).first(rows.size() - 1).last(std::min<std::size_t>(rows.size() - 1, 20));
  const auto all_before = [&](std::size_t fewest_rows, const auto& holds) {
    return before.size() >= fewest_rows &&
           std::all_of(before.begin(), before.end(),
                       [&](const Sheet::Row* row) { return holds(cell_of(*row, column)); });
  };
  const auto has_exponent = [](std::string_view text) { return text.find_first_of("eED") != npos; };
  const auto has_fixed_longer_fraction = [&](std::string_view other) {
    return fraction_length(other) > fraction_length(cell) &&
           fraction_length(other) == fraction_length(cell_of(*before.back(), column));
  };
  const auto is_longer = [&](std::string_view other) { return other.size() > cell.size(); };
  return cell.ends_with('.') || all_before(3, has_fixed_longer_fraction) ||
         (!has_exponent(cell) && all_before(3, has_exponent)) ||
         (fraction_length(cell) == 0 && all_before(8, is_longer));
}

/// Many editors leave out the last line end, so only a row that also looks incomplete counts as cut off.
void check_last_row(const Rows& rows, Table& table) {
  if (rows.size() < 2) return;
  const std::size_t row = rows.size() - 1, column = rows.back()->cells.size() - 1;
  const auto lost = [&](const std::vector<double>& values) { return !std::isnan(values[row - 1]); };
  if (std::none_of(table.columns.begin() + column + 1, table.columns.end(), lost) &&
      !looks_shortened(rows, column))
    return;
  for (std::size_t i = column; i < table.columns.size(); ++i)
    add_fault(
        table, row, i,
        "the file seems cut off in this line; delete the line, or end it with a line break if it is whole");
}

/// The unit at the end of a line such as "Units: inches", "Time unit,ms" or "All lengths in mm".
std::optional<std::string> noted_unit(const Sheet::Row& row) {
  const std::string line = fmt::format("{}", fmt::join(row.cells, " ")), lower = lower_case(line);
  for (const std::string_view lead : {"units", "unit", " in "}) {
    const std::size_t at = lower.rfind(lead);
    if (at == npos) continue;
    const std::size_t first = line.find_first_not_of(" :=([", at + lead.size()),
                      last = line.find_last_not_of(" .)]");
    if (first > last || last == npos) continue;
    if (std::string unit = line.substr(first, last + 1 - first); spells_unit(unit)) return unit;
  }
  return {};
}

}  // namespace

Table tabulate(const Sheet& sheet, const TableLayout& layout, const std::filesystem::path& file,
               const TableOptions& options) {
  Table table{.file = file};
  Rows rows;
  std::size_t width = layout.headings.empty() ? 0 : sheet.rows[layout.headings.front()].cells.size();
  for (const Sheet::Row& row : std::span(sheet.rows).subspan(layout.first, layout.last - layout.first)) {
    if (row.comment) continue;
    rows.push_back(&row);
    table.lines.push_back(row.line);
    width = std::max(width, row.cells.size());
  }
  if (rows.empty())
    throw InputError(file.string() + ": no values follow the header; check that the file is whole");
  check_cell_count((rows.size() + layout.headings.size()) * width, file.string());

  for (const std::size_t heading : layout.headings) {
    std::vector<std::string>& names = table.names.empty() ? table.names : table.other_names.emplace_back();
    names = sheet.rows[heading].cells;
    names.resize(width);
  }
  table.names_from_comment = !layout.headings.empty() && sheet.rows[layout.headings.front()].comment;
  for (std::size_t i = 0; i < layout.first; ++i)
    if (sheet.rows[i].comment || layout.headings.empty() || i != layout.headings.front())
      if (std::optional<std::string> unit = noted_unit(sheet.rows[i]))
        table.noted_units.push_back(std::move(*unit));
  table.columns.assign(width, std::vector<double>(rows.size(), NAN));
  table.faults.resize(width);
  table.clock_zeros.resize(width);

  read_numbers(rows, options, table);
  if (sheet.open_ended && rows.back() == &sheet.rows.back()) check_last_row(rows, table);
  check_row_lengths(rows, sheet, layout, table);
  if (options.decimal == 0) check_decimal_marks(rows, sheet.separator, layout.from_logger, options, table);
  return table;
}

}  // namespace htc3d
