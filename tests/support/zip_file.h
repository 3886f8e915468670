#pragma once

#include <map>
#include <string>

namespace htc3d::test {

/// The bytes of a zip archive with these paths and contents. Stored members make better seeds for fuzzing.
std::string zip_bytes(const std::map<std::string, std::string>& members, bool deflate = false);

}  // namespace htc3d::test
