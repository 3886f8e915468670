#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <span>
#include <unsupported/Eigen/FFT>

#include "surface/features.h"

namespace htc3d {
namespace {

/// Sums of z_i z_(i+m) along slices of one length, by the Wiener-Khinchin theorem: lag by lag, a smooth
/// slice would cost the square of its length.
class LaggedProducts {
 public:
  /// The padding keeps the end of a slice from wrapping round to its start.
  explicit LaggedProducts(std::size_t length)
      : values_(std::bit_ceil(2 * length)), spectrum_(values_.size()) {
    fft_.SetFlag(Eigen::FFT<double>::HalfSpectrum);
  }

  /// For each lag m, with z taken about `mean`. Missing points add nothing.
  const std::vector<double>& operator()(std::span<const double> slice, double mean) {
    const auto end = std::transform(slice.begin(), slice.end(), values_.begin(),
                                    [&](double z) { return std::isnan(z) ? 0 : z - mean; });
    std::fill(end, values_.end(), 0);
    fft_.fwd(spectrum_.data(), values_.data(), std::ssize(values_));
    for (std::complex<double>& term : spectrum_) term = std::norm(term);
    fft_.inv(values_.data(), spectrum_.data(), std::ssize(values_));
    return values_;
  }

 private:
  Eigen::FFT<double> fft_;
  std::vector<double> values_;
  std::vector<std::complex<double>> spectrum_;
};

}  // namespace

std::optional<double> correlation_lag(const HeightMap& map, double level, double flat) {
  if (map.nx < 3) return {};
  std::vector<double> counts(map.ny), sums(map.ny);
  for (std::size_t j = 0; j < map.ny; ++j)
    for (std::size_t i = 0; i < map.nx; ++i)
      if (!std::isnan(map.at(i, j))) ++counts[j], sums[j] += map.at(i, j);
  const double fullest = *std::max_element(counts.begin(), counts.end());

  LaggedProducts lagged_products(map.nx);
  std::optional<double> least;
  for (std::size_t j = 0; j < map.ny; ++j) {
    if (counts[j] < fullest / 2) continue;
    const std::vector<double>& products =
        lagged_products(std::span(map.heights).subspan(j * map.nx, map.nx), sums[j] / counts[j]);
    if (!(products[0] > counts[j] * flat * flat)) continue;
    const double target = level * products[0];
    std::size_t m = 1;
    while (m < map.nx && products[m] > target) ++m;
    const double lag = static_cast<double>(m) - (target - products[m]) / (products[m - 1] - products[m]);
    least = std::min(lag, least.value_or(lag));
  }
  return least;
}

}  // namespace htc3d
