#include "mesh/box_tree.h"

#include <algorithm>
#include <numeric>

namespace htc3d {

BoxTree::BoxTree(const std::vector<Item>& items) {
  std::vector<std::uint32_t> order(items.size());
  std::iota(order.begin(), order.end(), 0);
  nodes_.reserve(2 * items.size());
  if (!items.empty()) add_nodes(items, order.begin(), order.end());
}

void BoxTree::add_nodes(const std::vector<Item>& items, Indices first, Indices last) {
  Item cover = items[*first];
  for (auto index = first; index != last; ++index) {
    const Item& item = items[*index];
    cover.base = std::min(cover.base, item.base);
    for (int axis = 0; axis < 3; ++axis) {
      cover.box.low[axis] = std::min(cover.box.low[axis], item.box.low[axis]);
      cover.box.high[axis] = std::max(cover.box.high[axis], item.box.high[axis]);
    }
  }
  const std::size_t node = nodes_.size();
  nodes_.push_back({.cover = cover, .item = *first});
  if (last - first == 1) return;

  const Vector3 extent = cover.box.high - cover.box.low;
  const int axis = extent.x >= std::max(extent.y, extent.z) ? 0 : extent.y >= extent.z ? 1 : 2;
  const auto place = [&](std::uint32_t i) { return items[i].box.low[axis] + items[i].box.high[axis]; };
  const auto middle = first + (last - first) / 2;
  std::nth_element(first, middle, last,
                   [&](std::uint32_t a, std::uint32_t b) { return place(a) < place(b); });
  add_nodes(items, first, middle);
  nodes_[node].second_child = nodes_.size();
  add_nodes(items, middle, last);
}

double BoxTree::bound(std::uint32_t node, const Vector3& point) const {
  const auto& [box, base] = nodes_[node].cover;
  const Vector3 below = box.low - point, above = point - box.high;
  return base + norm({std::max(std::max(below.x, above.x), 0.0), std::max(std::max(below.y, above.y), 0.0),
                      std::max(std::max(below.z, above.z), 0.0)});
}

}  // namespace htc3d
