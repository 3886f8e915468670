#pragma once

#include <algorithm>
#include <numeric>
#include <tuple>

#include "mesh/raw_mesh.h"

namespace htc3d {

/// An edge, a face or a tetrahedron by its rising corners, with the place where it was found.
template <std::size_t Corners>
struct Simplex {
  std::array<NodeIndex, Corners> corners;
  std::uint32_t owner;

  bool operator<(const Simplex& other) const {
    for (std::size_t i = 0; i < Corners; ++i)
      if (corners[i] != other.corners[i]) return corners[i] < other.corners[i];
    return owner < other.owner;
  }
};

template <std::size_t Corners>
std::array<NodeIndex, Corners> rising(std::array<NodeIndex, Corners> corners) {
  for (std::size_t end = Corners - 1; end > 0; --end)
    for (std::size_t i = 0; i < end; ++i)
      std::tie(corners[i], corners[i + 1]) =
          std::pair(std::min(corners[i], corners[i + 1]), std::max(corners[i], corners[i + 1]));
  return corners;
}

/// The simplices `corners_of(0)` to `corners_of(count - 1)`, sorted, so that equal ones are neighbours.
/// Counting them out by their lowest corner leaves only short runs to sort.
template <std::size_t Corners, class CornersOf>
std::vector<Simplex<Corners>> sorted_simplices(std::size_t count, std::size_t nodes, CornersOf corners_of) {
  std::vector<std::uint32_t> next(nodes + 1);
  for (std::uint32_t i = 0; i < count; ++i) ++next[rising<Corners>(corners_of(i))[0] + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<Simplex<Corners>> simplices(count);
  for (std::uint32_t i = 0; i < count; ++i) {
    const auto corners = rising<Corners>(corners_of(i));
    simplices[next[corners[0]]++] = {corners, i};
  }
  for (std::size_t node = 0, start = 0; node < nodes; start = next[node++])
    std::sort(simplices.begin() + start, simplices.begin() + next[node]);
  return simplices;
}

/// Fills `mesh.faces` and `mesh.face_groups` from `mesh.tetrahedra`, whose nodes are numbered as in `raw`.
/// Tetrahedra that overlap at a face are an InputError.
void find_boundary(Mesh& mesh, const RawMesh& raw, const std::string& source, Warnings& warnings);

/// Makes a group's members rise, each once.
void sort_members(Group& group);

/// A point as messages show it. Unlike an element's number, it means the same in every format and viewer.
std::string to_text(const Vector3& point);

}  // namespace htc3d
