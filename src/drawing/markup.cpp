#include "drawing/markup.h"

#include <fmt/format.h>
#include <vtkBase64Utilities.h>

#include <algorithm>
#include <cmath>

#include "core/stray_bytes.h"
#include "core/text.h"

namespace htc3d {
namespace {

// Control characters mark exponents and indices, so nothing that a user can type is taken for one.
constexpr char start_raised = '\x1c', start_lowered = '\x1d', end_level = '\x1e';

}  // namespace

std::string raised(std::string_view words) { return fmt::format("{}{}{}", start_raised, words, end_level); }

std::string lowered(std::string_view words) { return fmt::format("{}{}{}", start_lowered, words, end_level); }

std::vector<TextPiece> text_pieces(std::string_view text) {
  using Level = TextPiece::Level;
  std::vector<TextPiece> pieces;
  for (;;) {
    const std::size_t start = std::min(text.find(start_raised), text.find(start_lowered)),
                      end = text.find(end_level, start);
    if (end == std::string_view::npos) break;
    pieces.push_back({text.substr(0, start)});
    pieces.push_back({text.substr(start + 1, end - start - 1),
                      text[start] == start_raised ? Level::raised : Level::lowered});
    text.remove_prefix(end + 1);
  }
  pieces.push_back({text});
  return pieces;
}

std::string plain_text(std::string_view text) {
  std::string plain;
  for (const auto& [words, level] : text_pieces(text))
    plain.append(level == TextPiece::Level::raised ? "^" : "").append(words);
  return plain;
}

std::string escape_markup(std::string_view text) {
  std::string escaped;
  for (const char character : replace_stray_bytes(text)) {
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

std::string base64(std::string_view bytes) {
  std::string letters(4 * (bytes.size() / 3 + 1), '\0');
  letters.resize(vtkBase64Utilities::Encode(reinterpret_cast<const unsigned char*>(bytes.data()),
                                            bytes.size(), reinterpret_cast<unsigned char*>(letters.data())));
  return letters;
}

std::string csv_text(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  const bool formula = first != std::string_view::npos && text.find_first_of("=+-@") == first;
  if (!formula && text.find_first_of(",;\"\t\r\n") == std::string_view::npos)
    return replace_stray_bytes(text);
  std::string cell = formula ? "\"'" : "\"";
  for (const char character : replace_stray_bytes(text)) cell.append(character == '"' ? 2 : 1, character);
  return cell + '"';
}

std::string file_stem(std::string_view name, std::string_view otherwise) {
  std::string stem;
  for (const char letter : lower_case(name)) {
    if ((letter >= 'a' && letter <= 'z') || (letter >= '0' && letter <= '9') || letter == '_')
      stem += letter;
    else if (!stem.empty() && stem.back() != '-')
      stem += '-';
  }
  stem.resize(std::min<std::size_t>(stem.size(), 80));
  if (stem.ends_with('-')) stem.pop_back();
  return stem.empty() ? std::string(otherwise) : stem;
}

std::string csv_number(double value) { return std::isfinite(value) ? fmt::format("{:.7g}", value) : ""; }

}  // namespace htc3d
