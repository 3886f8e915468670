#pragma once

#include <cstdio>
#include <deque>
#include <filesystem>
#include <limits>
#include <memory>
#include <vector>

namespace htc3d {

/// A value at each node of the finest space, ghosts included.
using State = std::vector<double>;

/// How much memory one history may take on this rank, and where the rest goes.
struct Storage {
  double bytes = std::numeric_limits<double>::infinity();
  std::filesystem::path folder;
};

/// One rank's state at every step. If they do not all fit, only those last used stay in memory, and the
/// others wait in a nameless file. A reference holds until three other steps have been asked for.
class History {
 public:
  History(std::size_t steps, const State& everywhere, const Storage& storage);

  const State& operator[](std::size_t step) const { return fetch(step); }
  State& edit(std::size_t step);

 private:
  State& fetch(std::size_t step) const;
  void put_away(std::size_t step) const;
  void check(bool succeeded) const;

  std::size_t size_;
  std::filesystem::path folder_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{nullptr, &std::fclose};
  mutable std::vector<State> states_;  ///< empty where put away
  mutable std::vector<bool> edited_;
  mutable std::deque<std::size_t> recent_;  ///< the steps in memory, the last used first
};

}  // namespace htc3d
