#include "inverse/optimiser/newton_step.h"

namespace htc3d {

NewtonStep newton_step(Vector gradient, const LinearMap& hessian, const LinearMap& inverse_model,
                       QuasiNewton& quasi_newton, const NewtonTuning& tuning) {
  NewtonStep newton{Vector::Zero(gradient.size())};
  double gained = 0;
  while (newton.products < tuning.most_products) {
    const Vector direction = quasi_newton.direction(gradient, inverse_model), product = hessian(direction);
    const double slope = gradient.dot(direction), length = -slope / direction.dot(product);
    ++newton.products;
    if (!quasi_newton.verdict(length > 0 && slope < 0)) break;
    newton.step += length * direction;
    gradient += length * product;
    quasi_newton.remember({direction, product});
    const double gain = -length * slope / 2;
    if (quasi_newton.verdict(gain < tuning.least_gain * (gained += gain))) break;
  }
  return newton;
}

}  // namespace htc3d
