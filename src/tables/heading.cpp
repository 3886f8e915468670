#include "tables/heading.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/text.h"
#include "htc3d/core/error.h"

namespace htc3d {
namespace {

using Kind = Heading::Kind;
constexpr std::size_t npos = std::string_view::npos, longest_heading = 400;

bool is_among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

std::string replaced(std::string text, std::string_view old, std::string_view with) {
  for (auto at = text.find(old); at != npos; at = text.find(old, at + with.size()))
    text.replace(at, old.size(), with);
  return text;
}

std::string_view usual_unit(const Measure& measure) {
  const std::size_t blank = measure.example.find(' ');
  return blank == npos ? "-" : measure.example.substr(blank + 1);
}

/// Signals, gauge pressures and standard volumes: each needs a calibration or a reference to convert.
bool is_inconvertible(std::string_view text) {
  return is_among(text, {"V", "A", "Ω", "\u2126"}) ||
         is_among(lower_case(text), {"mv",     "uv",   "µv",   "μv",   "vdc",  "vac",    "volt",  "volts",
                                     "ma",     "amp",  "amps", "ohm",  "ohms", "counts", "ticks", "samples",
                                     "frames", "rpm",  "psig", "barg", "kpag", "gauge",  "slpm",  "slm",
                                     "sccm",   "scfm", "cfm",  "lpm",  "gpm",  "a.u.",   "%rh"});
}

/// What people put in brackets that says nothing of a unit.
bool is_remark(std::string_view text, const Measure& measure) {
  const std::string lower = lower_case(text);
  // The type of a thermocouple, or its label. R may be Rankine.
  if (measure.absolute && text.size() == 1 && text != "V" && text != "R") return true;
  return lower.find_first_not_of("0123456789-#") == npos || lower.starts_with("type ") ||
         is_among(lower,
                  {"–",        "in",        "out",   "min",          "max",      "mean",       "avg",
                   "ave",      "average",   "abs",   "absolute",     "rel",      "relative",   "elapsed",
                   "measured", "corrected", "inlet", "outlet",       "upstream", "downstream", "row",
                   "col",      "column",    "darcy", "dimensionless"});
}

/// In a heading "(MM)" and "(Ms)" are written for mm and ms, and never for millions of metres or seconds.
std::optional<Unit> unit_as_typed(std::string_view text, const Measure& measure) {
  const bool any_case = measure.dimension == measure::length.dimension ||
                        measure.dimension == measure::time.dimension || measure.name == measure::pixels.name;
  if (const std::optional<Unit> unit = any_case ? parse_unit_of(lower_case(text), measure) : std::nullopt)
    return unit;
  if (measure.absolute && is_among(text, {"c", "f", "k"}))
    return parse_unit_of(fmt::format("deg{}", text), measure);
  return parse_unit_of(text, measure);
}

/// One part of what stands in brackets, such as "ms", "in mm" or "seconds since the start".
Heading interpret_note(std::string_view note, const Measure& measure) {
  std::string_view text = trimmed(note.substr(0, note.find(" since")));
  if (text.starts_with("in ")) text.remove_prefix(3);
  const std::string spelling(text);
  if (const std::optional<Unit> unit = text == "1" ? std::nullopt : unit_as_typed(text, measure))
    return {.kind = Kind::certain, .spelling = spelling, .unit = *unit};
  if (is_remark(text, measure)) return {};
  // "0.1 degC" and "x1000" are scales.
  const bool foreign = spells_unit(text) || text.find('/') != npos || text.find("°") != npos || text == "R" ||
                       unit_as_typed(text.substr(text.rfind(' ') + 1), measure) || text.starts_with("x10");
  return {.kind = foreign ? Kind::foreign : Kind::unknown, .spelling = spelling};
}

/// Takes the outermost brackets out of `text`, and returns what they held, split at commas.
std::vector<std::string> take_notes(std::string& text) {
  std::vector<std::string> notes;
  std::string outside;
  int depth = 0;
  for (const char c : text) {
    const bool opens = c == '(' || c == '[' || c == '{',
               closes = depth > 0 && (c == ')' || c == ']' || c == '}');
    depth += opens - closes;
    if (depth == 1 && (opens || c == ',' || c == ';'))
      notes.emplace_back();
    else if (depth > 0)
      notes.back() += c;
    else if (!closes)
      outside += c;
  }
  text = trimmed(outside);
  return notes;
}

/// A unit at the end of a name, or in its place.
Heading interpret_ending(const std::string& text, const Measure& measure) {
  constexpr std::string_view joints = " _/,-";
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char before = at == 0 ? ' ' : text[at - 1];
    const bool hump = before >= 'a' && before <= 'z' && text[at] >= 'A' && text[at] <= 'Z';
    if ((joints.find(before) == npos && !hump) || joints.find(text[at]) != npos) continue;
    const std::string ending = text.substr(at);
    std::string name = text.substr(0, at);
    name.erase(name.find_last_not_of(joints) + 1);
    if (name.ends_with(" in") || name.ends_with("_in")) name.resize(name.size() - 3);

    std::optional<Unit> unit = unit_as_typed(ending, measure);
    if (!unit) unit = unit_as_typed(replaced(ending, "_", "/"), measure);
    if (!unit && at > 0 && !hump && ending.size() > 1 && is_inconvertible(ending))
      return {Kind::foreign, name, ending};
    if (!unit || (ending[0] >= '0' && ending[0] <= '9') ||
        (at == 0 && ending.size() == 1 && measure.absolute))
      continue;
    const bool subscript = name.size() == 1 && ending[0] >= 'a';
    const bool doubtful =
        lower_case(ending) == "in" || (ending.size() == 1 && before != '/' && (before != '_' || subscript));
    return {doubtful ? Kind::likely : Kind::certain, name, ending, *unit};
  }
  return {.name = text};
}

InputError refusal(const std::string& text, const Heading& heading, const Measure& measure,
                   const std::string& file) {
  return InputError(
      fmt::format("{}: the heading \"{:.80}\" states \"{:.40}\", which is not a known unit of {}; take "
                  "another column, or "
                  "convert this one and head it with a unit such as ({}){}",
                  file, text, heading.spelling, measure.name, usual_unit(measure),
                  heading.kind == Kind::unknown ? ". If it is only a remark, remove its brackets" : ""));
}

}  // namespace

