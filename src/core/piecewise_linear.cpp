#include "core/piecewise_linear.h"

#include <algorithm>
#include <functional>
#include <stdexcept>

namespace htc3d {

PiecewiseLinear::PiecewiseLinear(double value) : x_{0.0}, y_{value} {}

PiecewiseLinear::PiecewiseLinear(std::vector<double> x, std::vector<double> y)
    : x_(std::move(x)), y_(std::move(y)) {
  if (x_.empty() || x_.size() != y_.size() ||
      std::adjacent_find(x_.begin(), x_.end(), std::greater_equal<>()) != x_.end())
    throw std::invalid_argument("a table needs rising knots and one value for each");
}

double PiecewiseLinear::operator()(double x) const {
  if (!(x > x_.front())) return y_.front();
  if (x >= x_.back()) return y_.back();
  const auto upper = static_cast<std::size_t>(std::upper_bound(x_.begin(), x_.end(), x) - x_.begin());
  const double share = (x - x_[upper - 1]) / (x_[upper] - x_[upper - 1]);
  return y_[upper - 1] + share * (y_[upper] - y_[upper - 1]);
}

}  // namespace htc3d
