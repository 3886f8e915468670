#pragma once

#include <filesystem>
#include <string>

namespace htc3d {

/// The name of the format that a file starts as, of those that `read_mesh` knows; or an empty one.
std::string mesh_format(const std::filesystem::path& file);

inline bool is_mesh_file(const std::filesystem::path& file) { return !mesh_format(file).empty(); }

}  // namespace htc3d
