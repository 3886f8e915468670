#include "cases/toml/document.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <optional>
#include <utility>

#include "cases/toml/key.h"
#include "core/text.h"
#include "htc3d/core/error.h"

namespace htc3d {
namespace {

namespace fs = std::filesystem;
using Kind = Entry::Kind;

constexpr std::uintmax_t largest_file = 1 << 20;
constexpr std::size_t most_bases = 100, most_key_parts = 16;

struct Override {
  std::vector<std::string> parts;  ///< of the key
  Entry value;

  [[nodiscard]] InputError refusal(const std::string& cause) const {
    return InputError(fmt::format("{}: {}: {}", value.source, fmt::join(parts, "."), cause));
  }
};

Override parse_override(const std::string& text, const fs::path& file) {
  const auto refusal = [&] {
    return InputError(
        fmt::format("--set {}: write key.path=value, such as time.end=60 or camera.0.rate=10", text));
  };
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos) throw refusal();
  const std::string_view key = trimmed(std::string_view(text).substr(0, equals));
  const std::string value(trimmed(std::string_view(text).substr(equals + 1)));
  std::vector<std::string> parts(1);
  for (const char c : key) {
    if (c == '.')
      parts.emplace_back();
    else
      parts.back() += c;
  }
  if (value.empty() || parts.size() > most_key_parts || std::count(parts.begin(), parts.end(), "") > 0)
    throw refusal();
  return {parts, parse_override_value(value, file)};
}

std::optional<std::size_t> as_position(const std::string& part) {
  std::size_t position = 0;
  const auto [end, error] = std::from_chars(part.data(), part.data() + part.size(), position);
  return error == std::errc() && *end == '\0' ? std::optional(position) : std::nullopt;
}

bool holds_tables(const Entry& entry) {
  return entry.kind == Kind::table ||
         (entry.kind == Kind::list && !entry.items.empty() && entry.items.front().kind == Kind::table);
}

/// Turns a table into a list of that one table, so that [camera] and [[camera]] can meet.
void make_list(Entry& entry) {
  if (entry.kind == Kind::list) return;
  Entry list{.kind = Kind::list, .key = std::exchange(entry.key, ""), .source = entry.source};
  list.items.push_back(std::move(entry));
  entry = std::move(list);
}

void drop_rivals(Entry& table, const std::vector<std::string>& rivals) {
  // Two overrides that contradict each other both stay, to be refused.
  std::erase_if(table.items, [&](const Entry& item) {
    return !item.from_command_line && std::count(rivals.begin(), rivals.end(), item.key) > 0;
  });
}

/// Whether two tables are about different things, as boundaries of different groups are.
bool are_named_apart(const Entry& a, const Entry& b, const std::string& table, const Schema& schema) {
  return std::any_of(a.items.begin(), a.items.end(), [&](const Entry& item) {
    const Entry* other = b.find(item.key);
    return other != nullptr && other->text != item.text &&
           std::count(schema.names.begin(), schema.names.end(), dotted(table, item.key)) > 0;
  });
}

/// Lays `own` over `inherited`. `table` is their path in the schema.
void merge(Entry& inherited, Entry own, const std::string& table, const Schema& schema);

void merge_tables(Entry& inherited, Entry own, const std::string& table, const Schema& schema) {
  for (const Entry& item : own.items) drop_rivals(inherited, schema.rivals(table, item.key));
  inherited.source = own.source;
  for (Entry& item : own.items) {
    const std::string path = dotted(table, item.key);
    if (Entry* earlier = inherited.find(item.key))
      merge(*earlier, std::move(item), path, schema);
    else
      inherited.items.push_back(std::move(item));
  }
}

void merge_by_position(Entry& inherited, Entry own, const std::string& table, const Schema& schema) {
  make_list(inherited);
  if (own.kind == Kind::table && inherited.items.size() > 1)
    throw InputError(
        fmt::format("{0}: {1}: the base has {2} of these; write [[{1}]] for each, up to the one to change",
                    own.source, table, inherited.items.size()));
  make_list(own);
  inherited.items.resize(std::max(inherited.items.size(), own.items.size()));
  for (std::size_t i = 0; i < own.items.size(); ++i)
    merge(inherited.items[i], std::move(own.items[i]), table, schema);
}

void merge(Entry& inherited, Entry own, const std::string& table, const Schema& schema) {
  const bool tables = inherited.kind == Kind::table && own.kind == Kind::table;
  const bool at_top = table.find('.') == std::string::npos;
  if (tables && !are_named_apart(inherited, own, table, schema)) {
    merge_tables(inherited, std::move(own), table, schema);
  } else if (!tables && at_top && holds_tables(inherited) && holds_tables(own)) {
    merge_by_position(inherited, std::move(own), table, schema);
  } else {
    own.key = inherited.key;
    inherited = std::move(own);
  }
}

/// The table, or the list if `wants_list`, that an override passes through, made where there was none.
void prepare(Entry& entry, bool wants_list, const Override& change) {
  if (wants_list && entry.kind == Kind::table && !entry.items.empty()) make_list(entry);
  if (entry.kind == Kind::list || (entry.kind == Kind::table && !entry.items.empty())) return;
  entry = {.kind = wants_list ? Kind::list : Kind::table,
           .key = entry.key,
           .source = change.value.source,
           .from_command_line = true};
}

Entry& item_at(Entry& list, std::size_t position, const Override& change) {
  if (position > list.items.size())
    throw change.refusal(
        fmt::format("there is no position {} among {}; count from 0", position, list.items.size()));
  if (position == list.items.size()) list.items.emplace_back();
  return list.items[position];
}

void apply_override(Entry& top, const Override& change, const Schema& schema) {
  Entry* entry = &top;
  std::string table;
  for (const std::string& part : change.parts) {
    const std::optional<std::size_t> position = entry == &top ? std::nullopt : as_position(part);
    if (entry != &top) prepare(*entry, position.has_value(), change);
    if (position) {
      entry = &item_at(*entry, *position, change);
      continue;
    }
    if (entry->kind == Kind::list) {
      if (entry->items.size() > 1 && holds_tables(*entry))
        throw change.refusal(fmt::format("there are {0} of {1}; say which, as in {1}.0.{2}",
                                         entry->items.size(), table, part));
      if (holds_tables(*entry))
        entry = &entry->items.front();
      else
        *entry = {.key = entry->key, .source = change.value.source};
    }
    drop_rivals(*entry, schema.rivals(table, part));
    if (entry->find(part) == nullptr) entry->items.push_back({.key = part, .source = change.value.source});
    entry = entry->find(part);
    table = dotted(table, part);
  }

  merge(*entry, change.value, table, schema);
  entry->from_command_line = true;
}

void check_format(const Entry& top, const Schema& schema) {
  const Key format = Key(top)["format"];
  if (format && format.integer(1, 1'000'000) > schema.format)
    throw format.refusal(
        fmt::format("this file is of format {}, and this htc3d reads up to format {}; update htc3d",
                    format.name(), schema.format));
}

Entry read_layer(const fs::path& file, const Schema& schema) {
  Entry top = parse_toml(read_text(file, largest_file), file);
  check_format(top, schema);
  return top;
}

/// The file that `base` names, unless it has been read already.
fs::path next_base(const Key& base, const std::vector<fs::path>& chain) {
  fs::path file = base.path();
  std::error_code ignored;
  if (!fs::is_regular_file(file, ignored))
    throw base.refusal(
        fmt::format("there is no file {}; give its path from the file that names it", file.string()));
  const auto is_same = [&](const fs::path& earlier) { return fs::equivalent(earlier, file, ignored); };
  if (std::any_of(chain.begin(), chain.end(), is_same))
    throw base.refusal(
        fmt::format("{} would inherit from itself; remove one `base` of the cycle", file.string()));
  if (chain.size() > most_bases)
    throw base.refusal(fmt::format("the chain has more than {} bases; shorten it", most_bases));
  return file;
}

}  // namespace

