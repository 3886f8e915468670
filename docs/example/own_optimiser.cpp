// own_optimiser CASE STEPS: minimises htc3d's cost by L-BFGS (Nocedal 1980), for a case without [recovery].
// The unknowns are the logarithms of the HTC, which keeps it positive.

#include <htc3d/cases/cost_function.h>

#include <cmath>
#include <iostream>
#include <valarray>

namespace {

using Vector = std::valarray<double>;

Vector to_vector(const std::vector<double>& values) { return {values.data(), values.size()}; }

htc3d::WallFields fields_of(const Vector& log_htc) {
  const Vector htc = std::exp(log_htc);
  return {.htc = {std::begin(htc), std::end(htc)}};
}

double dot(const Vector& a, const Vector& b) { return (a * b).sum(); }

struct Pair {
  Vector step, gradient_change;
};

/// The two-loop recursion: the gradient times the inverse Hessian that the earlier steps suggest.
Vector newton_direction(Vector direction, const std::vector<Pair>& pairs) {
  if (pairs.empty()) return 0.1 * direction / std::abs(direction).max();
  std::vector<double> shares(pairs.size());
  for (std::size_t k = pairs.size(); k-- > 0;) {
    shares[k] = dot(pairs[k].step, direction) / dot(pairs[k].step, pairs[k].gradient_change);
    direction -= shares[k] * pairs[k].gradient_change;
  }
  const Pair& last = pairs.back();
  direction *= dot(last.step, last.gradient_change) / dot(last.gradient_change, last.gradient_change);
  for (std::size_t k = 0; k < pairs.size(); ++k) {
    const auto& [step, change] = pairs[k];
    direction += (shares[k] - dot(change, direction) / dot(step, change)) * step;
  }
  return direction;
}

/// The RMS of ln(h / htc3d's h) over the seen area.
double distance_from_fitted(const htc3d::CostFunction& cost, const Vector& log_htc) {
  const Vector weights = to_vector(cost.surface().areas) * to_vector(cost.seen());
  const Vector difference = log_htc - std::log(to_vector(cost.fitted().htc));
  return std::sqrt(dot(weights, difference * difference) / weights.sum());
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 3) throw std::runtime_error("usage: own_optimiser CASE STEPS");
  htc3d::CostFunction cost(argv[1]);
  const auto value = [&](const Vector& log_htc) {
    const htc3d::Cost terms = cost.value(fields_of(log_htc));
    return terms.misfit + terms.penalty;  // a prior of your own would go here, and in the gradient
  };
  const auto gradient = [&](const Vector& log_htc) -> Vector {
    const htc3d::CostGradient terms = cost.gradient(fields_of(log_htc));
    return std::exp(log_htc) * (to_vector(terms.misfit.htc) + to_vector(terms.penalty.htc));
  };
  std::cout << "htc3d's own fit ends at the cost " << value(std::log(to_vector(cost.fitted().htc))) << '\n';

  Vector log_htc = std::log(to_vector(cost.first_guess().htc)), slope = gradient(log_htc);
  std::vector<Pair> pairs;
  for (int number = 0;; ++number) {
    const double now = value(log_htc);
    std::cout << "step " << number << ": cost " << now << ", " << 100 * distance_from_fitted(cost, log_htc)
              << " % from htc3d's field\n";
    if (number >= std::stoi(argv[2])) break;

    Vector step = -newton_direction(slope, pairs);
    for (int halvings = 0; value(log_htc + step) > now + 1e-4 * dot(slope, step); step /= 2)
      if (++halvings > 20) throw std::runtime_error("no step lowers the cost any further");
    log_htc += step;
    const Vector change = gradient(log_htc) - slope;
    slope += change;
    if (dot(step, change) > 0) pairs.push_back({step, change});
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
