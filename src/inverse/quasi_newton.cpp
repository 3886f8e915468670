#include "inverse/quasi_newton.h"

namespace htc3d {

void QuasiNewton::remember(Pair pair) {
  constexpr std::size_t most_pairs = 12;
  if (!(pair.step.dot(pair.gradient_change) > 0)) return;
  pairs.push_back(std::move(pair));
  if (pairs.size() > most_pairs) pairs.pop_front();
}

CornerField QuasiNewton::direction(
    CornerField gradient, const std::function<CornerField(const CornerField&)>& inverse_model) const {
  std::vector<double> shares(pairs.size());
  for (std::size_t k = pairs.size(); k-- > 0;) {
    const auto& [step, change] = pairs[k];
    shares[k] = step.dot(gradient) / step.dot(change);
    gradient -= shares[k] * change;
  }
  CornerField result = inverse_model(gradient);
  for (std::size_t k = 0; k < pairs.size(); ++k) {
    const auto& [step, change] = pairs[k];
    result += (shares[k] - change.dot(result) / step.dot(change)) * step;
  }
  return -result;
}

}  // namespace htc3d
