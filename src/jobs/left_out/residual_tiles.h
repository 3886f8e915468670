#pragma once

#include "inverse/fitted_run.h"

namespace htc3d {

/// One camera's residual, averaged over squares of its image. That takes out most of the noise, and keeps
/// what differs from one part of the plate to another. The pixels count alike, since the fit's weights are
/// low just where something is missing. It is the same on every rank.
struct ResidualTiles {
  /// Collective.
  ResidualTiles(const FittedRun& fitted, std::size_t camera);

  Eigen::MatrixXd amplitudes;        ///< measured less modelled, with a column for each tile
  Eigen::VectorXd shares;            ///< of the camera's used pixels
  Eigen::VectorXd rises;             ///< K, the mean over the frames
  std::vector<std::size_t> tile_of;  ///< by pixel of this rank
};

}  // namespace htc3d
