#include "core/output/output.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <fnmatch.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <map>
#include <set>
#include <utility>

#include "core/files.h"
#include "core/output/manifest.h"
#include "htc3d/core/error.h"

namespace htc3d {
namespace {

namespace fs = std::filesystem;
using Names = std::vector<std::string>;

constexpr std::string_view staging_prefix = ".htc3d-staging-";

fs::path make_unique_folder(const fs::path& parent, std::string_view prefix) {
  std::string pattern = parent / fmt::format("{}XXXXXX", prefix);
  if (mkdtemp(pattern.data()) == nullptr) refuse_unwritable(parent, {errno, std::generic_category()});
  return pattern;
}

/// What has this name, without following a link.
fs::file_status status_of(const fs::path& path) {
  std::error_code ignored;
  return fs::symlink_status(path, ignored);
}

/// The entries of `folder / below`, as paths from `folder`.
Names entries_of(const fs::path& folder, const fs::path& below) {
  Names names;
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder / below, ignored))
    names.push_back(below / entry.path().filename());
  std::sort(names.begin(), names.end());
  return names;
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
  for (const std::string& name : entries_of(folder, "")) {
    const int lock = name.starts_with(staging_prefix) ? lock_folder(folder / name) : -1;
    if (lock < 0) continue;
    fs::remove_all(folder / name, ignored);
    close(lock);
  }
}

/// All or none.
std::error_code move_all(const std::vector<std::pair<fs::path, fs::path>>& moves) {
  std::error_code error, ignored;
  std::size_t done = 0;
  while (!error && done < moves.size()) {
    fs::create_directories(moves[done].second.parent_path(), error);
    if (!error) fs::rename(moves[done].first, moves[done].second, error);
    if (!error) ++done;
  }
  while (error && done-- > 0) fs::rename(moves[done].second, moves[done].first, ignored);
  return error;
}

}  // namespace

Output::Output(const fs::path& folder, Names names, const Paths& inputs)
    : folder_(folder), names_(std::move(names)), claim_(folder_) {
  begin({FolderClaim::whole}, inputs);
}

Output::Output(const fs::path& file, const Paths& inputs)
    : folder_(file.has_parent_path() ? file.parent_path() : "."), names_{file.filename()}, claim_(folder_) {
  begin({}, inputs);
}

Output::~Output() { clear_staging(); }

void Output::begin(Names claims, const Paths& inputs) {
  claims.insert(claims.end(), names_.begin(), names_.end());
  if (const auto name = claim_.take(claims))
    throw InputError(
        fmt::format("{}: another run of htc3d is writing there; wait for it to end, or choose another output",
                    (*name == FolderClaim::whole ? folder_ : folder_ / *name).string()));
  // Only a trial tells: permission bits say nothing of read-only disks, quotas or root.
  static_cast<void>(path());
  clear_staging();
  spare(inputs);
  refuse_foreign(in_the_way(), Manifest(folder_));
}

Names Output::in_the_way() const {
  std::set<std::string> below, found;
  for (const std::string& name : names_)
    if (const std::size_t slash = name.find('/'); slash != std::string::npos) {
      const std::string folder = *below.insert(name.substr(0, slash)).first;
      if (fs::is_directory(status_of(folder_ / folder))) {
        for (const std::string& entry : entries_of(folder_, folder))
          if (fnmatch(name.c_str(), entry.c_str(), FNM_EXTMATCH) == 0) found.insert(entry);
      } else if (fs::exists(status_of(folder_ / folder))) {
        found.insert(folder);
      }
    }
  for (const std::string& name : names_)
    if (name.find('/') == std::string::npos && !below.contains(name) && fs::exists(status_of(folder_ / name)))
      found.insert(name);
  Names names(found.begin(), found.end());
  // A refusal names only the first few, and those at the top tell the most.
  std::stable_partition(names.begin(), names.end(),
                        [](const std::string& name) { return name.find('/') == std::string::npos; });
  return names;
}

void Output::spare(const Paths& inputs) const {
  std::map<std::pair<dev_t, ino_t>, std::string> outputs;
  struct stat status = {};
  for (const std::string& name : in_the_way())
    if (stat((folder_ / name).c_str(), &status) == 0) outputs[{status.st_dev, status.st_ino}] = name;
  for (const fs::path& input : inputs)
    if (stat(input.c_str(), &status) == 0 && outputs.contains({status.st_dev, status.st_ino}))
      throw InputError(
          fmt::format("{}: writing {} there would overwrite the input {}; choose another output folder",
                      folder_.string(), outputs.at({status.st_dev, status.st_ino}), input.string()));
}

