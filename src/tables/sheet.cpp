#include "tables/sheet.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <optional>

#include "core/numeral.h"
#include "core/text.h"
#include "htc3d/core/error.h"
#include "tables/clock.h"

namespace htc3d {
namespace {

constexpr std::size_t npos = std::string_view::npos;

/// Such as #DIV/0! or #N/A, in any language, which must not pass for a comment.
bool starts_with_spreadsheet_error(std::string_view text) {
  const std::string_view word = text.substr(0, text.find_first_of(" \t\n,;|"));
  return word == "#N/A" || word == "#NV" ||
         (word.size() > 3 && word[0] == '#' && word[1] >= 'A' && word[1] <= 'Z' &&
          (word.back() == '!' || word.back() == '?'));
}

/// Takes rows from the front of a text.
class Splitter {
 public:
  Splitter(std::string_view text, char separator) : rest_(text), separator_(separator) {}

  [[nodiscard]] bool done() const { return rest_.empty(); }

  Sheet::Row take_row(const std::string& name) {
    Sheet::Row row{.line = line_, .comment = take_comment_mark()};
    do {
      check_cell_count(++cell_count_, name);
      skip_blanks();
      if (separator_ == ' ' && rest_.starts_with("# ")) skip_to_line_end();
      std::optional<std::string> quoted = take_quoted();
      add_cell(row.cells, quoted ? trimmed(*quoted) : take_plain());
    } while (take_separator());
    while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
    return row;
  }

 private:
  [[nodiscard]] bool ends_cell(char c) const {
    return c == '\n' || c == separator_ || (separator_ == ' ' && c == '\t');
  }

  void skip_blanks() {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(separator_ == '\t' ? " " : " \t"), rest_.size()));
  }

  void skip_to_line_end() { rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size())); }

  bool take_comment_mark() {
    skip_blanks();
    if (starts_with_spreadsheet_error(rest_)) return false;
    for (const std::string_view mark : {"#", "%", "//", "```"})
      if (rest_.starts_with(mark)) {
        rest_.remove_prefix(mark.size());
        return true;
      }
    return false;
  }

  /// A quote that is not closed at the end of a cell is an ordinary character, and so is a ditto mark.
  std::optional<std::string> take_quoted() {
    if (!rest_.starts_with('"') || rest_.starts_with("\"\n")) return {};
    std::string cell;
    std::size_t at = 1;
    while (true) {
      const std::size_t quote = rest_.find('"', at);
      if (quote == npos) return {};
      cell += rest_.substr(at, quote - at);
      at = quote + 1;
      if (!rest_.substr(at).starts_with('"')) break;
      cell += rest_[at++];
    }
    while (at < rest_.size() && rest_[at] == ' ' && separator_ != ' ') ++at;
    if (at < rest_.size() && !ends_cell(rest_[at])) return {};
    rest_.remove_prefix(at);
    line_ += std::count(cell.begin(), cell.end(), '\n');
    return cell;
  }

  std::string_view take_plain() {
    const auto end = std::find_if(rest_.begin(), rest_.end(), [&](char c) { return ends_cell(c); });
    const std::string_view cell = rest_.substr(0, end - rest_.begin());
    rest_.remove_prefix(cell.size());
    return trimmed(cell);
  }

  /// Whether the row goes on.
  bool take_separator() {
    if (rest_.empty()) return false;
    const bool line_end = rest_.front() == '\n';
    rest_.remove_prefix(1);
    line_ += line_end;
    return !line_end;
  }

  /// Between blanks, a unit in brackets belongs to the name before it.
  void add_cell(std::vector<std::string>& cells, std::string_view cell) const {
    const bool is_unit = separator_ == ' ' && (cell.starts_with('[') || cell.starts_with('(')) &&
                         !cells.empty() && !cells.back().ends_with(']') && !cells.back().ends_with(')');
    if (is_unit)
      cells.back().append(" ").append(cell);
    else
      cells.emplace_back(cell);
  }

  std::string_view rest_;
  char separator_;
  std::size_t line_ = 1, cell_count_ = 0;
};

