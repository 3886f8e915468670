#include "inverse/optimiser/sparse_ldlt.h"

#include <algorithm>
#include <deque>
#include <numeric>
#include <utility>

#include "htc3d/core/error.h"

namespace htc3d {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using Front = FrontTree::Front;

/// Passes matrices between a front and its parent, whichever ranks have the two. Sending never waits.
class Post {
 public:
  explicit Post(const FrontTree& tree) : tree_(tree) {}
  Post(const Post&) = delete;
  Post& operator=(const Post&) = delete;
  ~Post() { MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE); }

  void send(int child, MatrixXd matrix) {
    const Front& front = tree_.fronts[child];
    if (front.crossing < 0) {
      kept_.resize(tree_.fronts.size());
      kept_[child] = std::move(matrix);
      return;
    }
    const MatrixXd& sent = sent_.emplace_back(std::move(matrix));
    check_mpi(MPI_Isend(sent.data(), static_cast<int>(sent.size()), MPI_DOUBLE, other_rank(front),
                        front.crossing, tree_.communicator.handle(), &requests_.emplace_back()));
  }

  MatrixXd receive(int child, Index rows, Index columns) {
    const Front& front = tree_.fronts[child];
    if (front.crossing < 0) return std::move(kept_[child]);
    MatrixXd matrix(rows, columns);
    check_mpi(MPI_Recv(matrix.data(), static_cast<int>(matrix.size()), MPI_DOUBLE, other_rank(front),
                       front.crossing, tree_.communicator.handle(), MPI_STATUS_IGNORE));
    return matrix;
  }

 private:
  [[nodiscard]] int other_rank(const Front& child) const {
    return child.rank == tree_.communicator.rank() ? tree_.fronts[child.parent].rank : child.rank;
  }

  const FrontTree& tree_;
  std::vector<MatrixXd> kept_;
  std::deque<MatrixXd> sent_;
  std::vector<MPI_Request> requests_;
};

/// The entries of this rank's fronts, in the lower triangle of the order of elimination.
struct EntriesByFront {
  EntriesByFront(const FrontTree& tree, SparseLdlt::Entries given) : starts(tree.fronts.size() + 1) {
    std::erase_if(given, [&](const auto& entry) {
      return !tree.is_own(tree.front_of_entry(entry.row(), entry.col()));
    });
    for (const auto& entry : given) ++starts[tree.front_of_entry(entry.row(), entry.col())];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    entries.resize(given.size());
    for (const auto& entry : given) {
      const auto [column, row] = std::minmax(tree.turns[entry.row()], tree.turns[entry.col()]);
      entries[--starts[tree.front_of[column]]] = {row, column, entry.value()};
    }
  }
  [[nodiscard]] std::span<const Eigen::Triplet<double>> of(int front) const {
    return std::span(entries).subspan(starts[front], starts[front + 1] - starts[front]);
  }

  std::vector<std::size_t> starts;
  SparseLdlt::Entries entries;
};

/// Adds the lower triangle that a child leaves to its parent's own `columns` and to the `remainder` below
/// them.
void add_remainder(const MatrixXd& passed, const std::vector<int>& places, MatrixXd& columns,
                   MatrixXd& remainder) {
  for (Index j = 0; j < std::ssize(places); ++j) {
    const Index offset = places[j] < columns.cols() ? 0 : columns.cols();
    double* target = (offset == 0 ? columns : remainder).col(places[j] - offset).data();
    for (Index i = j; i < std::ssize(places); ++i) target[places[i] - offset] += passed(i, j);
  }
}

}  // namespace

SparseLdlt::SparseLdlt(const FrontTree& tree, Entries entries) : tree_(&tree) {
  const EntriesByFront by_front(tree, std::move(entries));
  std::vector<int> place_of(tree.turns.size());
  bool is_regular = true;
  Index in_inverses = 0, in_pulls = 0;
  for (const int index : tree.own) {
    const Front& front = tree.fronts[index];
    in_inverses += panel_rows(front.width) * front.width;
    in_pulls += panel_rows(std::ssize(front.below)) * front.width;
  }
  double* next_inverse = (inverses_ = std::make_unique_for_overwrite<double[]>(in_inverses)).get();
  float* next_pull = (pulls_ = std::make_unique_for_overwrite<float[]>(in_pulls)).get();
  DenseProducts products;
  Post post(tree);
  for (const int index : tree.own) {
    const Front& front = tree.fronts[index];
    const int width = front.width, rest = static_cast<int>(front.below.size());
    for (int k = 0; k < width + rest; ++k) place_of[k < width ? front.first + k : front.below[k - width]] = k;
    MatrixXd columns = MatrixXd::Zero(width + rest, width), remainder(panel_rows(rest), panel_rows(rest));
    for (Index k = 0; k < remainder.cols(); ++k)
      remainder.col(k).tail(panel_rows(remainder.rows() - k)).setZero();
    for (const auto& entry : by_front.of(index))
      columns(place_of[entry.row()], entry.col() - front.first) += entry.value();
    for (const int child : front.children) {
      const std::vector<int>& places = tree.fronts[child].places;
      const Index size = panel_rows(std::ssize(places));
      add_remainder(post.receive(child, size, size), places, columns, remainder);
    }

    MatrixXd inverse = columns.topRows(width).selfadjointView<Eigen::Lower>();
    is_regular = invert_without_pivoting(inverse) && is_regular;
    const MatrixXd pull = products.negated(columns.bottomRows(rest), -inverse.transpose());
    products.subtract_from_lower(pull, columns.bottomRows(rest), remainder);
    factors_.push_back({Panels<double>::of(inverse, next_inverse), Panels<float>::of(pull, next_pull)});
    next_inverse += panel_rows(width) * width;
    next_pull += panel_rows(rest) * width;
    if (front.parent >= 0) post.send(index, std::move(remainder));
  }
  if (tree.communicator.max(is_regular ? 0 : 1) > 0) throw Failure("the model of the Hessian is singular");
}

