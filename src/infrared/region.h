#pragma once

#include <string>
#include <vector>

#include "infrared/image.h"

namespace htc3d {

/// Whether each pixel is in the region. An ellipse is inscribed in its box; a mask is a PNG of the frame's
/// size, light where pixels are used. A region that does not fit is an InputError that starts with `place`.
std::vector<bool> region_pixels(const Region& region, FrameSize size, const std::string& place);

}  // namespace htc3d
