#include "inverse/taylor_test.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <random>

#include "core/larger.h"

namespace htc3d {

double taylor_order(Run& run, double htc, bool with_recovery) {
  constexpr double accuracy = 1e-10;
  std::mt19937 random(1);
  std::uniform_real_distribution<double> share(0, 1);
  const auto drawn = [&](Eigen::Index size) {
    return Vector(Vector::NullaryExpr(size, [&] { return share(random); }));
  };
  // Away from the minimum, where the gradient would vanish.
  const Eigen::Index corners = run.surface().areas.size();
  Fields fields(corners, with_recovery ? 2 : 1);
  fields.col(field::log_htc) = (htc * (1.2 + 0.4 * drawn(corners).array())).log();
  if (with_recovery) fields.col(field::recovery) = 0.2 * drawn(corners);
  const Vector at = to_vector(fields), direction = 2 * drawn(at.size()).array() - 0.5;

  const Misfit misfit(run.observations(), unit_weights(run.observations()), run.communicator());
  RunPrediction prediction = run.predict(fields, accuracy);
  const double cost = misfit(prediction.residuals);
  const double slope = to_vector(run.gradient(prediction, misfit, 1e-8)).dot(direction);

  double order = std::numeric_limits<double>::infinity(), last = 0;
  for (const double length : {4e-3, 2e-3, 1e-3}) {
    prediction =
        run.predict(to_fields(at + length * direction, corners), accuracy, std::move(prediction.sweep));
    const double left = std::abs(misfit(prediction.residuals) - cost - length * slope);
    if (last > 0) order = -larger(-order, -std::log2(last / left));
    last = left;
  }
  return order;
}

}  // namespace htc3d
