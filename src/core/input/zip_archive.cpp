#include "core/input/zip_archive.h"

#include <fmt/format.h>
#include <zip.h>

#include <algorithm>

#include "core/text.h"
#include "htc3d/core/error.h"

namespace htc3d {
namespace {

std::string with_forward_slashes(std::string_view path) {
  std::string plain(path);
  std::replace(plain.begin(), plain.end(), '\\', '/');
  return plain;
}

InputError damaged(const std::string& name, std::string_view cause) {
  return InputError(
      fmt::format("{}: the archive is cut off or damaged ({}); copy or export it again", name, cause));
}

zip* open_archive(const std::string& bytes, const std::string& name) {
  zip_error_t error;
  zip_error_init(&error);
  zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, &error);
  zip* archive = source == nullptr ? nullptr : zip_open_from_source(source, ZIP_RDONLY, &error);
  const std::string cause = zip_error_strerror(&error);
  zip_error_fini(&error);
  if (archive != nullptr) return archive;
  zip_source_free(source);
  throw damaged(name, cause);
}

}  // namespace

bool is_zip(std::string_view start) { return start.starts_with("PK\x03\x04"); }

ZipArchive::ZipArchive(std::string bytes, std::string name)
    : bytes_(std::move(bytes)), name_(std::move(name)), archive_(open_archive(bytes_, name_), zip_discard) {
  members_.resize(zip_get_num_entries(archive_.get(), 0));
  for (std::size_t i = 0; i < members_.size(); ++i)
    if (const char* path = zip_get_name(archive_.get(), i, 0)) members_[i] = with_forward_slashes(path);
}

std::size_t ZipArchive::index_of(std::string_view member) const {
  const std::string wanted = lower_case(with_forward_slashes(member));
  const auto is_wanted = [&](const std::string& path) { return lower_case(path) == wanted; };
  return std::find_if(members_.begin(), members_.end(), is_wanted) - members_.begin();
}

bool ZipArchive::contains(std::string_view member) const { return index_of(member) < members_.size(); }

std::string ZipArchive::read(std::string_view member, std::uint64_t largest) const {
  const std::size_t index = index_of(member);
  zip_stat_t status;
  if (index == members_.size() || zip_stat_index(archive_.get(), index, 0, &status) != 0)
    throw InputError(fmt::format("{}: the archive lacks {:.200}; export it again", name_, member));
  if (status.encryption_method != ZIP_EM_NONE)
    throw InputError(fmt::format("{}: the archive is encrypted; save it without a password", name_));
  if (status.size > largest)
    throw InputError(
        fmt::format("{}: {:.200} expands to {} MiB, and the limit is {} MiB; export a smaller part", name_,
                    member, status.size >> 20, largest >> 20));

  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(zip_fopen_index(archive_.get(), index, 0),
                                                               zip_fclose);
  if (!file) throw damaged(name_, zip_strerror(archive_.get()));
  std::string content, piece(1 << 16, '\0');
  // The read that finds the end also checks the checksum.
  while (const zip_int64_t count = zip_fread(file.get(), piece.data(), piece.size())) {
    if (count < 0) throw damaged(name_, zip_file_strerror(file.get()));
    content.append(piece, 0, count);
    if (content.size() > status.size) break;
  }
  if (content.size() != status.size)
    throw damaged(name_, fmt::format("{:.200} is not of its stated size", member));
  return content;
}

}  // namespace htc3d
