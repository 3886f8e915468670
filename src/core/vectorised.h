#pragma once

#include <array>
#include <cstring>

// A function marked VECTORISED is compiled for AVX2 and for the baseline, and the processor picks one when
// the library is loaded. What it calls must be INLINED to share in that.
#if defined(__x86_64__) && !defined(__clang__) && __GNUC__ >= 12
#define VECTORISED __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define VECTORISED
#endif
#define INLINED inline __attribute__((always_inline))

namespace htc3d {

using Float4 = float __attribute__((vector_size(16)));
using Float8 = float __attribute__((vector_size(32)));
using Double4 = double __attribute__((vector_size(32)));

template <class Packed>
INLINED Packed load(const void* from) {
  Packed packed;
  std::memcpy(&packed, from, sizeof packed);
  return packed;
}

template <class Packed>
INLINED void store(void* to, const Packed& packed) {
  std::memcpy(to, &packed, sizeof packed);
}

/// Seven values in two vectors, which overlap in the fourth.
class Double7 {
 public:
  using Values = std::array<double, 7>;

  Double7() = default;
  INLINED explicit Double7(const Values& values)
      : low_(load<Double4>(&values[0])), high_(load<Double4>(&values[3])) {}

  INLINED void add(double factor, const Double7& other) {
    low_ += factor * other.low_;
    high_ += factor * other.high_;
  }
  [[nodiscard]] INLINED double dot(const Double7& other) const {
    const Double4 products = low_ * Double4{1, 1, 1, 0} * other.low_ + high_ * other.high_;
    return (products[0] + products[2]) + (products[1] + products[3]);
  }
  INLINED void store_in(Values& values) const {
    store(&values[0], low_);
    store(&values[3], high_);
  }

 private:
  Double4 low_{}, high_{};
};

}  // namespace htc3d
