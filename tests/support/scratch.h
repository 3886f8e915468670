#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <functional>
#include <initializer_list>
#include <string>
#include <string_view>

namespace htc3d::test {

/// A new empty folder, removed with the object.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  /// Writes a file, and the folders above it, and returns its path.
  std::filesystem::path write(const std::filesystem::path& name, std::string_view content) const;

 private:
  std::filesystem::path path_;
};

std::string read_bytes(const std::filesystem::path& file);

/// A file of the repository.
std::filesystem::path source_path(const std::filesystem::path& relative);

/// A file of the reference material, which lies in `shared` beside the repository where it is present.
std::filesystem::path shared_path(const std::filesystem::path& relative);

/// Whether `work` throws an InputError whose message holds each of `parts`.
testing::AssertionResult refuses(const std::function<void()>& work,
                                 std::initializer_list<std::string_view> parts);

}  // namespace htc3d::test

#define SKIP_WITHOUT_SHARED()                                 \
  if (!std::filesystem::exists(htc3d::test::shared_path(""))) \
  GTEST_SKIP() << "needs the reference material in ../shared"
