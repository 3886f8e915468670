// The HTC that a smooth duct should have: 38 g/s of air at 70 degC through 8980 mm2.

#include <htc3d/correlations/air.h>
#include <htc3d/correlations/duct_flow.h>

#include <iostream>

int main() {
  using namespace htc3d;
  const double kelvin = 343.15, diameter = 96.7e-3;
  const double reynolds = air::reynolds(38e-3, 8980e-6, diameter, kelvin);
  const Prediction nu = nusselt::gnielinski(reynolds, air::prandtl, friction::petukhov(reynolds).value);
  std::cout << "Re " << reynolds << ", Nu " << nu.value << (nu.valid ? "" : " (out of range)") << ", HTC "
            << nu.value * air::conductivity(kelvin) / diameter << " W/(m2 K)\n";
}
