#include "rigs/reduction.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace htc3d::rigs {
namespace {

struct Heading {
  std::string_view figure, text;
  double scale = 1;
};

Heading heading_of(std::string_view figure) {
  constexpr auto headings = std::to_array<Heading>({{"reynolds", "Re"},
                                                    {"friction", "f"},
                                                    {"htc", "h [W/(m2 K)]"},
                                                    {"nusselt", "Nu"},
                                                    {"friction_ratio", "f/f0"},
                                                    {"nusselt_ratio", "Nu/Nu0"},
                                                    {"thermal_performance", "GTP"},
                                                    {"relative_sand_grain", "ks/Dh"},
                                                    {"energy_balance", "balance [%]", 100},
                                                    {"friction_velocity", "u_tau [m/s]"},
                                                    {"velocity_shift", "dU+"},
                                                    {"temperature_shift", "dtheta+"},
                                                    {"sand_grain", "ks [mm]", 1e3},
                                                    {"area", "area [mm2]", 1e6},
                                                    {"perimeter", "perimeter [mm]", 1e3},
                                                    {"hydraulic_diameter", "Dh [mm]", 1e3},
                                                    {"concentricity", "concentricity [um]", 1e6},
                                                    {"runout", "runout [um]", 1e6},
                                                    {"Ra", "Ra [um]", 1e6}});
  for (const Heading& heading : headings)
    if (heading.figure == figure) return heading;
  return {figure, figure};
}

/// The decimals that show so many significant digits.
int decimals(double value, int digits) {
  if (value == 0) return 0;
  return std::clamp(digits - 1 - static_cast<int>(std::floor(std::log10(std::abs(value)))), 0, 12);
}

std::size_t characters(std::string_view text) {
  return std::count_if(text.begin(), text.end(), [](char byte) { return (byte & 0xC0) != 0x80; });
}

}  // namespace

std::string ReducedRow::label() const { return line > 0 ? fmt::format("{} (line {})", name, line) : name; }

bool Reduction::has_failed_rows() const {
  return std::any_of(rows.begin(), rows.end(), [](const ReducedRow& row) { return !row.error.empty(); });
}

Warnings Reduction::all_warnings() const {
  Warnings all = warnings;
  for (const ReducedRow& row : rows)
    for (const std::string& warning : row.warnings)
      all.push_back(fmt::format("{}: {}", row.label(), warning));
  return all;
}

std::string with_sigma(const Figure& figure, double scale) {
  const double value = scale * figure.value;
  if (!figure.sigma && value == std::round(value)) return fmt::format("{:.0f}", value);
  if (!figure.sigma) return fmt::format("{:.{}f}", value, decimals(value, 4));
  const double sigma = scale * *figure.sigma;
  const int shown = decimals(sigma, 2);
  const bool rounds_to_zero = std::abs(value) < 0.5 * std::pow(10, -shown);  // not to "-0.0"
  return fmt::format("{0:.{2}f} ± {1:.{2}f}", rounds_to_zero ? 0 : value, sigma, shown);
}

std::vector<std::vector<std::string>> headline_table(const Reduction& reduction) {
  std::vector<std::vector<std::string>> table{{""}};
  table.reserve(1 + reduction.rows.size());
  for (const ReducedRow& row : reduction.rows) table.push_back({row.name});
  for (const std::string& name : reduction.headline) {
    const auto has_it = [&](const ReducedRow& row) { return row.figures.find(name) != nullptr; };
    if (std::none_of(reduction.rows.begin(), reduction.rows.end(), has_it)) continue;
    const Heading heading = heading_of(name);
    table[0].emplace_back(heading.text);
    for (std::size_t i = 0; i < reduction.rows.size(); ++i) {
      const Figure* figure = reduction.rows[i].figures.find(name);
      const char* blank = reduction.rows[i].error.empty() ? "-" : "failed";
      table[i + 1].push_back(figure != nullptr ? with_sigma(*figure, heading.scale) : blank);
    }
  }
  return table;
}

std::string describe(const Reduction& reduction) {
  std::string text = reduction.title.empty() ? "" : reduction.title + "\n\n";
  const std::vector<std::vector<std::string>> table = headline_table(reduction);
  std::vector<std::size_t> widths(table[0].size());
  if (widths.size() == 1) return text + "No row could be reduced.\n";
  for (const std::vector<std::string>& line : table)
    for (std::size_t i = 0; i < line.size(); ++i) widths[i] = std::max(widths[i], characters(line[i]));
  for (const std::vector<std::string>& line : table) {
    text.append(line[0]).append(widths[0] - characters(line[0]), ' ');
    for (std::size_t i = 1; i < line.size(); ++i)
      text.append(2 + widths[i] - characters(line[i]), ' ').append(line[i]);
    text += '\n';
  }
  if (!reduction.overall.all.empty()) text += "\nOverall:\n";
  for (const Figure& figure : reduction.overall.all) {
    const Heading heading = heading_of(figure.name);
    text += fmt::format("  {:<24}{}\n", heading.text, with_sigma(figure, heading.scale));
  }
  return text;
}

}  // namespace htc3d::rigs
