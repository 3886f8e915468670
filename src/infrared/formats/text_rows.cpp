#include "infrared/formats/text_rows.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/numeral.h"
#include "core/text.h"

namespace htc3d {
namespace {

constexpr std::size_t npos = std::string_view::npos;
using Cells = std::vector<std::string_view>;

Cells split(std::string_view line, char separator, std::size_t most = npos) {
  Cells cells;
  for (bool more = true; more && cells.size() < most;) {
    while (line.starts_with(' ')) line.remove_prefix(1);
    const std::size_t quote = line.starts_with('"') ? line.find('"', 1) : npos;
    const std::size_t end = line.find(separator, quote == npos ? 0 : quote);
    std::string_view cell = line.substr(0, end);
    while (cell.ends_with(' ')) cell.remove_suffix(1);
    cells.push_back(quote != npos && quote + 1 == cell.size() ? cell.substr(1, quote - 1) : cell);
    more = end != npos;
    line.remove_prefix(more ? end + 1 : 0);
  }
  return cells;
}

constexpr std::string_view digits = "0123456789";

/// The number, if `mark` stands between its thousands, as in 4,021, 1.234,5 or 1,234,567.
std::optional<double> grouped_value(std::string_view cell, char mark) {
  const std::size_t start = cell.starts_with('-') || cell.starts_with('+') ? 1 : 0;
  std::size_t at = cell.find_first_not_of(digits, start);
  // Two longer numbers with a blank between them are more likely a frame's size in a title.
  const std::size_t longest = mark == ' ' ? 2 : 3;
  if (at == npos || at == start || at > start + longest || cell[start] == '0' || cell[at] != mark) return {};
  std::string joined(cell.substr(0, at));
  for (; at < cell.size() && cell[at] == mark; at += 4) {
    if (std::min(cell.find_first_not_of(digits, at + 1), cell.size()) != at + 4) return {};
    joined += cell.substr(at + 1, 3);
  }
  return cell.find(mark, at) == npos ? parse_numeral(joined.append(cell.substr(at))) : std::nullopt;
}

/// Programs write a pixel without a value as NaN or Inf.
std::optional<double> pixel_value(std::string_view cell, char group_mark = 0) {
  if (group_mark != 0)
    if (const std::optional<double> value = grouped_value(cell, group_mark)) return value;
  if (const std::optional<double> value = parse_numeral(cell)) return value;
  // These leave no doubt. The last is the space that does not break, in a Windows code page.
  for (const char mark : {',', '.', ' ', '\xA0'})
    if (const std::optional<double> value = grouped_value(cell, mark)) return value;
  if (cell.size() > 4) return {};
  const std::string word = lower_case(cell);
  return is_missing_value(word) || word == "inf" || word == "-inf" ? std::optional<double>(NAN)
                                                                   : std::nullopt;
}

/// The bytes are not decoded, and may be in any code page.
std::string printable(std::string_view cell) {
  std::string text(cell.substr(0, 40));
  std::replace_if(
      text.begin(), text.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
  return text;
}

bool is_pixel(std::string_view cell) { return !cell.empty() && pixel_value(cell); }

/// Without the empty cells that a closing separator gives.
std::size_t filled(const Cells& cells) {
  return cells.rend() - std::find_if(cells.rbegin(), cells.rend(), [](auto cell) { return !cell.empty(); });
}

/// Whether the cells count up by one, from 0 or 1.
bool is_numbering(std::span<const std::string_view> cells) {
  const double first = cells.empty() ? NAN : parse_numeral(cells[0]).value_or(NAN);
  for (std::size_t i = 0; i < cells.size(); ++i)
    if (cells[i] != fmt::format("{}", first + static_cast<double>(i))) return false;
  return first == 0 || first == 1;
}

/// Characters count, not cells, so that 1,5;2,5 splits at the semicolon.
std::size_t characters_in_pixels(std::string_view head, char separator) {
  std::size_t count = 0;
  while (!head.empty()) {
    std::size_t pixels = 0, characters = 0;
    for (const std::string_view cell : split(take_line(head), separator))
      if (is_pixel(cell)) {
        ++pixels;
        characters += cell.size();
      }
    count += pixels > 1 ? characters : 0;
  }
  return count;
}

/// Data frames are saved with numbered columns, and often numbered rows.
void detect_labels(const std::vector<Cells>& rows, TextRows& layout) {
  const auto starts_with_pixel = [](const Cells& row) { return is_pixel(row[0]); };
  const std::span top(rows[0].begin(), filled(rows[0]));
  const bool numbered_both_ways = top.size() > 2 && !is_pixel(top[0]) && is_numbering(top.subspan(1));
  const auto has_fraction = [](std::string_view cell) { return cell.find_first_of(".,") != npos; };
  layout.labelled = numbered_both_ways || std::none_of(rows.begin(), rows.end(), starts_with_pixel);
  layout.headed = numbered_both_ways || (top.size() > 2 && rows.size() > 1 && is_numbering(top) &&
                                         std::any_of(rows[1].begin(), rows[1].end(), has_fraction));
}

}  // namespace

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, std::find_if(text.begin(), text.end(), [](char c) {
                                                 return c == '\n' || c == '\r';
                                               }) - text.begin());
  text.remove_prefix(line.size());
  text.remove_prefix(text.starts_with("\r\r\n") ? 3 : text.starts_with("\r\n") ? 2 : text.empty() ? 0 : 1);
  return line;
}

