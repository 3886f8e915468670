#pragma once

#include <string>

#include "infrared/recording.h"

namespace htc3d {

/// The first frame in which a lamp is lit in the box: pixels there jump far beyond the noise, and then fall
/// back or stay level, which a warming plate does not. Reading stops as soon as that is clear.
/// Without a flash it is an InputError that starts with `place`.
std::size_t find_flash(Recording& recording, const Box& box, FilmSettings::Values values,
                       const std::string& place);

}  // namespace htc3d
