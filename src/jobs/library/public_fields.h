#pragma once

#include "cases/case.h"
#include "conduction/conduction.h"
#include "htc3d/cases/fields.h"
#include "inverse/estimate.h"
#include "jobs/htc_field.h"

// Between the fields of the public headers and those of the solver.

namespace htc3d {

SurfaceMesh public_surface(const Surface& surface);

WallFields public_fields(const Estimate& estimate);

/// What a caller's fields must be like.
struct FieldRules {
  const Surface* surface;
  double unit;        ///< the mesh's, in metres, for the places in messages
  Recovery recovery;  ///< none if that field must be empty
  ZeroHtc zero;
};

/// An InputError on every rank unless the fields keep the rules and are the same on all. Collective.
void check_fields(const WallFields& fields, const FieldRules& rules, const Communicator& communicator);

/// An InputError on every rank unless all times lie from 0 to `end`. Collective.
void check_times(const std::vector<double>& times, double end, const Communicator& communicator);

/// A sweep's surface at the corners of the conduction's space, at `times` or else at its own steps.
SurfaceTemperatures public_temperatures(const Conduction& conduction, const Sweep& sweep,
                                        const std::vector<double>& times);

}  // namespace htc3d
