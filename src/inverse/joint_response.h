#pragma once

#include "inverse/pixel_response.h"

namespace htc3d {

/// The `PixelResponse` of all runs of a fit together.
class JointResponse {
 public:
  explicit JointResponse(std::vector<PixelResponse> runs);

  /// G'WG times a change of the fields.
  Fields hessian_times(const Fields& change);

  PixelResponse& of_run(std::size_t index) { return runs_[index]; }

  /// That of one run with the same information. Its `products` are weighted means over the runs.
  [[nodiscard]] const FlatResponse& flat() const { return flat_; }

  /// What the pixels say of one field, if there were no other.
  [[nodiscard]] Information information(Eigen::Index field) const;
  /// The same, with the other field as its rival.
  [[nodiscard]] Information information(Eigen::Index field, const Priors& priors) const;

 private:
  std::vector<PixelResponse> runs_;
  FlatResponse flat_;
};

}  // namespace htc3d
