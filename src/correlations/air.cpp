#include "htc3d/correlations/air.h"

#include <cmath>

namespace htc3d::air {

double density(double pressure, double temperature) { return pressure / (gas_constant * temperature); }

double viscosity(double temperature) {
  constexpr double reference_viscosity = 1.716e-5, reference_temperature = 273.15, sutherland = 110.56;
  return reference_viscosity * std::pow(temperature / reference_temperature, 1.5) *
         (reference_temperature + sutherland) / (temperature + sutherland);
}

double conductivity(double temperature) {
  constexpr double isochoric_specific_heat = 720;
  return viscosity(temperature) * (1.32 * isochoric_specific_heat + 1.77 * gas_constant);
}

double reynolds(double mass_flow, double area, double hydraulic_diameter, double temperature) {
  return mass_flow * hydraulic_diameter / (viscosity(temperature) * area);
}

}  // namespace htc3d::air
