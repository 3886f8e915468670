#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <utility>

#include "core/numeral.h"
#include "core/text.h"
#include "htc3d/core/error.h"
#include "surface/formats/text_block.h"
#include "surface/scan.h"
#include "tables/heading.h"

namespace htc3d {
namespace {

constexpr std::size_t npos = std::string_view::npos;
using Keys = std::initializer_list<std::string_view>;

struct Field {
  std::optional<double> number;
  std::string unit;  ///< the rest of the value, or what the key has in brackets
};

/// The "key = value" lines of a header. Keys are in lower case, without blanks, hyphens and underscores.
class Fields {
 public:
  explicit Fields(const std::vector<Sheet::Row>& rows) {
    for (const Sheet::Row& row : rows) {
      const std::string line = fmt::format("{}", fmt::join(row.cells, " "));
      const std::size_t mark = std::min(line.find_first_of("=:"), line.find("："));
      const std::size_t second_mark = line.find('=', mark + 1);
      if (mark == npos) {
        add(row.cells[0], std::string_view(line).substr(row.cells[0].size()));
      } else if (line[mark] == '=' && second_mark != npos) {
        for (const std::string& cell : row.cells) add_pairs(cell);
      } else {
        add(line.substr(0, mark), line.substr(mark + (line[mark] == '=' || line[mark] == ':' ? 1 : 3)));
      }
    }
  }

  [[nodiscard]] const Field* find(Keys keys) const {
    for (const std::string_view key : keys)
      if (const auto found = fields_.find(key); found != fields_.end()) return &found->second;
    return nullptr;
  }

  [[nodiscard]] std::optional<double> positive(Keys keys) const {
    const Field* field = find(keys);
    return field != nullptr && field->number > 0 ? field->number : std::nullopt;
  }

  [[nodiscard]] std::optional<double> unit(Keys keys) const {
    const Field* field = find(keys);
    return field != nullptr ? length_unit(field->unit) : std::nullopt;
  }

 private:
  /// Such as h=305 w=75.
  void add_pairs(std::string_view text) {
    for (std::size_t mark = text.find('='); mark != npos; mark = text.find('=')) {
      const std::size_t end = std::min(text.find(' ', mark), text.size());
      add(text.substr(0, mark), text.substr(mark + 1, end - mark - 1));
      text.remove_prefix(end);
    }
  }

  void add(std::string_view key, std::string_view value) {
    value = trimmed(value);
    const std::string_view first_word = value.substr(0, value.find_first_not_of("0123456789+-.,eE"));
    Field field{parse_numeral(first_word)};
    field.unit = trimmed(field.number ? value.substr(first_word.size()) : value);
    const std::size_t bracket = key.find_first_of("([");
    if (bracket != npos && field.unit.empty()) {
      field.unit = key.substr(bracket);
      std::erase_if(field.unit, [](char c) { return std::string_view("()[]-> ").find(c) != npos; });
    }
    std::string plain = lower_case(trimmed(key.substr(0, bracket)));
    std::erase_if(plain, [](char c) { return c == ' ' || c == '-' || c == '_'; });
    fields_.emplace(plain, field);
  }

