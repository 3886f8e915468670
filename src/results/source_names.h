#pragma once

#include <string>

namespace htc3d {

/// The `input` of a `Contribution` in words: "Thermal conductivity (material 1)" for
/// "material.1.conductivity".
std::string source_name(const std::string& input);

}  // namespace htc3d
