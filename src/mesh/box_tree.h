#pragma once

#include <limits>
#include <vector>

#include "mesh/mesh.h"

namespace htc3d {

/// Finds, among many items in boxes, the one that costs least from a point, where cost grows with distance.
class BoxTree {
 public:
  struct Item {
    BoundingBox box;
    double base = 0;  ///< its cost from a point is at least this plus the distance to its box
  };

  explicit BoxTree(const std::vector<Item>& items);

  /// Calls `cost(index)` for each item that might cost less than `limit` and all before it. Returns the least
  /// cost, or `limit`.
  template <class Cost>
  double least(const Vector3& point, double limit, const Cost& cost) const {
    if (!nodes_.empty()) descend(0, bound(0, point), point, limit, cost);
    return limit;
  }

 private:
  /// The first child follows its parent.
  struct Node {
    Item cover;
    std::uint32_t second_child = 0;  ///< 0 in a leaf
    std::uint32_t item = 0;
  };
  using Indices = std::vector<std::uint32_t>::iterator;

  void add_nodes(const std::vector<Item>& items, Indices first, Indices last);
  [[nodiscard]] double bound(std::uint32_t node, const Vector3& point) const;

  template <class Cost>
  void descend(std::uint32_t node, double its_bound, const Vector3& point, double& limit,
               const Cost& cost) const {
    if (its_bound >= limit) return;
    if (nodes_[node].second_child == 0) {
      limit = std::min(limit, cost(nodes_[node].item));
      return;
    }
    std::pair near{bound(node + 1, point), node + 1};
    std::pair far{bound(nodes_[node].second_child, point), nodes_[node].second_child};
    if (far < near) std::swap(near, far);
    descend(near.second, near.first, point, limit, cost);
    descend(far.second, far.first, point, limit, cost);
  }

  std::vector<Node> nodes_;
};

inline constexpr double no_limit = std::numeric_limits<double>::infinity();

}  // namespace htc3d
