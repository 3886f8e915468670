#include "inverse/optimiser/quasi_newton.h"

namespace htc3d {

void QuasiNewton::remember(Pair pair) {
  constexpr std::size_t most_pairs = 12;
  if (!verdict(pair.step.dot(pair.gradient_change) > 0)) return;
  pairs.push_back(std::move(pair));
  if (pairs.size() > most_pairs) pairs.pop_front();
}

Vector QuasiNewton::direction(const Vector& gradient, const LinearMap& inverse_hessian) {
  Vector right_hand_side = gradient;
  std::vector<double> shares(pairs.size());
  for (std::size_t k = pairs.size(); k-- > 0;) {
    const auto& [step, change] = pairs[k];
    shares[k] = step.dot(right_hand_side) / step.dot(change);
    right_hand_side -= shares[k] * change;
  }
  Vector result = inverse_hessian(right_hand_side);
  for (std::size_t k = 0; k < pairs.size(); ++k) {
    const auto& [step, change] = pairs[k];
    result += (shares[k] - change.dot(result) / step.dot(change)) * step;
  }
  if (pairs.empty() || verdict(result.dot(gradient) > 0)) return -result;
  pairs.clear();
  return -inverse_hessian(gradient);
}

}  // namespace htc3d
