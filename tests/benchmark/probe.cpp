// What scripts/benchmark cannot see from outside the program. Prints JSON.
//
//   htc3d_probe kernel CASE        the smoother's rate, beside that of plainly reading as many bytes
//   htc3d_probe traffic CASE DIR   the messages of an inversion
//   htc3d_probe optimisers CASE    the fit's gradients, beside those of TAO
//   htc3d_probe tuning CASE        the error and the gradients with each tuned constant halved and doubled
//   htc3d_probe placing CASE [KEY=VALUE]...   each camera as the roughness places it, beside its marks
//   htc3d_probe baseline CASE OPTIONS...   a direct sweep, beside plain deal.II with each of PETSc's OPTIONS
//   htc3d_probe messages           the latency and the bandwidth between two ranks
//   htc3d_probe draw SEED DIR      writes a virtual experiment for the sweep

#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <functional>
#include <numeric>

#include "baseline.h"
#include "conduction/linear_solver/petsc_session.h"
#include "conduction/linear_solver/step_kernels.h"
#include "jobs/experiment/setup_cache.h"
#include "jobs/job.h"
#include "jobs/jobs.h"
#include "messages.h"
#include "optimisers.h"
#include "placing.h"
#include "sweep.h"
#include "tuning.h"

namespace {

struct Traffic {
  double reductions = 0, reduced_bytes = 0, halo_updates = 0;
} traffic;

}  // namespace

// These two stand in front of the libraries' functions, and count the calls.
extern "C" int MPI_Allreduce(const void* from, void* to, int count, MPI_Datatype type, MPI_Op operation,
                             MPI_Comm ranks) {
  int size = 0;
  PMPI_Type_size(type, &size);
  traffic.reductions += 1;
  traffic.reduced_bytes += 1.0 * count * size;
  return PMPI_Allreduce(from, to, count, type, operation, ranks);
}

extern "C" int PetscSFBcastBegin(void* forest, MPI_Datatype type, const void* roots, void* leaves,
                                 MPI_Op operation) {
  static const auto real =
      reinterpret_cast<decltype(&PetscSFBcastBegin)>(dlsym(RTLD_NEXT, "PetscSFBcastBegin"));
  traffic.halo_updates += 1;
  return real(forest, type, roots, leaves, operation);
}

namespace htc3d {
namespace {

double best_seconds(const std::function<void()>& work) {
  double best = INFINITY;
  for (int run = 0; run < 30; ++run) {
    const Stopwatch stopwatch;
    work();
    best = std::min(best, stopwatch.seconds());
  }
  return best;
}

Discretisation discretise(const Case& test, const Communicator& communicator) {
  Warnings ignored;
  return SetupCache().specimen(test, communicator, ignored).discretisation();
}

std::string measure_kernel(const Case& test, const Communicator& communicator) {
  const Discretisation discretisation = discretise(test, communicator);
  const Space& space = discretisation.space();
  const std::vector<float> values(space.pattern.columns.size(), 1e-3F), ones(space.size(), 1);
  std::vector<float> result(space.size());
  // Values and columns; three vectors read, one written.
  const std::size_t bytes = 8 * values.size() + 16 * space.rows;
  const double kernel =
      best_seconds([&] { gauss_seidel(space.pattern, values, ones, ones, Order::backwards, result); });

  // The C library's search is the quickest plain read that the machine has.
  const std::vector<char> block(bytes, 1);
  const void* volatile found = nullptr;
  const double reading = best_seconds([&] { found = std::memchr(block.data(), 0, block.size()); });
  return fmt::format(
      R"({{"megabytes": {:.0f}, "kernel_gb_s": {:.1f}, "read_gb_s": {:.1f}, "share": {:.2f}}})", bytes / 1e6,
      bytes / kernel / 1e9, bytes / reading / 1e9, reading / kernel);
}

std::string measure_traffic(const Case& test, const std::filesystem::path& output,
                            const Communicator& communicator) {
  Progress silent;
  SetupCache cache;
  const auto gradients =
      static_cast<double>(run_inversion(test, output, communicator, silent, cache).estimate->history.size());
  const Traffic counted = traffic;
  const Discretisation discretisation = discretise(test, communicator);
  const Space& space = discretisation.space();
  return fmt::format(
      R"({{"ranks": {}, "owned": {}, "ghosts": {}, "reductions": {:.0f}, "reduced_megabytes": {:.1f}, "halo_updates": {:.0f}}})",
      communicator.size(), communicator.max(space.owned), communicator.max(space.size() - space.rows),
      counted.reductions / gradients, counted.reduced_bytes / gradients / 1e6,
      counted.halo_updates / gradients);
}

std::string measure(const std::vector<std::string>& words, const Communicator& communicator) {
  const std::string& what = words[0];
  if (what == "messages") return measure_messages(communicator);
  const std::filesystem::path file = words.at(1);
  const std::vector<std::string> rest(words.begin() + 2, words.end());
  if (what == "placing") return place_without_marks(read_case(file, rest), communicator);
  const Case test = read_case(file);
  if (what == "kernel") return measure_kernel(test, communicator);
  if (what == "optimisers") return compare_optimisers(test, communicator);
  if (what == "tuning") return vary_tuning(test, communicator);
  if (what == "baseline") return compare_with_baseline(test, rest, communicator);
  return measure_traffic(test, rest.at(0), communicator);
}

void probe(const std::vector<std::string>& words) {
  if (words.at(0) == "draw") return fmt::print("{}\n", draw_experiment(std::stoul(words.at(1)), words.at(2)));
  const Communicator communicator(MPI_COMM_WORLD);
  const PetscSession petsc;
  const std::string json = measure(words, communicator);
  if (communicator.is_root()) fmt::print("{}\n", json);
}

}  // namespace
}  // namespace htc3d

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  try {
    htc3d::probe({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::fprintf(stderr, "htc3d_probe: %s\n", error.what());
    MPI_Abort(MPI_COMM_WORLD, 1);
  }
  return MPI_Finalize();
}
