#pragma once

#include <filesystem>
#include <vector>

#include "mesh/surface.h"
#include "results/overlay.h"
#include "results/summary.h"

namespace htc3d {

/// Writes `report.html` and `figures` for a summary that has an estimate and its mean. `unit` is the
/// mesh's unit in metres, and there is an overlay for each camera.
void write_report(const std::filesystem::path& directory, const Summary& summary, const Surface& wetted,
                  double unit, const std::vector<Overlay>& overlays, const std::optional<Truth>& truth = {});

}  // namespace htc3d
