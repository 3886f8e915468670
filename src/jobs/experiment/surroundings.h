#pragma once

#include "cases/case.h"
#include "inverse/observations/view.h"

namespace htc3d {

/// A history of temperatures with an offset.
PiecewiseLinear raised(const PiecewiseLinear& history, double kelvin);

/// The temperature of the duct wall that a camera's [camera.radiation] gives, in K from time 0 until `end`.
PiecewiseLinear duct_wall(const Film& film, double end);

/// The first camera that has a `wall_patch`, if any.
std::optional<std::size_t> camera_with_patch(const Case& a_case);

/// What the case's `wall.radiation` exchanges heat with, in K along time and on the cameras' scale; 0 without
/// that key. A patch needs the `views`. Does not communicate.
PiecewiseLinear read_surroundings(const Case& a_case, const std::vector<View>& views, double end,
                                  Warnings& warnings);

/// The case's wall at time 0, on the cameras' scale.
Wall wall_facing(const Case& a_case, const PiecewiseLinear& surroundings);

}  // namespace htc3d
