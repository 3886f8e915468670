#pragma once

#include "inverse/joint_response.h"
#include "inverse/optimiser/conjugate_gradients.h"
#include "inverse/optimiser/sparse_ldlt.h"

namespace htc3d {

struct HessianTuning {
  /// Where nothing else holds a corner, a step of 1 in the field costs this much, as a squared standard
  /// deviation.
  double damping = 0.1;
  ConjugateGradientTuning solve;
};

/// A model of the cost's Hessian: G'WG + prior + damping. It gives nearly Newton's step.
///
/// On a flat wall G'WG is D inverse(L) D', with a weighted mass matrix D and a Helmholtz operator L on the
/// surface. The flat wall's model is therefore the Schur complement of the sparse matrix [prior + damping, D;
/// D', -L], whose factor preconditions the full model. Two fields need two such terms: one for the flux that
/// they move alike, and one for what only the recovery field does.
///
/// Its vectors are the optimiser's. All is collective.
class HessianModel {
 public:
  /// The order in which to factorise any model with as many priors on this surface.
  static FrontTree tree_for(const Priors& priors, const SurfaceOperators& surface,
                            const Communicator& communicator);

  /// Keeps references to `response`, `surface` and `tree`. `more_damping` is added to the diagonal, unless it
  /// is empty.
  HessianModel(JointResponse& response, Priors priors, const SurfaceOperators& surface, const FrontTree& tree,
               const HessianTuning& tuning = {}, const Fields& more_damping = {});

  /// The model times a change of the fields, and roughly the inverse of that.
  [[nodiscard]] Vector times(const Vector& vector) const;
  [[nodiscard]] Vector solve(const Vector& right_hand_side) const;

  /// The inverse of the flat wall's model.
  [[nodiscard]] Vector solve_flat(const Vector& right_hand_side) const;
  /// The diagonal of that inverse: each field's variance at each corner.
  [[nodiscard]] Vector flat_variances() const;

 private:
  JointResponse* response_;
  const SurfaceOperators* surface_;
  Communicator communicator_;
  ConjugateGradientTuning tuning_;
  Priors priors_;
  double damping_;  ///< the factor on the mass matrix
  Fields more_damping_;
  SparseLdlt factor_;
};

}  // namespace htc3d
