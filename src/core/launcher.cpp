#include "core/launcher.h"

#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <string>

namespace htc3d {
namespace {

/// The target of a link in the parent's folder of /proc; empty if it cannot be read.
std::filesystem::path parent_link(const std::string& name) {
  std::error_code ignored;
  return std::filesystem::read_symlink("/proc/" + std::to_string(getppid()) + "/" + name, ignored);
}

}  // namespace

bool is_child_of_mpirun() {
  const std::filesystem::path program = parent_link("exe").filename();
  return program == "orterun" || program == "prterun";  // mpirun of Open MPI 4 and of 5
}

bool standard_error_reaches_terminal() {
  const char* const kind = std::getenv("TERM");
  if (kind == nullptr || std::string(kind) == "dumb") return false;
  if (!is_child_of_mpirun()) return isatty(STDERR_FILENO) == 1;
  const std::string target = parent_link("fd/2");
  return target.starts_with("/dev/pts/") || target.starts_with("/dev/tty");
}

}  // namespace htc3d
