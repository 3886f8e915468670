#include "core/input/isolation.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cmath>
#include <csignal>
#include <fstream>
#include <mutex>
#include <optional>

namespace htc3d {
namespace {

/// What the second process may allocate. The largest HDF5 chunk, 1 GiB, is held up to three times.
constexpr rlim_t most_added_bytes = rlim_t{4} << 30;

enum class Outcome : std::uint64_t { answer, bad_input, failure };

struct RequestHeader {
  IsolatedTask task = nullptr;  ///< a fork keeps addresses
  double seconds = 0;
  std::uint64_t length = 0;
};

struct AnswerHeader {
  Outcome outcome = Outcome::answer;
  std::uint64_t length = 0;
};

// These two are set in the second process only.
std::atomic<int>* open_calls = nullptr;
double allowed_seconds = 0;

/// Repeats a send or a recv until all bytes have passed. Returns false if the other process is gone.
template <class Transfer, class Byte>
bool transfer_all(Transfer transfer, int socket, Byte* bytes, std::size_t count) {
  while (count > 0) {
    const ssize_t passed = transfer(socket, bytes, count, MSG_NOSIGNAL);
    if (passed < 0 && errno == EINTR) continue;
    if (passed <= 0) return false;
    bytes += passed;
    count -= passed;
  }
  return true;
}

template <class Header>
bool send_with(int socket, Header header, const std::string& bytes) {
  header.length = bytes.size();
  return transfer_all(send, socket, reinterpret_cast<const char*>(&header), sizeof header) &&
         transfer_all(send, socket, bytes.data(), bytes.size());
}

template <class Header>
bool receive_with(int socket, Header& header, std::string& bytes) {
  if (!transfer_all(recv, socket, reinterpret_cast<char*>(&header), sizeof header)) return false;
  bytes.resize(header.length);
  return transfer_all(recv, socket, bytes.data(), bytes.size());
}

/// SIGPROF ends the process when it has worked for this long.
void restart_timer() {
  const itimerval timer{.it_value = {.tv_sec = static_cast<time_t>(std::ceil(allowed_seconds))}};
  setitimer(ITIMER_PROF, &timer, nullptr);
}

/// MPI and PETSc catch a crash to abort all ranks, and a signal that asks htc3d to stop reaches this process
/// too, which must last until its parent has done so.
void reset_signals() {
  for (const int number : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP, SIGPROF})
    std::signal(number, SIG_DFL);
  for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGUSR1, SIGUSR2}) std::signal(number, SIG_IGN);
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
}

void limit_resources() {
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  rlim_t pages = 0;
  if (rlimit space{}; std::ifstream("/proc/self/statm") >> pages && getrlimit(RLIMIT_AS, &space) == 0) {
    space.rlim_cur = std::min(space.rlim_cur, pages * sysconf(_SC_PAGESIZE) + most_added_bytes);
    setrlimit(RLIMIT_AS, &space);
  }
}

/// The life of the second process. It keeps none of its parent's files, and so none of its locks.
[[noreturn]] void serve(int socket, int output) noexcept {
  constexpr int kept_socket = 3;
  socket = fcntl(socket, F_DUPFD, kept_socket + 1);
  dup2(output, STDOUT_FILENO);
  dup2(output, STDERR_FILENO);
  dup2(socket, kept_socket);
  close(STDIN_FILENO);
  closefrom(kept_socket + 1);
  reset_signals();
  limit_resources();
  RequestHeader header;
  for (std::string bytes; receive_with(kept_socket, header, bytes); bytes = {}) {
    allowed_seconds = header.seconds;
    restart_timer();
    Message request(std::move(bytes));
    try {
      send_with(kept_socket, AnswerHeader{Outcome::answer}, header.task(request).bytes());
    } catch (const InputError& error) {
      send_with(kept_socket, AnswerHeader{Outcome::bad_input}, error.what());
    } catch (const std::exception& error) {
      send_with(kept_socket, AnswerHeader{Outcome::failure}, error.what());
    }
  }
  _exit(0);
}

