#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "core/numeral.h"
#include "core/text.h"
#include "htc3d/core/error.h"
#include "surface/formats/scan_formats.h"
#include "surface/formats/text_block.h"
#include "tables/heading.h"

namespace htc3d {
namespace {

using Layout = ScanSettings::Layout;

/// No instrument writes a map this narrow, so these columns are coordinates, a height, and perhaps colours.
constexpr std::size_t widest_list = 9;
/// Up to here, three columns that form no grid are more likely a small matrix than scattered points.
constexpr std::size_t longest_narrow_matrix = 10;

struct Column {
  std::size_t index = 0;
  std::optional<double> unit;
};

/// The axis that a heading such as "X", "y (mm)", "z_um" or "Height/µm" names, or 0.
char axis_of(const std::string& heading) {
  const std::string word =
      lower_case(heading.substr(0, std::min(heading.find_first_of(" ([_/"), heading.find("（"))));
  return word == "height" || word == "h" ? 'z' : word.size() == 1 ? word[0] : '\0';
}

/// The unit of a column, from its heading in `row` or from a row of units beneath. Pixels are numbers, not
/// lengths.
std::optional<double> unit_of(const TextBlock& block, std::size_t row, std::size_t column,
                              const std::string& name) {
  std::string heading = block.header[row].cells[column];
  if (row + 1 < block.header.size() && block.header[row + 1].cells.size() == block.header[row].cells.size())
    if (const std::string& below = block.header[row + 1].cells[column]; !below.empty() && below != "-")
      heading += below.starts_with('[') || below.starts_with('(') ? " " + below : " (" + below + ")";
  if (axis_of(heading) != 'z' && interpret_heading(heading, measure::pixels).stated()) return 0;
  const std::optional<Unit> unit = unit_in_heading(heading, measure::length, name);
  return unit ? std::optional(static_cast<double>(unit->scale)) : std::nullopt;
}

/// The columns headed x, y and z.
std::optional<std::array<Column, 3>> named_columns(const TextBlock& block, const std::string& name) {
  for (std::size_t row = block.header.size(); row-- > 0;) {
    const std::vector<std::string>& cells = block.header[row].cells;
    const auto end = cells.begin() + std::min(cells.size(), block.columns);
    std::array<Column, 3> found;
    for (const char axis : {'x', 'y', 'z'})
      found[axis - 'x'].index =
          std::find_if(cells.begin(), end, [&](const std::string& cell) { return axis_of(cell) == axis; }) -
          cells.begin();
    if (std::any_of(found.begin(), found.end(),
                    [&](const Column& column) { return cells.begin() + column.index == end; }))
      continue;
    for (Column& column : found) column.unit = unit_of(block, row, column.index, name);
    return found;
  }
  return {};
}

/// The last row of the header that has a cell for each column, and names one of them x or a height.
std::optional<std::size_t> naming_row(const TextBlock& block) {
  for (std::size_t row = block.header.size(); row-- > 0;) {
    const std::vector<std::string>& cells = block.header[row].cells;
    const auto names_axis = [](const std::string& cell) {
      return axis_of(cell) == 'x' || axis_of(cell) == 'z';
    };
    const auto is_name = [](const std::string& cell) {
      return !parse_numeral(cell) && cell.find_first_of("=:") == std::string::npos;
    };
    if (cells.size() == block.columns && std::any_of(cells.begin(), cells.end(), names_axis) &&
        std::all_of(cells.begin(), cells.end(), is_name))
      return row;
  }
  return {};
}

/// The first columns in their order, with the units of the row that names them, or else of the last row above
/// them, if that has a cell for each.
template <std::size_t count>
std::array<Column, count> first_columns(const TextBlock& block, const std::string& name) {
  const bool headed = !block.header.empty() && block.header.back().cells.size() == block.columns;
  const bool has_row_of_units = headed && naming_row(block) == block.header.size() - 2;
  std::array<Column, count> columns;
  for (std::size_t k = 0; k < count; ++k) {
    columns[k].index = k;
    // A comment may be no heading at all.
    if (headed && (!block.header.back().comment ||
                   interpret_heading(block.header.back().cells[k], measure::length).stated()))
      columns[k].unit = unit_of(block, block.header.size() - (has_row_of_units ? 2 : 1), k, name);
  }
  return columns;
}

/// Between two columns and their names, a row that holds one number is a point with a slip in it.
void check_first_point(const TextBlock& block, std::size_t names, const std::string& name) {
  for (const Sheet::Row& row : std::span(block.header).subspan(names + 1))
    if (!row.comment && row.cells.size() == 2 && (parse_numeral(row.cells[0]) || parse_numeral(row.cells[1])))
      throw InputError(
          fmt::format("{}:{}: \"{:.40}\" is not a number; correct it, or write NaN for a missing point", name,
                      row.line, row.cells[parse_numeral(row.cells[0]) ? 1 : 0]));
}

/// A profile whose headings show that the heights come first gets its x first.
void put_x_first(TextBlock& block, std::size_t names) {
  if (axis_of(block.header[names].cells[0]) != 'z' || axis_of(block.header[names].cells[1]) == 'z') return;
  for (Sheet::Row& row : std::span(block.header).subspan(names))
    if (row.cells.size() == 2) std::swap(row.cells[0], row.cells[1]);
  for (std::size_t k = 0; k < block.values.size(); k += 2) std::swap(block.values[k], block.values[k + 1]);
}

/// Puts dy in the unit of dx. A unit of 0 stands for pixels, which give no spacing.
Scan with_units(HeightMap map, TextHeader header) {
  if (header.x.unit == 0 || header.y.unit == 0) {
    map.dx = map.dy = 0;
    header.x.unit = header.y.unit = std::nullopt;
  }
  if (header.x.unit && header.y.unit) map.dy *= *header.y.unit / *header.x.unit;
  return {std::move(map), header.height_unit, header.x.unit};
}

Scan list_scan(const TextBlock& block, TextHeader header, const std::string& name) {
  if (block.columns < 3)
    throw InputError(name + ": an XYZ list needs three columns; check the file, or --layout");
  const std::optional<std::array<Column, 3>> named = named_columns(block, name);
  const auto [x, y, z] = named ? *named : first_columns<3>(block, name);
  std::vector<Vector3> points;
  points.reserve(block.rows());
  for (std::size_t row = 0; row < block.rows(); ++row) {
    const Vector3 point{block.at(row, x.index), block.at(row, y.index), block.at(row, z.index)};
    if (!std::isnan(point.x) && !std::isnan(point.y))
      points.push_back(point);
    else if (!std::isnan(point.z))
      throw InputError(fmt::format(
          "{}: row {} of the numbers has a height without x or y; complete or remove it", name, row + 1));
  }
  if (x.unit) header.x.unit = x.unit;
  if (y.unit) header.y.unit = y.unit;
  if (z.unit > 0) header.height_unit = z.unit;
  return with_units(grid_of_points(points, name), header);
}

std::vector<double> column_of(const TextBlock& block, std::size_t column, std::size_t first_row) {
  std::vector<double> values;
  for (std::size_t row = first_row; row < block.rows(); ++row) values.push_back(block.at(row, column));
  return values;
}

Scan profile_with_step(const TextBlock& block, double step, TextHeader header, const std::string& name) {
  HeightMap map{block.rows(), 1, std::abs(step), 0, column_of(block, 1, 0)};
  if (step < 0) std::reverse(map.heights.begin(), map.heights.end());
  const auto [x, z] = first_columns<2>(block, name);
  if (x.unit) header.x.unit = x.unit;
  if (z.unit > 0) header.height_unit = z.unit;
  return with_units(std::move(map), header);
}

/// Two columns, x and height.
std::optional<Scan> profile_scan(const TextBlock& block, const TextHeader& header, const std::string& name) {
  const std::vector<double> x = column_of(block, 0, 0);
  const auto missing = std::find_if(x.begin(), x.end(), [](double value) { return std::isnan(value); });
  if (missing != x.end())
    throw InputError(
        fmt::format("{}: row {} of the numbers has no x; complete it", name, 1 + (missing - x.begin())));
  const std::optional<double> step = even_step(x);
  if (!step || block.rows() < 3) return {};
  return profile_with_step(block, *step, header, name);
}

/// The stylus takes even steps, but x is written to a tenth of its unit, which can be more than a step.
Scan dektak_scan(const TextBlock& block, const TextHeader& header, const std::string& name,
                 Warnings& warnings) {
  const std::size_t rows = block.rows();
  const double span = block.at(rows - 1, 0) - block.at(0, 0), step = span / static_cast<double>(rows - 1);
  bool even = block.columns >= 2 && step > 0;
  for (std::size_t row = 0; even && row < rows; ++row)
    even = std::abs(block.at(row, 0) - block.at(0, 0) - static_cast<double>(row) * step) <= 0.101 + step / 4;
  if (!even)
    throw InputError(name + ": the Dektak scan is not a list of evenly spaced points; export it again");
  Scan scan = profile_with_step(block, step, header, name);
  if (header.x.extent && header.x.unit && scan.plan_unit)
    if (const double share = (span + step) * *scan.plan_unit / (*header.x.extent * *header.x.unit);
        share < 0.99)
      warnings.push_back(
          fmt::format("{}: the points cover {:.3g} % of the scan's length. Check that the file is whole.",
                      name, 100 * share));
  return scan;
}

void drop_first_column(TextBlock& block) {
  const std::size_t width = block.columns - 1, count = block.rows() * width;
  for (std::size_t k = 0; k < count; ++k) block.values[k] = block.at(k / width, 1 + k % width);
  block.values.resize(count);
  block.columns = width;
}

/// Whether a line of the block numbers the others. On a plane of simulated heights the next line is even too.
bool numbers_the_others(const std::vector<double>& line, const std::vector<double>& next) {
  constexpr std::size_t beyond_chance = 6;
  const auto is_fraction = [](double value) { return std::abs(std::remainder(value, 1)) > 0; };
  if (line.size() < 3 || !is_numbering(line)) return false;
  const bool even = std::adjacent_find(next.begin(), next.end(), [&](double a, double b) {
                      return !(std::abs(b - a - 1) < 1e-6);
                    }) == next.end();
  return !even && (line.size() >= beyond_chance ||
                   (line[0] == 0 && std::any_of(next.begin(), next.end(), is_fraction)));
}

/// A data frame is saved under a row that numbers its columns, and with an empty corner if its rows are
/// numbered too. Neither holds heights or coordinates.
void drop_numbered_heading(TextBlock& block, const TextHeader& header) {
  if (block.rows() < 3 || block.columns < 3 || header.y.points == block.rows()) return;
  const auto top = block.values.begin(), second = top + block.columns;
  const bool with_corner =
      std::isnan(*top) && is_numbering({top + 1, second}) && is_numbering(column_of(block, 0, 1));
  // With a unit and no size in the header, the numbers are coordinates after all.
  if (with_corner && header.x.unit && !header.x.step && !header.x.extent) return;
  if (!with_corner && !numbers_the_others({top, second}, {second, second + block.columns})) return;
  block.values.erase(top, second);
  if (with_corner) drop_first_column(block);
}

/// The unit in a line such as "Height (nm)" or "Heights in µm" just above a matrix.
std::optional<double> unit_in_title(const TextBlock& block, const std::string& name) {
  if (block.header.empty()) return {};
  const std::string title = fmt::format("{}", fmt::join(block.header.back().cells, " "));
  const Heading heading = interpret_heading(title, measure::length);
  const bool names_heights = axis_of(title) == 'z' || lower_case(title).starts_with("heights");
  if (title.find_first_of("=:0123456789") != std::string::npos ||
      (!names_heights && heading.kind != Heading::Kind::certain))
    return {};
  const std::optional<Unit> unit = unit_in_heading(title, measure::length, name);
  return unit ? std::optional(static_cast<double>(unit->scale)) : std::nullopt;
}

/// A matrix with an empty corner, x along its first row and y down its first column.
std::optional<HeightMap> labelled_matrix(const TextBlock& block) {
  if (!std::isnan(block.values[0]) || block.columns < 4 || block.rows() < 4) return {};
  const auto dx = even_step({block.values.begin() + 1, block.values.begin() + block.columns});
  const auto dy = even_step(column_of(block, 0, 1));
  if (!dx || !dy) return {};
  HeightMap map{block.columns - 1, block.rows() - 1, std::abs(*dx), std::abs(*dy)};
  for (std::size_t j = 0; j < map.ny; ++j)
    for (std::size_t i = 0; i < map.nx; ++i)
      map.heights.push_back(block.at(j + 1, *dx > 0 ? i + 1 : map.nx - i));
  return map;
}

Scan matrix_scan(TextBlock block, TextHeader header, const std::string& name) {
  if (!header.height_unit) header.height_unit = unit_in_title(block, name);
  if (block.columns > 2 && header.x.points != block.columns &&
      numbers_the_others(column_of(block, 0, 0), column_of(block, 1, 0)))
    drop_first_column(block);
  if (std::optional<HeightMap> map = header.x.points ? std::nullopt : labelled_matrix(block))
    return with_units(std::move(*map), header);
  // A single column is a map written a point to a line if the header gives a size, and otherwise a profile.
  const bool single = block.columns == 1;
  const auto columns = static_cast<double>(block.columns), rows = static_cast<double>(block.rows());
  HeightMap map = sized_map(header.x.points.value_or(single ? rows : columns),
                            header.y.points.value_or(single ? 1 : rows), name);
  if (map.nx * map.ny != block.values.size() || (!single && map.nx != block.columns))
    throw InputError(fmt::format(
        "{}: the header announces {} x {} heights, but there are {} x {}; copy or export the file again",
        name, map.nx, map.ny, columns, rows));
  map.heights = std::move(block.values);
  map.dx = header.x.step.value_or(header.x.extent.value_or(0) / static_cast<double>(map.nx));
  map.dy = header.y.step.value_or(header.y.extent.value_or(0) / static_cast<double>(map.ny));
  return with_units(std::move(map), header);
}

/// Reads a few columns with no telling header as a list, or gives nothing if they are a matrix.
std::optional<Scan> guessed_list(const TextBlock& block, const TextHeader& header, const std::string& name,
                                 Warnings& warnings) {
  const bool is_short = block.rows() <= longest_narrow_matrix;
  std::string cause = name + ": the first of the two columns is not evenly spaced; resample the profile";
  // A heading's unit that does not fit is refused here, since it is no reason to try a matrix.
  if (block.columns == 2) first_columns<2>(block, name);
  if (block.columns == 3) first_columns<3>(block, name);
  try {
    std::optional<Scan> scan =
        block.columns == 2 ? profile_scan(block, header, name) : list_scan(block, header, name);
    // Small whole numbers fall on some grid by chance, but seldom fill it.
    const bool filled = scan && scan->map.heights.size() == block.rows() &&
                        (block.columns == 2 || std::min(scan->map.nx, scan->map.ny) > 1);
    if (filled || (scan && !is_short)) return scan;
  } catch (const InputError& error) {
    cause = error.what();
  }
  const bool headed_x = !block.header.empty() && block.header.back().cells.size() == block.columns &&
                        axis_of(block.header.back().cells[0]) == 'x';
  if ((!is_short || headed_x) && block.columns <= 3)
    throw InputError(cause + ". If every column holds heights, give --layout matrix");
  if (!is_short || block.columns == 3)
    warnings.push_back(
        fmt::format("{}: the first columns form no grid of x and y, so all {} are read as heights.", name,
                    block.columns));
  return {};
}

}  // namespace

bool has_scan_header(std::string_view first_bytes) {
  try {
    std::vector<Sheet::Row> rows = split_delimited(decode_text(first_bytes, ""), "").rows;
    const auto is_numbers = [](const Sheet::Row& row) { return !row.comment && parse_numeral(row.cells[0]); };
    rows.erase(std::find_if(rows.begin(), rows.end(), is_numbers), rows.end());
    if (is_wyko(rows) || is_keyence(rows) || is_dektak(rows)) return true;
    const TextHeader header = interpret_header(rows, "");
    return (header.x.extent || header.x.step) && header.x.unit && header.height_unit;
  } catch (const InputError&) {
    return false;  // not text, or values that are not lengths
  }
}

Scan read_text_scan(const std::filesystem::path& file, Layout layout, Warnings& warnings) {
  const std::string name = file.string();
  TextBlock block = read_text_block(file);
  const TextHeader header = interpret_header(block.header, name);
  warnings.insert(warnings.end(), block.doubts.begin(), block.doubts.end());
  if (is_dektak(block.header)) return dektak_scan(block, header, name, warnings);
  if (layout != Layout::matrix && named_columns(block, name)) return list_scan(block, header, name);
  drop_numbered_heading(block, header);
  if (layout == Layout::xyz) return list_scan(block, header, name);

  if (block.columns <= 2 && !block.header.empty() && block.header.back().cells.size() == block.columns + 1 &&
      axis_of(block.header.back().cells.back()) == 'z')
    throw InputError(name +
                     ": the scan has no valid points, as its column of heights is empty; export it again");
  if (const std::optional<std::size_t> names = naming_row(block); names && layout == Layout::detect) {
    if (block.columns == 1 && axis_of(block.header[*names].cells[0]) == 'x')
      throw InputError(name + ": the only column is x, and there are no heights; export them too");
    if (block.columns == 2) {
      check_first_point(block, *names, name);
      put_x_first(block, *names);
    }
  }

  // An empty corner marks a matrix with coordinates along its sides, which has four columns or more.
  const bool narrow = block.columns >= 2 && block.columns <= widest_list &&
                      (block.columns <= 3 || !std::isnan(block.values[0]));
  const bool described = header.x.points
                             ? *header.x.points == block.columns && header.y.points == block.rows()
                             : (header.x.extent || header.x.step) && block.rows() <= longest_narrow_matrix;
  if (layout == Layout::detect && narrow && !described)
    if (std::optional<Scan> scan = guessed_list(block, header, name, warnings)) return std::move(*scan);
  return matrix_scan(std::move(block), header, name);
}

}  // namespace htc3d
