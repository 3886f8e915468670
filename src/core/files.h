#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace htc3d {

/// Writes a whole file or, with a Failure, leaves what was there.
void write_file(const std::filesystem::path& file, std::string_view content);

/// The SHA-256 checksum of a file, as `sha256sum` prints it.
std::string sha256(const std::filesystem::path& file);

/// Results on their way into an output folder. They are written into a hidden folder within it, and replace
/// earlier ones only when all are complete. One process owns the object; others may write at its paths.
class StagedOutput {
 public:
  /// An InputError unless `folder` can be made and written, and writing the files and folders `names` in it
  /// would spare all `inputs`. Leaves nothing behind, so it can come before a long solve.
  static void check(const std::filesystem::path& folder, const std::vector<std::string>& names,
                    const std::vector<std::filesystem::path>& inputs);

  /// Makes `folder` if need be, and clears away what killed runs had staged in it.
  explicit StagedOutput(const std::filesystem::path& folder);
  StagedOutput(const StagedOutput&) = delete;
  StagedOutput& operator=(const StagedOutput&) = delete;
  /// Removes what was not committed.
  ~StagedOutput();

  /// Where to write the file or folder that is to become `folder / name`.
  [[nodiscard]] std::filesystem::path path(const std::filesystem::path& name) const {
    return staging_ / name;
  }

  /// Moves everything into place, replacing files and folders of the same names and nothing else. On a
  /// Failure the earlier results are put back.
  void commit();

 private:
  std::filesystem::path folder_, staging_;
  std::vector<std::filesystem::path> made_;  ///< the folders that did not exist, innermost first
  int lock_ = -1;                            ///< tells other runs that the staging folder is in use
};

}  // namespace htc3d