Document read_document(const fs::path& file, const std::vector<std::string>& overrides,
                       const Schema& schema) {
  std::vector<Override> changes;
  changes.reserve(overrides.size());
  for (const std::string& text : overrides) changes.push_back(parse_override(text, file));

  std::vector<fs::path> chain{file};
  std::vector<Entry> layers{read_layer(file, schema)};
  for (const Override& change : changes)
    if (change.parts.front() == "base") apply_override(layers.front(), change, schema);
  while (const Key base = Key(layers.back())["base"]) {
    chain.push_back(next_base(base, chain));
    layers.push_back(read_layer(chain.back(), schema));
  }

  Document document{.base_files = {chain.begin() + 1, chain.end()}};
  for (; !layers.empty(); layers.pop_back()) merge(document.top, std::move(layers.back()), "", schema);
  for (const Override& change : changes) apply_override(document.top, change, schema);
  check_format(document.top, schema);
  schema.check(document.top);
  return document;
}

Document document_of_overrides(const fs::path& file, const std::vector<std::string>& overrides,
                               const Schema& schema) {
  Document document{.top = {.source = file.string()}};
  for (const std::string& text : overrides) apply_override(document.top, parse_override(text, file), schema);
  schema.check(document.top);
  return document;
}

}  // namespace htc3d
