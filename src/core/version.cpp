#include "htc3d/core/version.h"

namespace htc3d {

std::string_view version() { return HTC3D_VERSION; }

}  // namespace htc3d
