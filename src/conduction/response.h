#pragma once

#include <vector>

#include "conduction/conduction.h"

namespace htc3d {

/// Estimates how far the surface temperature moves for a small change of the convection, as an RMS over some
/// frames. One implicit step, about as long as their mean time t and only roughly solved, replaces the whole
/// transient:
///
///     (M rho c / t + K + B) dT = integral over the wetted surface of (the change of the flux) v
///
/// M is the mass matrix, K that of conduction, B that of the heat exchange at the faces, and v a shape
/// function.
class Response {
 public:
  /// Linearised about `sweep`. Keeps a reference to `conduction`. `weights` gives each step's share of the
  /// fitted frames.
  Response(const Conduction& conduction, const Sweep& sweep, const std::vector<double>& weights);

  /// From the fields' corners to all nodes of the wetted surface. Both are collective, and the same on every
  /// rank.
  std::vector<double> apply(const Convection& change);
  Convection apply_transposed(const std::vector<double>& at_nodes);

  /// What a flat wall would do near each corner: a ripple of a field with wave number w moves the surface by
  /// slope / sqrt(admittance^2 + (conductivity w)^2).
  struct Local {
    Convection slopes;                 ///< of the flux, by each field
    std::vector<double> admittance;    ///< W/(m2 K)
    std::vector<double> conductivity;  ///< W/(m K)
  };
  [[nodiscard]] Local local();

  /// A field's mean around each corner, as far as the heat reaches: along the surface and through the solid.
  [[nodiscard]] std::vector<double> spread(const std::vector<double>& field);

 private:
  /// The slopes of the flux at the corners, as the frames of `weights` feel them.
  [[nodiscard]] Convection felt_slopes(const Sweep& sweep, const std::vector<double>& weights) const;
  State solve(const State& load);
  /// The rise of the wetted nodes under a flux that is given at the quadrature points, times their weights.
  std::vector<double> rise_under(const FaceValues& flux);
  /// The owned values of all ranks, at every wetted node.
  [[nodiscard]] std::vector<double> on_surface(const State& state) const;

  const Conduction* conduction_;
  StepMatrix matrix_;
  Convection slopes_;                    ///< of the flux, by each field
  Equations::AtPoints weighted_slopes_;  ///< times the quadrature weights
  std::vector<double> compliances_;      ///< the rise of each corner under an even flux of 1
  State temperature_;
  std::vector<float> b_, x_;
};

}  // namespace htc3d
