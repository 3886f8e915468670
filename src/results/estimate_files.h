#pragma once

#include <filesystem>
#include <optional>

#include "inverse/estimate.h"
#include "mesh/direction.h"
#include "mesh/surface.h"
#include "results/flow.h"
#include "results/vtk_files.h"

namespace htc3d {

/// The text of `surface.vtu`, `profile.csv` and `history.csv`.
struct EstimateFiles {
  std::string surface, profile, history;

  void write(const std::filesystem::path& directory) const;
};

/// `unit` is the mesh's unit in metres.
EstimateFiles encode_estimate(const Surface& wetted, double unit, const Estimate& estimate,
                              const std::optional<Flow>& flow, const Direction& direction = {},
                              const std::vector<CornerArray>& more_arrays = {});

}  // namespace htc3d
