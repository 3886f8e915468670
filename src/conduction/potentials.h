#pragma once

#include <vector>

#include "conduction/elements/kernels.h"
#include "conduction/problem.h"

namespace htc3d {

/// A material's enthalpy H, the integral of rho c over temperature, and its Kirchhoff potentials U, the
/// integrals of each conductivity. In these the equation has constant coefficients:
///
///     dH/dt = d2Ux/dx2 + d2Uy/dy2 + d2Uz/dz2
class Potentials {
 public:
  explicit Potentials(const Material& material);

  /// H, Ux, Uy and Uz.
  [[nodiscard]] Terms<double> values(double temperature) const {
    const Piece& piece = find(temperature);
    const double x = temperature - piece.origin;
    Terms<double> result;
    for (int term = 0; term < 4; ++term)
      result[term] =
          piece.integral[term] +
          x * (piece.constant[term] + x * (0.5 * piece.linear[term] + x * (1 / 3.0) * piece.square[term]));
    return result;
  }

  /// rho c, kx, ky and kz.
  [[nodiscard]] Terms<double> slopes(double temperature) const {
    const Piece& piece = find(temperature);
    const double x = temperature - piece.origin;
    Terms<double> result;
    for (int term = 0; term < 4; ++term)
      result[term] = piece.constant[term] + x * (piece.linear[term] + x * piece.square[term]);
    return result;
  }

  /// The largest share by which any of those changes with a kelvin.
  [[nodiscard]] double steepness() const { return steepness_; }
  /// Whether no property depends on temperature.
  [[nodiscard]] bool is_linear() const { return steepness_ == 0; }

 private:
  /// The slopes as polynomials in T - origin, and the values at the origin.
  struct Piece {
    double origin = 0;
    Terms<double> integral{}, constant{}, linear{}, square{};
  };

  [[nodiscard]] const Piece& find(double temperature) const {
    std::size_t index = 0;
    for (const double knot : knots_) index += temperature >= knot ? 1 : 0;
    return pieces_[index];
  }

  double steepness_ = 0;
  std::vector<double> knots_;
  std::vector<Piece> pieces_;  ///< below the first knot, and above each
};

}  // namespace htc3d
