#pragma once

#include <memory>

#include "conduction/response.h"
#include "inverse/misfit.h"
#include "inverse/prior.h"

namespace htc3d {

/// A model of the Hessian of the whole cost by log h, G'WG + prior + damping, with the pixels' response G
/// from one implicit step. It gives the optimiser near-Newton steps for a fraction of a sweep.
class HessianModel {
 public:
  /// About the last direct sweep. Keeps references to all its arguments.
  HessianModel(const Conduction& conduction, const Observations& views, const PixelValues& weights,
               const SurfaceOperators& surface);
  ~HessianModel();

  [[nodiscard]] const Information& information() const { return information_; }

  /// Must come before `solve`.
  void set_prior(const Prior& prior);

  /// The model's inverse times `force`, by conjugate gradients.
  CornerField solve(const CornerField& force);

  /// G'WG times a change of log h.
  CornerField data_term(const CornerField& change);

  /// G times a change of log h.
  PixelValues to_pixels(const CornerField& change);

  /// The inverse of the same model on a flat wall, where it is sparse.
  [[nodiscard]] CornerField solve_flat(const CornerField& force) const;

  /// The diagonal of that inverse: the variance of log h at each corner.
  [[nodiscard]] CornerField flat_variances() const;

 private:
  struct Factor;
  const Observations* views_;
  const PixelValues* weights_;
  const SurfaceOperators* surface_;
  const Conduction* conduction_;
  Response response_;
  Information information_;
  CornerField leak_, coupling_;
  CornerMatrix regular_;
  std::unique_ptr<Factor> factor_;
};

}  // namespace htc3d
