#pragma once

#include <map>
#include <string>
#include <vector>

namespace htc3d {

/// Doubts about a result, each a whole sentence or two with the remedy. Every rank collects the same list.
using Warnings = std::vector<std::string>;

/// Where a table of settings was written, so that a fault found later can name the file, line and key.
struct Origin {
  std::string table;                          ///< such as "case.toml: camera.0"
  std::map<std::string, std::string> places;  ///< "start" -> "case.toml:34: camera.0.start"

  /// The place of a key of this table, given as a dotted path.
  [[nodiscard]] std::string of(const std::string& key) const {
    const auto found = places.find(key);
    if (found != places.end()) return found->second;
    return table.empty() ? key : table + "." + key;
  }
};

}  // namespace htc3d
