#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "conduction/elements/field_basis.h"
#include "conduction/equations.h"
#include "conduction/linear_solver/step_solver.h"

namespace htc3d {

/// A value for each node of the wetted surface at each step, the same on every rank.
class SurfaceHistory {
 public:
  SurfaceHistory(std::size_t nodes, std::size_t steps) : steps_(steps), values_(nodes * steps) {}

  [[nodiscard]] std::size_t nodes() const { return values_.size() / steps_; }
  [[nodiscard]] std::size_t steps() const { return steps_; }  ///< counting time 0
  std::span<double> operator[](std::size_t node) { return {&values_[node * steps_], steps_}; }
  std::span<const double> operator[](std::size_t node) const { return {&values_[node * steps_], steps_}; }
  std::span<double> all() { return values_; }
  [[nodiscard]] std::span<const double> all() const { return values_; }

 private:
  std::size_t steps_;
  std::vector<double> values_;
};

/// The solution of all steps for one convection.
struct Sweep {
  Convection convection;
  History temperatures;    ///< K, in this rank's part of the solid
  SurfaceHistory surface;  ///< K, as a camera would see it: on the outside of any coating
};

/// Transient conduction in a solid with a convective wall, its tangent and its adjoint:
///
///     rho c(T) dT/dt = div(k(T) grad T),    -k dT/dn = h (T - Tg) on the wetted surface
///
/// The `Schedule` may scale h in time, and a recovery field may move Tg. Both fields live in a `FieldSpace`.
/// The tangent and the adjoint are those of the discrete equations, and not the discretised ones of Gissi
/// (2025, Eq. 3.14), so they are exact. All sweeps are collective.
class Conduction {
 public:
  /// Keeps a reference to `discretisation`.
  Conduction(const Discretisation& discretisation, FieldSpace space, const Solid& solid, const Wall& wall,
             Schedule schedule, Storage storage = {}, const Enclosure& enclosure = {});

  /// Solves every step to an RMS error of about `tolerance`, in K. It starts from an `earlier` sweep of this
  /// conduction where one is given, so a small change of the convection is cheap.
  Sweep direct(const Convection& convection, double tolerance, std::optional<Sweep> earlier = {});

  /// The change of `sweep.surface` for a small change of the convection, to the relative `tolerance`.
  SurfaceHistory tangent(const Sweep& sweep, const Convection& change, double tolerance);

  /// The derivative by the convection of any function of `sweep.surface`, from its derivative by that. It is
  /// exact but for the relative `tolerance`. It starts from the last adjoint sweep, unless that was
  /// forgotten.
  Convection adjoint(const Sweep& sweep, SurfaceHistory derivative, double tolerance);
  /// For when the next adjoint sweep has nothing in common with the last.
  void forget_adjoints() { adjoints_.reset(); }

  [[nodiscard]] const Discretisation& discretisation() const { return *discretisation_; }
  [[nodiscard]] const Surface& wetted() const { return space_.wetted(); }
  [[nodiscard]] const FieldSpace& space() const { return space_; }
  [[nodiscard]] const FieldBasis& htc_basis() const { return htc_basis_; }
  [[nodiscard]] const Equations& equations() const { return equations_; }
  [[nodiscard]] const std::vector<double>& times() const { return equations_.times(); }
  [[nodiscard]] const Storage& storage() const { return storage_; }
  /// Between sweeps, anyone may update it to a step of their own.
  [[nodiscard]] StepMatrix& step_matrix() const { return solver_.matrix(); }

  /// A step of a sweep at each of the mesh's nodes, on the root only. Edge nodes of linear elements are NaN.
  [[nodiscard]] std::vector<double> gather_temperature(const State& temperature,
                                                       std::size_t mesh_nodes) const;

  /// A convection at the quadrature points or at the wetted nodes, and the transposes. `distribute` adds.
  [[nodiscard]] Equations::AtPoints at_points(const Convection& convection) const;
  [[nodiscard]] Convection at_nodes(const Convection& convection) const;
  void distribute(const FaceValues& weights, const Equations::AtPoints& slopes, Convection& sums) const;
  [[nodiscard]] Convection at_nodes_transposed(const Convection& at_nodes) const;

  /// Calls `visit(node, exchange)` for each owned wetted node.
  template <class Visit>
  void for_wall_nodes(std::size_t step, const State& temperature, const Convection& at_nodes,
                      Visit visit) const {
    const Equations::Drive& drive = equations_.drive(step);
    for (const auto& node : discretisation_->wetted_nodes)
      visit(node, drive.at(at_nodes.htc[node.surface],
                           at_nodes.recovery.empty() ? 0 : at_nodes.recovery[node.surface],
                           drive.gas[node.local], drive.per_recovery[node.local], temperature[node.local]));
  }

 private:
  /// Leaves a step's residual in its first argument. It updates the solver's matrix with the second as the
  /// allowed drift, and returns the drift that is left.
  using Evaluate = std::function<double(State& residual, double allowed_drift)>;
  /// Corrects `state` until it solves a step.
  void converge(State& state, const Evaluate& evaluate, const std::function<double()>& tolerance);
  /// The same for a step of a linear sweep, to a share of the `largest` RMS of its states, which it updates.
  void converge_linear(State& state, const Evaluate& evaluate, double tolerance, double& largest);
  double update_matrix(std::size_t step, const State& temperature, const Equations::Exchanges& exchanges,
                       double allowed_drift);
  [[nodiscard]] double rms(const State& state) const;

  const Discretisation* discretisation_;
  FieldSpace space_;
  FieldBasis htc_basis_;
  Equations equations_;
  StepSolver solver_;
  double first_correction_ = 0;  ///< the RMS of that of the last step solved, or 0 as a sweep begins
  Storage storage_;
  std::optional<History> adjoints_;  ///< those of the last adjoint sweep, which serve only as a first guess
};

/// Linear elements have no edge nodes of their own: gives each the mean of its edge's ends.
void fill_edge_nodes(const Surface& surface, SurfaceHistory& history);
/// The transpose: hands each edge node's values to its ends, half each.
void empty_edge_nodes(const Surface& surface, SurfaceHistory& history);

}  // namespace htc3d
