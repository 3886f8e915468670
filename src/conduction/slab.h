#pragma once

#include <vector>

#include "conduction/problem.h"

namespace htc3d {

/// A flat wall of constant properties with an adiabatic back: the plate in one dimension. It is solved
/// as a sum of cosine modes, each of which obeys y' = gain q - rate y for the surface flux q (Carslaw and
/// Jaeger 1959).
class Slab {
 public:
  /// In m, W/(m K) and J/(m3 K). Modes much quicker than `shortest_time` are merged.
  Slab(double thickness, double conductivity, double heat_capacity, double shortest_time);

  /// The rise of the surface at each of `times` by BDF2, where the gas is `gas` above the initial
  /// temperature and the HTC is `htc` at those times.
  [[nodiscard]] std::vector<double> rise(const std::vector<double>& times, const std::vector<double>& gas,
                                         const std::vector<double>& htc) const;

  /// The inverse of `rise`: the gas that gives exactly this rise on these steps.
  [[nodiscard]] std::vector<double> gas_for(const std::vector<double>& times, const std::vector<double>& rise,
                                            const std::vector<double>& htc) const;

 private:
  /// Steps through time. `flux(step, rise without flux, rise for unit flux)` gives the flux of each step.
  template <class Flux>
  void march(const std::vector<double>& times, Flux flux) const;

  std::vector<double> rates_, gains_;  ///< of the modes, whose sum is the surface's rise
};

/// What a plate is like under its wetted surface.
struct WallShape {
  double thickness = 0;      ///< m: its volume for each unit of wetted area
  double element_depth = 0;  ///< m: the mean height of the tetrahedra on the wetted faces
  std::size_t material = 0;  ///< the commonest there
  Vector3 normal;  ///< each component's RMS over the wetted area, which gives the mean conductivity across it
};

/// In W/(m K): n . K n for the unit vector n. It is what heat meets that enters a wall with this normal.
inline double conductivity_along(const Material& material, const Vector3& normal, double kelvin) {
  double sum = 0;
  for (std::size_t axis = 0; axis < 3; ++axis)
    sum += normal[axis] * normal[axis] * material.conductivity[axis](kelvin);
  return sum;
}

WallShape wall_shape(const Mesh& mesh, const std::vector<std::uint32_t>& wetted_faces, const Solid& solid);

/// The slab of that thickness and material, for a test of this duration.
Slab equivalent_slab(const WallShape& shape, const Solid& solid, double temperature, double duration);

}  // namespace htc3d