void Output::refuse_foreign(const Names& names, const Manifest& manifest) const {
  Names foreign;
  std::copy_if(names.begin(), names.end(), std::back_inserter(foreign),
               [&](const std::string& name) { return !manifest.is_own(name); });
  if (foreign.empty()) return;
  constexpr std::ptrdiff_t most_named = 8;
  const std::ptrdiff_t count = std::ssize(foreign);
  std::string others;
  if (count > 1)
    others = fmt::format(" Also in the way: {}{}.",
                         fmt::join(foreign.begin() + 1, foreign.begin() + std::min(count, most_named), ", "),
                         count > most_named ? fmt::format(" and {} more", count - most_named) : "");
  throw InputError(fmt::format(
      "{}: {}, so htc3d will not overwrite it. Move it away or delete it, or choose another output.{}",
      (folder_ / foreign[0]).string(),
      manifest.lists(foreign[0]) ? "this has been changed since htc3d wrote it"
                                 : "this exists already, and is not as htc3d writes it",
      others));
}

fs::path Output::path(const fs::path& name) {
  if (staging_.empty()) {
    const FolderClaim::Turn turn(claim_);
    remove_abandoned_staging(folder_);
    staging_ = make_unique_folder(folder_, staging_prefix);
    staging_lock_ = lock_folder(staging_);
  }
  return staging_ / name;
}

void Output::clear_staging() {
  std::error_code ignored;
  if (!staging_.empty()) fs::remove_all(std::exchange(staging_, {}), ignored);
  if (staging_lock_ >= 0) close(std::exchange(staging_lock_, -1));
}

void Output::commit() {
  std::map<std::string, std::string> checksums;
  Names folders;
  for (const std::string& name : entries_of(path(), "")) {
    if (!fs::is_directory(staging_ / name)) {
      checksums[name] = sha256(staging_ / name);
      continue;
    }
    folders.push_back(name);
    for (const std::string& entry : entries_of(staging_, name)) checksums[entry] = sha256(staging_ / entry);
  }

  // The folder is looked at again, since the user may have saved something there during the work.
  const FolderClaim::Turn turn(claim_);
  Manifest manifest(folder_);
  Names leaving;
  for (const std::string& name : folders)
    if (const auto status = status_of(folder_ / name); fs::exists(status) && !fs::is_directory(status))
      leaving.push_back(name);
  for (const auto& [name, checksum] : checksums)
    if (fs::exists(status_of(folder_ / name))) leaving.push_back(name);
  refuse_foreign(leaving, manifest);
  for (const std::string& folder : folders)
    for (const std::string& name : entries_of(folder_, folder))
      if (!checksums.contains(name) && manifest.lists(name) && manifest.is_own(name)) leaving.push_back(name);

  // A run that is killed half-way loses nothing: the manifest has both the old and the new files, and the old
  // ones wait outside the staging folder.
  for (const auto& [name, checksum] : checksums) manifest.allow(name, checksum);
  manifest.save();
  const fs::path earlier = make_unique_folder(folder_, ".htc3d-earlier-");
  std::vector<std::pair<fs::path, fs::path>> moves;
  moves.reserve(leaving.size() + checksums.size());
  for (const std::string& name : leaving) moves.emplace_back(folder_ / name, earlier / name);
  for (const auto& [name, checksum] : checksums) moves.emplace_back(staging_ / name, folder_ / name);
  if (const std::error_code error = move_all(moves)) {
    for (const std::string& name : folders) rmdir((earlier / name).c_str());
    rmdir(earlier.c_str());
    throw Failure(fmt::format("{}: the results cannot be moved into place ({}); choose another output folder",
                              folder_.string(), error.message()));
  }
  std::error_code ignored;
  fs::remove_all(earlier, ignored);
  for (const std::string& name : folders) fs::create_directory(folder_ / name, ignored);
  for (const auto& [name, checksum] : checksums) manifest.set(name, checksum);
  manifest.prune();
  manifest.save();
  clear_staging();
}

}  // namespace htc3d
