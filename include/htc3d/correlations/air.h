#pragma once

/// Dry air as an ideal gas, in SI units, with the constants of Gissi's thesis.
namespace htc3d::air {

inline constexpr double gas_constant = 287.05;  ///< J/(kg K)
inline constexpr double prandtl = 0.71;         ///< taken as constant

/// rho = P / (R T), in kg/m3.
double density(double pressure, double temperature);

/// Sutherland's law, in Pa s.
double viscosity(double temperature);

/// Eucken's relation in its modified form, k = mu (1.32 cv + 1.77 R), in W/(m K).
double conductivity(double temperature);

/// Re = mass_flow Dh / (mu area), of a duct.
double reynolds(double mass_flow, double area, double hydraulic_diameter, double temperature);

}  // namespace htc3d::air
