#include "conduction/elements/kernels.h"

#include <algorithm>
#include <cstdint>

#include "core/vectorised.h"

namespace htc3d {
namespace {

using Index8 = std::int32_t __attribute__((vector_size(32)));
constexpr std::size_t lanes = Pattern::slice;

/// Eight plain loads are as quick as AVX2's gather, and quicker on processors whose microcode slows that
/// down.
INLINED Float8 entries_times(const float* values, const std::uint32_t* c, const float* x) {
  return load<Float8>(values) *
         Float8{x[c[0]], x[c[1]], x[c[2]], x[c[3]], x[c[4]], x[c[5]], x[c[6]], x[c[7]]};
}

/// Of the stored entries from `first` up to `end`, which lie in one slice.
INLINED Float8 product(const Pattern& pattern, std::size_t first, std::size_t end, const float* values,
                       const float* x) {
  Float8 sum{};
  const std::uint32_t* columns = pattern.columns.data();
  for (std::size_t at = first; at < end; at += lanes) sum += entries_times(values + at, columns + at, x);
  return sum;
}

INLINED Float8 slice_product(const Pattern& pattern, std::size_t slice, const float* values, const float* x) {
  return product(pattern, pattern.starts[slice], pattern.starts[slice + 1], values, x);
}

/// The same from the slice's end. The processor fetches ahead only while memory is read in one direction.
INLINED Float8 slice_product_backwards(const Pattern& pattern, std::size_t slice, const float* values,
                                       const float* x) {
  Float8 sum{};
  const std::uint32_t* columns = pattern.columns.data();
  for (std::size_t end = pattern.starts[slice + 1], first = pattern.starts[slice]; end > first; end -= lanes)
    sum += entries_times(values + end - lanes, columns + end - lanes, x);
  return sum;
}

/// The sum of each of four vectors' elements.
INLINED Float4 sum_each(Float4 a, Float4 b, Float4 c, Float4 d) {
  const Float4 ab = __builtin_shufflevector(a, b, 0, 4, 1, 5) + __builtin_shufflevector(a, b, 2, 6, 3, 7);
  const Float4 cd = __builtin_shufflevector(c, d, 0, 4, 1, 5) + __builtin_shufflevector(c, d, 2, 6, 3, 7);
  return __builtin_shufflevector(ab, cd, 0, 1, 4, 5) + __builtin_shufflevector(ab, cd, 2, 3, 6, 7);
}

}  // namespace

VECTORISED void add_products(const Pattern& pattern, const TermMatrices& matrices,
                             std::span<const Terms<double>> x, std::span<Terms<double>> result) {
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

VECTORISED void add_scaled(const Pattern& pattern, const TermMatrices& matrices,
                           std::span<const Terms<float>> scales, std::span<float> values) {
  const Terms<float>* entry = matrices.entries.data();
  const std::uint32_t* columns = pattern.columns.data();
  for (const std::size_t slice : matrices.slices) {
    Float4 rows[lanes], products[lanes];
    for (std::size_t lane = 0; lane < lanes; ++lane) rows[lane] = load<Float4>(&scales[slice * lanes + lane]);
    for (std::size_t at = pattern.starts[slice], end = pattern.starts[slice + 1]; at < end;
         at += lanes, entry += lanes) {
#pragma GCC unroll 8
      for (std::size_t lane = 0; lane < lanes; ++lane)
        products[lane] =
            load<Float4>(entry + lane) * (rows[lane] * load<Float4>(&scales[columns[at + lane]]));
      float* out = &values[at];
      store(out, load<Float4>(out) + sum_each(products[0], products[1], products[2], products[3]));
      store(out + 4, load<Float4>(out + 4) + sum_each(products[4], products[5], products[6], products[7]));
    }
  }
}

VECTORISED void row_magnitudes(const Pattern& pattern, std::span<const float> values,
                               std::span<float> result) {
  for (std::size_t slice = 0; slice < pattern.slices(); ++slice) {
    Float8 sum{};
    for (std::size_t at = pattern.starts[slice]; at < pattern.starts[slice + 1]; at += lanes) {
      const auto entries = load<Float8>(&values[at]);
      sum += entries < 0 ? -entries : entries;
    }
    store(&result[slice * lanes], sum);
  }
}

VECTORISED void multiply(const Pattern& pattern, std::span<const float> values, std::span<const float> x,
                         std::span<float> result) {
  for (std::size_t slice = 0; slice < pattern.slices(); ++slice)
    store(&result[slice * lanes], slice_product(pattern, slice, values.data(), x.data()));
}

VECTORISED void gauss_seidel_scales(const Pattern& pattern, std::span<const float> values,
                                    std::span<float> result) {
  const auto rows = static_cast<std::int32_t>(pattern.slices() * lanes);
  for (std::int32_t first = 0; first < rows; first += lanes) {
    const Index8 own = first + Index8{0, 1, 2, 3, 4, 5, 6, 7};
    Float8 diagonal{}, at_once{};
    for (std::size_t at = pattern.starts[first / lanes]; at < pattern.starts[first / lanes + 1];
         at += lanes) {
      const auto columns = load<Index8>(&pattern.columns[at]);
      const auto entries = load<Float8>(&values[at]);
      diagonal += columns == own ? entries : 0;
      at_once += ((columns & -std::int32_t{lanes}) == first) | (columns >= rows)
                     ? (entries < 0 ? -entries : entries)
                     : 0;
    }
    at_once *= 2.0F / 3;
    store(&result[first], diagonal > 0 ? 1 / (at_once > diagonal ? at_once : diagonal) : 0);
  }
}

VECTORISED void gauss_seidel(const Pattern& pattern, std::span<const float> values,
                             std::span<const float> scale, std::span<const float> b, Order order,
                             std::span<float> x) {
  if (order == Order::forwards_from_zero) std::fill(x.begin(), x.end(), 0.0F);
  for (std::size_t done = 0, slices = pattern.slices(); done < slices; ++done) {
    const std::size_t slice = order == Order::backwards ? slices - 1 - done : done, row = slice * lanes;
    const Float8 sum =
        order == Order::backwards ? slice_product_backwards(pattern, slice, values.data(), x.data())
        : order == Order::forwards
            ? slice_product(pattern, slice, values.data(), x.data())
            : product(pattern, pattern.starts[slice], pattern.lower_ends[slice], values.data(), x.data());
    store(&x[row], load<Float8>(&x[row]) + load<Float8>(&scale[row]) * (load<Float8>(&b[row]) - sum));
  }
}

VECTORISED void relax(const Pattern& pattern, std::span<const float> values, std::span<const float> scale,
                      std::span<const float> b, std::span<const float> x, float momentum, float damping,
                      std::span<float> previous) {
  for (std::size_t slice = 0; slice < pattern.slices(); ++slice) {
    const std::size_t row = slice * lanes;
    const Float8 residual = load<Float8>(&b[row]) - slice_product(pattern, slice, values.data(), x.data());
    const auto now = load<Float8>(&x[row]);
    store(&previous[row], now + momentum * (now - load<Float8>(&previous[row])) +
                              damping * load<Float8>(&scale[row]) * residual);
  }
}

}  // namespace htc3d
