#pragma once

#include "inverse/fit.h"

namespace htc3d {

/// A fit's fields, what its cameras see, and its residuals: all of an estimate but the error bars and the
/// kind of its recovery field. Collective.
Estimate describe(const Fit& fit);

}  // namespace htc3d
