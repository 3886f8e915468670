#include "conduction/potentials.h"

#include <algorithm>
#include <cmath>

namespace htc3d {

Potentials::Potentials(const Material& material) {
  const auto& [kx, ky, kz] = material.conductivity;
  for (const PiecewiseLinear* table : {&material.density, &material.specific_heat, &kx, &ky, &kz})
    if (table->knots().size() > 1) knots_.insert(knots_.end(), table->knots().begin(), table->knots().end());
  std::sort(knots_.begin(), knots_.end());
  knots_.erase(std::unique(knots_.begin(), knots_.end()), knots_.end());

  for (std::size_t index = 0; index <= knots_.size(); ++index) {
    Piece piece;
    const double from = piece.origin = knots_.empty() ? 0 : knots_[std::max<std::size_t>(index, 1) - 1];
    const double rho = material.density(from), c = material.specific_heat(from);
    piece.constant = {rho * c, kx(from), ky(from), kz(from)};
    if (index > 0 && index < knots_.size()) {
      const double to = knots_[index];
      const auto slope = [&](const PiecewiseLinear& table) {
        return (table(to) - table(from)) / (to - from);
      };
      const double rho_slope = slope(material.density), c_slope = slope(material.specific_heat);
      piece.linear = {rho * c_slope + rho_slope * c, slope(kx), slope(ky), slope(kz)};
      piece.square[0] = rho_slope * c_slope;
      const double width = to - from;
      for (const double x : {0.0, width})
        for (int term = 0; term < 4; ++term)
          steepness_ = std::max(
              steepness_, std::abs(piece.linear[term] + 2 * x * piece.square[term]) /
                              (piece.constant[term] + x * (piece.linear[term] + x * piece.square[term])));
    }
    if (index > 0) {
      const Piece& below = pieces_.back();
      const double x = from - below.origin;
      for (int term = 0; term < 4; ++term)
        piece.integral[term] = below.integral[term] + x * below.constant[term] +
                               x * x * below.linear[term] / 2 + x * x * x * below.square[term] / 3;
    }
    pieces_.push_back(piece);
  }
}

}  // namespace htc3d
