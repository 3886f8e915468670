#pragma once

#include <filesystem>
#include <string_view>
#include <vector>

namespace htc3d::fuzz {

/// Feeds bytes to one parser. An InputError is a fine answer; any other exception, a crash, a hang or a huge
/// allocation is a fault.
struct Target {
  std::string_view name;
  std::string_view seed_tests;  ///< a GoogleTest filter; the files that those tests write are the seeds
  void (*run)(std::string_view bytes);
};

std::vector<Target>& targets();

/// For a parser that takes a path: the bytes as a file of this name, in a folder that is this process's own.
std::filesystem::path as_file(std::string_view bytes, std::string_view name);

}  // namespace htc3d::fuzz

/// FUZZ_TARGET(nastran, "Nastran.*") { parse_nastran(bytes, "a.bdf"); }
#define FUZZ_TARGET(name, seed_tests)                                               \
  static void fuzz_##name(std::string_view bytes);                                  \
  [[maybe_unused]] static const bool fuzz_##name##_listed =                         \
      (::htc3d::fuzz::targets().push_back({#name, seed_tests, fuzz_##name}), true); \
  static void fuzz_##name(std::string_view bytes)
