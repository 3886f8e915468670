#pragma once

#include <Eigen/Core>
#include <array>
#include <vector>

#include "conduction/conduction.h"
#include "conduction/linear_solver/cycle.h"

namespace htc3d {

/// Estimates how far the surface temperature moves for a small change of the convection, as an RMS over each
/// of two spans of the frames. For a span, one implicit step, about as long as its mean time t and only
/// roughly solved, replaces the whole transient:
///
///     (M rho c / t + K + B) dT = integral over the wetted surface of (the change of the flux) v
///
/// M is the mass matrix, K that of conduction, B that of the heat exchange at the faces, and v a shape
/// function. The two steps are solved side by side.
class Response {
 public:
  template <class T>
  using BySpan = std::array<T, 2>;
  /// A row for each span, and a column for each node of the wetted surface.
  using AtNodes = Eigen::Matrix2Xf;

  /// Linearised about `sweep`. Keeps a reference to `conduction`. `weights` gives each step's share of a
  /// span's frames.
  Response(const Conduction& conduction, const Sweep& sweep, const BySpan<std::vector<double>>& weights);

  /// From the fields' corners to the nodes, and back. Both are collective, and the same on every rank.
  AtNodes apply(const Convection& change);
  Convection apply_transposed(const AtNodes& at_nodes);

  /// What a flat wall would do near each corner: a ripple of a field with wave number w moves the surface by
  /// slope / sqrt(admittance^2 + (conductivity w)^2).
  struct Local {
    Convection slopes;                 ///< of the flux, by each field
    std::vector<double> admittance;    ///< W/(m2 K)
    std::vector<double> conductivity;  ///< W/(m K)
  };
  /// `normals` are the surface's, at the corners.
  [[nodiscard]] Local local(std::size_t span, const std::vector<Vector3>& normals) const;

  /// A field's mean around each corner, as far as the heat reaches in the second span: along the surface and
  /// through the solid.
  [[nodiscard]] std::vector<double> spread(const std::vector<double>& field);

 private:
  struct Span {
    Convection slopes;                    ///< of the flux, by each field
    Equations::AtPoints weighted_slopes;  ///< times the quadrature weights
    std::vector<double> compliances;      ///< the rise of each corner under an even flux of 1
    std::vector<double> temperatures;     ///< at the corners
  };

  /// Finds the slopes of the flux at the corners, as each span's frames feel them.
  void feel_slopes(const Sweep& sweep, const BySpan<std::vector<double>>& weights);
  void fill_matrix(std::size_t span, const Sweep& sweep, const std::vector<double>& weights);
  /// Makes a span's load that of a flux which is given at the quadrature points, times their weights.
  void load(std::size_t span, const FaceValues& flux);
  /// The rise of the wetted nodes under the loads.
  AtNodes rises();
  /// The owned values of all ranks, at every wetted node.
  [[nodiscard]] AtNodes on_surface(const std::vector<Pair>& values) const;
  [[nodiscard]] std::vector<double> at_corners(const AtNodes& at_nodes, std::size_t span) const;

  const Conduction* conduction_;
  Cycle<Pair> cycle_;
  BySpan<Span> spans_;
  std::vector<Pair> loads_, solution_;
  State spare_;  ///< zero between its uses
};

}  // namespace htc3d
