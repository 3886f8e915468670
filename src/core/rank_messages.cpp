#include "core/rank_messages.h"

#include <algorithm>
#include <cstdint>

namespace htc3d {
namespace {

constexpr int tag = 3117;  // unlike those of a program that uses the library

/// Calls `move(bytes, count)` for the size and then for the content, in pieces, since MPI's counts are
/// 32-bit.
template <class Move>
Message transfer(std::string bytes, Move move) {
  std::uint64_t size = bytes.size();
  check_mpi(move(&size, sizeof size));
  bytes.resize(size);
  constexpr std::size_t piece = 1 << 30;
  for (std::size_t first = 0; first < size; first += piece)
    check_mpi(move(&bytes[first], static_cast<int>(std::min(piece, bytes.size() - first))));
  return Message(std::move(bytes));
}

}  // namespace

void send(const Message& message, int rank, const Communicator& communicator) {
  transfer(message.bytes(), [&](void* bytes, int count) {
    return MPI_Send(bytes, count, MPI_BYTE, rank, tag, communicator.handle());
  });
}

Message receive(int rank, const Communicator& communicator) {
  return transfer({}, [&](void* bytes, int count) {
    return MPI_Recv(bytes, count, MPI_BYTE, rank, tag, communicator.handle(), MPI_STATUS_IGNORE);
  });
}

Message from_root(const Message& message, const Communicator& communicator) {
  return transfer(message.bytes(), [&](void* bytes, int count) {
    return MPI_Bcast(bytes, count, MPI_BYTE, 0, communicator.handle());
  });
}

}  // namespace htc3d
