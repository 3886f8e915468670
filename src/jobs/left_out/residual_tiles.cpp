#include "jobs/left_out/residual_tiles.h"

#include <cmath>

namespace htc3d {

ResidualTiles::ResidualTiles(const FittedRun& fitted, std::size_t camera) {
  constexpr double tiles_on_plate = 150, least_side = 4;
  const Observation& observation = fitted.run().observations()[camera];
  const Communicator& communicator = fitted.run().communicator();
  const double pixels = communicator.sum(static_cast<double>(observation.pixels.size()));
  const auto side = static_cast<std::size_t>(std::max(std::sqrt(pixels / tiles_on_plate), least_side));
  const std::size_t width = observation.optics.width, columns = width / side + 1,
                    modes = observation.basis.modes();
  const auto count = static_cast<Eigen::Index>(columns * (observation.optics.height / side + 1));

  Eigen::MatrixXd sums = Eigen::MatrixXd::Zero(static_cast<Eigen::Index>(modes) + 2, count);
  for (const std::size_t pixel : observation.pixels) {
    const std::size_t index = tile_of.size();
    auto tile = sums.col(static_cast<Eigen::Index>(
        tile_of.emplace_back(pixel / width / side * columns + pixel % width / side)));
    if (!observation.uses(index)) continue;
    tile.head<2>() += Eigen::Vector2d(1, observation.mean_image[pixel]);
    tile.tail(modes) -= Eigen::VectorXf::Map(&fitted.prediction().residuals.amplitudes[camera][index * modes],
                                             tile.size() - 2)
                            .cast<double>();
  }
  communicator.sum(std::span(sums.data(), sums.size()));
  shares = sums.row(0) / std::max(sums.row(0).sum(), 1.0);
  const Eigen::MatrixXd means = sums * sums.row(0).cwiseMax(1).cwiseInverse().asDiagonal();
  rises = means.row(1);
  amplitudes = means.bottomRows(modes);
}

}  // namespace htc3d
