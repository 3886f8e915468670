#include "conduction/elements/kernels.h"

#include "core/vectorised.h"

namespace htc3d {

VECTORISED void add_products(const Pattern& pattern, const TermMatrices& matrices,
                             std::span<const Terms<double>> x, std::span<Terms<double>> result) {
  constexpr std::size_t lanes = Pattern::slice;
  const Terms<float>* entry = matrices.entries.data();
  for (const std::size_t slice : matrices.slices) {
    Double4 sums[lanes]{}, centres[lanes];
    for (std::size_t lane = 0; lane < lanes; ++lane)
      centres[lane] = load<Double4>(&x[slice * lanes + lane]) * Double4{0, 1, 1, 1};
    const std::uint32_t* columns = pattern.columns.data() + pattern.starts[slice];
    for (std::size_t left = pattern.width(slice); left > 0; --left, entry += lanes, columns += lanes) {
#pragma GCC unroll 8
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        const Terms<float>& terms = entry[lane];
        sums[lane] += Double4{terms[0], terms[1], terms[2], terms[3]} *
                      (load<Double4>(&x[columns[lane]]) - centres[lane]);
      }
    }
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      Terms<double>* row = &result[slice * lanes + lane];
      store(row, load<Double4>(row) + sums[lane]);
    }
  }
}

}  // namespace htc3d
