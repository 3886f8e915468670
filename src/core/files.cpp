#include "core/files.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <openssl/evp.h>
#include <sys/file.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <memory>
#include <utility>

#include "core/text.h"
#include "htc3d/core/error.h"

namespace htc3d {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view staging_prefix = ".htc3d-staging-";

std::error_code last_error() { return {errno, std::generic_category()}; }

fs::path make_unique_folder(const fs::path& parent, std::string_view prefix, std::error_code& error) {
  std::string pattern = parent / fmt::format("{}XXXXXX", prefix);
  error = mkdtemp(pattern.data()) == nullptr ? last_error() : std::error_code();
  return pattern;
}

/// Whether anything has this name, be it a dangling link.
bool is_taken(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(fs::symlink_status(path, ignored));
}

/// The folders that must be made for `folder` to exist, innermost first.
std::vector<fs::path> missing_folders(const fs::path& folder) {
  std::vector<fs::path> missing;
  for (fs::path path = fs::absolute(folder); path.has_relative_path() && !is_taken(path);
       path = path.parent_path())
    missing.push_back(path);
  return missing;
}

InputError unwritable(const fs::path& folder, const std::error_code& error) {
  return InputError(fmt::format("{}: the output folder cannot be written ({}); choose another folder",
                                folder.string(), error.message()));
}

/// Whether `input` is `output` or lies within it, under its own name or through links.
bool lies_within(const fs::path& input, const fs::path& output) {
  std::error_code ignored;
  const fs::path named = fs::absolute(input, ignored).lexically_normal();
  for (fs::path path : {named, fs::weakly_canonical(input, ignored)})
    for (; path.has_relative_path(); path = path.parent_path())
      if (fs::equivalent(path, output, ignored)) return true;
  return false;
}

/// A descriptor that holds the folder's lock until it is closed or the process dies; -1 if that fails.
int lock_folder(const fs::path& folder) {
  const int descriptor = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
  if (descriptor < 0 || flock(descriptor, LOCK_EX | LOCK_NB) == 0) return descriptor;
  close(descriptor);
  return -1;
}

void remove_abandoned_staging(const fs::path& folder) {
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, ignored)) {
    if (!entry.path().filename().string().starts_with(staging_prefix)) continue;
    // An empty one may have been made a moment ago by a run that is about to lock it.
    const int lock = fs::is_empty(entry.path(), ignored) ? -1 : lock_folder(entry.path());
    if (lock < 0) continue;
    fs::remove_all(entry.path(), ignored);
    close(lock);
  }
}

std::error_code write_and_close(std::FILE* stream, std::string_view content) {
  const bool written = std::fwrite(content.data(), 1, content.size(), stream) == content.size() &&
                       std::fflush(stream) == 0 && fsync(fileno(stream)) == 0;
  const std::error_code error = written ? std::error_code() : last_error();
  return std::fclose(stream) == 0 || error ? error : last_error();
}

}  // namespace

void write_file(const fs::path& file, std::string_view content) {
  const fs::path draft = file.parent_path() / fmt::format(".{}.{}", file.filename().string(), getpid());
  std::FILE* const stream = std::fopen(draft.c_str(), "wb");
  std::error_code error = stream == nullptr ? last_error() : write_and_close(stream, content);
  if (!error) fs::rename(draft, file, error);
  if (!error) return;
  std::error_code ignored;
  fs::remove(draft, ignored);
  throw Failure(fmt::format("{}: cannot be written ({}); check the folder and the free space", file.string(),
                            error.message()));
}

std::string sha256(const fs::path& file) {
  input_file_size(file);  // refuses folders and devices, which may never end
  const auto check = [&](bool succeeded) {
    if (!succeeded)
      throw Failure(file.string() + ": the checksum cannot be taken; check that it is readable");
  };
  const std::unique_ptr<EVP_MD_CTX, decltype(&EVP_MD_CTX_free)> context(EVP_MD_CTX_new(), EVP_MD_CTX_free);
  check(context && EVP_DigestInit_ex(context.get(), EVP_sha256(), nullptr) == 1);
  std::ifstream stream(file, std::ios::binary);
  std::vector<char> block(1 << 18);
  while (stream.read(block.data(), std::ssize(block)).gcount() > 0)
    check(EVP_DigestUpdate(context.get(), block.data(), stream.gcount()) == 1);
  std::array<unsigned char, 32> digest{};
  check(stream.eof() && !stream.bad() && EVP_DigestFinal_ex(context.get(), digest.data(), nullptr) == 1);
  return fmt::format("{:02x}", fmt::join(digest, ""));
}

void StagedOutput::check(const fs::path& folder, const std::vector<std::string>& names,
                         const std::vector<fs::path>& inputs) {
  if (folder.empty()) throw InputError("the output folder has an empty name; give one, such as results");
  // Only a trial tells: permission bits say nothing of read-only disks, quotas or root.
  const std::vector<fs::path> missing = missing_folders(folder);
  std::error_code error;
  const fs::path trial =
      make_unique_folder(missing.empty() ? folder : missing.back().parent_path(), staging_prefix, error);
  if (error) throw unwritable(folder, error);
  fs::remove(trial, error);

  for (const std::string& name : names) {
    const fs::path output = fs::weakly_canonical(folder, error) / name;
    if (!is_taken(output)) continue;
    for (const fs::path& input : inputs)
      if (lies_within(input, output))
        throw InputError(
            fmt::format("{}: writing {} there would overwrite the input {}; choose another output folder",
                        folder.string(), name, input.string()));
  }
}

StagedOutput::StagedOutput(const fs::path& folder) : folder_(folder), made_(missing_folders(folder)) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) throw unwritable(folder, error);
  remove_abandoned_staging(folder);
  staging_ = make_unique_folder(folder, staging_prefix, error);
  if (error) throw unwritable(folder, error);
  lock_ = lock_folder(staging_);
}

StagedOutput::~StagedOutput() {
  std::error_code ignored;
  fs::remove_all(staging_, ignored);
  if (lock_ >= 0) close(lock_);
  for (const fs::path& folder : made_) rmdir(folder.c_str());  // succeeds only while it is empty
}

void StagedOutput::commit() {
  std::error_code error;
  // Not within the staging folder, so that even a run killed half-way loses nothing.
  const fs::path earlier = make_unique_folder(folder_, ".htc3d-earlier-", error);
  std::vector<std::pair<fs::path, fs::path>> moves;
  for (const fs::directory_entry& entry : fs::directory_iterator(staging_)) {
    const fs::path name = entry.path().filename();
    if (is_taken(folder_ / name)) moves.emplace_back(folder_ / name, earlier / name);
    moves.emplace_back(entry.path(), folder_ / name);
  }
  std::size_t done = 0;
  while (!error && done < moves.size()) {
    fs::rename(moves[done].first, moves[done].second, error);
    if (!error) ++done;
  }
  std::error_code ignored;
  if (error) {
    while (done-- > 0) fs::rename(moves[done].second, moves[done].first, ignored);
    rmdir(earlier.c_str());
    throw Failure(fmt::format("{}: the results cannot be moved into place ({}); choose another output folder",
                              folder_.string(), error.message()));
  }
  fs::remove_all(earlier, ignored);
  made_.clear();
}

}  // namespace htc3d
