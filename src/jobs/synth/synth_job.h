#pragma once

#include "jobs/jobs.h"

namespace htc3d {

/// A mesh of more tetrahedra than this is not refined unless that is asked for.
inline constexpr std::size_t most_refined_by_default = 100'000;

struct SynthSettings {
  std::string htc;            ///< a number, a formula or a file: see `htc_field`
  std::optional<int> refine;  ///< how often to refine the mesh beyond that of the inversion
  std::string initial;   ///< a formula for an uneven start, in K; empty for the case's initial temperature
  std::string recovery;  ///< like `htc`, for a case with [recovery]
};

/// A virtual experiment: solves the case for a known HTC, films it, and writes a complete `case.toml` with
/// all its files and the truth. Collective, like the other jobs.
Summary run_synth(const Case& a_case, const SynthSettings& settings, const std::filesystem::path& output,
                  const Communicator& communicator, Progress& progress);

}  // namespace htc3d
