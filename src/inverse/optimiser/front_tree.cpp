#include "inverse/optimiser/front_tree.h"

#include <Eigen/OrderingMethods>
#include <numeric>
#include <utility>

#include "core/rank_messages.h"

namespace htc3d {
namespace {

using Sparse = Eigen::SparseMatrix<double>;
using Front = FrontTree::Front;

std::vector<Front> find_fronts(const Sparse& upper, std::vector<int>& front_of) {
  // The elimination tree, and each column's count of entries below the diagonal.
  const auto size = static_cast<int>(upper.rows());
  std::vector<int> parents(size, -1), counts(size), visited(size, -1);
  for (int row = 0; row < size; ++row)
    for (Sparse::InnerIterator entry(upper, row); entry; ++entry)
      for (int column = entry.index(); column < row && visited[column] != row; column = parents[column]) {
        if (parents[column] < 0) parents[column] = row;
        ++counts[column];
        visited[column] = row;
      }

  // A column joins its child's front if that stores few zeros.
  constexpr int widest = 96, few_zeros = 32;
  std::vector<Front> fronts;
  for (int column = 0; column < size; ++column) {
    if (column == 0 || parents[column - 1] != column || fronts.back().width == widest ||
        fronts.back().width * (counts[column] + 1 - counts[column - 1]) > few_zeros + counts[column])
      fronts.push_back({.first = column});
    ++fronts.back().width;
    front_of.push_back(static_cast<int>(fronts.size()) - 1);
  }
  for (Front& front : fronts)
    if (const int parent = parents[front.first + front.width - 1]; parent >= 0) {
      front.parent = front_of[parent];
      fronts[front.parent].children.push_back(front_of[front.first]);
    }
  return fronts;
}

void find_rows(const Sparse& lower, std::vector<Front>& fronts) {
  std::vector<int> place_of(lower.rows()), taken_by(lower.rows(), -1);
  for (Front& front : fronts) {
    const int end = front.first + front.width;
    const auto take = [&](int row) {
      if (row >= end && std::exchange(taken_by[row], front.first) != front.first) front.below.push_back(row);
    };
    for (int column = front.first; column < end; ++column)
      for (Sparse::InnerIterator entry(lower, column); entry; ++entry) take(entry.index());
    for (const int child : front.children)
      for (const int row : fronts[child].below) take(row);
    std::sort(front.below.begin(), front.below.end());
    for (int k = 0; k < std::ssize(front.below); ++k) place_of[front.below[k]] = front.width + k;
    for (const int child : front.children)
      for (const int row : fronts[child].below)
        fronts[child].places.push_back(row < end ? row - front.first : place_of[row]);
  }
}

/// Returns which fronts lie above the subtrees. The work is counted in stored entries.
std::vector<bool> share_out(std::vector<Front>& fronts, int ranks) {
  const auto work_of = [](const Front& front) {
    return front.width * (front.width + std::ssize(front.below));
  };
  std::vector<std::ptrdiff_t> in_subtree(fronts.size());
  std::ptrdiff_t total = 0;
  for (std::size_t index = 0; index < fronts.size(); ++index) {
    total += work_of(fronts[index]);
    in_subtree[index] += work_of(fronts[index]);
    if (fronts[index].parent >= 0) in_subtree[fronts[index].parent] += in_subtree[index];
  }
  constexpr std::ptrdiff_t subtrees_a_rank = 6;  // so many even out to a few percent
  std::vector<bool> is_above(fronts.size());
  std::vector<int> subtrees;
  for (int index = 0; index < std::ssize(fronts); ++index)
    is_above[index] =
        ranks > 1 && in_subtree[index] > total / (subtrees_a_rank * ranks) && !fronts[index].children.empty();
  for (int index = 0; index < std::ssize(fronts); ++index)
    if (!is_above[index] && (fronts[index].parent < 0 || is_above[fronts[index].parent]))
      subtrees.push_back(index);

  std::stable_sort(subtrees.begin(), subtrees.end(),
                   [&](int a, int b) { return in_subtree[a] > in_subtree[b]; });
  std::vector<std::ptrdiff_t> loads(ranks), loads_above(ranks);
  for (const int root : subtrees) {
    const auto least = std::min_element(loads.begin(), loads.end());
    *least += in_subtree[root];
    fronts[root].rank = static_cast<int>(least - loads.begin());
  }
  for (std::size_t index = fronts.size(); index-- > 0;)
    if (Front& front = fronts[index]; front.parent >= 0 && !is_above[front.parent])
      front.rank = fronts[front.parent].rank;
  for (std::size_t index = 0; index < fronts.size(); ++index) {
    if (!is_above[index]) continue;
    Front& front = fronts[index];
    // A long chain of fronts stays on one rank, and where branches meet the rank with less to do takes over.
    const auto burden = [&](int child) {
      return std::pair(!is_above[child], loads_above[fronts[child].rank]);
    };
    front.rank = fronts[*std::min_element(front.children.begin(), front.children.end(), [&](int a, int b) {
                   return burden(a) < burden(b);
                 })].rank;
    loads_above[front.rank] += work_of(front);
  }
  return is_above;
}

std::vector<Front> order_fronts(const Sparse& lower, std::vector<int>& turns, std::vector<int>& front_of) {
  Eigen::PermutationMatrix<Eigen::Dynamic> order;
  Eigen::AMDOrdering<int>()(lower.selfadjointView<Eigen::Lower>(), order);
  order = order.inverse().eval();
  turns.assign(order.indices().begin(), order.indices().end());
  Sparse ordered(lower.rows(), lower.rows());
  ordered.selfadjointView<Eigen::Lower>() = lower.selfadjointView<Eigen::Lower>().twistedBy(order);
  std::vector<Front> fronts = find_fronts(ordered.transpose(), front_of);
  find_rows(ordered, fronts);
  return fronts;
}

/// Gives every rank the root's fronts.
void send_round(std::vector<Front>& fronts, const Communicator& communicator) {
  if (communicator.size() == 1) return;
  const auto with_members = [](Front& front, auto use) {
    use(front.first, front.width, front.parent, front.children, front.below, front.places);
  };
  Message message;
  for (Front& front : fronts) with_members(front, [&](const auto&... members) { message.put(members...); });
  fronts.resize(as_on_root(fronts.size(), communicator));
  message = from_root(message, communicator);
  if (communicator.is_root()) return;
  for (Front& front : fronts) with_members(front, [&](auto&... members) { message.take(members...); });
}

}  // namespace

FrontTree::FrontTree(const Sparse& lower, const Communicator& its_ranks) : communicator(its_ranks) {
  communicator.on_root([&] { fronts = order_fronts(lower, turns, front_of); });
  broadcast(communicator, turns, front_of);
  send_round(fronts, communicator);

  const std::vector<bool> is_above = share_out(fronts, communicator.size());
  int crossings = 0;
  for (int index = 0; index < std::ssize(fronts); ++index) {
    Front& front = fronts[index];
    if (front.parent >= 0 && fronts[front.parent].rank != front.rank) front.crossing = crossings++;
    if (is_own(index))
      own.push_back(index);
    else if (front.parent < 0 || !is_own(front.parent))
      for (std::vector<int>* rows : {&front.below, &front.places}) *rows = std::vector<int>();
  }
  std::stable_partition(own.begin(), own.end(), [&](int index) { return !is_above[index]; });
}

}  // namespace htc3d
