#include "support/zip_file.h"

#include <zip.h>

#include "htc3d/core/error.h"
#include "support/scratch.h"

namespace htc3d::test {

std::string zip_bytes(const std::map<std::string, std::string>& members, bool deflate) {
  const Scratch scratch;
  const std::filesystem::path file = scratch.path() / "archive.zip";
  zip_t* archive = zip_open(file.c_str(), ZIP_CREATE, nullptr);
  if (archive == nullptr) throw Failure("cannot make " + file.string());
  for (const auto& [path, content] : members) {
    zip_source_t* source = zip_source_buffer(archive, content.data(), content.size(), 0);
    zip_set_file_compression(archive, zip_file_add(archive, path.c_str(), source, 0),
                             deflate ? ZIP_CM_DEFLATE : ZIP_CM_STORE, 0);
  }
  if (zip_close(archive) != 0) throw Failure("cannot write " + file.string());
  return read_bytes(file);
}

}  // namespace htc3d::test
