#pragma once

#include <filesystem>

namespace htc3d {

/// The TrueType font for text in pictures: the file that the environment's HTC3D_FONT names, or else the one
/// that the build was given, or else a common sans-serif font from the folders in which desktops keep them. A
/// Failure if there is none.
std::filesystem::path font_file();

}  // namespace htc3d
