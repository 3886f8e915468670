#pragma once

#include <vector>

namespace htc3d {

/// A table y(x), linear between its entries and constant outside: a property along temperature, or a log.
class PiecewiseLinear {
 public:
  /// A constant.
  explicit PiecewiseLinear(double value = 0);
  /// `x` rises strictly and is as long as `y`, and neither is empty.
  PiecewiseLinear(std::vector<double> x, std::vector<double> y);

  double operator()(double x) const;

  [[nodiscard]] const std::vector<double>& knots() const { return x_; }
  [[nodiscard]] const std::vector<double>& values() const { return y_; }

 private:
  std::vector<double> x_, y_;
};

}  // namespace htc3d
