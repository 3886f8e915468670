#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "core/diagnostics.h"
#include "core/piecewise_linear.h"
#include "mesh/direction.h"
#include "mesh/mesh.h"

namespace htc3d {

/// Properties along temperature in K.
struct Material {
  std::string region;                           ///< a name or a tag; empty for the whole mesh
  PiecewiseLinear density;                      ///< kg/m3
  PiecewiseLinear specific_heat;                ///< J/(kg K)
  std::array<PiecewiseLinear, 3> conductivity;  ///< W/(m K) along x, y and z
  Origin origin;
};

/// A condition on faces other than the wetted ones.
struct Boundary {
  enum class Kind { convective, fixed_temperature, heat_flux };
  std::string group;
  Kind kind = Kind::convective;
  double htc = 0;          ///< W/(m2 K)
  double temperature = 0;  ///< K, of the fluid or of the face
  double heat_flux = 0;    ///< W/m2 into the solid
  Origin origin;
};

/// What the second field of a fit is. With it the wall is driven not by the gas temperature Tg, but by
/// Tg + offset, or by Tg - effectiveness (Tg - coolant).
enum class Recovery { none, offset, effectiveness };

/// The gas temperature: linear in x, the place along the flow, between the probes and constant beyond them.
struct Gas {
  struct Probe {
    double x = 0;                 ///< m
    PiecewiseLinear temperature;  ///< K along the time since the start, in s
  };
  std::vector<Probe> probes;      ///< by rising x; one constant probe for a step at time 0
  Direction direction;            ///< of the flow
  PiecewiseLinear htc_factor{1};  ///< along time: h(x, t) / h(x), where the flow is not steady
  Recovery recovery = Recovery::none;
  PiecewiseLinear coolant{0};  ///< K along time, for an effectiveness

  /// In K, at `x` in m and `time` in s.
  double operator()(double x, double time) const;
  /// The kelvins by which what drives the wall rises for each unit of the recovery field.
  [[nodiscard]] double per_recovery(double x, double time) const;
  /// What drives the wall under half the coolant's effect. It has the right course in time even where the gas
  /// itself stays as warm as the plate.
  [[nodiscard]] double typical_drive(double x, double time) const;
};

/// A quantity given at every point and time.
using FieldFunction = std::function<double(const Vector3& point, double time)>;

/// What a solid is made of and what holds on its faces, in terms of one mesh.
struct Solid {
  struct Patch {
    Boundary::Kind kind = Boundary::Kind::convective;
    std::vector<std::uint32_t> faces;
    double htc = 0;
    FieldFunction value;  ///< the temperature, or the heat flux
  };
  std::vector<Material> materials;
  std::vector<std::uint16_t> material_of;  ///< each tetrahedron's index into `materials`
  std::vector<Patch> patches;
};

/// Matches materials and boundaries to the mesh's groups. A tetrahedron with no material or with two, and a
/// face with two conditions, are InputErrors.
Solid make_solid(const Mesh& mesh, const std::vector<std::uint32_t>& wetted_faces,
                 const std::vector<Material>& materials, const std::vector<Boundary>& boundaries);

/// Sets the kind and the values of a patch.
void apply(const Boundary& boundary, Solid::Patch& patch);

/// What drives one test, and the instants at which it is solved.
struct Schedule {
  std::vector<double> times;        ///< s, rising from 0
  FieldFunction gas;                ///< K
  FieldFunction initial;            ///< K
  FieldFunction source;             ///< W/m3, for manufactured solutions; may be empty
  FieldFunction per_recovery;       ///< K, as in `Gas`; empty without a recovery field
  std::vector<double> htc_factors;  ///< by step, as in `Gas`; empty for a steady flow
};

/// The fields on the wetted surface that set its convection, at the corners of their space. It also serves
/// for a change of them, and for a derivative by them.
struct Convection {
  Convection(std::vector<double> its_htc = {}, std::vector<double> its_recovery = {})
      : htc(std::move(its_htc)), recovery(std::move(its_recovery)) {}
  std::vector<double> htc;       ///< W/(m2 K)
  std::vector<double> recovery;  ///< an offset in K, or an effectiveness; empty for none

  static constexpr std::array fields{&Convection::htc, &Convection::recovery};
};

inline Convection zeros_like(const Convection& other) {
  return {std::vector<double>(other.htc.size()), std::vector<double>(other.recovery.size())};
}

}  // namespace htc3d