/// The second process, as its parent sees it.
class Child {
 public:
  Child() {
    std::array<int, 2> sockets{-1, -1}, pipe{-1, -1};
    shared_ =
        mmap(nullptr, sizeof(std::atomic<int>), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (shared_ != MAP_FAILED && socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, sockets.data()) == 0 &&
        pipe2(pipe.data(), O_CLOEXEC | O_NONBLOCK) == 0) {
      calls_ = new (shared_) std::atomic<int>(0);
      id_ = fork();
    }
    if (id_ == 0) {
      open_calls = calls_;
      close(sockets[0]);
      serve(sockets[1], pipe[1]);
    }
    if (id_ < 0) obstacle_ = std::strerror(errno);
    close(sockets[1]);
    close(pipe[1]);
    socket_ = sockets[0];
    output_ = pipe[0];
  }
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child() {
    if (id_ > 0 && getpid() == parent_) {
      kill(id_, SIGKILL);
      await_end();
    }
    close(socket_);
    close(output_);
    if (shared_ != MAP_FAILED) munmap(shared_, sizeof *calls_);
  }

  [[nodiscard]] bool is_alive() {
    if (id_ > 0 && getpid() == parent_ && waitpid(id_, nullptr, WNOHANG) == 0) return true;
    id_ = -1;
    return false;
  }

  Message ask(const RequestHeader& header, const Message& request, const std::string& file,
              std::string_view library) {
    if (id_ < 0) throw Failure(fmt::format("{}: no process can be started to read it ({})", file, obstacle_));
    AnswerHeader answer;
    std::string bytes;
    if (!send_with(socket_, header, request.bytes()) || !receive_with(socket_, answer, bytes))
      explain_death(file, library);
    if (answer.outcome == Outcome::bad_input) throw InputError(bytes);
    if (answer.outcome == Outcome::failure) throw Failure(fmt::format("{}: {}", file, bytes));
    return Message(std::move(bytes));
  }

 private:
  /// The signal that ended the process, or 0.
  int await_end() {
    int status = 0;
    while (waitpid(id_, &status, 0) < 0 && errno == EINTR) continue;
    id_ = -1;
    return WIFSIGNALED(status) ? WTERMSIG(status) : 0;
  }

  [[noreturn]] void explain_death(const std::string& file, std::string_view library) {
    const int signal = await_end();
    if (signal == SIGKILL)
      throw Failure(file + ": the process that was reading it was killed, perhaps for lack of memory");
    std::string output(1 << 14, '\0');
    output.resize(std::max<ssize_t>(0, read(output_, output.data(), output.size())));
    throw ReaderCrash(file,
                      fmt::format("{} {} it", library, signal == SIGPROF ? "finds no end in" : "crashes on"),
                      *calls_ > 0, std::move(output));
  }

  pid_t parent_ = getpid(), id_ = -1;
  int socket_ = -1, output_ = -1;
  void* shared_ = MAP_FAILED;
  std::atomic<int>* calls_ = nullptr;  ///< the child's open calls of a library, in memory that both see
  std::string obstacle_;
};

// One child serves the whole process, since it must exist before any recording does.
std::mutex child_in_use;
std::optional<Child> child;

Child& living_child() { return child && child->is_alive() ? *child : child.emplace(); }

}  // namespace

Message run_isolated(IsolatedTask task, const Message& request, double seconds, const std::string& file,
                     std::string_view library) {
  const std::scoped_lock lock(child_in_use);
  try {
    return living_child().ask({task, seconds}, request, file, library);
  } catch (...) {
    child.reset();  // a library that has met damage is not trusted with the next file
    throw;
  }
}

void start_isolated_process() {
  const std::scoped_lock lock(child_in_use);
  living_child();
}

LibraryCall::LibraryCall() {
  if (open_calls == nullptr) return;
  restart_timer();
  ++*open_calls;
}

LibraryCall::~LibraryCall() {
  if (open_calls != nullptr) --*open_calls;
}

bool LibraryCall::is_running() { return open_calls != nullptr && *open_calls > 0; }

}  // namespace htc3d
