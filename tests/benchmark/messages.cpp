#include "messages.h"

#include <fmt/format.h>

#include "core/statistics.h"
#include "core/stopwatch.h"
#include "htc3d/core/error.h"

namespace htc3d {
namespace {

template <class Work>
double median_seconds(int runs, const Work& work) {
  std::vector<double> seconds;
  for (int run = 0; run < runs; ++run) {
    const Stopwatch stopwatch;
    work();
    seconds.push_back(stopwatch.seconds());
  }
  return median(seconds);
}

/// Half the time that a message takes to the other rank and back.
double one_way_seconds(int bytes, int runs, const Communicator& communicator) {
  std::vector<char> message(bytes);
  const int other = 1 - communicator.rank();
  const auto send = [&] {
    check_mpi(MPI_Send(message.data(), bytes, MPI_CHAR, other, 0, communicator.handle()));
  };
  return median_seconds(runs,
                        [&] {
                          if (communicator.is_root()) send();
                          check_mpi(MPI_Recv(message.data(), bytes, MPI_CHAR, other, 0, communicator.handle(),
                                             MPI_STATUS_IGNORE));
                          if (!communicator.is_root()) send();
                        }) /
         2;
}

}  // namespace

std::string measure_messages(const Communicator& communicator) {
  if (communicator.size() != 2) throw Failure("messages are measured between two ranks");
  constexpr int large = 4'000'000;
  const double latency = one_way_seconds(8, 500, communicator);
  const double sum = median_seconds(500, [&] { static_cast<void>(communicator.sum(1.0)); });
  const double bandwidth = large / one_way_seconds(large, 20, communicator);
  return fmt::format(R"({{"latency_us": {:.1f}, "sum_us": {:.1f}, "bandwidth_gb_s": {:.1f}}})", 1e6 * latency,
                     1e6 * sum, bandwidth / 1e9);
}

}  // namespace htc3d
