#include <algorithm>
#include <cmath>
#include <cstdint>

#include "surface/features.h"

namespace htc3d {
namespace {

/// Whether `test` holds for the index of any of the up to eight points around one.
template <class Test>
bool any_neighbour(const HeightMap& map, std::size_t i, std::size_t j, Test test) {
  for (std::size_t row = j - (j > 0); row <= j + 1 && row < map.ny; ++row)
    for (std::size_t column = i - (i > 0); column <= i + 1 && column < map.nx; ++column)
      if ((row != j || column != i) && test(row * map.nx + column)) return true;
  return false;
}

struct Summit {
  double height;
  std::size_t point;
  bool operator<(const Summit& other) const { return height < other.height; }
};

/// The points with no higher neighbour. Of equal neighbours the first stands for all.
std::vector<Summit> summits(const HeightMap& map, double sign) {
  std::vector<Summit> found;
  for (std::size_t j = 0; j < map.ny; ++j)
    for (std::size_t i = 0; i < map.nx; ++i) {
      const Summit here{sign * map.at(i, j), j * map.nx + i};
      const auto outranks = [&](std::size_t other) {
        const double height = sign * map.heights[other];
        return other < here.point ? height >= here.height : height > here.height;
      };
      if (!std::isnan(here.height) && !any_neighbour(map, i, j, outranks)) found.push_back(here);
    }
  return found;
}

enum class Ground : std::uint8_t { unvisited, this_hill, higher_hill };

/// Spreads from a summit over the ground above `level`, and tells whether it met no higher summit's ground.
/// Summits come in falling order, so no point needs a second visit.
bool stands_alone(const HeightMap& map, double sign, std::size_t summit, double level,
                  std::vector<Ground>& ground) {
  if (ground[summit] != Ground::unvisited) return false;
  std::vector<std::size_t> hill{summit};
  ground[summit] = Ground::this_hill;
  const auto spread = [&](std::size_t point) {
    if (ground[point] == Ground::unvisited && sign * map.heights[point] > level) {
      ground[point] = Ground::this_hill;
      hill.push_back(point);
    }
    return ground[point] == Ground::higher_hill;
  };
  bool alone = true;
  for (std::size_t next = 0; alone && next < hill.size(); ++next)
    alone = !any_neighbour(map, hill[next] % map.nx, hill[next] / map.nx, spread);
  for (const std::size_t point : hill) ground[point] = Ground::higher_hill;
  return alone;
}

}  // namespace

std::vector<double> highest_peaks(const HeightMap& map, double sign, double prominence, std::size_t count) {
  std::vector<Summit> waiting = summits(map, sign);
  std::make_heap(waiting.begin(), waiting.end());
  std::vector<Ground> ground(map.heights.size(), Ground::unvisited);
  std::vector<double> peaks;
  for (; !waiting.empty() && peaks.size() < count; waiting.pop_back()) {
    std::pop_heap(waiting.begin(), waiting.end());
    const Summit summit = waiting.back();
    if (stands_alone(map, sign, summit.point, summit.height - prominence, ground))
      peaks.push_back(summit.height);
  }
  return peaks;
}

}  // namespace htc3d
