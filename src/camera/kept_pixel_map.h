#pragma once

#include "camera/pixel_map.h"

namespace htc3d {

/// The last result of `map_pixels` on one surface, for runs between which the camera did not move.
class KeptPixelMap {
 public:
  const PixelMap& map(const RayCaster& caster, const Optics& optics,
                      const std::vector<std::uint32_t>& pixels);

 private:
  std::vector<double> optics_;
  std::vector<std::uint32_t> pixels_;
  PixelMap map_;
};

}  // namespace htc3d