VectorXd SparseLdlt::gathered(const VectorXd& by_turn, Index count) const {
  VectorXd values(count);
  for (Index row = 0; row < count; ++row) {
    const int turn = tree_->turns[row];
    values[row] = tree_->communicator.size() == 1 || tree_->is_own(tree_->front_of[turn]) ? by_turn[turn] : 0;
  }
  tree_->communicator.sum(std::span(values.data(), values.size()));
  return values;
}

VectorXd SparseLdlt::solve(const VectorXd& right) const {
  const FrontTree& tree = *tree_;
  VectorXd x = VectorXd::Zero(std::ssize(tree.turns)), work = VectorXd::Zero(panel_rows(x.size()));
  for (Index row = 0; row < right.size(); ++row)
    if (const int turn = tree.turns[row]; tree.communicator.size() == 1 || tree.is_own(tree.front_of[turn]))
      x[turn] = right[row];
  const auto crosses = [&](int index) {
    return tree.communicator.size() > 1 && tree.fronts[index].crossing >= 0;
  };
  Post post(tree);

  // What a rank has gathered for the rows below a front goes on with that front, up to the rank that has each
  // row.
  for (std::size_t k = 0; k < tree.own.size(); ++k) {
    const Front& front = tree.fronts[tree.own[k]];
    for (const int child : front.children)
      if (const std::vector<int>& rows = tree.fronts[child].below; crosses(child))
        x(rows) += post.receive(child, std::ssize(rows), 1);
    factors_[k].pull.multiply(&x[front.first], work.data());
    for (Index row = 0; row < std::ssize(front.below); ++row) x[front.below[row]] -= work[row];
    factors_[k].inverse.multiply(&x[front.first], work.data());
    std::copy_n(work.data(), front.width, &x[front.first]);
    if (!crosses(tree.own[k])) continue;
    post.send(tree.own[k], x(front.below));
    x(front.below).setZero();
  }
  for (std::size_t k = tree.own.size(); k-- > 0;) {
    const Front& front = tree.fronts[tree.own[k]];
    if (crosses(tree.own[k])) x(front.below) = post.receive(tree.own[k], std::ssize(front.below), 1);
    for (Index row = 0; row < std::ssize(front.below); ++row) work[row] = x[front.below[row]];
    factors_[k].pull.subtract_transposed(work.data(), &x[front.first]);
    for (const int child : front.children)
      if (crosses(child)) post.send(child, x(tree.fronts[child].below));
  }
  return gathered(x, right.size());
}

VectorXd SparseLdlt::inverse_diagonal() const {
  const FrontTree& tree = *tree_;
  VectorXd diagonal(tree.turns.size());
  DenseProducts products;
  Post post(tree);  // of the inverse on the rows below each front
  for (std::size_t k = tree.own.size(); k-- > 0;) {
    const Front& front = tree.fronts[tree.own[k]];
    const Index width = front.width, rest = std::ssize(front.below);
    MatrixXd inverse(width + rest, width + rest);
    if (front.parent >= 0) inverse.bottomRightCorner(rest, rest) = post.receive(tree.own[k], rest, rest);
    const MatrixXd pull = factors_[k].pull.matrix().transpose();
    inverse.bottomLeftCorner(rest, width) = products.negated(inverse.bottomRightCorner(rest, rest), pull);
    inverse.topRightCorner(width, rest) = inverse.bottomLeftCorner(rest, width).transpose();
    inverse.topLeftCorner(width, width) =
        factors_[k].inverse.matrix() + products.negated(pull, inverse.topRightCorner(width, rest));
    diagonal.segment(front.first, width) = inverse.diagonal().head(width);
    for (const int child : front.children)
      post.send(child, inverse(tree.fronts[child].places, tree.fronts[child].places));
  }
  return gathered(diagonal, diagonal.size());
}

}  // namespace htc3d
