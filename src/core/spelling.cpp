#include "core/spelling.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "core/text.h"

namespace htc3d {
namespace {

/// The fewest insertions, deletions, substitutions and swaps of neighbours that turn `a` into `b`.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector cost(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i)
    for (std::size_t j = 0; j <= b.size(); ++j) {
      if (i == 0 || j == 0) {
        cost[i][j] = i + j;
        continue;
      }
      const std::size_t substitution = a[i - 1] == b[j - 1] ? 0 : 1;
      cost[i][j] = std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1, cost[i - 1][j - 1] + substitution});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
    }
  return cost[a.size()][b.size()];
}

}  // namespace

std::optional<std::string> nearest_name(std::string_view name, const std::vector<std::string>& known) {
  const std::string typed = lower_case(name.substr(0, 100));
  std::optional<std::string> nearest;
  std::size_t least = (typed.size() + 1) / 3 + 1;
  for (const std::string& candidate : known) {
    const std::string lower = lower_case(candidate);
    const std::size_t distance = edit_distance(typed, lower);
    // One name within the other, as "focal" or "frame_rate", counts only where no mere slip fits.
    const bool nested = std::min(typed.size(), lower.size()) >= 3 &&
                        (lower.find(typed) != std::string::npos || typed.find(lower) != std::string::npos);
    if (distance < least || (nested && !nearest)) nearest = candidate;
    least = std::min(least, distance);
  }
  return nearest;
}

std::string spelling_hint(std::string_view name, const std::vector<std::string>& known,
                          std::string_view plural) {
  const std::optional<std::string> nearest = nearest_name(name, known);
  return fmt::format("{} {}: {}", nearest ? fmt::format("did you mean \"{}\"? Known", *nearest) : "known",
                     plural, fmt::join(known, ", "));
}

}  // namespace htc3d
