#include <fmt/format.h>

#include <charconv>
#include <utility>

#include "core/text.h"
#include "mesh/formats/mesh_formats.h"
#include "mesh/formats/nastran_grids.h"

namespace htc3d {
namespace {

using Number = NumberedMesh::Number;
using Set = NumberedMesh::Set;

constexpr std::size_t npos = std::string_view::npos;

bool begins_bulk(std::string_view line) {
  return starts_with_word(line, "begin") && starts_with_word(trimmed(line.substr(5)), "bulk");
}

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

/// The first whole number in a text.
std::optional<int> number_in(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_of("0123456789"), text.size()));
  int number = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), number).ec != std::errc()) return {};
  return number;
}

/// The name in a comment such as "$* Property: top" (NX), "$ Femap Property 2 : top" or "$ Pressure Loads of
/// Load Set : top" (Patran), which stands above the cards that it is about.
std::string_view name_for_next_cards(std::string_view comment) {
  const std::size_t colon = comment.find(':');
  // A bare number would hide the property of that tag.
  if (colon == npos || comment.find_first_not_of(" 0123456789", colon + 1) == npos) return {};
  const std::string kind = lower_case(comment.substr(0, colon));
  for (const char* word : {"propert", "region", "load", "constraint", "group", " set"})
    if (kind.find(word) != npos) return trimmed(comment.substr(colon + 1));
  return {};
}

/// From "PARAM,UNITS,MM", "DTI,UNITS,1,KG,N,MM,S" or the comment "$* ... LENGTH : mm" at the head of NX's
/// decks.
std::optional<StatedUnit> stated_unit(const Deck& deck) {
  static const std::map<std::string, double> lengths{
      {"m", 1},       {"meter", 1},         {"cm", 1e-2},   {"centimeter", 1e-2},
      {"mm", 1e-3},   {"millimeter", 1e-3}, {"um", 1e-6},   {"micron", 1e-6},
      {"in", 0.0254}, {"inch", 0.0254},     {"ft", 0.3048}, {"foot", 0.3048}};
  std::optional<StatedUnit> unit;
  NastranCard card;
  for (std::size_t index = 0; index < deck.lines().size(); ++index) {
    const Deck::Line& line = deck.lines()[index];
    std::string_view name;
    if (starts_with_word(line.text, "enddata")) break;
    if (starts_with_word(line.text, "param") || starts_with_word(line.text, "dti")) {
      std::size_t next = index;
      read_nastran_card(deck, next, card);
      if (lower_case(card[0]) == "units") name = card[card.name == "dti" ? 4 : 1];
    } else if (line.text.starts_with("$*") && line.text.find("... LENGTH") != npos) {
      name = trimmed(line.text.substr(line.text.find(':') + 1));
    }
    const auto found = lengths.find(lower_case(name.substr(0, name.find(' '))));
    if (found == lengths.end()) continue;
    if (unit && unit->metres != found->second)
      deck.fail(line, fmt::format("the unit of length differs from that at {}", unit->place),
                "Export all of the mesh in one unit.");
    unit = {found->second, deck.place(line)};
  }
  return unit;
}

class NastranReader {
 public:
  NastranReader(std::string_view content, const std::string& source)
      : deck_(content, source, nastran_include) {}

  RawMesh read() && {
    const std::vector<Deck::Line>& lines = deck_.lines();
    const auto bulk = std::find_if(lines.begin(), lines.end(),
                                   [](const Deck::Line& line) { return begins_bulk(trimmed(line.text)); });
    if (bulk != lines.end()) read_case_control(bulk - lines.begin());
    bool ended = false, in_elements = false;
    for (std::size_t next = bulk == lines.end() ? 0 : bulk - lines.begin() + 1;
         next < lines.size() && !ended;) {
      if (is_nastran_comment(lines[next].text)) {
        read_comment(lines[next++]);
        continue;
      }
      read_nastran_card(deck_, next, card_);
      ended = card_.name == "enddata";
      if (card_.name.starts_with('='))
        deck_.fail(*card_.line, "cards that replicate others are not read",
                   "Export the mesh with every card written out.");
      in_elements = read_element();
      if (!in_elements && !grids_.read(card_)) read_set();
      if (!card_.name.starts_with('c')) collector_ = nullptr;
      label_ = {};
    }
    grids_.place(mesh_);
    const NumberedMesh::Ending ending{(bulk != lines.end()) + deck_.ends_within_line(), in_elements};
    RawMesh mesh = std::move(mesh_).finish(ended ? NumberedMesh::Ending{} : ending);
    mesh.unit = stated_unit(deck_);
    return mesh;
  }

