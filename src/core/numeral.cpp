#include "core/numeral.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <string>

#include "core/text.h"

namespace htc3d {
namespace {

/// Removes the sign, which word processors write as a minus sign or a dash, and tells whether it was minus.
bool take_sign(std::string_view& text) {
  for (const std::string_view sign : {"-", "+", "\u2212", "\u2013"})
    if (text.starts_with(sign)) {
      text.remove_prefix(sign.size());
      return sign != "+";
    }
  return false;
}

}  // namespace

std::optional<double> parse_numeral(std::string_view text) {
  const bool negative = take_sign(text);
  std::array<char, 400> plain;
  if (text.empty() || text.size() > plain.size() || text.front() == '-' || text.back() == ',') return {};
  // Fortran writes D for the exponent.
  const char* end = std::transform(text.begin(), text.end(), plain.data(), [](char c) {
    return c == ',' ? '.' : c == 'D' ? 'e' : c;
  });
  double value = 0;
  const auto [stop, error] = std::from_chars(plain.data(), end, value);
  if (error != std::errc() || stop != end || !std::isfinite(value)) return {};
  return negative ? -value : value;
}

bool is_missing_value(std::string_view text) {
  if (text.size() > 4) return false;
  const std::string word = lower_case(text);
  return word.empty() || word == "nan" || word == "-nan" || word == "na" || word == "n/a" || word == "#n/a";
}

bool may_group_thousands(std::string_view text) {
  take_sign(text);
  const std::size_t mark = text.find_first_of(".,");
  return mark >= 1 && mark <= 3 && text.size() == mark + 4 && text.front() != '0' &&
         text.find_first_not_of("0123456789.,") == std::string_view::npos;
}

}  // namespace htc3d
