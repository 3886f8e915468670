#pragma once

#include <string_view>

namespace htc3d {

/// The release, such as "0.1.0".
std::string_view version();

}  // namespace htc3d
