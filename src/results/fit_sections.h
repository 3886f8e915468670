#pragma once

#include <vector>

#include "drawing/page.h"
#include "results/overlay.h"
#include "results/summary.h"

// The parts of a run's report that tell how the result came about. Each adds nothing if it has no data.

namespace htc3d {

void add_convergence(Page& page, const std::vector<Iteration>& history);

/// The residual of each run, if there are several.
void add_run_residuals(Page& page, const Summary& summary);

/// The sample pixels of each run, with its gas.
void add_samples(Page& page, const Summary& summary);

/// Each overlay, with the sample pixels of the summary's estimate.
void add_cameras(Page& page, const Summary& summary, const std::vector<Overlay>& overlays);

void add_setup(Page& page, const Summary& summary);

}  // namespace htc3d
