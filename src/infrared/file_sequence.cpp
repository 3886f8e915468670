#include "infrared/file_sequence.h"

#include <fmt/format.h>
#include <fnmatch.h>

#include <algorithm>
#include <charconv>

#include "core/text.h"
#include "htc3d/core/error.h"

namespace htc3d {
namespace {

using Path = std::filesystem::path;
constexpr std::string_view digits = "0123456789";

/// Only * is special: brackets and question marks are ordinary in names.
std::string shell_pattern(const std::string& name) {
  std::string pattern;
  for (const char c : name) {
    if (c == '[' || c == '?' || c == '\\') pattern += '\\';
    pattern += c;
  }
  return pattern;
}

std::vector<Path> matching_files(const Path& pattern) {
  const std::string wanted = shell_pattern(pattern.filename());
  std::vector<std::pair<std::string, Path>> found;
  std::error_code error;
  std::filesystem::directory_iterator entry(pattern.has_parent_path() ? pattern.parent_path() : ".", error);
  for (; !error && entry != std::filesystem::directory_iterator(); entry.increment(error)) {
    const std::string name = entry->path().filename();
    std::error_code reported_on_opening;
    if (fnmatch(wanted.c_str(), name.c_str(), FNM_PERIOD | FNM_CASEFOLD) == 0 &&
        !entry->is_directory(reported_on_opening))
      found.emplace_back(natural_key(name), pattern.parent_path() / name);
  }
  if (error || found.empty())
    throw InputError(fmt::format("{}: no file matches{}; check the folder and the pattern", pattern.string(),
                                 error ? " (" + error.message() + ")" : ""));
  std::sort(found.begin(), found.end());
  std::vector<Path> files;
  files.reserve(found.size());
  for (auto& [key, file] : found) files.push_back(std::move(file));
  return files;
}

std::uint64_t last_number(const Path& file) {
  const std::string stem = file.stem();
  const std::size_t last = stem.find_last_of(digits);
  std::uint64_t number = 0;
  if (last != std::string::npos)
    std::from_chars(&stem[stem.find_last_not_of(digits, last) + 1], &stem[last + 1], number);
  return number;
}

/// Numbers that mostly rise by one step count frames. Others, such as clock times, say nothing of gaps.
void warn_of_gap(const std::vector<Path>& files, Warnings& warnings) {
  std::vector<float> steps;
  for (std::size_t i = 1; i < files.size(); ++i)
    steps.push_back(static_cast<float>(last_number(files[i]) - last_number(files[i - 1])));
  const float usual = quantile(steps, 0.4);
  const auto odd = std::find_if(steps.begin(), steps.end(), [&](float step) { return step != usual; });
  const std::size_t regular = std::count(steps.begin(), steps.end(), usual), at = odd - steps.begin();
  if (odd == steps.end() || 2 * regular < steps.size()) return;
  warnings.push_back(
      fmt::format("{} follows {}, which breaks the numbering of the frames. If a file is missing "
                  "or extra, later frames get wrong times; check the folder.",
                  files[at + 1].string(), files[at].filename().string()));
}

class FileSequence final : public Recording {
 public:
  FileSequence(const std::vector<Path>& files, const std::string& name, RecordingOptions options)
      : options_(std::move(options)) {
    for (std::size_t i = 0; i < files.size() && contents_.damage.empty(); ++i) {
      try {
        append(*open_recording_file(files[i], options_), name);
      } catch (const InputError& error) {
        // A recorder that is stopped leaves its last file in any state.
        if (!options_.accept_cut_off || i == 0 || i + 1 < files.size()) throw;
        contents_.damage = error.what();
      }
    }
    std::vector<double>& stamps = contents_.stamps;
    const bool stands = stamps.size() > 1 && std::equal(stamps.begin() + 1, stamps.end(), stamps.begin());
    if (stands || stamps.size() != count()) stamps.clear();
    carry_past_midnight(stamps);
    if (stamps.empty()) warn_of_gap(files, contents_.warnings);
  }

 private:
  void append(const Recording& part, const std::string& name) {
    const Contents& added = part.contents();
    if (starts_.empty()) {
      contents_ = added;
      contents_.count = 0;
      contents_.stamps.clear();
      contents_.files.clear();
    }
    // Each file may be packed to its own range.
    const bool both_rescaled = added.rescaled && contents_.rescaled;
    if (both_rescaled && part.saturation() != saturation()) contents_.saturation.reset();
    if (part.size() != size() || (part.saturation() != saturation() && !both_rescaled) ||
        added.unit != contents_.unit)
      throw InputError(
          fmt::format("{}: its frames ({} x {}) differ in size, pixel type or unit from the first of {} "
                      "({} x {}); move it away, or narrow the pattern",
                      part.files().front().string(), part.size().width, part.size().height, name,
                      size().width, size().height));
    if (!contents_.planck_changes && (added.planck != contents_.planck || added.planck_changes))
      contents_.planck_changes =
          count() + (added.planck != contents_.planck ? 0 : added.planck_changes.value_or(0));
    contents_.damage = added.damage;
    // One file's warnings stand for those of all.
    if (contents_.warnings.empty()) contents_.warnings = added.warnings;
    contents_.files.insert(contents_.files.end(), added.files.begin(), added.files.end());
    parts_.push_back(added.files.front());
    starts_.push_back(contents_.count);
    contents_.count += part.count();
    check_recording_limits(size().width, size().height, count(), name);
    contents_.stamps.insert(contents_.stamps.end(), part.stamps().begin(), part.stamps().end());
  }

  void read_frame(std::size_t frame, std::span<float> values) override {
    const std::size_t index = std::upper_bound(starts_.begin(), starts_.end(), frame) - starts_.begin() - 1;
    if (!open_ || index != open_index_) open_ = open_recording_file(parts_[index], options_);
    open_index_ = index;
    open_->read(frame - starts_[index], values);
  }

  RecordingOptions options_;
  std::vector<Path> parts_;
  std::vector<std::size_t> starts_;  ///< each file's first frame
  std::unique_ptr<Recording> open_;  ///< only one, since a process may hold few files open
  std::size_t open_index_ = 0;
};

}  // namespace

std::string natural_key(std::string_view name) {
  constexpr std::size_t padded_length = 32;
  std::string key;
  while (!name.empty()) {
    const std::size_t length = std::min(name.find_first_not_of(digits), name.size());
    if (length > 0 && length < padded_length) key.append(padded_length - length, '0');
    const std::string_view piece = name.substr(0, std::max<std::size_t>(length, 1));
    key += piece;
    name.remove_prefix(piece.size());
  }
  return lower_case(key);
}

std::unique_ptr<Recording> open_file_sequence(const Path& pattern, const RecordingOptions& options) {
  return std::make_unique<FileSequence>(matching_files(pattern), pattern.string(), options);
}

}  // namespace htc3d
