#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "core/diagnostics.h"
#include "core/piecewise_linear.h"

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

/// The gas temperature: linear in x between the probes and constant beyond them.
struct Gas {
  struct Probe {
    double x = 0;                 ///< m
    PiecewiseLinear temperature;  ///< K along the time since the start, in s
  };
  std::vector<Probe> probes;  ///< by rising x; one constant probe for a step at time 0
};

}  // namespace htc3d