 private:
  [[nodiscard]] Number number(std::size_t field) const { return deck_.number(*card_.line, card_[field]); }
  [[nodiscard]] Number number_or(std::size_t field, Number otherwise) const {
    return card_[field].empty() ? otherwise : number(field);
  }

  /// The elements of a property are a group with its number as the tag.
  Set& property(Number id, const Deck::Line& line) {
    Set& set = mesh_.set(fmt::format("property {}", id), line);
    set.tag = static_cast<int>(std::min<Number>(id, 2'000'000'000));
    return set;
  }

  /// NX and Patran write their groups as "SET 1 = 2, 5 THRU 9" before the bulk data. Only the comment above
  /// tells nodes from elements: "$* Group (nodes): top", "$ Elements for group : top".
  void read_case_control(std::size_t end) {
    const std::vector<Deck::Line>& lines = deck_.lines();
    for (std::size_t next = 1; next < end;) {
      const std::string_view comment = lines[next - 1].text;
      if (!read_nastran_case_set(deck_, next, end, card_)) continue;
      const std::string kind = lower_case(comment.substr(0, comment.find(':')));
      const std::string_view name = trimmed(comment.substr(comment.rfind(':') + 1));
      const bool nodes = kind.find("node") != npos, elements = kind.find("element") != npos;
      const auto is_unread = [](std::string_view word) {
        return is_one_of(lower_case(word), {"all", "except"});
      };
      if (!is_nastran_comment(comment) || kind.find("group") == npos || kind.size() == comment.size() ||
          name.empty() || nodes == elements ||
          std::any_of(card_.fields.begin(), card_.fields.end(), is_unread))
        continue;
      Set& set = mesh_.set(std::string(name), *card_.line);
      read_list(0, nodes ? set.nodes : set.elements);
    }
  }

  void read_comment(const Deck::Line& line) {
    const std::string_view text = trimmed(line.text);
    const std::size_t quote = text.find('"');
    const std::optional<int> id = number_in(text);
    if (text.starts_with("$HMNAME PROP") && id && quote != npos) {
      property(*id, line).name = text.substr(quote + 1, text.find('"', quote + 1) - quote - 1);
    } else if (const std::size_t kind = text.find(";PS");
               text.starts_with("$ANSA_NAME") && id && kind != npos) {
      const std::string_view rest = text.substr(text.find(';', kind + 1) + 1);
      property(*id, line).name = rest.substr(0, rest.find(';'));
    } else if (const std::size_t colon = text.find(':'); text.substr(0, colon).ends_with("Mesh Collector")) {
      const std::string name(colon == npos ? "" : trimmed(text.substr(colon + 1)));
      collector_ = name.empty() ? nullptr : &mesh_.set(name, line);
    } else if (const std::string_view name = name_for_next_cards(text); !name.empty()) {
      label_ = name;
    }
  }

  bool read_element() {
    const std::string& name = card_.name;
    if (name == "ctetra") {
      std::array<Number, 10> nodes{};
      for (std::size_t i = 0; i < nodes.size(); ++i) nodes[i] = i < 4 ? number(2 + i) : number_or(2 + i, 0);
      mesh_.add_tetrahedron(number(0), nodes, *card_.line);
    } else if (is_one_of(name, {"ctria3", "ctria6", "ctriar"})) {
      mesh_.add_triangle(number(0), {number(2), number(3), number(4)}, *card_.line);
    } else {
      if (name == "chexa") mesh_.count_other_solid("hexahedra");
      if (name == "cpenta") mesh_.count_other_solid("prisms");
      if (name == "cpyram" || name == "cpyra") mesh_.count_other_solid("pyramids");
      if (name.starts_with("cquad") || name.starts_with("ctriax") || name.starts_with("cplst"))
        mesh_.count_other_surface_element();
      return false;
    }
    if (!card_[1].empty()) append(property(number(1), *card_.line).elements, number(0));
    if (collector_ != nullptr) append(collector_->elements, number(0));
    return true;
  }

  /// The set that the card adds to: named by the comment above its run of cards, or else as `fallback`.
  Set& current_set(const std::string& fallback) {
    if (!label_.empty() || fallback != run_) run_name_ = label_.empty() ? fallback : std::string(label_);
    run_ = fallback;
    return mesh_.set(run_name_, *card_.line);
  }

  void read_list(std::size_t first, std::vector<NumberedMesh::Range>& ranges) const {
    bool through = false, by = false;
    for (std::size_t i = first; i < card_.fields.size(); ++i) {
      const std::string word = lower_case(card_[i]);
      if (word.empty() || word == "list" || word == "skin") continue;
      if (word == "thru" || word == "by") {
        if (ranges.empty()) deck_.fail(*card_.line, "a list starts with THRU or BY");
        (word == "thru" ? through : by) = true;
      } else if (std::exchange(through, false)) {
        ranges.back().last = number(i);
      } else if (std::exchange(by, false)) {
        ranges.back().step = std::max<Number>(number(i), 1);
      } else {
        ranges.push_back({number(i), number(i)});
      }
    }
  }

  void read_set() {
    const std::string& name = card_.name;
    const auto set = [&](std::string_view kind) -> Set& {
      return current_set(fmt::format("{} {}", kind, card_[0]));
    };
    const std::string second = lower_case(card_[1]);
    if (is_one_of(name, {"psolid", "plsolid", "pshell"}) && !label_.empty()) {
      property(number(0), *card_.line).name = label_;
    } else if (name == "set1") {
      read_list(1, set("SET").nodes);
    } else if ((name == "set3" || (name == "set" && lower_case(card_[2]) == "list")) &&
               is_one_of(second, {"grid", "elem"})) {
      read_list(2, second == "grid" ? set("SET").nodes : set("SET").elements);
    } else if (name == "spc1") {
      read_list(2, set("SPC").nodes);
    } else if (name == "spc") {
      for (const std::size_t field : {1, 4})
        if (!card_[field].empty()) append(set("SPC").nodes, number(field));
    } else if (name == "bsurfs") {
      Set& faces = set("BSURFS");
      for (std::size_t i = 4; i < card_.fields.size(); i += 4)
        if (!card_[i].empty()) faces.triangles.push_back({number(i + 1), number(i + 2), number(i + 3)});
    } else if (name == "pload4") {
      const bool through = lower_case(card_[6]) == "thru";
      set("PLOAD4").faces.push_back({{number(1), number(through ? 7 : 1)}, 0, through ? 0 : number_or(7, 0)});
    } else if (name == "chbdyg" && is_one_of(lower_case(card_[2]), {"area3", "area6"})) {
      current_set("CHBDY").triangles.push_back({number(8), number(9), number(10)});
    } else if (name == "chbdye" && number(2) >= 1 && number(2) <= 4) {
      current_set("CHBDY").faces.push_back({{number(1), number(1)}, static_cast<int>(number(2))});
    }
  }

  Deck deck_;
  NumberedMesh mesh_{deck_};
  NastranGrids grids_{deck_};
  NastranCard card_;
  std::string_view label_;
  Set* collector_ = nullptr;  ///< NX's, which holds the element cards that follow its comment
  std::string run_, run_name_;
};

}  // namespace

bool is_nastran(std::string_view start) {
  const std::vector<std::string_view> lines = first_lines(start);
  return std::any_of(lines.begin(), lines.end(), [](std::string_view line) {
    const std::size_t end = std::min(line.find_first_of(" \t,*"), line.size());
    const std::string name = lower_case(line.substr(0, end));
    const std::size_t first_field = line.find_first_not_of(" \t,*", end);
    const bool numbered = first_field != npos && line[first_field] >= '1' && line[first_field] <= '9';
    return begins_bulk(line) || lower_case(line) == "cend" ||
           (numbered &&
            (name == "ctetra" || (name == "grid" && std::count(line.begin(), line.end(), '.') >= 2)));
  });
}

RawMesh parse_nastran(std::string_view content, const std::string& source) {
  return NastranReader(content, source).read();
}

}  // namespace htc3d
