#include "results/instants.h"

#include <algorithm>

namespace htc3d {

std::vector<std::size_t> chosen_steps(Instants instants, std::size_t last) {
  if (instants == Instants::none) return {};
  constexpr std::size_t few_intervals = 3, many_intervals = 50;
  const std::size_t intervals =
      instants == Instants::all ? last
                                : std::min(last, instants == Instants::few ? few_intervals : many_intervals);
  // The solver's steps are closest where the temperature changes fastest, and so are evenly chosen ones.
  std::vector<std::size_t> steps{0};
  for (std::size_t k = 1; k <= intervals; ++k) steps.push_back((k * last + intervals / 2) / intervals);
  return steps;
}

}  // namespace htc3d
