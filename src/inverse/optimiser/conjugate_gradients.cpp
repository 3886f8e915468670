#include "inverse/optimiser/conjugate_gradients.h"

#include <cmath>
#include <utility>

namespace htc3d {

Vector conjugate_gradients(const LinearMap& matrix, const LinearMap& preconditioner,
                           const Vector& right_hand_side, const ConjugateGradientTuning& tuning,
                           const Verdict& verdict) {
  Vector solution = Vector::Zero(right_hand_side.size()), residual = right_hand_side;
  Vector direction = preconditioner(residual);
  double size = residual.dot(direction), goal = std::pow(tuning.tolerance, 2) * size;
  for (int done = 0; done < tuning.most_iterations && verdict(size > (done < 2 ? 0 : goal)); ++done) {
    const Vector product = matrix(direction);
    const double length = size / direction.dot(product);
    solution += length * direction;
    if (done + 1 == tuning.most_iterations) break;
    residual -= length * product;
    const Vector preconditioned = preconditioner(residual);
    const double last_size = std::exchange(size, residual.dot(preconditioned));
    direction = preconditioned + size / last_size * direction;
    if (done == 1) goal = std::min(goal, std::pow(tuning.later_tolerance, 2) * size);
  }
  return solution;
}

}  // namespace htc3d
