#pragma once

#include <map>
#include <optional>
#include <string>

namespace htc3d {

/// The values of the first and the last colour of a map. An end that is left out follows the values.
struct ColourRange {
  std::optional<double> from, to;
};

/// The ranges that the user fixed under [report], by the name of the field.
using ColourRanges = std::map<std::string, ColourRange>;

}  // namespace htc3d
