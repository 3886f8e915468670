#pragma once

#include <Eigen/SparseCore>
#include <algorithm>
#include <vector>

#include "core/parallel.h"

namespace htc3d {

/// The order in which the multifrontal method (Duff and Reid 1983) eliminates the unknowns of a sparse
/// symmetric matrix, and which rank does what. It depends only on the pattern, so one tree serves many
/// matrices.
///
/// Whole subtrees go to one rank each (Geist and Ng 1989), and a front above them to the rank of one of its
/// children.
struct FrontTree {
  /// From the pattern of the lower triangle, which only the root needs. Collective.
  FrontTree(const Eigen::SparseMatrix<double>& lower, const Communicator& its_ranks);

  /// Unknowns that are eliminated together. They are numbered in the order of elimination.
  struct Front {
    int first = 0, width = 0;
    int parent = -1, rank = 0;
    int crossing = -1;          ///< where the parent is another rank's, a number for the messages to it
    std::vector<int> children;  ///< rising
    // These two are kept only for this rank's fronts and their children.
    std::vector<int> below;   ///< the later unknowns that its own are coupled to, rising
    std::vector<int> places;  ///< of those among the parent's own unknowns and then those below it
  };

  /// The front that takes this entry of the matrix.
  [[nodiscard]] int front_of_entry(Eigen::Index row, Eigen::Index column) const {
    return front_of[std::min(turns[row], turns[column])];
  }
  [[nodiscard]] bool is_own(int front) const { return fronts[front].rank == communicator.rank(); }

  Communicator communicator;
  std::vector<int> turns;     ///< each unknown's number in the order of elimination
  std::vector<int> front_of;  ///< by that number
  std::vector<Front> fronts;  ///< children before their parents
  std::vector<int> own;       ///< this rank's fronts, those that wait for no other rank first
};

}  // namespace htc3d
