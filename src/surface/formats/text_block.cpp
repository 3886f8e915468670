#include "surface/formats/text_block.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>
#include <functional>
#include <utility>

#include "core/numeral.h"
#include "core/text.h"
#include "htc3d/core/error.h"
#include "surface/formats/scan_formats.h"

namespace htc3d {
namespace {

constexpr std::size_t piece_bytes = 1 << 18, most_header_rows = 10'000, most_values = 3 * most_scan_points;
constexpr std::uintmax_t largest_file = 40 * most_scan_points;

/// Hands over decoded text in pieces that end with a line.
void for_each_piece(const std::filesystem::path& file, const std::function<void(std::string_view)>& take) {
  const std::string start = read_first_bytes(file, piece_bytes);
  // Wide encodings and lone carriage returns cannot be cut at line feeds before they are decoded.
  if (start.find('\0') != std::string::npos || start.find('\n') == std::string::npos ||
      input_file_size(file) > largest_file) {
    decode_text(start, file.string());  // refuses a binary file before all of it is read
    const std::string text = read_text(file, largest_file);
    for (std::size_t first = 0, end = 0; first < text.size(); first = end) {
      end = std::min(text.find('\n', first + piece_bytes), text.size() - 1) + 1;
      take(std::string_view(text).substr(first, end - first));
    }
    return;
  }
  std::ifstream stream(file, std::ios::binary);
  for (std::size_t offset = 0; stream.good();) {
    std::string piece(piece_bytes, '\0'), rest_of_line;
    piece.resize(stream.read(piece.data(), piece_bytes).gcount());
    if (std::getline(stream, rest_of_line)) piece += rest_of_line + '\n';
    take(decode_text(piece,
                     offset == 0 ? file.string() : fmt::format("{} (from byte {})", file.string(), offset)));
    offset += piece.size();
  }
  if (stream.bad()) throw InputError(file.string() + ": reading failed; check the disk");
}

/// A round scan starts with rows of missing points, which must show the separator as numbers would.
char separator_of(std::string_view piece, const std::string& name) {
  std::string sample;
  while (!piece.empty() && sample.size() < piece_bytes / 4) {
    const std::string_view line = piece.substr(0, std::min(piece.find('\n'), piece.size() - 1) + 1);
    piece.remove_prefix(line.size());
    if (line.find_first_not_of(",;|\t \n") != std::string_view::npos) sample += lower_case(line);
  }
  for (const std::string_view word : {"nan", "***", "bad"})
    for (std::size_t at = sample.find(word); at != std::string::npos; at = sample.find(word, at))
      sample.replace(at, word.size(), word.size(), '0');
  return split_delimited(sample, name).separator;
}

bool is_height(const std::string& cell) { return parse_height(cell).has_value(); }
bool is_numeral(const std::string& cell) { return parse_numeral(cell).has_value(); }

/// Sorts rows into the header, the numbers and a footer.
class BlockReader {
 public:
  explicit BlockReader(std::string name) : name_(std::move(name)) {}

  void take_piece(std::string_view piece) {
    if (block_.values.empty()) separator_ = separator_of(piece, name_);
    // The line that declares the separator is the first, so the piece starts at the second.
    Sheet sheet = split_delimited(fmt::format("sep={}\n{}", separator_, piece), name_);
    auto row = sheet.rows.begin();
    for (std::size_t line = 2; !piece.empty(); ++line) {
      const std::string_view text = piece.substr(0, piece.find('\n'));
      piece.remove_prefix(std::min(text.size() + 1, piece.size()));
      ++line_;
      // Empty cells at the end of a row are not among its cells, but can be missing points.
      const std::size_t width =
          sheet.separator == ' ' ? 0 : 1 + std::count(text.begin(), text.end(), sheet.separator);
      if (row != sheet.rows.end() && row->line == line)
        take_row(std::move(*row++), width);
      else if (width > 1 && width >= block_.columns)
        ++empty_rows_;
    }
  }

  TextBlock finish() && {
    if (block_.values.empty() && !block_.header.empty() && !block_.header.back().comment) {
      const Sheet::Row& last = block_.header.back();
      const auto bad = std::find_if_not(last.cells.begin(), last.cells.end(), is_height);
      if (bad != last.cells.end() && std::any_of(last.cells.begin(), last.cells.end(), is_numeral))
        throw fault(
            last.line,
            fmt::format("\"{:.40}\" is not a number, and no row is free of text; remove the columns of text",
                        *bad));
    }
    if (block_.values.empty())
      throw InputError(name_ +
                       ": the file holds no rows of numbers. Height maps are read from X3P, SDF, TIFF, XYZ "
                       "lists and text matrices");
    if (is_keyence(block_.header) && block_.values.size() + empty_rows_ * block_.columns <= most_values)
      block_.values.insert(block_.values.end(), empty_rows_ * block_.columns, NAN);
    drop_empty_last_columns();
    check_marks();
    return std::move(block_);
  }

 private:
  [[nodiscard]] InputError fault(std::size_t line, std::string_view cause) const {
    return InputError(fmt::format("{}:{}: {}", name_, line, cause));
  }

  /// Fills `numbers_` if every cell is a height.
  bool parse(const Sheet::Row& row) {
    numbers_.clear();
    for (const std::string& cell : row.cells) {
      const std::optional<double> value = parse_height(cell);
      if (!value) return false;
      numbers_.push_back(*value);
    }
    // A rule of dashes or stars is no row of missing points.
    return !std::all_of(row.cells.begin(), row.cells.end(), [](const std::string& cell) {
      return cell.find_first_not_of('-') == std::string::npos;
    }) && !(row.cells.size() == 1 && row.cells[0].starts_with('*'));
  }

