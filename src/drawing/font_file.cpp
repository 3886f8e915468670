#include "drawing/font_file.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <sstream>
#include <vector>

#include "htc3d/core/error.h"

namespace htc3d {
namespace {

namespace fs = std::filesystem;

std::string variable_or(const char* name, const std::string& otherwise) {
  const char* const value = std::getenv(name);
  return value != nullptr && *value != '\0' ? value : otherwise;
}

/// As the XDG base directory specification has them.
std::vector<fs::path> font_folders() {
  std::istringstream list(variable_or("XDG_DATA_HOME", variable_or("HOME", "") + "/.local/share") + ":" +
                          variable_or("XDG_DATA_DIRS", "") + ":/usr/local/share:/usr/share");
  std::vector<fs::path> folders;
  for (std::string folder; std::getline(list, folder, ':');)
    if (!folder.empty()) folders.push_back(fs::path(folder) / "fonts");
  return folders;
}

}  // namespace

fs::path font_file() {
  if (const std::string chosen = variable_or("HTC3D_FONT", ""); !chosen.empty()) return chosen;
  std::error_code error;
  if (fs::is_regular_file(HTC3D_FONT, error)) return HTC3D_FONT;

  // The pictures are laid out for the first.
  constexpr std::array<std::string_view, 4> names{"DejaVuSans.ttf", "LiberationSans-Regular.ttf",
                                                  "NotoSans-Regular.ttf", "FreeSans.ttf"};
  std::array<fs::path, names.size()> found;
  for (const fs::path& folder : font_folders())
    for (fs::recursive_directory_iterator file(folder, fs::directory_options::skip_permission_denied, error),
         end;
         file != end && found.front().empty(); file.increment(error))
      if (const auto* name = std::ranges::find(names, file->path().filename().string()); name != names.end())
        found.at(name - names.begin()) = file->path();
  for (const fs::path& file : found)
    if (!file.empty()) return file;
  throw Failure(
      "there is no font for the text in pictures; install fonts-dejavu-core, or set HTC3D_FONT to a TrueType "
      "file");
}

}  // namespace htc3d
