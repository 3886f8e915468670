#pragma once

/// \file
/// How a case is read, and where it is solved.

#include <string>
#include <vector>

#include "htc3d/core/ranks.h"

namespace htc3d {

/// Set the members by name, as in `{.overrides = {"time.end=60"}}`, since later releases may add others.
struct CaseOptions {
  std::vector<std::string> overrides;  ///< Each is "key.path=value", as after `--set`.
  bool show_progress = false;          ///< Whether the first rank reports on standard error.
  Ranks ranks;                         ///< Those that share the work.
};

}  // namespace htc3d
