#pragma once

#include <vector>

#include "infrared/settings.h"

namespace htc3d {

struct BlackbodyPoint {
  double kelvin = 0, counts = 0;
  std::size_t line = 0;  ///< in the table
};

/// The rows of the table, from the coldest to the hottest. The columns are told by their names or, where
/// there are only two, by their size. Counts that do not rise with the temperature are an InputError.
std::vector<BlackbodyPoint> read_blackbody_points(const BlackbodySource& source, Warnings& warnings);

}  // namespace htc3d
