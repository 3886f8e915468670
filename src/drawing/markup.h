#pragma once

#include <string>
#include <string_view>
#include <vector>

// Users' words, made safe for the formats that results are written in.

namespace htc3d {

/// For HTML and XML, between tags or in an attribute. Control characters, which XML forbids, become spaces.
std::string escape_markup(std::string_view text);

/// An exponent and an index, for use within the labels and the text of figures and pages.
std::string raised(std::string_view words);
std::string lowered(std::string_view words);

struct TextPiece {
  enum class Level { normal, raised, lowered };
  std::string_view words;
  Level level = Level::normal;
};
/// Splits a text at its exponents and indices.
std::vector<TextPiece> text_pieces(std::string_view text);
/// The same text on one level, as "Re^0.8" and "Nu0".
std::string plain_text(std::string_view text);

/// Bytes as letters, as a data URL holds them.
std::string base64(std::string_view bytes);

/// One CSV cell, quoted where needed. Text that a spreadsheet would run as a formula gets an apostrophe
/// first.
std::string csv_text(std::string_view text);

/// One CSV cell; empty unless the value is finite.
std::string csv_number(double value);

/// The letters and digits of a name, in lower case and joined by dashes, or `otherwise` if it has none.
std::string file_stem(std::string_view name, std::string_view otherwise = "figure");

}  // namespace htc3d
