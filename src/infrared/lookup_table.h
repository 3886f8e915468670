#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <functional>
#include <vector>

namespace htc3d {

/// A smooth function of a positive number, made quick by linear interpolation between 4096 entries an octave.
/// The error is at most 7.5e-9 x^2 |f''|. The leading bits of a float are its index, so no logarithm is
/// taken.
class LookupTable {
 public:
  LookupTable(const std::function<double(double)>& function, float low, float high)
      : first_((std::bit_cast<std::uint32_t>(low) >> fraction_bits) + 1) {
    for (std::uint32_t knot = first_; knot < std::bit_cast<std::uint32_t>(high) >> fraction_bits; ++knot)
      values_.push_back(function(std::bit_cast<float>(knot << fraction_bits)));
    intervals_ = values_.empty() ? 0 : values_.size() - 1;
  }

  /// NaN outside the range, whose ends are rounded inwards to entries.
  float operator()(float x) const {
    const auto bits = std::bit_cast<std::uint32_t>(x);
    const std::uint32_t index = (bits >> fraction_bits) - first_;
    if (index >= intervals_) return NAN;
    const double fraction = (bits % (1 << fraction_bits)) * (1.0 / (1 << fraction_bits));
    return static_cast<float>(values_[index] + fraction * (values_[index + 1] - values_[index]));
  }

 private:
  static constexpr int fraction_bits = 11;  ///< of the 23 in a float's mantissa
  std::uint32_t first_;
  std::size_t intervals_ = 0;
  std::vector<double> values_;
};

}  // namespace htc3d
