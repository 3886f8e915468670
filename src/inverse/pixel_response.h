#pragma once

#include "conduction/response.h"
#include "inverse/observations/misfit.h"
#include "inverse/parameters/fields.h"

namespace htc3d {

/// The same numbers, with a column or with a member for each field.
Fields to_fields(const Convection& convection);
Convection to_convection(const Fields& fields);

struct ResponseTuning {
  double early_share = 0.4;  ///< of the fitted frames, that the first of the two implicit steps stands for
  /// With only two steps in time, the model can confuse a change on a hidden face with one on a seen
  /// neighbour. To limit the changes there, hidden faces get this share of the weight of the pixels within
  /// the heat's reach.
  double hidden_share = 0.03;
  /// The flat wall's model weighs a change before it spreads, and the pixels weigh it after. The two agree
  /// only while the weights are even over the heat's reach. So where that reach is this many elements, as in
  /// a metal, the weights are half evened out, by this many passes of smoothing.
  double long_reach = 15;
  int evening_passes = 50;
};

/// A run's Gauss-Newton Hessian as on a flat wall, where it has a closed form: see `Information`.
struct FlatResponse {
  /// The mean products over the frames of the heat fluxes that the fields move: of log h with itself and, if
  /// there is a recovery field, of the two, and of that with itself. They are the columns.
  Eigen::ArrayXXd products;
  CornerField density;  ///< the pixels' weight for each m2
  CornerField counted;  ///< the same with the hidden surface counted, and the weights evened out
  CornerField admittance, conductivity;
};

/// How many corners far the heat spreads along the surface, in the mean.
double heat_reach(const CornerField& conductivity, const CornerField& admittance, const CornerField& areas);

/// A cheap model G of how one run's pixels respond to the fields: one implicit step for the early frames, and
/// one for the late. With the pixels' weights W it gives the Gauss-Newton Hessian G'WG of the misfit for a
/// fraction of a sweep.
class PixelResponse {
 public:
  /// Linearised about `sweep`, whose convection has these `slopes` by the fields. Keeps references to
  /// `conduction`, `observations` and `misfit`.
  PixelResponse(const Conduction& conduction, const Sweep& sweep, Fields slopes,
                const Observations& observations, const Misfit& misfit, const SurfaceOperators& surface,
                const ResponseTuning& tuning = {});

  /// G'WG times a change of the fields, less what the cameras' adjustments take up.
  Fields hessian_times(const Fields& change);

  /// Stands in for an adjoint sweep: from a function's derivative by the surface's history to that by the
  /// fields.
  Fields adjoint(const SurfaceHistory& derivative);

  [[nodiscard]] const FlatResponse& flat() const { return flat_; }

 private:
  using BySpan = Response::AtNodes;
  /// Adds W times a change of the temperature for one camera.
  void weigh(std::size_t camera, const BySpan& change, BySpan& weighed) const;

  const Conduction* conduction_;
  const Observations* observations_;
  const Misfit* misfit_;
  Eigen::Matrix2Xd parts_;          ///< of each step, that belong to the early span and to the late one
  Eigen::Vector2d shares_, rises_;  ///< each span's share of the frames, and the surface's mean rise in K
  Response response_;
  Fields slopes_;
  FlatResponse flat_;
  CornerField hidden_weights_;
};

}  // namespace htc3d
