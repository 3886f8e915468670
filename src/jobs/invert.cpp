#include "htc3d/cases/invert.h"

#include <cstdlib>

#include "conduction/linear_solver/petsc_session.h"
#include "core/launcher.h"
#include "jobs/experiment/setup_cache.h"
#include "jobs/jobs.h"

namespace htc3d {
namespace {

void ensure_mpi() {
  int running = 0;
  check_mpi(MPI_Initialized(&running));
  if (running != 0) return;
  start_mpi(nullptr, nullptr);
  std::atexit([] {
    int ended = 0;
    if (MPI_Finalized(&ended) == MPI_SUCCESS && ended == 0) MPI_Finalize();
  });
}

}  // namespace

Inversion invert(const std::filesystem::path& case_file, const std::filesystem::path& output,
                 const InvertOptions& options) {
  ensure_mpi();
  const Communicator communicator(MPI_COMM_WORLD);
  const Case a_case = communicator.agree([&] { return read_case(case_file, options.overrides); });
  const PetscSession petsc;
  Progress progress(options.show_progress && communicator.is_root());
  SetupCache cache;
  const Summary summary =
      run_inversion(a_case, output, communicator, progress, cache, options.resume ? Resume::yes : Resume::no);

  const double mean = summary.htc->value;
  Inversion result{.converged = summary.estimate->converged,
                   .htc_mean = mean,
                   .htc_mean_sigma = mean * total(summary.estimate->budget).mean,
                   .residual_rms = summary.estimate->residual_rms,
                   .warnings = summary.warnings};
  if (a_case.flow) {
    result.reynolds = a_case.flow->reynolds;
    result.nusselt_mean = nusselt_number(*a_case.flow, mean);
  }
  return result;
}

}  // namespace htc3d
