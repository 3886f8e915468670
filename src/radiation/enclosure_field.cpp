#include "radiation/enclosure_field.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/stop.h"

namespace htc3d {
namespace {

constexpr std::uint32_t none = UINT32_MAX;

/// A node, as one side of any sharp edge has it.
struct Sample {
  std::uint32_t triangle = none;
  int node = 0;
  bool on_sharp_edge = false, sees_surface = false;
};

/// The zones come first, and then the edges' nodes.
std::vector<Sample> find_samples(const Surface& surface, const Zones& zones,
                                 std::vector<std::array<std::uint32_t, 6>>& of_triangle) {
  std::vector<Sample> samples(zones.size());
  std::vector<std::uint32_t> first_at(surface.nodes.size(), none);
  const auto ends = [&](std::uint32_t triangle, int node) {
    return std::minmax(zones.of_triangle[triangle][node - 3], zones.of_triangle[triangle][(node - 2) % 3]);
  };
  for (std::uint32_t triangle = 0; triangle < of_triangle.size(); ++triangle)
    for (int node = 0; node < 6; ++node) {
      std::uint32_t &first = first_at[surface.triangles[triangle][node]], &own = of_triangle[triangle][node];
      if (node < 3) {
        own = zones.of_triangle[triangle][node];
      } else if (first != none &&
                 ends(triangle, node) == ends(samples[first].triangle, samples[first].node)) {
        own = first;
      } else {
        own = samples.size();
        samples.emplace_back();
      }
      if (samples[own].triangle == none) samples[own] = {triangle, node};
      if (first == none) first = own;
      if (first != own) samples[first].on_sharp_edge = samples[own].on_sharp_edge = true;
    }
  return samples;
}

/// A Fibonacci spiral around z, spread by Lambert's cosine law. It is put in order around two rings, so that
/// neighbours point alike.
std::vector<Vector3> spiral(int rays) {
  std::vector<Vector3> directions;
  for (int ray = 0; ray < rays; ++ray) {
    const double sine_squared = (ray + 0.5) / rays, azimuth = 2 * std::numbers::pi * std::numbers::phi * ray;
    directions.push_back({std::sqrt(sine_squared) * std::cos(azimuth),
                          std::sqrt(sine_squared) * std::sin(azimuth), std::sqrt(1 - sine_squared)});
  }
  const auto place = [](const Vector3& ray) {
    return std::pair(ray.z * ray.z > 0.5, std::atan2(ray.y, ray.x));
  };
  std::sort(directions.begin(), directions.end(),
            [&](const Vector3& a, const Vector3& b) { return place(a) < place(b); });
  return directions;
}

float share_at(const RayCaster& caster, const Sample& sample, std::vector<Vector3> directions) {
  // On a sharp edge the rays would start within the other side.
  const double inset = sample.on_sharp_edge ? 0.03 : 0;
  const SurfacePoint point{sample.triangle, std::lerp(node_places[sample.node][0], 1 / 3.0, inset),
                           std::lerp(node_places[sample.node][1], 1 / 3.0, inset)};
  // Neighbouring nodes turn the spiral alike, so that its error is smooth. No usual face looks along this
  // axis.
  constexpr Vector3 askew{0.83, 0.49, 0.267};
  const Vector3 normal = normal_at(caster.wetted(), point), first = normalised(cross(normal, askew)),
                second = cross(normal, first);
  for (Vector3& ray : directions) ray = ray.x * first + ray.y * second + ray.z * normal;
  return static_cast<float>(caster.count_met(point, normal, directions)) /
         static_cast<float>(directions.size());
}

}  // namespace

EnclosureField::EnclosureField(const RayCaster& caster, const Zones& zones,
                               const std::vector<double>& enclosed, int rays,
                               const Communicator& communicator)
    : of_triangle_(zones.of_triangle.size()) {
  std::vector<Sample> samples = find_samples(caster.wetted(), zones, of_triangle_);
  for (std::size_t triangle = 0; triangle < of_triangle_.size(); ++triangle)
    for (const auto zone : zones.of_triangle[triangle])
      for (const auto sample : of_triangle_[triangle])
        samples[sample].sees_surface = samples[sample].sees_surface || enclosed[zone] > 0;

  const std::vector<Vector3> directions = spiral(rays);
  constexpr std::size_t batch = 16384;
  for (std::size_t done = 0; done < samples.size(); done += batch) {
    stop_if_asked(communicator);
    std::vector<float> mine;
    const auto [from, to] = communicator.share(std::min(batch, samples.size() - done));
    for (std::size_t index = done + from; index < done + to; ++index)
      mine.push_back(samples[index].sees_surface ? share_at(caster, samples[index], directions) : 0);
    const std::vector<float> all = communicator.concatenate(mine);
    shares_.insert(shares_.end(), all.begin(), all.end());
  }
}

double EnclosureField::operator()(const SurfacePoint& point) const {
  const std::array<double, 6> weights = quadratic_weights(point.a, point.b);
  double share = 0;
  for (std::size_t node = 0; node < weights.size(); ++node)
    share += weights[node] * shares_[of_triangle_[point.triangle][node]];
  return share;
}

}  // namespace htc3d
