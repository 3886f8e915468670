#pragma once

#include <functional>
#include <optional>

#include "inverse/parameters/surface_operators.h"

namespace htc3d {

/// What the pixels say of a field near each corner, as on a flat wall. A ripple with the wave number w adds
/// strength / (admittance^2 + (conductivity w)^2) to the misfit's Hessian, for each m2.
struct Information {
  CornerField
      strength;  ///< the pixels' weight for each m2, times the square of the heat flux that the field moves
  CornerField admittance, conductivity;

  /// Another field, which takes up a part of what the pixels say, as far as its own prior lets it.
  struct Rival {
    CornerField strength, shared;  ///< as above: its own, and with the product of the two fields' fluxes
    CornerField weights;           ///< the s of its prior
  };
  std::optional<Rival> rival;
};

struct PriorTuning {
  double reach = 0.2;         ///< as a share of the square root of the surface's area
  double level_doubt = 0.05;  ///< the least standard deviation of the field's mean about the level
  /// At the boundary a row of the Laplacian measures the normal slope, not the curvature, so it is penalised
  /// by only this share.
  double boundary_share = 0.3;
  /// The standard deviation of the field's jump at each corner of a seam. It is less in a crease, where the
  /// flow is slow on both sides, and where the elements' own error looks like a jump.
  double jump = 0.3, crease_jump = 0.12;
  double first_share = 0.05;  ///< of the seen corners that the first regularisation leaves to the data
  /// The least first regularisation, in mean areas of a corner. In a metal the data decide so few corners
  /// that `first_share` alone would let the first steps fill the field with noise.
  double least_first = 0.7;
  int passes = 10;     ///< of smoothing, over which the regularisation is learnt locally
  double pooling = 1;  ///< how many effective parameters the whole surface's value counts for at each corner
  double largest_change = 10;  ///< the factor by which one update may change the regularisation
};

/// The belief that a field m is smooth, with a regularisation weight s that may vary over the surface:
///
///     penalty = 1/2 integral of s (laplacian(m) - (m - level) / reach^2)^2  +  1/2 sum over the seams of
///     (jump / sigma)^2
///
/// This is a Whittle-Matern prior (Lindgren, Rue and Lindstrom 2011). The reach only keeps large hidden parts
/// near the general level. On a seam the Laplacian compares the slopes of the two sides, and not their
/// values.
class Prior {
 public:
  /// s is `factor` times `regularisation`. Keeps a reference to `surface`.
  Prior(const SurfaceOperators& surface, CornerField regularisation, double level, double factor = 1,
        const PriorTuning& tuning = {});

  [[nodiscard]] double penalty(const CornerField& field) const;
  [[nodiscard]] CornerField gradient(const CornerField& field) const;
  [[nodiscard]] CornerField hessian_times(const CornerField& change) const;
  /// Calls `add(row, column, value)` for the Hessian's entries in each of `columns`. The matrix is never
  /// stored, since each rank needs only its own part.
  void list_hessian(const std::vector<int>& columns, const std::function<void(int, int, double)>& add) const;
  [[nodiscard]] const CornerField& regularisation() const { return regularisation_; }
  [[nodiscard]] CornerField weights() const { return factor_ * regularisation_; }  ///< s
  [[nodiscard]] Prior with(CornerField regularisation) const;

  /// For each corner, the share of its unknown that the data decide, and not this prior.
  [[nodiscard]] CornerField effective_parameters(const Information& information) const;

  /// The prior to begin a fit with. It is even and strong, so that the first steps find the field's broad
  /// shape.
  [[nodiscard]] Prior first(const Information& information) const;

  /// One step towards the regularisation under which the data are most probable (MacKay 1992): the effective
  /// parameters over the squared curvature that the data gave `field`.
  [[nodiscard]] Prior learnt(const CornerField& field, const Information& information) const;

 private:
  /// The integral around each corner of the bracket in the penalty, for this excess over the level.
  [[nodiscard]] CornerField curvatures(const CornerField& excess) const;

  const SurfaceOperators* surface_;
  double level_, factor_;
  PriorTuning tuning_;
  CornerField regularisation_, row_weights_, inverse_squared_reaches_;
  CornerMatrix jumps_;  ///< the Hessian of the seams' part of the penalty
};

}  // namespace htc3d
