#pragma once

#include "inverse/fit.h"

namespace htc3d {

/// A fit's fields and residuals, with the error bars of what the fit itself leaves open. The variance of each
/// field is
///
///     inverse(Hessian)_ii max(1 - fitted_i, 1/2) (1 - n + n chi^2)
///     + unresolved + orientation + blindness + common
///
/// A share n of the inverse Hessian is taken to be noise (Tarantola 2005), which the residuals' reduced chi^2
/// scales, and the rest is what the smoothing hides. Corners that the data decide err independently, and so
/// their errors cancel between them, by up to a half: `fitted` is that share. docs/error-bars.md describes
/// the other terms. Collective.
Estimate estimate_of(const Fit& fit);

}  // namespace htc3d
