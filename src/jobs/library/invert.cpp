#include "htc3d/cases/invert.h"

#include "jobs/experiment/setup_cache.h"
#include "jobs/inversion_job.h"
#include "jobs/library/public_fields.h"
#include "jobs/library/session.h"

namespace htc3d {
namespace {

Inversion invert_case(const std::filesystem::path& case_file,
                      const std::optional<std::filesystem::path>& output, const CaseOptions& options,
                      Resume resume) {
  const LibrarySession session(options.ranks);
  const Case a_case = session.read(case_file, options.overrides);
  const InversionResults results = session.run([&] {
    Progress progress(options.show_progress && session.communicator().is_root());
    SetupCache cache;
    return invert_runs({&a_case, 1}, output, session.communicator(), progress, cache, resume);
  });

  const Estimate& estimate = *results.summary.estimate;
  const double mean = results.summary.htc->value;
  Inversion result{.converged = estimate.converged,
                   .htc_mean = mean,
                   .htc_mean_sigma = mean * total(estimate.budget).mean,
                   .residual_rms = estimate.residual_rms,
                   .warnings = results.summary.warnings,
                   .surface = public_surface(results.surface),
                   .fields = public_fields(estimate),
                   .sigma = {estimate.htc_sigma},
                   .seen = estimate.seen,
                   .residual = estimate.residual};
  if (estimate.recovery) result.sigma.recovery = estimate.recovery->sigma;
  if (a_case.flow) {
    result.reynolds = a_case.flow->reynolds;
    result.nusselt_mean = nusselt_number(*a_case.flow, mean);
  }
  return result;
}

}  // namespace

Inversion invert(const std::filesystem::path& case_file, const std::filesystem::path& output,
                 const InvertOptions& options) {
  return invert_case(case_file, output, {options.overrides, options.show_progress, options.ranks},
                     options.resume ? Resume::yes : Resume::no);
}

Inversion invert_in_memory(const std::filesystem::path& case_file, const CaseOptions& options) {
  return invert_case(case_file, std::nullopt, options, Resume::no);
}

}  // namespace htc3d
