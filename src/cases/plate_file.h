#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "mesh/plate.h"

namespace htc3d {

/// A plate file, checked and in SI units.
struct PlateFile {
  std::vector<std::filesystem::path> inputs;  ///< the file itself, and then all that it names
  Plate plate;
};

/// Each override is "key.path=value".
PlateFile read_plate_file(const std::filesystem::path& file, const std::vector<std::string>& overrides = {});

}  // namespace htc3d
