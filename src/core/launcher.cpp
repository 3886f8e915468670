#include "core/launcher.h"

#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <string>

#include "core/parallel.h"

namespace htc3d {
namespace {

/// The target of a link in the parent's folder of /proc; empty if it cannot be read.
std::filesystem::path parent_link(const std::string& name) {
  std::error_code ignored;
  return std::filesystem::read_symlink("/proc/" + std::to_string(getppid()) + "/" + name, ignored);
}

std::string environment(const char* name) {
  const char* const value = std::getenv(name);
  return value != nullptr ? value : "";
}

constexpr const char* session_variable = "OMPI_MCA_orte_tmpdir_base";

/// A new folder where Open MPI would put its own. The path is empty if none can be made.
struct SessionFolder {
  std::string path = "/tmp";
  pid_t owner = getpid();

  SessionFolder() {
    for (const char* name : {"TMP", "TEMP", "TMPDIR", session_variable})
      if (!environment(name).empty()) path = environment(name);
    path += "/htc3d-mpi-XXXXXX";
    if (mkdtemp(path.data()) == nullptr) path.clear();
  }
  SessionFolder(const SessionFolder&) = delete;
  SessionFolder& operator=(const SessionFolder&) = delete;
  ~SessionFolder() { remove(); }

  void remove() const {
    std::error_code ignored;
    if (!path.empty() && getpid() == owner) std::filesystem::remove_all(path, ignored);
  }
};

}  // namespace

bool is_lone_process() {
  return (environment("OMPI_COMM_WORLD_SIZE") + environment("PMIX_RANK") + environment("PMI_RANK") +
          environment("SLURM_PROCID"))
      .empty();
}

void start_mpi(int* argc, char*** argv) {
  if (!is_lone_process()) return check_mpi(MPI_Init(argc, argv));
  static const SessionFolder folder;
  const std::string given = environment(session_variable);
  if (!folder.path.empty()) setenv(session_variable, folder.path.c_str(), 1);
  check_mpi(MPI_Init(argc, argv));
  // Programs that this one starts must not share the folder.
  if (given.empty())
    unsetenv(session_variable);
  else
    setenv(session_variable, given.c_str(), 1);
  // Without a daemon nothing uses it after the start, and so even a kill leaves nothing behind.
  if (environment("OMPI_MCA_ess_singleton_isolated") == "1") folder.remove();
}

bool is_child_of_mpirun() {
  const std::filesystem::path program = parent_link("exe").filename();
  // mpirun of Open MPI 4 and of 5, and the daemons that stand for it on other hosts.
  return program == "orterun" || program == "prterun" || program == "orted" || program == "prted";
}

bool standard_error_reaches_terminal() {
  const char* const kind = std::getenv("TERM");
  if (kind == nullptr || std::string(kind) == "dumb") return false;
  if (!is_child_of_mpirun()) return isatty(STDERR_FILENO) == 1;
  const std::string target = parent_link("fd/2");
  return target.starts_with("/dev/pts/") || target.starts_with("/dev/tty");
}

}  // namespace htc3d
