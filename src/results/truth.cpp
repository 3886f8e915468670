#include "results/truth.h"

#include <fmt/format.h>

#include <cmath>

#include "htc3d/core/error.h"

namespace htc3d {
namespace {

/// The rule of three points, which is exact for the square of a linear error.
std::vector<SurfacePoint> quadrature_points(const Surface& surface) {
  std::vector<SurfacePoint> points;
  points.reserve(3 * surface.triangles.size());
  for (std::uint32_t triangle = 0; triangle < surface.triangles.size(); ++triangle)
    for (const auto& [a, b] : {std::pair(1, 1), {4, 1}, {1, 4}})
      points.push_back({triangle, a / 6.0, b / 6.0});
  return points;
}

struct Sums {
  double area = 0, found = 0, wanted = 0, squares = 0, covered = 0;
};

}  // namespace

Truth::Truth(const std::filesystem::path& file, const FieldSpace& space, double unit,
             const Communicator& communicator, const std::string& recovery)
    : wetted_(&space.surface()) {
  const Surface& wetted = space.surface();
  std::vector<Vector3> points = space.sample_points();
  points.reserve(points.size() + 3 * wetted.triangles.size());
  for (const SurfacePoint& point : quadrature_points(wetted)) points.push_back(position(wetted, point));
  const auto [first, last] = communicator.share(points.size());
  points = std::vector(points.begin() + first, points.begin() + last);
  const auto sample = [&](const std::string& name) {
    return communicator.concatenate(
        communicator.agree([&] { return sample_surface(file, name, unit, points); }));
  };
  htc_ = sample("htc");
  if (!recovery.empty() && communicator.agree([&] { return has_surface_array(file, recovery); }))
    recovery_ = sample(recovery);
  for (const double htc : htc_)
    if (!(htc > 0 && std::isfinite(htc)))
      throw InputError(
          fmt::format("{}: htc is {:g} in places. A true HTC must be above 0, as errors are shares of it.",
                      file.string(), htc));
}

TruthError Truth::compare(const Estimate& estimate) const {
  Sums seen, hidden, of_recovery;
  const bool has_recovery = estimate.recovery && !recovery_.empty();
  std::size_t next = wetted_->corner_count;
  for (const SurfacePoint& point : quadrature_points(*wetted_)) {
    const Triangle& corners = wetted_->triangles[point.triangle];
    const auto at = [&](const std::vector<double>& field) {
      return (1 - point.a - point.b) * field[corners[0]] + point.a * field[corners[1]] +
             point.b * field[corners[2]];
    };
    const auto [along_a, along_b] = tangents(*wetted_, point);
    const double area = norm(cross(along_a, along_b)), found = at(estimate.htc), wanted = htc_[next++];
    Sums& sums = at(estimate.seen) >= least_seen ? seen : hidden;
    sums.area += area;
    sums.found += area * found;
    sums.wanted += area * wanted;
    sums.squares += area * std::pow(found / wanted - 1, 2);
    if (!estimate.htc_sigma.empty() && std::abs(found - wanted) < 2 * at(estimate.htc_sigma))
      sums.covered += area;
    if (!has_recovery || &sums != &seen) continue;
    const double error = at(estimate.recovery->values) - recovery_[next - 1];
    of_recovery.found += area * error;
    of_recovery.squares += area * error * error;
    if (std::abs(error) < 2 * at(estimate.recovery->sigma)) of_recovery.covered += area;
  }
  TruthError error{.local = std::sqrt(seen.squares / seen.area),
                   .mean = seen.found / seen.wanted - 1,
                   .hidden = std::sqrt(hidden.squares / hidden.area),
                   .true_mean = seen.wanted / seen.area};
  if (!estimate.htc_sigma.empty()) error.covered = seen.covered / seen.area;
  if (has_recovery)
    error.recovery = {std::sqrt(of_recovery.squares / seen.area), of_recovery.found / seen.area,
                      of_recovery.covered / seen.area};
  return error;
}

std::vector<CornerArray> Truth::arrays(const Estimate& estimate) const {
  std::vector<double> error = estimate.htc;
  for (std::size_t corner = 0; corner < error.size(); ++corner)
    error[corner] = error[corner] / htc_[corner] - 1;
  std::vector<CornerArray> arrays{
      {"htc_true", "W/(m2 K)", {htc_.begin(), htc_.begin() + wetted_->corner_count}}, {"error", "", error}};
  if (estimate.recovery && !recovery_.empty())
    arrays.push_back({estimate.recovery->name() + "_true",
                      estimate.recovery->unit(),
                      {recovery_.begin(), recovery_.begin() + wetted_->corner_count}});
  return arrays;
}

std::string describe(const TruthError& error) {
  std::string text =
      fmt::format("Error      against the known field: local {:.2f} % RMS and mean {:+.2f} % where seen",
                  100 * error.local, 100 * error.mean);
  if (!std::isnan(error.hidden)) text += fmt::format("; {:.1f} % RMS where hidden", 100 * error.hidden);
  if (error.covered)
    text += fmt::format("\n           {:.0f} % of the seen area is within two htc_sigma of it",
                        100 * *error.covered);
  if (const auto& recovery = error.recovery)
    text += fmt::format(
        "\n           the recovery field is off by {:.3f} RMS and {:+.3f} in the mean; {:.0f} % is within "
        "two sigma",
        recovery->local, recovery->mean, 100 * recovery->covered);
  return text + "\n";
}

}  // namespace htc3d
