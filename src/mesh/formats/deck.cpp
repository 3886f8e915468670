#include "mesh/formats/deck.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "core/numeral.h"
#include "core/text.h"
#include "htc3d/core/error.h"
#include "mesh/formats/mesh_formats.h"

namespace htc3d {
namespace {

namespace fs = std::filesystem;

constexpr int deepest_include = 8;
constexpr std::size_t most_files = 1000;

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

/// Whether this is an ordinary file in the folder or below it, once links are followed.
bool is_file_within(const fs::path& file, const fs::path& folder) {
  std::error_code error;
  if (!fs::is_regular_file(file, error)) return false;
  const fs::path inside = fs::relative(file, folder.empty() ? "." : folder, error);
  return !inside.empty() && *inside.begin() != "..";
}

}  // namespace

Deck::Deck(std::string_view content, const std::string& source, IncludeSyntax syntax) : syntax_(syntax) {
  add_file(content, source, 0);
}

void Deck::add_file(std::string_view content, const std::string& name, int depth) {
  Line line{.file = static_cast<std::uint32_t>(names_.size())};
  names_.push_back(name);
  bytes_ += content.size();
  for (std::string_view rest = texts_.emplace_back(decode_text(content, name)); !rest.empty();) {
    std::optional<Include> statement = syntax_ == nullptr ? std::nullopt : syntax_(rest);
    line.text = take_line(rest);
    ++line.number;
    if (statement ? statement->lines == 0 : !trimmed(line.text).empty()) lines_.push_back(line);
    if (!statement) continue;
    include(line, std::move(statement->name), depth + 1);
    for (std::size_t i = 1; i < statement->lines; ++i, ++line.number) take_line(rest);
  }
}

void Deck::include(const Line& line, std::string name, int depth) {
  constexpr std::string_view flatten = "Export the mesh as one file.";
  if (depth > deepest_include)
    fail(line, fmt::format("includes are nested more than {} deep, or form a cycle", deepest_include),
         flatten);
  if (names_.size() > most_files)
    fail(line, fmt::format("more than {} files are included", most_files), flatten);
  std::replace(name.begin(), name.end(), '\\', '/');
  const fs::path top = fs::path(source()).parent_path(), here = fs::path(names_[line.file]).parent_path();
  // An absolute path is mostly that of another machine.
  const bool absolute = name.starts_with('/') || name.find(':') != std::string::npos;
  for (const fs::path& file :
       {here / name, top / name, here / (absolute ? fs::path(name).filename() : fs::path(name))}) {
    if (!is_file_within(file, top)) continue;
    const std::uintmax_t size = input_file_size(file);
    if (bytes_ + size > largest_mesh_bytes)
      fail(line, fmt::format("with its includes the mesh is over {} GiB", largest_mesh_bytes >> 30),
           "Use a coarser one.");
    return add_file(read_first_bytes(file, size), file.string(), depth);
  }
  fail(line, fmt::format("the included file \"{:.200}\" is not in the mesh's folder or below it", name),
       "Copy it there and name it from there, or delete this line if the file holds nothing of the mesh.");
}

std::string Deck::place(const Line& line) const {
  return fmt::format("{}:{}", names_[line.file], line.number);
}

bool Deck::ends_within_line() const {
  if (lines_.empty()) return false;
  const std::string& text = texts_[lines_.back().file];
  return lines_.back().text.data() + lines_.back().text.size() == text.data() + text.size();
}

std::uint64_t Deck::number(const Line& line, std::string_view text) const {
  std::uint64_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || value >> 40 != 0)
    fail(line, text.empty() ? "a number is missing"
                            : fmt::format("expected a whole number but found \"{:.30}\"", text));
  return value;
}

double Deck::real(const Line& line, std::string_view text) const {
  if (text.empty()) return 0;
  std::optional<double> value = parse_numeral(text);
  if (!value) {
    std::string plain(text);
    std::replace(plain.begin(), plain.end(), 'd', 'e');
    const std::size_t sign = plain.find_first_of("+-", 1);
    if (sign != std::string::npos && plain.find_first_of("eED") == std::string::npos)
      plain.insert(plain.begin() + sign, 'e');
    value = parse_numeral(plain);
  }
  if (!value) fail(line, fmt::format("expected a finite number but found \"{:.30}\"", text));
  return *value;
}

void Deck::fail(const Line& line, const std::string& cause, std::string_view remedy) const {
  const bool cut_off = ends_within_line() && line.text.data() == lines_.back().text.data();
  throw InputError(fmt::format("{}: {}. {}", place(line), cause,
                               cut_off ? "The file is cut off: copy or export it again." : remedy));
}

bool starts_with_word(std::string_view text, std::string_view word) {
  return text.size() >= word.size() &&
         std::equal(word.begin(), word.end(), text.begin(),
                    [](char lower, char c) { return lower == (c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c); });
}

std::vector<std::string_view> split_at_commas(std::string_view text) {
  std::vector<std::string_view> pieces;
  for (std::size_t start = 0, end = 0; start <= text.size(); start = end + 1) {
    end = std::min(text.find(',', start), text.size());
    pieces.push_back(trimmed(text.substr(start, end - start)));
  }
  return pieces;
}

std::vector<std::string_view> first_lines(std::string_view start) {
  std::vector<std::string_view> lines;
  for (std::size_t first = 0, end = 0; first < start.size(); first = end + 1) {
    end = std::min(start.find_first_of("\r\n", first), start.size());
    if (const std::string_view line = trimmed(start.substr(first, end - first)); !line.empty())
      lines.push_back(line);
  }
  return lines;
}

}  // namespace htc3d
