#pragma once

#include "cli/command.h"

// What is installed beside the program, written from its own table of commands so that it cannot lag.

namespace htc3d::cli {

/// In troff, for man.
std::string manual_page(const std::vector<Command>& commands);

std::string bash_completion(const std::vector<Command>& commands);

}  // namespace htc3d::cli
