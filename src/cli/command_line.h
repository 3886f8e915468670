#pragma once

#include <string>
#include <vector>

#include "cli/command.h"

namespace htc3d::cli {

/// Does what the words after the program's name ask for: a command, its help, or the version.
ExitStatus run_command_line(const std::vector<std::string>& words, const std::vector<Command>& commands,
                            const Communicator& communicator);

/// "htc3d invert CASE -o DIR [--json]"
std::string usage(const Command& command);

/// "-o, --output DIR"
std::string long_form(const Option& option);

}  // namespace htc3d::cli
