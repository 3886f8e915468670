#pragma once

#include <filesystem>

namespace htc3d {

/// Whether a file starts as a mesh does, in a format that `read_mesh` knows.
bool is_mesh_file(const std::filesystem::path& file);

}  // namespace htc3d
