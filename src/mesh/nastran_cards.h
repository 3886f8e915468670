#pragma once

#include "mesh/deck.h"

namespace htc3d {

/// An entry of Nastran's bulk data, joined from its lines.
struct NastranCard {
  std::string name;                      ///< in lower case, without the star of large fields
  std::vector<std::string_view> fields;  ///< trimmed; eight to a line, without names and continuation marks
  const Deck::Line* line = nullptr;      ///< the first

  std::string_view operator[](std::size_t field) const { return field < fields.size() ? fields[field] : ""; }
};

/// Joins the card that starts at line `next`, which is no comment, and moves `next` past it.
void read_nastran_card(const Deck& deck, std::size_t& next, NastranCard& card);

bool is_nastran_comment(std::string_view line);

std::optional<Deck::Include> nastran_include(std::string_view text);

}  // namespace htc3d
