#pragma once

#include <csignal>

#include "core/parallel.h"
#include "htc3d/core/error.h"

namespace htc3d {

/// The user or a batch system asked the job to stop.
class Stopped : public Failure {
 public:
  using Failure::Failure;
};

/// While it lives, SIGTERM and SIGINT only ask for a stop, which `stop_if_asked` carries out at a safe
/// place. A second SIGINT ends the process at once.
class StopSignals {
 public:
  StopSignals();
  StopSignals(const StopSignals&) = delete;
  StopSignals& operator=(const StopSignals&) = delete;
  ~StopSignals();

 private:
  struct sigaction terminate_ {};
  struct sigaction interrupt_ {};
};

/// Throws Stopped on every rank if any has been asked to stop.
void stop_if_asked(const Communicator& communicator);

}  // namespace htc3d
