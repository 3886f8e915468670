#include "core/parallel.h"

#include <algorithm>
#include <array>
#include <climits>
#include <string>
#include <thread>

#include "core/stopwatch.h"
#include "htc3d/core/error.h"

namespace htc3d {
namespace {

template <class T>
void reduce(std::span<T> values, MPI_Op operation, const Communicator& communicator) {
  if (communicator.size() == 1) return;
  // In pieces, because MPI counts are 32-bit and its scratch space grows with the message.
  constexpr std::size_t piece = 1 << 20;
  for (std::size_t first = 0; first < values.size(); first += piece)
    check_mpi(
        MPI_Allreduce(MPI_IN_PLACE, &values[first], static_cast<int>(std::min(piece, values.size() - first)),
                      std::is_same_v<T, float> ? MPI_FLOAT : MPI_DOUBLE, operation, communicator.handle()));
}

/// The name of the root's host on every rank, and then that of this rank's.
std::pair<std::string, std::string> host_names(MPI_Comm ranks) {
  std::array<char, MPI_MAX_PROCESSOR_NAME + 1> name{};
  int length = 0;
  check_mpi(MPI_Get_processor_name(name.data(), &length));
  const std::string own = name.data();
  check_mpi(MPI_Bcast(name.data(), MPI_MAX_PROCESSOR_NAME, MPI_CHAR, 0, ranks));
  return {name.data(), own};
}

}  // namespace

void check_mpi(int code) {
  if (code == MPI_SUCCESS) return;
  std::array<char, MPI_MAX_ERROR_STRING> text{};
  int length = 0;
  MPI_Error_string(code, text.data(), &length);
  throw Failure(std::string("MPI failed: ") + text.data());
}

bool completes(MPI_Request& request, std::optional<std::chrono::duration<double>> patience) {
  const Stopwatch stopwatch;
  for (int complete = 0;; std::this_thread::sleep_for(std::chrono::milliseconds(1))) {
    check_mpi(MPI_Test(&request, &complete, MPI_STATUS_IGNORE));
    if (complete != 0) return true;
    if (patience && stopwatch.seconds() > patience->count()) return false;
  }
}

Communicator::Communicator(MPI_Comm handle) : handle_(handle) {
  check_mpi(MPI_Comm_rank(handle, &rank_));
  check_mpi(MPI_Comm_size(handle, &size_));
}

std::pair<std::size_t, std::size_t> Communicator::share(std::size_t count) const {
  return {count * rank_ / size_, count * (rank_ + 1) / size_};
}

double Communicator::sum(double value) const {
  sum(std::span(&value, 1));
  return value;
}

double Communicator::max(double value) const {
  max(std::span(&value, 1));
  return value;
}

void Communicator::sum(std::span<double> values) const { reduce(values, MPI_SUM, *this); }
void Communicator::sum(std::span<float> values) const { reduce(values, MPI_SUM, *this); }
void Communicator::max(std::span<double> values) const { reduce(values, MPI_MAX, *this); }
void Communicator::max(std::span<float> values) const { reduce(values, MPI_MAX, *this); }

std::vector<int> Communicator::offsets(std::size_t count) const {
  const unsigned long mine = count;
  std::vector<unsigned long> counts(size_);
  check_mpi(MPI_Allgather(&mine, 1, MPI_UNSIGNED_LONG, counts.data(), 1, MPI_UNSIGNED_LONG, handle_));
  std::vector<int> starts{0};
  for (const unsigned long items : counts) {
    if (starts.back() + items > INT_MAX) throw Failure("more than 2^31 items cannot be gathered");
    starts.push_back(starts.back() + static_cast<int>(items));
  }
  return starts;
}

void Communicator::gather_items(const void* mine, void* all, std::size_t item_size,
                                const std::vector<int>& starts, bool everywhere) const {
  std::vector<int> counts(size_);
  for (int rank = 0; rank < size_; ++rank) counts[rank] = starts[rank + 1] - starts[rank];
  MPI_Datatype item = MPI_DATATYPE_NULL;
  check_mpi(MPI_Type_contiguous(static_cast<int>(item_size), MPI_BYTE, &item));
  check_mpi(MPI_Type_commit(&item));
  const int code =
      everywhere
          ? MPI_Allgatherv(mine, counts[rank_], item, all, counts.data(), starts.data(), item, handle_)
          : MPI_Gatherv(mine, counts[rank_], item, all, counts.data(), starts.data(), item, 0, handle_);
  check_mpi(MPI_Type_free(&item));
  check_mpi(code);
}

void Communicator::rethrow_together(const std::exception_ptr& error) const {
  int first = error ? rank_ : size_;
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, handle_));
  if (first == size_) return;

  int bad_input = 0;
  std::string message;
  if (first == rank_) {
    try {
      std::rethrow_exception(error);
    } catch (const InputError& cause) {
      bad_input = 1;
      message = cause.what();
    } catch (const std::bad_alloc&) {
      message = "out of memory; use a coarser mesh, or more ranks on more machines";
    } catch (const std::exception& cause) {
      message = cause.what();
    } catch (...) {
      message = "a library failed without giving a reason";
    }
  }
  // A file that only another host lacks would seem to be there.
  if (const auto [of_root, own] = host_names(handle_); first == rank_ && own != of_root)
    message += " (reported by the host " + own + ")";
  std::array<int, 2> header{bad_input, static_cast<int>(message.size())};
  check_mpi(MPI_Bcast(header.data(), 2, MPI_INT, first, handle_));
  message.resize(header[1]);
  check_mpi(MPI_Bcast(message.data(), header[1], MPI_CHAR, first, handle_));
  if (header[0] != 0) throw InputError(message);
  throw Failure(message);
}

}  // namespace htc3d
