#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/numeral.h"
#include "core/text.h"
#include "htc3d/core/error.h"
#include "surface/scan_formats.h"
#include "surface/text_block.h"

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

/// The letter and the unit of a heading such as "X", "y (mm)", "z_um" or "Height/µm".
std::pair<char, std::optional<double>> parse_heading(std::string cell) {
  for (const auto& [wide, plain] : {std::pair<std::string_view, const char*>{"（", "("}, {"）", ")"}})
    if (const std::size_t at = cell.find(wide); at != std::string::npos) cell.replace(at, wide.size(), plain);
  const std::size_t end = std::min(cell.find_first_of(" ([_/"), cell.size());
  const std::string word = lower_case(cell.substr(0, end));
  const std::size_t unit = std::min(cell.find_first_not_of(" _/", end), cell.size());
  return {word == "height" || word == "h" ? 'z'
          : word.size() == 1              ? word[0]
                                          : '\0',
          length_unit(cell.substr(unit))};
}

/// The columns headed x, y and z, with units from their headings or from a row beneath.
std::optional<std::array<Column, 3>> named_columns(const TextBlock& block) {
  for (auto row = block.header.rbegin(); row != block.header.rend(); ++row) {
    std::array<std::optional<Column>, 3> found;
    for (std::size_t k = 0; k < std::min(row->cells.size(), block.columns); ++k) {
      auto [letter, unit] = parse_heading(row->cells[k]);
      if (!unit && row != block.header.rbegin() && k < (row - 1)->cells.size())
        unit = length_unit((row - 1)->cells[k]);
      if (letter >= 'x' && letter <= 'z' && !found[letter - 'x']) found[letter - 'x'] = Column{k, unit};
    }
    if (found[0] && found[1] && found[2]) return std::array{*found[0], *found[1], *found[2]};
  }
  return {};
}

/// Puts dy in the unit of dx.
Scan with_units(HeightMap map, const TextHeader& header) {
  if (header.x.unit && header.y.unit) map.dy *= *header.y.unit / *header.x.unit;
  return {std::move(map), header.height_unit, header.x.unit};
}

Scan list_scan(const TextBlock& block, TextHeader header, const std::string& name) {
  if (block.columns < 3)
    throw InputError(name + ": an XYZ list needs three columns; check the file, or --layout");
  const auto [x, y, z] = named_columns(block).value_or(std::array<Column, 3>{{{0}, {1}, {2}}});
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
  if (z.unit) header.height_unit = z.unit;
  return with_units(grid_of_points(points, name), header);
}

std::vector<double> column_of(const TextBlock& block, std::size_t column, std::size_t first_row) {
  std::vector<double> values;
  for (std::size_t row = first_row; row < block.rows(); ++row) values.push_back(block.at(row, column));
  return values;
}

/// Two columns, x and height.
std::optional<Scan> profile_scan(const TextBlock& block, TextHeader header) {
  const std::optional<double> step = even_step(column_of(block, 0, 0));
  if (!step || block.rows() < 3) return {};
  HeightMap map{block.rows(), 1, std::abs(*step), 0, column_of(block, 1, 0)};
  if (*step < 0) std::reverse(map.heights.begin(), map.heights.end());
  if (!block.header.empty() && block.header.back().cells.size() == 2) {
    if (const auto unit = parse_heading(block.header.back().cells[0]).second) header.x.unit = unit;
    if (const auto unit = parse_heading(block.header.back().cells[1]).second) header.height_unit = unit;
  }
  return with_units(std::move(map), header);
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

Scan matrix_scan(TextBlock block, const TextHeader& header, const std::string& name) {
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
  try {
    std::optional<Scan> scan =
        block.columns == 2 ? profile_scan(block, header) : list_scan(block, header, name);
    // Small whole numbers fall on some grid by chance, but seldom fill it.
    const bool filled = scan && scan->map.heights.size() == block.rows() &&
                        (block.columns == 2 || std::min(scan->map.nx, scan->map.ny) > 1);
    if (filled || (scan && !is_short)) return scan;
  } catch (const InputError& error) {
    cause = error.what();
  }
  if (!is_short && block.columns <= 3)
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
    if (is_wyko(rows)) return true;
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
  if (layout == Layout::xyz || (layout == Layout::detect && named_columns(block)))
    return list_scan(block, header, name);

  if (block.columns == 2 && !block.header.empty() && block.header.back().cells.size() == 3 &&
      parse_heading(block.header.back().cells[2]).first == 'z')
    throw InputError(name +
                     ": the scan has no valid points, as its column of heights is empty; export it again");

  const bool narrow = block.columns >= 2 && block.columns <= widest_list && !std::isnan(block.values[0]);
  const bool described = header.x.points
                             ? *header.x.points == block.columns && header.y.points == block.rows()
                             : (header.x.extent || header.x.step) && block.rows() <= longest_narrow_matrix;
  if (layout == Layout::detect && narrow && !described)
    if (std::optional<Scan> scan = guessed_list(block, header, name, warnings)) return std::move(*scan);
  return matrix_scan(std::move(block), header, name);
}

}  // namespace htc3d
