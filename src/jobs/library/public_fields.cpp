#include "jobs/library/public_fields.h"

#include <fmt/format.h>

#include <numeric>

#include "conduction/time_grid.h"
#include "htc3d/core/error.h"
#include "jobs/library/session.h"

namespace htc3d {

SurfaceMesh public_surface(const Surface& surface) {
  SurfaceMesh mesh{.areas = corner_areas(surface)};
  for (const Vector3& point : std::span(surface.nodes).first(surface.corner_count))
    mesh.points.push_back({point.x, point.y, point.z});
  for (const Triangle& nodes : surface.triangles) mesh.triangles.push_back({nodes[0], nodes[1], nodes[2]});
  return mesh;
}

WallFields public_fields(const Estimate& estimate) {
  return {estimate.htc, estimate.recovery ? estimate.recovery->values : std::vector<double>()};
}

void check_fields(const WallFields& fields, const FieldRules& rules, const Communicator& communicator) {
  const Surface& surface = *rules.surface;
  const auto check_size = [&](const std::vector<double>& values, std::string_view name) {
    if (values.size() != surface.corner_count)
      throw InputError(
          fmt::format("{}: it has {} values, and needs one for each of the {} points of surface().", name,
                      values.size(), surface.corner_count));
  };
  communicator.agree([&] {
    check_size(fields.htc, "fields.htc");
    check_htc(fields.htc, surface, rules.unit, rules.zero, "fields.htc");
    if (rules.recovery != Recovery::none) {
      check_size(fields.recovery, "fields.recovery");
      check_recovery(fields.recovery, surface, rules.unit, rules.recovery, "fields.recovery");
    } else if (!fields.recovery.empty()) {
      throw InputError(
          "fields.recovery: it must be empty, since the case has no [recovery], or its coolant is as warm as "
          "its gas.");
    }
  });
  for (const std::vector<double>* values : {&fields.htc, &fields.recovery})
    if (!is_same_on_all(std::as_bytes(std::span(*values)), communicator))
      throw InputError(
          "fields: they differ between the ranks. Each rank must give all the values, and the same ones. If "
          "they are drawn at random, use one seed, or broadcast them.");
}

void check_times(const std::vector<double>& times, double end, const Communicator& communicator) {
  constexpr double rounding = 1e-9;
  communicator.agree([&] {
    for (const double time : times)
      if (!(time >= 0 && time <= end * (1 + rounding)))
        throw InputError(fmt::format(
            "times: {:g} s is outside the test, which lasts from 0 to {:g} s. The key time.end sets its end.",
            time, end));
  });
}

SurfaceTemperatures public_temperatures(const Conduction& conduction, const Sweep& sweep,
                                        const std::vector<double>& times) {
  SurfaceTemperatures temperatures{times.empty() ? conduction.times() : times};
  for (const double time : temperatures.times) {
    const TimeStencil stencil = time_stencil(conduction.times(), time);
    std::vector<double>& kelvin = temperatures.kelvin.emplace_back();
    for (const NodeIndex node : conduction.space().nodes())
      kelvin.push_back(std::inner_product(stencil.weights.begin(), stencil.weights.end(),
                                          &sweep.surface[node][stencil.first], 0.0));
  }
  return temperatures;
}

}  // namespace htc3d
