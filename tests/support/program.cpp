#include "support/program.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <optional>
#include <string_view>
#include <system_error>
#include <thread>

#include "htc3d/core/error.h"
#include "support/scratch.h"

namespace htc3d::test {
namespace {

using namespace std::chrono_literals;

/// MPI_Init leaves variables that would make a child take itself for a rank of this job.
std::vector<char*> clean_environment() {
  std::vector<char*> kept;
  for (char** variable = environ; *variable != nullptr; ++variable) {
    const std::string_view text = *variable;
    if (!text.starts_with("OMPI_") && !text.starts_with("ORTE_") && !text.starts_with("PMI"))
      kept.push_back(*variable);
  }
  kept.push_back(nullptr);
  return kept;
}

void check(int code, const std::string& program) {
  if (code != 0) throw Failure(program + " cannot be started: " + std::generic_category().message(code));
}

pid_t spawn(std::vector<std::string> words, const std::filesystem::path& out,
            const std::filesystem::path& err) {
  std::vector<char*> pointers(words.size() + 1);
  for (std::size_t i = 0; i < words.size(); ++i) pointers[i] = words[i].data();
  posix_spawn_file_actions_t files;
  check(posix_spawn_file_actions_init(&files), words[0]);
  check(posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0), words[0]);
  check(posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, out.c_str(), O_WRONLY | O_CREAT, 0600),
        words[0]);
  check(posix_spawn_file_actions_addopen(&files, STDERR_FILENO, err.c_str(), O_WRONLY | O_CREAT, 0600),
        words[0]);
  pid_t child = 0;
  const int code =
      posix_spawnp(&child, pointers[0], &files, nullptr, pointers.data(), clean_environment().data());
  posix_spawn_file_actions_destroy(&files);
  check(code, words[0]);
  return child;
}

std::optional<int> wait_for(pid_t child, std::chrono::seconds timeout) {
  const auto deadline = std::chrono::steady_clock::now() + timeout;
  for (; std::chrono::steady_clock::now() < deadline; std::this_thread::sleep_for(5ms))
    if (int state = 0; waitpid(child, &state, WNOHANG) == child)
      return WIFEXITED(state) ? WEXITSTATUS(state) : 128 + WTERMSIG(state);
  return std::nullopt;
}

}  // namespace

std::string htc3d_path() { return HTC3D_PROGRAM; }

std::vector<std::string> mpirun_words() {
  std::vector<std::string> words{HTC3D_MPIRUN, "--oversubscribe", "--bind-to", "none"};
  if (geteuid() == 0) words.emplace_back("--allow-run-as-root");
  return words;
}

ProgramResult run_program(const std::vector<std::string>& words, std::chrono::seconds timeout) {
  const Scratch scratch;
  const std::filesystem::path out = scratch.path() / "out", err = scratch.path() / "err";
  const pid_t child = spawn(words, out, err);
  if (const std::optional<int> status = wait_for(child, timeout))
    return {*status, read_bytes(out), read_bytes(err)};
  // Gently first, so that mpirun takes its ranks with it.
  for (const int signal : {SIGTERM, SIGKILL})
    if (kill(child, signal) != 0 || wait_for(child, 10s)) break;
  throw Failure(words[0] + " did not end in time; it had printed: " + read_bytes(err));
}

ProgramResult run_htc3d(const std::vector<std::string>& arguments, int ranks, std::chrono::seconds timeout) {
  std::vector<std::string> words;
  if (ranks > 1) {
    words = mpirun_words();
    words.insert(words.end(), {"-np", std::to_string(ranks)});
  }
  words.push_back(htc3d_path());
  words.insert(words.end(), arguments.begin(), arguments.end());
  return run_program(words, timeout);
}

}  // namespace htc3d::test
