#pragma once

#include <filesystem>
#include <span>
#include <string>

#include "cases/case.h"
#include "core/progress.h"
#include "results/summary.h"

// The jobs that a case can be put to. Each is collective, needs PETSc to be running, and writes its results
// into `output` only once they are complete.

namespace htc3d {

class SetupCache;

/// Whether a fit goes on from the checkpoint in its output folder, if there is one. A checkpoint that is
/// damaged or of other inputs is an InputError for `yes`, and is passed over by `if_valid`.
enum class Resume { no, yes, if_valid };

/// Recovers the HTC. A fit that did not converge is written too, and says so.
Summary run_inversion(const Case& a_case, const std::filesystem::path& output,
                      const Communicator& communicator, Progress& progress, SetupCache& cache,
                      Resume resume = Resume::no);

/// The same from several runs of one plate, which share the fields.
Summary run_inversion(std::span<const Case> cases, const std::filesystem::path& output,
                      const Communicator& communicator, Progress& progress, SetupCache& cache,
                      Resume resume = Resume::no);

/// The same by the usual reduction, which takes each pixel for a semi-infinite wall.
Summary run_one_dimensional(const Case& a_case, const std::filesystem::path& output,
                            const Communicator& communicator, Progress& progress, SetupCache& cache);

/// Solves conduction for a given HTC: a number, a formula or a file, as for `htc_field`. With
/// [recovery] that field is given likewise.
Summary run_direct(const Case& a_case, const std::string& htc, const std::filesystem::path& output,
                   const Communicator& communicator, Progress& progress, const std::string& recovery = "");

/// The picture that `run_check` draws for a camera, counted from 0.
std::string overlay_name(std::size_t camera);
/// The same for the plot of the plate's mean, the gas and the start.
std::string start_plot_name(std::size_t camera);

/// Reads and checks everything, and draws each camera's overlay. Solves only for the Taylor test, if asked.
Summary run_check(const Case& a_case, bool gradient, const std::filesystem::path& output,
                  const Communicator& communicator, Progress& progress);

}  // namespace htc3d