  std::map<std::string, Field, std::less<>> fields_;
};

TextHeader::Direction read_direction(const Fields& fields, Keys points, Keys extent, Keys step, Keys unit,
                                     const std::string& name) {
  TextHeader::Direction direction{fields.positive(points), fields.positive(extent), fields.positive(step)};
  const Keys square{"pixelsize", "spacing", "pitch", "xycalibration"};
  const Field* length = fields.find(direction.step ? step : fields.positive(square) ? square : extent);
  if (!direction.step) direction.step = fields.positive(square);
  if (length != nullptr && length->number > 0 && !length->unit.empty() && !length_unit(length->unit)) {
    if (direction.step || !parse_unit_of(length->unit, measure::pixels))
      throw InputError(
          fmt::format("{}: the header gives a size as {} \"{:.40}\", which is not a known length; correct or "
                      "remove that line",
                      name, *length->number, length->unit));
    direction.points = std::exchange(direction.extent, std::nullopt);
  }
  for (const Keys keys :
       {direction.step ? step : extent, square, unit, Keys{"lateralunits", "lateralunit", "unitx"}})
    if (!direction.unit) direction.unit = fields.unit(keys);
  // SPIP's lengths are in nanometres unless it says otherwise.
  if (!direction.unit && fields.find({"fileformat"}) != nullptr && fields.find({"xlength"}) != nullptr)
    direction.unit = 1e-9;
  return direction;
}

std::optional<double> read_height_unit(const Fields& fields, const std::string& name) {
  const auto factor = fields.positive({"heightconversionfactor"}),
             target = fields.unit({"heightconversionfactor"});
  if (factor && target) return *factor * *target;
  const Field* field = fields.find({"valueunits", "zunit", "zunits", "unitdata", "dataunit", "heightunit",
                                    "einheiten", "unités", "unitàvalore", "unidadesdevalor", "jednotkyhodnot",
                                    "値の単位", "Единицыизмерения", "unit", "units"});
  if (field == nullptr || field->unit.empty()) {
    const std::optional<double> nanometres = fields.positive({"bit2nm"});
    return nanometres ? std::optional(*nanometres * 1e-9) : std::nullopt;
  }
  const std::optional<double> unit = length_unit(field->unit);
  if (!unit)
    throw InputError(
        fmt::format("{}: the values are in \"{:.40}\", which is not a known length; export the heights, or "
                    "remove that line",
                    name, field->unit));
  const Field* scaled = fields.find({"datascaleneeded"});
  return *unit *
         (scaled != nullptr && scaled->unit == "yes" ? fields.positive({"scaledata"}).value_or(1) : 1);
}

/// Wyko lists blocks as name, type, length and value; the last one before the numbers names them.
TextHeader wyko_header(const std::vector<Sheet::Row>& rows, const std::string& name) {
  const auto block = [&](std::string_view key) -> std::optional<double> {
    for (const Sheet::Row& row : rows)
      if (row.cells[0] == key) return parse_numeral(row.cells.back());
    return {};
  };
  const std::vector<std::string>& flags = rows.front().cells;
  const std::string channel = lower_case(rows.back().cells[0]);
  if (flags.size() < 3 || !flags[flags.size() - 3].ends_with('0') ||
      !(channel.starts_with("raw") || channel.starts_with("opd") || channel.starts_with("sample")))
    throw InputError(
        name + ": this Wyko file does not start with an array of heights; export them in the standard form");
  TextHeader header{.x = {.unit = 1e-3}, .y = {.step = block("Pixel_size"), .unit = 1e-3}};
  if (header.y.step) header.x.step = *header.y.step * block("Aspect").value_or(1);
  if (flags[flags.size() - 2] == "1")
    header.height_unit = 1e-9;
  else if (const auto wavelength = block("Wavelength"))
    header.height_unit = 1e-9 * *wavelength / block("Mult").value_or(1);
  return header;
}

/// Keyence translates the keys, but keeps their order: the size of a pixel, the columns, the rows, and the
/// unit.
TextHeader keyence_header(const std::vector<Sheet::Row>& rows, const std::string& name) {
  TextHeader header;
  for (const Sheet::Row& row : rows) {
    if (row.cells.size() < 2) continue;
    const std::optional<double> number = parse_numeral(row.cells[1]);
    if (!header.x.step && number > 0 && row.cells.size() == 3 && length_unit(row.cells[2]))
      header.x = header.y = {.step = number, .unit = length_unit(row.cells[2])};
    else if (header.x.step && number && !header.y.points)
      (header.x.points ? header.y.points : header.x.points) = number;
    else if (header.y.points && !number && !header.height_unit)
      header.height_unit = length_unit(row.cells[1]);
  }
  if (!header.height_unit)
    throw InputError(name +
                     ": this Keyence file lacks its XY calibration, its size or a unit of length; export the "
                     "heights, not an image");
  return header;
}

bool has_cell(const std::vector<Sheet::Row>& rows, std::size_t column, std::string_view text) {
  return std::any_of(rows.begin(), rows.end(), [&](const Sheet::Row& row) {
    return column < row.cells.size() && row.cells[column] == text;
  });
}

}  // namespace

bool is_keyence(const std::vector<Sheet::Row>& header) { return has_cell(header, 1, "ImageDataCsv"); }

bool is_dektak(const std::vector<Sheet::Row>& header) {
  return has_cell(header, 0, "Scan Parameters") && has_cell(header, 0, "Scan Data");
}

bool is_wyko(const std::vector<Sheet::Row>& header) {
  return !header.empty() && header[0].cells[0].starts_with("Wyko");
}

TextHeader interpret_header(const std::vector<Sheet::Row>& rows, const std::string& name) {
  if (is_wyko(rows)) return wyko_header(rows, name);
  if (is_keyence(rows)) return keyence_header(rows, name);
  const Fields fields(rows);
  if (is_dektak(rows)) return {.x = {.extent = fields.positive({"length"}), .unit = fields.unit({"length"})}};
  // Gwyddion writes its header in the user's language.
  return {
      read_direction(
          fields, {"xpixels", "nx", "w", "columns", "ncols"},
          {"xlength", "width", "breite", "largeur", "larghezza", "anchura", "Šířka", "幅", "Ширина"},
          {"dx", "xstep", "xspacing", "scalex", "pitchx"}, {"xunit", "xunits"}, name),
      read_direction(fields, {"ypixels", "ny", "h", "rows", "nrows"},
                     {"ylength", "height", "höhe", "hauteur", "altezza", "altura", "výška", "高さ", "Высота"},
                     {"dy", "ystep", "yspacing", "scaley", "pitchy"}, {"yunit", "yunits"}, name),
      read_height_unit(fields, name)};
}

}  // namespace htc3d
