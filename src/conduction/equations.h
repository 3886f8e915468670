#pragma once

#include <span>
#include <vector>

#include "conduction/elements/discretisation.h"
#include "conduction/history.h"
#include "conduction/neighbour_radiation.h"
#include "conduction/potentials.h"
#include "conduction/wall.h"

namespace htc3d {

/// The weights of steps n, n - 1 and n - 2 in the time derivative at step n: variable-step BDF2, started by
/// backward Euler. Zero past the last step.
std::array<double, 3> bdf_weights(const std::vector<double>& times, std::size_t step);

/// The discrete equations of each time step, their derivatives, and the transposes of those. With the
/// potentials H and U interpolated at the nodes, step n solves
///
///     R = M (a0 H(T_n) + a1 H(T_n-1) + a2 H(T_n-2) - f) + Kx Ux(T_n) + Ky Uy(T_n) + Kz Uz(T_n) - (q, v) = 0
///
/// which conserves energy exactly, and needs no assembly when the properties change.
class Equations {
 public:
  /// Keeps a reference to `discretisation`.
  Equations(const Discretisation& discretisation, const Surface& wetted, const Solid& solid, const Wall& wall,
            Schedule schedule, const Enclosure& enclosure);

  /// A `Convection` at the wetted surface's quadrature points.
  struct AtPoints {
    FaceValues htc, recovery;

    /// The heat that this change of the convection brings, where the flux has the `slopes` by it.
    [[nodiscard]] FaceValues heat(const AtPoints& slopes) const;
  };

  /// The faces' heat exchange at one step, by patch and times the quadrature weights.
  struct Exchanges {
    std::vector<FaceValues> flux, conductance;
    AtPoints slopes;  ///< of the wetted surface's flux
  };

  /// What drives the wetted surface at one step.
  struct Drive {
    const Wall* wall = nullptr;
    double htc_factor = 1;
    State gas, per_recovery;  ///< K, at the wetted nodes

    /// Its `drive` is by h(x), and its `by_gas` by the recovery field.
    [[nodiscard]] Exchange at(double htc, double recovery, double its_gas, double its_per_recovery,
                              double temperature) const {
      Exchange here = exchange(*wall, htc_factor * htc, its_gas + recovery * its_per_recovery, temperature);
      here.drive *= htc_factor;
      here.by_gas *= its_per_recovery;
      return here;
    }
  };

  [[nodiscard]] const std::vector<double>& times() const { return schedule_.times; }
  [[nodiscard]] const std::vector<Potentials>& materials() const { return materials_; }
  [[nodiscard]] const Wall& wall(std::size_t step = 0) const { return walls_[step]; }
  [[nodiscard]] bool is_linear() const;

  [[nodiscard]] State initial_state() const;
  /// Sets the nodes whose temperature is given.
  void impose(std::size_t step, State& temperature) const;
  /// The reference holds until another step is asked for.
  [[nodiscard]] const Drive& drive(std::size_t step) const;

  [[nodiscard]] Exchanges exchanges(std::size_t step, const AtPoints& convection,
                                    const State& temperature) const;

  /// R of a step, from the temperatures of all steps.
  void residual(std::size_t step, const History& temperatures, const Exchanges& exchanges,
                State& result) const;

  /// The change of R for small `changes` of T_n, T_n-1 and T_n-2, and of the convection.
  void linearised(std::size_t step, const History& temperatures, const std::array<State, 3>& changes,
                  const AtPoints& change, const Exchanges& exchanges, State& result) const;

  /// The derivative by T_n of the sum over all steps of adjoint . R, given T_n and every adjoint state.
  void transposed(std::size_t step, const State& temperature, const History& adjoints,
                  const Exchanges& exchanges, State& result) const;

 private:
  /// Values at a patch's nodes, as a state that is 0 elsewhere.
  [[nodiscard]] State spread(std::size_t patch, const std::vector<double>& values) const;
  [[nodiscard]] std::vector<double> sample(std::size_t patch, const FieldFunction& function,
                                           double time) const;
  void exchange_at_wall(std::size_t step, const AtPoints& convection, const State& temperature,
                        Exchanges& result) const;
  void multiply(std::size_t material) const;
  /// Adds the sum of a material's four matrices times `factors_`.
  void add_terms(std::size_t material, State& result) const;
  /// Sets `result` to the heat that the faces lose for a change of their temperature.
  void face_losses(const State& change, const Exchanges& exchanges, State& result) const;
  void clear_fixed(State& result) const;

  const Discretisation* discretisation_;
  std::vector<Potentials> materials_;
  std::vector<Solid::Patch> patches_;  ///< without their faces; the wetted surface first
  std::vector<Wall> walls_;            ///< by step
  std::optional<NeighbourRadiation> neighbours_;
  Schedule schedule_;
  std::vector<std::vector<double>> gas_,
      per_recovery_;  ///< by step and wetted node, since they are dear to evaluate
  mutable Drive drive_;
  mutable std::vector<Terms<double>> factors_, products_;
};

}  // namespace htc3d
