#include "baseline.h"

#include <algorithm>
#include <cmath>
#include <ctime>
#include <nlohmann/json.hpp>

#include "htc3d/core/error.h"
#include "inverse/first_htc.h"
#include "jobs/experiment/experiment.h"
#include "plain_sweep.h"

namespace htc3d {
namespace {

using Temperatures = PlainSweep::Temperatures;

/// The least processor time of a few runs.
template <class Work>
double processor_seconds(int runs, const Work& work) {
  double least = INFINITY;
  for (int run = 0; run < runs; ++run) {
    const std::clock_t start = std::clock();
    work();
    least = std::min(least, static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
  }
  return least;
}

double rms_difference(const Temperatures& found, const Temperatures& exact) {
  double squares = 0, count = 0;
  for (std::size_t step = 1; step < exact.size(); ++step)
    for (std::size_t node = 0; node < exact[step].size(); ++node)
      if (!std::isnan(exact[step][node])) {
        squares += std::pow(found[step][node] - exact[step][node], 2);
        count += 1;
      }
  return std::sqrt(squares / count);
}

std::vector<Material> with_properties_at(double kelvin, std::vector<Material> materials) {
  for (Material& material : materials) {
    auto& [x, y, z] = material.conductivity;
    for (PiecewiseLinear* property : {&material.density, &material.specific_heat, &x, &y, &z})
      *property = PiecewiseLinear((*property)(kelvin));
  }
  return materials;
}

/// Tightens the plain way's tolerance from a loose one until its error is at most `allowed`.
nlohmann::ordered_json time_to_error(const PlainSweep& plain, const Schedule& schedule,
                                     const std::string& preconditioner, const Temperatures& exact,
                                     double allowed) {
  for (double tolerance = 4 * allowed; tolerance > 1e-9 * allowed;) {
    Temperatures found;
    const auto solve = [&] { found = plain.solve(schedule, preconditioner, tolerance); };
    const double seconds = processor_seconds(1, solve), error = rms_difference(found, exact);
    if (error <= allowed)
      return {{"preconditioner", preconditioner},
              {"sweep", std::min(seconds, processor_seconds(seconds < 2 ? 2 : 0, solve))},
              {"error", error}};
    // In small steps, so that the plain way is not made to solve far more exactly than it must.
    tolerance *= std::max(0.3, 0.9 * allowed / error);
  }
  throw Failure("the baseline does not reach our error with " + preconditioner);
}

}  // namespace

std::string compare_with_baseline(const Case& a_case, const std::vector<std::string>& preconditioners,
                                  const Communicator& communicator) {
  // In K: about what a fit asks for in its later iterations.
  constexpr double tolerance = 1e-3;
  Warnings ignored;
  const Mesh mesh = read_case_mesh(a_case, communicator, ignored);
  Specimen specimen(mesh, a_case, communicator);
  const Experiment experiment = read_experiment(a_case, specimen, ignored);
  const double htc = first_htc(experiment.slab, experiment.views, "", communicator);
  const Schedule schedule = experiment.slab.schedule(htc, a_case.solver.time_steps);
  const std::vector<std::uint32_t> faces = select_faces(mesh, a_case.mesh.wetted, "");
  const Solid solid =
      make_solid(mesh, faces, with_properties_at(experiment.initial.mean(), a_case.materials), {});
  const int degree = a_case.solver.degree;

  std::optional<PlainSweep> plain;
  const double plain_set_up = processor_seconds(
      1, [&] { plain.emplace(mesh, faces, solid, std::vector(mesh.nodes.size(), htc), degree); });
  const Temperatures exact = plain->solve(schedule, "-pc_type sor", 1e-5 * tolerance);

  std::optional<Discretisation> elements;
  const double set_up = processor_seconds(
      1, [&] { elements.emplace(discretise(mesh, faces, specimen.wetted(), solid, degree, communicator)); });
  Temperatures ours;
  double seconds = INFINITY;
  for (int run = 0; run < 3; ++run) {
    // A new solver each time, so that no sweep learns from the last.
    std::optional<Conduction> conduction;
    std::optional<Sweep> sweep;
    seconds = std::min(seconds, processor_seconds(1, [&] {
                         conduction.emplace(*elements, specimen.wetted(), solid, Wall(), schedule);
                         sweep =
                             conduction->direct(std::vector(specimen.wetted().corner_count, htc), tolerance);
                       }));
    for (std::size_t step = ours.size(); step < schedule.times.size(); ++step)
      ours.push_back(conduction->gather_temperature(sweep->temperatures[step], mesh.nodes.size()));
  }
  const double error = rms_difference(ours, exact);
  // A wrong answer of ours would let the baseline stop as early.
  if (!(error <= 10 * tolerance))
    throw Failure("our sweep differs from the baseline's by " + std::to_string(error) + " K");

  nlohmann::ordered_json json{{"unknowns", elements->unknowns},
                              {"steps", schedule.times.size() - 1},
                              {"ours", {{"set_up", set_up}, {"sweep", seconds}, {"error", error}}},
                              {"plain", {{"set_up", plain_set_up}}}};
  for (const std::string& preconditioner : preconditioners)
    json["plain"]["sweeps"].push_back(time_to_error(*plain, schedule, preconditioner, exact, error));
  return json.dump();
}

}  // namespace htc3d
