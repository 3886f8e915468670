#include "fuzz/fuzz.h"

#include <cstdlib>
#include <fstream>
#include <string>

#include "htc3d/core/error.h"

namespace htc3d::fuzz {
namespace {

struct Folder {
  std::string path = std::filesystem::temp_directory_path() / "htc3d-fuzz-XXXXXX";

  Folder() {
    if (mkdtemp(path.data()) == nullptr) throw Failure("cannot make " + path);
  }
  ~Folder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }
};

}  // namespace

std::vector<Target>& targets() {
  static std::vector<Target> listed;
  return listed;
}

std::filesystem::path as_file(std::string_view bytes, std::string_view name) {
  static const Folder folder;
  std::filesystem::path file = std::filesystem::path(folder.path) / name;
  std::ofstream(file, std::ios::binary) << bytes;
  return file;
}

}  // namespace htc3d::fuzz
