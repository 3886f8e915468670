#pragma once

#include <string>

namespace htc3d::rigs {

/// A key of [uncertainty] in words: "Conductivity of the paste" for "heat.paste.conductivity".
std::string input_name(const std::string& key);

/// A figure in words, as within a sentence: "hydraulic diameter" for "hydraulic_diameter".
std::string figure_name(const std::string& figure);

}  // namespace htc3d::rigs
