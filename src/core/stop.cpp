#include "core/stop.h"

#include <atomic>

namespace htc3d {
namespace {

std::atomic<bool> asked = false;  // a signal handler can reach nothing but a global

void note_signal(int /*number*/) { asked = true; }

void catch_signal(int number, int flags, struct sigaction& earlier) {
  struct sigaction action {};
  action.sa_handler = note_signal;
  action.sa_flags = SA_RESTART | flags;
  if (sigaction(number, &action, &earlier) != 0) throw Failure("signals cannot be caught");
}

}  // namespace

StopSignals::StopSignals() {
  // Slurm and mpirun may each send a SIGTERM, so a second one must not kill.
  catch_signal(SIGTERM, 0, terminate_);
  catch_signal(SIGINT, SA_RESETHAND, interrupt_);
}

StopSignals::~StopSignals() {
  sigaction(SIGTERM, &terminate_, nullptr);
  sigaction(SIGINT, &interrupt_, nullptr);
  asked = false;
}

void stop_if_asked(const Communicator& communicator) {
  if (communicator.max(asked ? 1 : 0) > 0)
    throw Stopped("stopped by a signal; earlier results are untouched");
}

}  // namespace htc3d
