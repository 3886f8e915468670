#pragma once

#include <memory>

#include "inverse/optimiser/front_tree.h"
#include "inverse/optimiser/panels.h"

namespace htc3d {

/// L D L', with a dense block of D for each front, of a sparse symmetric matrix that needs no pivoting, such
/// as a quasi-definite one. Each rank makes and holds only its own fronts. All is collective, and results are
/// the same on every rank. A solve does little but read L, so that is rounded to single precision once it is
/// made.
///
/// The error bars need the inverse's whole diagonal, which neither PETSc's solvers nor CHOLMOD give for an
/// indefinite matrix at the cost of a factorisation.
class SparseLdlt {
 public:
  /// The entries of one triangle, which add up where they repeat. Those of other ranks' fronts may be left
  /// out.
  using Entries = std::vector<Eigen::Triplet<double>>;

  /// Keeps a reference to `tree`. A zero pivot is a Failure.
  SparseLdlt(const FrontTree& tree, Entries entries);

  /// A shorter right-hand side stands for one that goes on with zeros, and gives only as much of the
  /// solution.
  [[nodiscard]] Eigen::VectorXd solve(const Eigen::VectorXd& right) const;

  /// The diagonal of the inverse, by the recurrence of Takahashi et al. (1973), which needs the inverse only
  /// where the factor has entries. It costs about two factorisations.
  [[nodiscard]] Eigen::VectorXd inverse_diagonal() const;

 private:
  /// Of a front [A, B'; B, C].
  struct Factor {
    Panels<double> inverse;  ///< of A
    Panels<float> pull;      ///< B times that
  };

  /// The first `count` unknowns' values on every rank, from values by their turn on the rank that has each.
  [[nodiscard]] Eigen::VectorXd gathered(const Eigen::VectorXd& by_turn, Eigen::Index count) const;

  const FrontTree* tree_;
  std::vector<Factor> factors_;  ///< as the tree's own fronts
  // The factors' values, end to end.
  std::unique_ptr<double[]> inverses_;
  std::unique_ptr<float[]> pulls_;
};

}  // namespace htc3d
