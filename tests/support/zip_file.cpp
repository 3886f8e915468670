#include "support/zip_file.h"

#include <zip.h>

#include <memory>

#include "htc3d/core/error.h"

namespace htc3d::test {

std::string zip_bytes(const std::map<std::string, std::string>& members, bool deflate) {
  const std::unique_ptr<zip_source_t, void (*)(zip_source_t*)> buffer(
      zip_source_buffer_create(nullptr, 0, 0, nullptr), zip_source_free);
  zip_t* archive = zip_open_from_source(buffer.get(), ZIP_TRUNCATE, nullptr);
  if (archive == nullptr) throw Failure("cannot make an archive");
  zip_source_keep(buffer.get());
  for (const auto& [path, content] : members) {
    zip_source_t* source = zip_source_buffer(archive, content.data(), content.size(), 0);
    zip_set_file_compression(archive, zip_file_add(archive, path.c_str(), source, 0),
                             deflate ? ZIP_CM_DEFLATE : ZIP_CM_STORE, 0);
  }
  zip_stat_t status;
  if (zip_close(archive) != 0 || zip_source_stat(buffer.get(), &status) != 0 ||
      zip_source_open(buffer.get()) != 0)
    throw Failure("cannot write an archive");
  std::string bytes(status.size, '\0');
  zip_source_read(buffer.get(), bytes.data(), bytes.size());
  zip_source_close(buffer.get());
  return bytes;
}

}  // namespace htc3d::test
