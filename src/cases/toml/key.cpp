#include "cases/toml/key.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <cstdlib>

#include "cases/toml/schema.h"
#include "core/spelling.h"
#include "core/text.h"

namespace htc3d {
namespace {

namespace fs = std::filesystem;
using Kind = Entry::Kind;

std::string describe(const Entry& entry) {
  if (entry.kind == Kind::table) return "a table";
  if (entry.kind == Kind::list) return fmt::format("a list of {}", entry.items.size());
  return entry.kind == Kind::text ? toml_string(fmt::format("{:.100}", entry.text)) : entry.text;
}

/// A Windows path with slashes. TOML has read the \t of "runs\test.tif" as a tab, and the like.
std::string with_slashes(const std::string& path) {
  constexpr std::string_view escapes = "\b\t\n\f\r", letters = "btnfr";
  std::string plain;
  for (const char c : path) {
    if (const std::size_t escape = escapes.find(c); escape != std::string_view::npos)
      plain += {'/', letters[escape]};
    else
      plain += c == '\\' ? '/' : c;
  }
  return plain;
}

}  // namespace

Key Key::child(const Entry* entry, const std::string& key_name) const {
  Key key = *this;
  key.entry_ = entry;
  key.path_ = dotted(path_, key_name);
  if (entry != nullptr) key.source_ = entry->source;
  return key;
}

InputError Key::refusal(const std::string& cause_and_remedy) const {
  return InputError(fmt::format("{}: {}", place(), cause_and_remedy));
}

InputError Key::mismatch(const std::string& expected) const {
  if (entry_ == nullptr) return refusal("missing; give " + expected);
  return refusal(fmt::format("must be {}, not {}", expected, describe(*entry_)));
}

Key Key::operator[](const std::string& key_name) const {
  if (entry_ == nullptr) return child(nullptr, key_name);
  if (!is_table()) throw mismatch(fmt::format("one table, such as {{ {} = ... }}", key_name));
  return child(entry_->find(key_name), key_name);
}

std::vector<std::string> Key::keys() const {
  std::vector<std::string> names;
  if (is_table())
    for (const Entry& item : entry_->items) names.push_back(item.key);
  return names;
}

std::vector<Key> Key::items() const {
  if (entry_ == nullptr) return {};
  if (!is_list()) return {*this};
  std::vector<Key> fields;
  fields.reserve(entry_->items.size());
  for (const Entry& item : entry_->items) fields.push_back(child(&item, std::to_string(fields.size())));
  return fields;
}

std::vector<Key> Key::items(const std::vector<std::string>& names) const {
  if (!is_list() || entry_->items.size() != names.size())
    throw mismatch(fmt::format("a list of {}, [{}]", names.size(), fmt::join(names, ", ")));
  return items();
}

std::string Key::text() const {
  if (!is_text() && !(is(Kind::number) && entry_->from_command_line)) throw mismatch("text in quotes");
  return entry_->text;
}

std::string Key::name() const {
  const bool whole = is(Kind::number) && entry_->text.find_first_not_of("0123456789") == std::string::npos;
  if (!whole && (!is_text() || entry_->text.empty())) throw mismatch("a name in quotes or a whole number");
  return entry_->text;
}

std::size_t Key::one_of(const std::vector<std::string>& options) const {
  if (!is_text()) throw mismatch(fmt::format("one of \"{}\"", fmt::join(options, "\", \"")));
  for (std::size_t i = 0; i < options.size(); ++i)
    if (lower_case(options[i]) == lower_case(trimmed(entry_->text))) return i;
  throw refusal(
      fmt::format("unknown value {}; {}", describe(*entry_), spelling_hint(entry_->text, options, "values")));
}

fs::path Key::path() const {
  if (entry_ == nullptr || text().empty() || entry_->text.find('\0') != std::string::npos)
    throw mismatch("the path of a file, in quotes");
  std::error_code ignored;
  if (fs::exists(entry_->directory / entry_->text, ignored)) return entry_->directory / entry_->text;
  const std::string path = with_slashes(entry_->text);
  if (std::isalpha(static_cast<unsigned char>(path[0])) != 0 && path.compare(1, 2, ":/") == 0)
    throw refusal(path + " is on a Windows drive; give its path from the file that names it");
  const char* const home = std::getenv("HOME");
  if (path.starts_with("~/") && home != nullptr) return fs::path(home) / path.substr(2);
  return entry_->directory / path;
}

bool Key::boolean() const {
  if (entry_ == nullptr || (entry_->text != "true" && entry_->text != "false"))
    throw mismatch("true or false");
  return entry_->text == "true";
}

int Key::integer(int least, int most) const {
  if (!is(Kind::number) || entry_->number != std::floor(entry_->number) || entry_->number < least ||
      entry_->number > most)
    throw mismatch(fmt::format("a whole number from {} to {}", least, most));
  return static_cast<int>(entry_->number);
}

double Key::quantity(const Measure& measure, const Range& range) const {
  const bool bare = is(Kind::number) && measure.dimension != measure::angle.dimension;
  if (!bare && !is_text()) throw mismatch(fmt::format("{}, such as \"{}\"", measure.name, measure.example));
  const double value = bare ? entry_->number : parse_quantity(entry_->text, measure, place());
  if (!(value >= range.least && value <= range.most)) throw mismatch(std::string(range.wording));
  return value;
}

std::optional<double> Key::optional_quantity(const Measure& measure, const Range& range) const {
  if (entry_ == nullptr) return std::nullopt;
  return quantity(measure, range);
}

double Key::length_unit() const {
  if (entry_ == nullptr) throw refusal("missing; give the unit of the mesh's coordinates, such as \"mm\"");
  const std::optional<Unit> unit = is_text() ? parse_unit(text()) : std::nullopt;
  if (unit && unit->dimension == measure::length.dimension) return static_cast<double>(unit->scale);
  if (is_text() && text().find_first_of("0123456789") != 0)
    throw refusal(fmt::format("\"{}\" is not a unit of length; write m, cm, mm, um or in", text()));
  return quantity(measure::length, range::positive);
}

double Key::temperature() const {
  constexpr double least_bare = 200;
  const double kelvin = quantity(measure::temperature, range::any);
  const bool bare = !is_text() || entry_->text.find_first_not_of("0123456789+-.eE ") == std::string::npos;
  if (bare && kelvin < least_bare)
    throw refusal(fmt::format(
        "a bare number is in kelvin, and {0} K is far too cold to be likely; write \"{0} degC\"{1}", kelvin,
        kelvin >= 1 ? fmt::format(", or \"{} K\" if that is meant", kelvin) : ""));
  return quantity(measure::temperature, {1, 5000, "from 1 K to 5000 K"});
}

void Key::add_places(Origin& origin, const std::string& prefix) const {
  for (std::size_t i = 0; i < entry_->items.size(); ++i) {
    const Entry& item = entry_->items[i];
    const std::string key_name = is_list() ? std::to_string(i) : item.key;
    const Key key = child(&item, key_name);
    origin.places[dotted(prefix, key_name)] = key.place();
    key.add_places(origin, dotted(prefix, key_name));
  }
}

Origin Key::origin() const {
  Origin origin{.table = file_ + ": " + path_};
  if (entry_ != nullptr) add_places(origin, "");
  return origin;
}

}  // namespace htc3d