Heading interpret_heading(std::string_view text, const Measure& measure) {
  const std::string whole =
      replaced(replaced(std::string(text.substr(0, longest_heading)), "（", "("), "）", ")");
  std::string name = whole;
  const std::vector<std::string> notes = take_notes(name);
  Heading found = interpret_ending(name, measure);
  for (const std::string& note : notes) {
    Heading other = interpret_note(note, measure);
    // Beside another unit, "(K)" is the type of the thermocouple.
    const bool overrules = other.kind == Kind::certain ? other.spelling != "K" || found.kind != Kind::certain
                           : other.kind == Kind::foreign ? found.kind != Kind::certain
                                                         : other.kind > found.kind;
    other.name = name;
    if (overrules) found = std::move(other);
  }
  // The brackets in "h W/(m2 K)" are a part of the unit.
  if (!notes.empty() && found.kind != Kind::certain)
    if (Heading ending = interpret_ending(whole, measure); ending.kind == Kind::certain) return ending;
  return found;
}

std::optional<Unit> unit_in_heading(const std::string& text, const Measure& measure,
                                    const std::string& file) {
  const Heading heading = interpret_heading(text, measure);
  if (heading.kind == Kind::unknown || heading.kind == Kind::foreign)
    throw refusal(text, heading, measure, file);
  return heading.stated();
}

void check_heading(const std::string& text, const Measure& measure, const Unit& given,
                   const std::string& place, const std::string& file, Warnings& warnings) {
  const Heading heading = interpret_heading(text, measure);
  if (heading.kind == Kind::foreign) throw refusal(text, heading, measure, file);
  const bool agrees = heading.stated() && std::abs(heading.unit.scale / given.scale - 1) < 1e-9 &&
                      std::abs(heading.unit.offset - given.offset) < 1e-9;
  if (heading.kind == Kind::bare || agrees) return;
  if (heading.kind == Kind::certain)
    throw InputError(
        fmt::format("{}: contradicts the heading \"{:.80}\" in {}, which states {}; give that unit, or "
                    "correct the heading",
                    place, text, file, heading.spelling));
  warnings.push_back(
      fmt::format("{}: is used for the column \"{:.80}\" of {}, and \"{:.40}\" is taken for a part of its "
                  "name. If that is its "
                  "unit, the values are wrong.",
                  place, text, file, heading.spelling));
}

std::optional<Unit> parse_unit_of(std::string_view text, const Measure& measure) {
  if (const std::string_view symbol = usual_unit(measure); symbol == "V" || symbol == "A") {
    const std::string lower = lower_case(text);
    if (symbol == "V" ? is_among(lower, {"v", "volt", "volts", "vdc", "vac"})
                      : is_among(lower, {"a", "amp", "amps", "ampere", "amperes"}))
      return Unit{};
    return text.starts_with('m') && text.substr(1) == symbol ? std::optional(Unit{1e-3L}) : std::nullopt;
  }
  const std::optional<Unit> unit = parse_unit(text);
  if (!unit || unit->dimension != measure.dimension ||
      (measure.name == measure::pixels.name && unit->scale != 1))
    return std::nullopt;
  return Unit{unit->scale, measure.absolute ? unit->offset : 0, unit->dimension};
}

bool spells_unit(std::string_view text) {
  return is_inconvertible(text) || (text.find_first_not_of("0123456789") != npos && parse_unit(text));
}

}  // namespace htc3d
