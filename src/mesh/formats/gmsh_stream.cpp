#include "mesh/formats/gmsh_stream.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstring>

#include "htc3d/core/error.h"

namespace htc3d {
namespace {

bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

std::string printable(std::string_view word) {
  std::string text(word.substr(0, 30));
  std::replace_if(
      text.begin(), text.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
  return text;
}

}  // namespace

GmshStream::GmshStream(std::string_view content, std::string source)
    : content_(content), source_(std::move(source)) {
  if (content_.starts_with("\xEF\xBB\xBF")) position_ = 3;
}

std::string_view GmshStream::next_section() {
  // Like Gmsh, pass over any text between sections.
  for (std::string_view name = word(); !name.empty(); name = word()) {
    rest_of_line();
    if (name.size() > 1 && name[0] == '$') return section_ = name.substr(1);
  }
  return section_ = {};
}

void GmshStream::end_section() {
  const std::string_view found = word();
  const std::string expected = fmt::format("$End{}", section_);
  if (found == expected) return;
  if (position_ == content_.size()) fail_as_cut_off();
  fail(fmt::format("expected {} but found \"{}\"", expected, printable(found)));
}

void GmshStream::skip_section() {
  position_ = std::min(content_.find(fmt::format("$End{}", section_), position_), content_.size());
  end_section();
}

void GmshStream::start_binary(int size_bytes) {
  if (size_bytes != 4 && size_bytes != 8) fail(fmt::format("numbers cannot have {} bytes", size_bytes));
  binary_ = true;
  size_bytes_ = size_bytes;
  const int one = integer();
  swapped_ = one == 0x01000000;
  if (one != 1 && !swapped_) fail("the mark of byte order is wrong");
}

int GmshStream::integer() { return binary_ ? from_bytes<std::int32_t>() : from_text<int>(); }

std::uint64_t GmshStream::size() {
  if (!binary_) return from_text<std::uint64_t>();
  return size_bytes_ == 8 ? from_bytes<std::uint64_t>() : from_bytes<std::uint32_t>();
}

double GmshStream::real() { return binary_ ? from_bytes<double>() : from_text<double>(); }

int GmshStream::text_integer() { return from_text<int>(); }

double GmshStream::text_real() { return from_text<double>(); }

std::string_view GmshStream::rest_of_line() {
  const std::size_t end = std::min(content_.find_first_of("\r\n", position_), content_.size());
  std::string_view line = content_.substr(position_, end - position_);
  position_ = std::min(end + (content_.substr(end, 2) == "\r\n" ? 2 : 1), content_.size());
  while (!line.empty() && is_space(line.front())) line.remove_prefix(1);
  while (!line.empty() && is_space(line.back())) line.remove_suffix(1);
  return line;
}

std::size_t GmshStream::plausible(std::uint64_t count) const {
  if (count > (content_.size() - position_) / 2)
    fail(fmt::format("{} entries are announced, more than the rest of the file can hold", count),
         "The file is cut off or damaged: copy or export it again.");
  return count;
}

void GmshStream::fail(const std::string& cause, std::string_view remedy) const {
  const std::string place =
      binary_ ? fmt::format(": byte {}", position_)
              : fmt::format(":{}", 1 + std::count(content_.begin(), content_.begin() + position_, '\n'));
  const std::string section = section_.empty() ? "" : fmt::format("in ${}, ", printable(section_));
  throw InputError(fmt::format("{}{}: {}{}. {}", source_, place, section, cause, remedy));
}

void GmshStream::fail_as_cut_off() const {
  fail("the file ends too soon", "It is cut off: copy or export it again.");
}

std::string_view GmshStream::word() {
  while (position_ < content_.size() && is_space(content_[position_])) ++position_;
  const std::size_t start = position_;
  while (position_ < content_.size() && !is_space(content_[position_])) ++position_;
  return content_.substr(start, position_ - start);
}

template <class Number>
Number GmshStream::from_text() {
  std::string_view text = word();
  if (position_ == content_.size()) fail_as_cut_off();
  if (text.starts_with('+')) text.remove_prefix(1);
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (end == text.data() + text.size()) {
    if (error == std::errc()) return number;
    // Gmsh rounds the largest double up, out of range, in the bounding boxes of empty entities.
    if (std::is_floating_point_v<Number> && error == std::errc::result_out_of_range)
      return text.find('-', 1) == std::string_view::npos ? std::numeric_limits<Number>::infinity() : 0;
  }
  fail(fmt::format("expected a {}number but found \"{}\"", std::is_integral_v<Number> ? "whole " : "",
                   printable(text)));
}

template <class Number>
Number GmshStream::from_bytes() {
  std::array<char, sizeof(Number)> bytes{};
  if (content_.size() - position_ < bytes.size()) fail_as_cut_off();
  std::memcpy(bytes.data(), content_.data() + position_, bytes.size());
  position_ += bytes.size();
  if (swapped_) std::reverse(bytes.begin(), bytes.end());
  Number number;
  std::memcpy(&number, bytes.data(), bytes.size());
  return number;
}

}  // namespace htc3d
