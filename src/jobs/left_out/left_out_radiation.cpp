#include <fmt/format.h>

#include <cmath>

#include "core/units.h"
#include "jobs/experiment/surroundings.h"
#include "jobs/left_out/left_out.h"
#include "radiation/grey_exchange.h"

namespace htc3d {
namespace {

constexpr double usual_emissivity = 0.95, usual_room = 295;

/// Weighted means over the test of the fluxes into the surface at each corner, in W/m2.
struct Fluxes {
  Eigen::ArrayXd radiative, convective;
  CornerField grown;  ///< the radiative one less its first value, at the wetted surface's own corners
};

/// `weight` takes the share of the test that has passed.
template <class Weight>
Fluxes mean_fluxes(const FittedCase& fitted, const Estimate& estimate, double emissivity,
                   const PiecewiseLinear& surroundings, Weight weight) {
  const SurfaceHistory& kelvin = fitted.fit.prediction().sweep.surface;
  const std::vector<double>& times = fitted.fit.run().conduction().times();
  const Surface& wetted = fitted.specimen.wetted();
  const FieldSpace& space = fitted.fit.run().space();
  const Gas& gas = fitted.experiment.gas;
  const auto corners = static_cast<Eigen::Index>(wetted.corner_count);
  CornerField excess = CornerField::Zero(corners), at_start = excess;
  std::vector<double> drive(wetted.nodes.size());
  const std::vector<double> recovery = estimate.recovery ? space.to_nodes(estimate.recovery->values) : drive;
  for (std::size_t step = 0; step < times.size(); ++step) {
    const double time = times[step], far = emission(surroundings(time));
    const double span = times[std::min(step + 1, times.size() - 1)] - times[step > 0 ? step - 1 : 0];
    const double share = weight(time / times.back()) * span / (2 * times.back());
    for (Eigen::Index corner = 0; corner < corners; ++corner) {
      excess[corner] += share * (emission(kelvin[corner][step]) - far);
      at_start[corner] += share * (emission(kelvin[corner][0]) - emission(surroundings(0)));
    }
    const double flowing = share * gas.htc_factor(time);
    for (std::size_t node = 0; node < drive.size(); ++node) {
      const double x = gas.direction.of(wetted.nodes[node]);
      drive[node] +=
          flowing * (gas(x, time) + recovery[node] * gas.per_recovery(x, time) - kelvin[node][step]);
    }
  }
  const GreyExchange exchange(rough_view_factors(fitted), emissivity);
  const auto radiated = [&](const CornerField& emitted) -> CornerField {
    std::vector<double> by_zone;
    for (const NodeIndex corner : exchange.zones().corners) by_zone.push_back(emitted[corner]);
    return to_field(exchange.zones().to_corners(exchange.from_neighbours(by_zone))) - emissivity * emitted;
  };
  return {to_field(space.from_nodes(corners_to_nodes(wetted, to_values(radiated(excess))))),
          to_field(estimate.htc).cwiseProduct(to_field(space.from_nodes(drive))),
          radiated(excess - at_start)};
}

/// A fit without radiation gives its flux to the HTC, as far as the film allows that there is any.
CornerField error_facing(const FittedCase& fitted, const Estimate& estimate, const SharedResidual& film,
                         double emissivity, const PiecewiseLinear& surroundings) {
  // Early heat counts more, since more frames show it. The weight's mean is 1.
  const auto [radiative, convective, grown] = mean_fluxes(
      fitted, estimate, emissivity, surroundings, [](double passed) { return 1.5 * std::sqrt(1 - passed); });
  return film.of_flux(grown).possible() * radiative * convective /
         (convective.square() + radiative.square() + 1e-30);
}

std::string line(double emissivity, const std::string& surroundings) {
  return fmt::format("wall.radiation = {{ emissivity = {:g}, surroundings = {} }}", emissivity, surroundings);
}

std::string quoted_celsius(double kelvin) { return fmt::format("\"{:.1f} degC\"", kelvin - zero_celsius); }

constexpr std::string_view logged = R"({ column = "wall" })";
constexpr std::string_view or_accept =
    "If the HTC is meant to include radiation, set wall.radiation = false.";

/// The camera's settings tell the paint and the duct wall.
LeftOut in_known_duct(const FittedCase& fitted, const Estimate& estimate, const SharedResidual& film,
                      std::size_t camera) {
  const StrayRadiation& stray = *fitted.a_case.views[camera].film.radiation;
  const PiecewiseLinear wall = likely_duct_wall(fitted, camera);
  LeftOut effect{error_facing(fitted, estimate, film, stray.paint_emissivity, wall)};
  const SeenError error(fitted, estimate, effect.error);
  if (error.overall < worth_a_warning) return effect;
  effect.advice =
      std::holds_alternative<Box>(stray.wall)
          ? fmt::format(
                "radiation is left out. In a duct that goes from {:.1f} to {:.1f} degC, as the wall patch "
                "does, it changes the HTC by about {}. Add {}, or surroundings = {} if the duct wall is in "
                "the gas log; a constant temperature would not do. {}",
                wall.values().front() - zero_celsius, wall.values().back() - zero_celsius, error.text(),
                line(stray.paint_emissivity, "\"patch\""), logged, or_accept)
          : fmt::format(
                "radiation is left out. Facing a wall that stays at {:.1f} degC, as [camera.radiation] "
                "says, it changes the HTC by about {}. Add {}. {}",
                wall(0) - zero_celsius, error.text(), line(stray.paint_emissivity, quoted_celsius(wall(0))),
                or_accept);
  return effect;
}

/// The surroundings may warm with the plate, which leaves only what the roughness does, or be the room. The
/// room counts where it would carry a tenth of the heat, since a duct is the usual rig.
LeftOut in_unknown_surroundings(const FittedCase& fitted, const Estimate& estimate,
                                const SharedResidual& film) {
  const double initial = fitted.experiment.initial.mean(),
               gas = fitted.experiment.slab.gas(fitted.experiment.end);
  const double room = std::abs(initial - usual_room) < std::abs(gas - usual_room) ? initial : gas;
  const CornerField in_duct =
                        error_facing(fitted, estimate, film, usual_emissivity, likely_duct_wall(fitted, 0)),
                    in_room = error_facing(fitted, estimate, film, usual_emissivity, PiecewiseLinear(room));
  const SeenError of_duct(fitted, estimate, in_duct), of_room(fitted, estimate, in_room);
  const bool room_counts = of_room.overall > std::max(0.1, of_duct.overall);
  if (!room_counts && of_duct.overall < worth_a_warning) return {in_duct};
  return {
      room_counts ? in_room : in_duct,
      fmt::format("radiation is left out, and the case does not say what the plate faces. If that stays at "
                  "{:.1f} degC, it changes the HTC of a painted plate by about {}: add {}. In a duct that "
                  "warms or cools with the plate it is {}: log the duct wall, and give surroundings = {} "
                  "instead. {}",
                  room - zero_celsius, of_room.text(), line(usual_emissivity, quoted_celsius(room)),
                  of_duct.text(), logged, or_accept)};
}

}  // namespace

LeftOut left_out_radiation(const FittedCase& fitted, const Estimate& estimate, const SharedResidual& film) {
  const Case& a_case = fitted.a_case;
  if (a_case.wall.emissivity > 0 || a_case.wall.without_radiation) return {};
  if (const auto camera = camera_with_patch(a_case)) return in_known_duct(fitted, estimate, film, *camera);
  for (std::size_t camera = 0; camera < a_case.views.size(); ++camera)
    if (a_case.views[camera].film.radiation) return in_known_duct(fitted, estimate, film, camera);
  return in_unknown_surroundings(fitted, estimate, film);
}

std::vector<double> radiative_share(const FittedCase& fitted, const Estimate& estimate) {
  if (fitted.a_case.wall.emissivity == 0) return {};
  const auto [radiative, convective, grown] =
      mean_fluxes(fitted, estimate, fitted.a_case.wall.emissivity, fitted.experiment.surroundings,
                  [](double) { return 1.0; });
  return to_values(radiative * convective.sign() / (convective.abs() + radiative.abs() + 1e-30));
}

}  // namespace htc3d
