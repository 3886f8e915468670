#include "cli/ranks.h"

#include <dlfcn.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <optional>
#include <thread>
#include <vector>

#include "core/launcher.h"

namespace htc3d::cli {
namespace {

using namespace std::chrono_literals;

std::string environment(const char* name) {
  const char* const value = std::getenv(name);
  return value != nullptr ? value : "";
}

void set_default(const char* name, const char* value) { setenv(name, value, 0); }

/// Calls a library's setter, if the library is loaded. Those that are have read the environment already.
void set_thread_count(const char* setter) {
  if (void* const function = dlsym(RTLD_DEFAULT, setter)) reinterpret_cast<void (*)(int)>(function)(1);
}

void limit_threads() {
  if (!environment("OMP_NUM_THREADS").empty()) return;
  set_thread_count("omp_set_num_threads");
  if (environment("OPENBLAS_NUM_THREADS").empty()) set_thread_count("openblas_set_num_threads");
  for (const char* name :
       {"OMP_NUM_THREADS", "BLIS_NUM_THREADS", "DEAL_II_NUM_THREADS", "VTK_SMP_MAX_THREADS"})
    set_default(name, "1");
}

/// Spares Open MPI a daemon and a search for network hardware, a third of a second, where neither is needed.
void shorten_start() {
  const std::string ranks = environment("OMPI_COMM_WORLD_SIZE");
  const bool alone = is_lone_process();
  if (alone) {
    set_default("OMPI_MCA_ess_singleton_isolated", "1");
    set_default("OMPI_MCA_btl", "self");
  }
  if (alone || (!ranks.empty() && ranks == environment("OMPI_COMM_WORLD_LOCAL_SIZE")))
    set_default("OMPI_MCA_pml", "ob1");
}

void print_error(const std::string& message) { std::fprintf(stderr, "htc3d: error: %s\n", message.c_str()); }

[[noreturn]] void abort_quietly(int status) {
  // Open MPI's switch for `mpirun --quiet`. Set from the start, it would hide reports of real faults too.
  if (void* const quiet = dlsym(RTLD_DEFAULT, "orte_execute_quiet")) *static_cast<bool*>(quiet) = true;
  std::fflush(nullptr);
  std::this_thread::sleep_for(100ms);  // for mpirun to pass on what was printed
  MPI_Abort(MPI_COMM_WORLD, status);
  std::_Exit(status);
}

}  // namespace

Ranks::Ranks(int& argc, char**& argv) {
  limit_threads();
  shorten_start();
  start_mpi(&argc, &argv);
  check_mpi(MPI_Comm_dup(MPI_COMM_WORLD, &farewell_));
}

int Ranks::finish(const Outcome& outcome) {
  struct Report {
    int status, has_error, can_abort;
  };
  const Communicator ranks(farewell_);
  const Report mine{static_cast<int>(outcome.status), outcome.error.empty() ? 0 : 1,
                    is_child_of_mpirun() ? 1 : 0};
  std::vector<Report> all(ranks.size());
  MPI_Request request = MPI_REQUEST_NULL;
  check_mpi(MPI_Iallgather(&mine, 3, MPI_INT, all.data(), 3, MPI_INT, farewell_, &request));
  // Higher ranks wait longer, so that of several that failed only one speaks.
  const std::chrono::duration<double> patience(3 + std::log2(1 + ranks.rank()));
  if (!completes(request, mine.has_error != 0 ? std::optional(patience) : std::nullopt)) {
    print_error(outcome.error);
    abort_quietly(mine.status);
  }

  const auto speaker = std::max_element(all.begin(), all.end(), [](const Report& a, const Report& b) {
    return std::pair(a.has_error, a.status) < std::pair(b.has_error, b.status);
  });
  const int status = speaker->status;
  // mpirun answers a plain non-zero exit with two paragraphs and a delay, but an abort with its status alone.
  const bool aborts = status != 0 && speaker->can_abort != 0;
  if (speaker - all.begin() == ranks.rank()) {
    if (mine.has_error != 0) print_error(outcome.error);
    if (aborts) abort_quietly(status);
  }
  // The others await their end outside MPI, which would report a connection from another host as broken.
  if (aborts) std::this_thread::sleep_for(10s);
  check_mpi(MPI_Barrier(farewell_));
  check_mpi(MPI_Comm_free(&farewell_));
  check_mpi(MPI_Finalize());
  return status;
}

}  // namespace htc3d::cli
