#include "core/output/folder_claim.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdint>

#include "htc3d/core/error.h"

// A claim is a lock on one byte of the folder, at a place that follows from the name. A folder opens for
// reading only, so it takes only shared locks; but the kernel tells whether another descriptor has one.

namespace htc3d {
namespace {

namespace fs = std::filesystem;

/// The folders that must be made for `folder` to exist, innermost first.
std::vector<fs::path> missing_folders(const fs::path& folder) {
  std::vector<fs::path> missing;
  std::error_code ignored;
  for (fs::path path = fs::absolute(folder);
       path.has_relative_path() && !fs::exists(fs::symlink_status(path, ignored)); path = path.parent_path())
    missing.push_back(path);
  return missing;
}

/// By the FNV-1a hash, which unlike std::hash is the same in every build.
off_t byte_of(const std::string& name) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const unsigned char letter : name) hash = (hash ^ letter) * 0x100000001b3;
  return static_cast<off_t>(hash >> 2);
}

/// A length of 0 stands for all bytes.
bool is_locked_by_another(int descriptor, off_t start, off_t length) {
  struct flock range = {.l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = start, .l_len = length};
  return fcntl(descriptor, F_OFD_GETLK, &range) == 0 && range.l_type != F_UNLCK;
}

void lock_byte(int descriptor, off_t byte) {
  struct flock range = {.l_type = F_RDLCK, .l_whence = SEEK_SET, .l_start = byte, .l_len = 1};
  fcntl(descriptor, F_OFD_SETLK, &range);
}

bool is_still_there(int descriptor, const fs::path& folder) {
  struct stat opened = {}, named = {};
  return fstat(descriptor, &opened) == 0 && stat(folder.c_str(), &named) == 0 &&
         opened.st_ino == named.st_ino;
}

}  // namespace

void refuse_unwritable(const fs::path& folder, const std::error_code& error) {
  throw InputError(fmt::format("{}: the output folder cannot be written ({}); choose another folder",
                               folder.string(), error.message()));
}

FolderClaim::FolderClaim(const fs::path& folder) {
  if (folder.empty()) throw InputError("the output folder has an empty name; give one, such as results");
  std::error_code error;
  // A run that fails removes the folders that it made, and may do so between any two of these steps.
  for (int attempt = 0; attempt < 5; ++attempt) {
    made_ = missing_folders(folder);
    fs::create_directories(folder, error);
    if (error) continue;
    descriptor_ = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    error = {descriptor_ < 0 ? errno : ENOENT, std::generic_category()};
    if (descriptor_ < 0) continue;
    if (const Turn turn(*this); is_still_there(descriptor_, folder)) {
      lock_byte(descriptor_, byte_of(""));  // no file has this name, so it only shows that a run is here
      return;
    }
    close(descriptor_);
  }
  refuse_unwritable(folder, error);
}

FolderClaim::~FolderClaim() {
  if (const Turn turn(*this); !is_locked_by_another(descriptor_, 0, 0))
    for (const fs::path& folder : made_) rmdir(folder.c_str());  // succeeds only while it is empty
  close(descriptor_);
}

std::optional<std::string> FolderClaim::take(const std::vector<std::string>& names) {
  const Turn turn(*this);
  for (const std::string& name : names)
    if (is_locked_by_another(descriptor_, byte_of(name), 1)) return name;
  for (const std::string& name : names) lock_byte(descriptor_, byte_of(name));
  return std::nullopt;
}

FolderClaim::Turn::Turn(const FolderClaim& claim) : descriptor_(claim.descriptor_) {
  // Not for ever, since the run may have been started by `flock FOLDER htc3d ...`, which holds this lock.
  constexpr int most_milliseconds = 5000;
  for (int waited = 0; waited < most_milliseconds; ++waited) {
    if (flock(descriptor_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) return;
    usleep(1000);
  }
}

FolderClaim::Turn::~Turn() { flock(descriptor_, LOCK_UN); }

}  // namespace htc3d
