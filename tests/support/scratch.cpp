#include "support/scratch.h"

#include <cstdlib>
#include <fstream>
#include <sstream>

#include "htc3d/core/error.h"

namespace htc3d::test {
namespace {

/// scripts/fuzz seeds its targets with the small files that tests write, which it asks for in this way.
void keep_as_seed(const std::filesystem::path& file) {
  static const char* const folder = std::getenv("HTC3D_KEEP_FILES");
  static int count = 0;
  std::error_code ignored;
  if (folder != nullptr && std::filesystem::file_size(file, ignored) < 65536)
    std::filesystem::copy_file(file, std::filesystem::path(folder) / ("seed-" + std::to_string(++count)),
                               ignored);
}

}  // namespace

Scratch::Scratch() {
  std::string pattern = std::filesystem::temp_directory_path() / "htc3d-test-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) throw Failure("cannot make " + pattern);
  path_ = pattern;
}

Scratch::~Scratch() {
  std::error_code ignored;
  for (std::filesystem::recursive_directory_iterator entry(path_, ignored), end; entry != end;
       entry.increment(ignored))
    keep_as_seed(entry->path());
  std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path Scratch::write(const std::filesystem::path& name, std::string_view content) const {
  std::filesystem::path file = path_ / name;
  std::filesystem::create_directories(file.parent_path());
  keep_as_seed(file);
  std::ofstream(file, std::ios::binary) << content;
  return file;
}

std::string read_bytes(const std::filesystem::path& file) {
  std::ostringstream bytes;
  bytes << std::ifstream(file, std::ios::binary).rdbuf();
  return bytes.str();
}

std::filesystem::path source_path(const std::filesystem::path& relative) {
  return std::filesystem::path(HTC3D_SOURCE_DIR) / relative;
}

std::filesystem::path shared_path(const std::filesystem::path& relative) {
  return std::filesystem::path(HTC3D_SOURCE_DIR).parent_path() / "shared" / relative;
}

testing::AssertionResult refuses(const std::function<void()>& work,
                                 std::initializer_list<std::string_view> parts) {
  try {
    work();
  } catch (const InputError& error) {
    const std::string message = error.what();
    for (const std::string_view part : parts)
      if (message.find(part) == std::string::npos)
        return testing::AssertionFailure() << '"' << part << "\" is not in: " << message;
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << "nothing was refused";
}

}  // namespace htc3d::test