  /// A row of heights with a slip in it must not pass for a heading or a footer.
  void refuse_if_heights(const Sheet::Row& row, std::size_t columns) const {
    const std::size_t numerals = std::count_if(row.cells.begin(), row.cells.end(), is_numeral);
    const auto bad = std::find_if_not(row.cells.begin(), row.cells.end(), is_height);
    if (!row.comment && row.cells.size() == columns && 2 * numerals > columns && bad != row.cells.end())
      throw fault(
          row.line,
          fmt::format("\"{:.40}\" is not a number; correct it, or write NaN for a missing point", *bad));
  }

  void take_row(Sheet::Row row, std::size_t width) {
    row.line = line_;
    if (!row.comment && parse(row)) {
      note_marks(row);
      return take_numbers(width);
    }
    if (block_.values.empty()) {
      empty_rows_ = 0;
      if (block_.header.size() < most_header_rows) block_.header.push_back(std::move(row));
    } else if (!footer_line_) {
      refuse_if_heights(row, filled_columns_);
      const TextHeader next = row.comment ? interpret_header({row}, name_) : TextHeader();
      if (!row.comment || next.x.extent || next.x.points || next.height_unit) footer_line_ = line_;
    }
  }

  void note_marks(const Sheet::Row& row) {
    for (const std::string& cell : row.cells) {
      const auto found =
          std::find_if(cell.rbegin(), cell.rend(), [](char c) { return c == '.' || c == ','; });
      if (found == cell.rend()) continue;
      Mark& mark = marks_[*found == ',' ? 1 : 0];
      if (mark.decimal) continue;
      if (mark.example.empty()) mark = {cell, line_};
      mark.decimal = !may_group_thousands(cell);
    }
  }

  /// 1,234 may be a thousand and more, unless other numbers show that the comma sets off decimals.
  void check_marks() {
    for (const std::size_t i : {0, 1}) {
      const Mark& mark = marks_[i];
      if (mark.example.empty() || mark.decimal) continue;
      if (marks_[1 - i].decimal)
        throw fault(mark.line, fmt::format("the mark in \"{}\" may set off decimals or thousands; save the "
                                           "scan without thousands separators",
                                           mark.example));
      if ((i == 1) != (separator_ == ';'))
        block_.doubts.push_back(
            fmt::format("{}:{}: the mark in \"{}\" is taken to set off decimals. If it sets off thousands, "
                        "save the scan without it.",
                        name_, mark.line, mark.example));
    }
  }

  void take_numbers(std::size_t width) {
    if (footer_line_ && is_wyko(block_.header)) return;
    if (footer_line_)
      throw fault(*footer_line_,
                  "text interrupts the numbers; remove it, or export only the channel of the heights");
    if (block_.values.empty()) {
      if (!block_.header.empty() && !is_wyko(block_.header))
        refuse_if_heights(block_.header.back(), numbers_.size());
      block_.columns = std::max(numbers_.size(), width);
      // Keyence writes every row, also those at the top and the bottom that hold no point.
      if (!is_keyence(block_.header)) empty_rows_ = 0;
    }
    filled_columns_ = std::max(filled_columns_, numbers_.size());
    narrowest_ = std::min(narrowest_, std::max(numbers_.size(), width));
    if (filled_columns_ > narrowest_ || filled_columns_ > block_.columns)
      throw fault(line_, fmt::format("the rows have {} and {} values; make them equally long, or if the file "
                                     "is cut off, copy it again",
                                     narrowest_, filled_columns_));
    if (block_.values.size() + (empty_rows_ + 1) * block_.columns > most_values)
      throw fault(line_, fmt::format("there are more than {} million numbers; export a part of the scan",
                                     most_values / 1'000'000));
    numbers_.resize(block_.columns, NAN);
    block_.values.insert(block_.values.end(), std::exchange(empty_rows_, 0) * block_.columns, NAN);
    block_.values.insert(block_.values.end(), numbers_.begin(), numbers_.end());
  }

  /// They come from a separator at the end of each row.
  void drop_empty_last_columns() {
    if (filled_columns_ == block_.columns) return;
    const std::size_t rows = block_.rows();
    for (std::size_t k = 0; k < rows * filled_columns_; ++k)
      block_.values[k] = block_.at(k / filled_columns_, k % filled_columns_);
    block_.values.resize(rows * filled_columns_);
    block_.columns = filled_columns_;
  }

  struct Mark {
    std::string example;
    std::size_t line = 0;
    bool decimal = false;  ///< for certain
  };

  std::string name_;
  std::array<Mark, 2> marks_;  ///< the point and the comma
  TextBlock block_;
  std::vector<double> numbers_;
  char separator_ = ' ';
  std::optional<std::size_t> footer_line_;
  std::size_t line_ = 0, filled_columns_ = 0, narrowest_ = SIZE_MAX;
  std::size_t empty_rows_ = 0;  ///< rows of separators alone since the last numbers: missing, if more follow
};

}  // namespace

TextBlock read_text_block(const std::filesystem::path& file) {
  BlockReader reader(file.string());
  for_each_piece(file, [&](std::string_view piece) { reader.take_piece(piece); });
  return std::move(reader).finish();
}

}  // namespace htc3d
