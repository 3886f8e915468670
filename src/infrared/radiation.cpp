#include "infrared/radiation.h"

#include <fmt/format.h>

#include <cmath>

namespace htc3d {

RadiationShares::RadiationShares(const StrayRadiation& optics)
    : plate(optics.paint_emissivity * optics.window_transmissivity),
      room(optics.window_reflectivity +
           std::pow(optics.window_transmissivity, 2) * optics.paint_reflectivity),
      wall(plate * optics.paint_reflectivity),
      given_sum(plate + room + wall),
      closed(optics.closed.value_or(std::abs(given_sum - 1) > 0.01 + 1e-12)) {
  if (!closed) return;
  const double emissivity = optics.paint_emissivity, transmissivity = optics.window_transmissivity;
  wall = transmissivity * (1 - emissivity) * emissivity / (transmissivity + emissivity);
  room = 1 - plate - wall;
}

void report_closure(const StrayRadiation& optics, const std::string& place, Warnings& warnings) {
  const RadiationShares shares(optics);
  if (!shares.closed) return;
  warnings.push_back(fmt::format(
      "{}: with these coefficients the weights of the radiation balance add up to {:.3f}, not 1. The balance "
      "was closed through its reflected terms: the plate keeps {:.4f} of the signal, the room gets {:.4f} "
      "and "
      "the duct wall {:.4f}. Nothing needs to be done if the emissivity and the transmissivity are right.",
      place, shares.given_sum, shares.plate, shares.room, shares.wall));
}

}  // namespace htc3d
