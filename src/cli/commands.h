#pragma once

#include <vector>

#include "cli/command.h"

namespace htc3d::cli {

Command init_command();
Command mesh_command();

/// Every command, in the order of the help.
inline std::vector<Command> commands() {
  return {
      init_command(),
      mesh_command(),
  };
}

}  // namespace htc3d::cli
