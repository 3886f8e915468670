#include "results/markup.h"

#include <fmt/format.h>

#include <cmath>

namespace htc3d {

std::string escape_markup(std::string_view text) {
  std::string escaped;
  for (const char character : text) {
    if (character == '&')
      escaped += "&amp;";
    else if (character == '<')
      escaped += "&lt;";
    else if (character == '>')
      escaped += "&gt;";
    else if (character == '"')
      escaped += "&quot;";
    else if (character == '\'')
      escaped += "&#39;";
    else
      escaped += static_cast<unsigned char>(character) < 0x20 ? ' ' : character;
  }
  return escaped;
}

std::string csv_text(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  const bool formula = first != std::string_view::npos && text.find_first_of("=+-@") == first;
  if (!formula && text.find_first_of(",;\"\t\r\n") == std::string_view::npos) return std::string(text);
  std::string cell = formula ? "\"'" : "\"";
  for (const char character : text) cell.append(character == '"' ? 2 : 1, character);
  return cell + '"';
}

std::string csv_number(double value) { return std::isfinite(value) ? fmt::format("{:.7g}", value) : ""; }

}  // namespace htc3d