std::vector<Sheet::Row> split(std::string_view text, char separator, const std::string& name) {
  std::vector<Sheet::Row> rows;
  for (Splitter splitter(text, separator); !splitter.done();) {
    Sheet::Row row = splitter.take_row(name);
    if (!row.cells.empty()) rows.push_back(std::move(row));
  }
  return rows;
}

/// How well a separator shows the numbers. Characters count, not cells, so that 1,5;2,5 splits at the
/// semicolon. Those of a date and clock count too, so that it is not split at its blank.
struct ShownNumerals {
  std::size_t alone = 0;     ///< in rows of one cell
  std::size_t together = 0;  ///< in all other rows
  std::size_t usual = 0;     ///< in those of them that have the length which shows the most
};

ShownNumerals shown_numerals(const std::vector<Sheet::Row>& rows) {
  ShownNumerals shown;
  std::map<std::size_t, std::size_t> by_length;
  for (const Sheet::Row& row : rows) {
    if (row.comment) continue;
    std::size_t count = 0;
    for (const std::string& cell : row.cells)
      count += parse_numeral(cell) || (cell.find(':') != npos && parse_stamp(cell)) ? cell.size() : 0;
    (row.cells.size() == 1 ? shown.alone : shown.together) += count;
    if (row.cells.size() > 1) shown.usual = std::max(shown.usual, by_length[row.cells.size()] += count);
  }
  return shown;
}

/// Lines such as 23,5 are one number or two. The header tells; without one, a first column would be a time
/// and rise.
bool is_one_column_with_decimal_commas(std::string_view sample, const std::string& name) {
  bool header = false, numbers = false, rising = true;
  double previous = -HUGE_VAL;
  for (const Sheet::Row& row : split(sample, ';', name)) {
    const std::string& text = row.cells.front();
    const std::optional<double> value = parse_numeral(text);
    if (text.find(',') != npos && (!value || text.find('.', text.find(',')) != npos)) return false;
    if (row.comment) continue;
    header = header || (!value && !numbers);
    if (!value) continue;
    numbers = true;
    rising = rising && std::trunc(*value) > previous;
    previous = std::trunc(*value);
  }
  return header || !rising;
}

char detect_separator(std::string_view text, const std::string& name) {
  const std::string_view sample = text.substr(0, text.find('\n', 1 << 16));
  // BenchLink's long preamble could outweigh a few rows of values.
  if (sample.find("\nScan\tTime\t") != npos) return '\t';
  char best = ';';
  ShownNumerals most = shown_numerals(split(sample, best, name));
  for (const char separator : {'\t', ',', '|', ' '}) {
    const ShownNumerals shown = shown_numerals(split(sample, separator, name));
    // Tabs are blanks too, and blanks also cut the number out of a name such as "TC 1", a title or a note.
    if (separator == ' ' && best != ',' && most.together > 0 && shown.usual <= most.usual) continue;
    // A lone column may have a separator after each value.
    const bool is_lone = most.together == 0 && shown.together == 0;
    if (is_lone ? shown.alone <= most.alone : shown.together <= most.together) continue;
    best = separator;
    most = shown;
  }
  return best == ',' && is_one_column_with_decimal_commas(sample, name) ? ';' : best;
}

}  // namespace

Sheet split_delimited(std::string_view text, const std::string& name, char separator) {
  // Excel reads the separator from a first line such as sep=;
  const bool declared = text.starts_with("sep=") && text.size() > 5 && text[5] == '\n';
  Sheet sheet{.separator = separator != 0 ? separator : declared ? text[4] : detect_separator(text, name)};
  sheet.rows = split(text, sheet.separator, name);
  if (declared && !sheet.rows.empty()) sheet.rows.erase(sheet.rows.begin());
  const std::size_t last_line = 1 + std::count(text.begin(), text.end(), '\n');
  sheet.open_ended = !sheet.rows.empty() && sheet.rows.back().line == last_line;
  return sheet;
}

void check_cell_count(std::size_t cells, const std::string& name) {
  if (cells > most_table_cells)
    throw InputError(fmt::format("{}: the table has more than {} million cells; keep only the part needed",
                                 name, most_table_cells / 1'000'000));
}

}  // namespace htc3d