bool TextRows::is_row(std::string_view line) const {
  // A row may start with a spreadsheet's #N/A or #DIV/0!.
  const bool is_word = line.size() > 1 && line[1] >= 'A' && line[1] <= 'Z';
  if ((line.starts_with('#') && !is_word) || line.starts_with('%')) return false;
  // A setting such as "Emissivity;0,95" has a number too, but few, and a name before it.
  const Cells start = split(line, separator, 2);
  if (is_pixel(start[0])) return true;
  const Cells cells = split(line, separator);
  const std::size_t pixels = std::count_if(cells.begin(), cells.end(), is_pixel);
  return start[0].empty() ? pixels > 0 : pixels > 1 && 2 * pixels > width;
}

Grouping TextRows::grouping(std::string_view rows) const {
  const bool commas_separate = separator == ',' && rows.find('"') == npos;
  if (commas_separate || rows.find_first_of(".,") == npos) return {};
  constexpr double largest_count = 65535;
  Grouping found;
  bool just_below = false, just_above = false, only_counts = true;
  while (!rows.empty()) {
    const Cells cells = split(take_line(rows), separator);
    for (const std::string_view cell : std::span(cells).subspan(labelled ? 1 : 0)) {
      const double value = std::abs(pixel_value(cell).value_or(NAN));
      const std::size_t last = cell.find_last_of(".,");
      if (std::isnan(value)) continue;
      if (last == npos && value >= 1000) return {};
      just_below = just_below || (last == npos && value >= 500);
      if (last == npos) continue;
      if (cell.find(cell[last]) < last) return {cell[last], true};
      // Its last mark is the decimal one, which leaves the other for thousands.
      if (!may_group_thousands(cell)) return {cell[last] == ',' ? '.' : ',', true};
      found.mark = cell[last];
      just_above = just_above || value < 2;
      only_counts = only_counts && 1000 * value < largest_count + 0.5;
    }
  }
  // No picture holds both 987 and 1.012, and nothing between them.
  found.certain = just_below && just_above;
  return found.certain || only_counts ? found : Grouping();
}

bool TextRows::splits_numbers(std::string_view rows) const {
  if (separator != ',' && separator != ' ') return false;
  std::size_t pairs = 0;
  while (!rows.empty()) {
    const Cells cells = split(take_line(rows), separator);
    const std::size_t count = filled(cells), first = labelled ? 1 : 0;
    for (std::size_t i = first; i < count; i += 2, ++pairs)
      if (i + 1 == count || cells[i].size() > 2 ||
          !grouped_value(fmt::format("{},{}", cells[i], cells[i + 1]), ','))
        return false;
  }
  constexpr std::size_t enough_to_tell = 4;
  return pairs >= enough_to_tell;
}

std::optional<std::string> TextRows::read(std::string_view line, std::span<float> values,
                                          char group_mark) const {
  const Cells cells = split(line, separator);
  const std::size_t first = labelled ? 1 : 0;
  if (cells.size() < first + width || filled(cells) > first + width)
    return fmt::format("the row has {} values, where others have {}", std::max(filled(cells), first) - first,
                       width);
  for (std::size_t u = 0; u < width; ++u) {
    const std::optional<double> value = pixel_value(cells[first + u], group_mark);
    if (!value) return fmt::format("\"{}\" is not a number", printable(cells[first + u]));
    values[u] = static_cast<float>(*value);
  }
  return {};
}

bool TextRows::is_cut_off(std::string_view line) const {
  std::vector<float> values(width);
  if (read(line, values)) return true;
  const Cells cells = split(line, separator);
  const std::span row = std::span(cells).subspan(labelled ? 1 : 0, width);
  const auto decimals = [](std::string_view cell) {
    return cell.size() - std::min(cell.find_first_of(".,"), cell.size());
  };
  constexpr std::size_t enough_to_tell = 5;
  return row.back().empty() ||
         (width >= enough_to_tell && !std::isnan(values.back()) && decimals(row.back()) < decimals(row[0]) &&
          std::all_of(row.begin(), row.end() - 1,
                      [&](auto cell) { return decimals(cell) == decimals(row[0]); }));
}

std::optional<TextRows> detect_text_rows(std::string_view head) {
  TextRows layout;
  std::size_t most = 0;
  for (const char separator : {'\t', ';', ' ', ',', '|'})
    if (const std::size_t count = characters_in_pixels(head, separator); count > most) {
      most = count;
      layout.separator = separator;
    }
  if (most == 0) return {};
  for (std::string_view rest = head; !rest.empty();) {
    const Cells cells = split(take_line(rest), layout.separator);
    if (std::count_if(cells.begin(), cells.end(), is_pixel) > 1)
      layout.width = std::max(layout.width, filled(cells));
  }
  std::vector<Cells> rows;
  while (!head.empty())
    if (const std::string_view line = take_line(head); layout.is_row(line))
      rows.push_back(split(line, layout.separator));
  if (rows.empty()) return {};
  detect_labels(rows, layout);
  layout.width -= layout.labelled ? 1 : 0;
  return layout;
}

}  // namespace htc3d
