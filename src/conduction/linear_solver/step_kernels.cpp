#include "conduction/linear_solver/step_kernels.h"

#include <algorithm>
#include <cstdint>
#include <type_traits>

#include "core/vectorised.h"

namespace htc3d {
namespace {

using Index8 = std::int32_t __attribute__((vector_size(32)));
constexpr std::size_t lanes = Pattern::slice;

/// Plain loads are as quick as AVX2's gather, and quicker on processors whose microcode slows that down.
INLINED Float8 gather(const float* x, const std::uint32_t* c) {
  return Float8{x[c[0]], x[c[1]], x[c[2]], x[c[3]], x[c[4]], x[c[5]], x[c[6]], x[c[7]]};
}

INLINED Float8 gather(const Pair* x, const std::uint32_t* c) {
  const Double4 pairs{load<double>(x + c[0]), load<double>(x + c[1]), load<double>(x + c[2]),
                      load<double>(x + c[3])};
  return load<Float8>(&pairs);
}

/// A matrix times a vector, for the rows of one slice.
template <class Value>
class SliceProduct {
 public:
  INLINED SliceProduct(const Pattern& pattern, std::span<const Value> values, std::span<const Value> x)
      : columns_(pattern.columns.data()), values_(values.data()), x_(x.data()) {}

  /// Adds the stored entries from `first` up to `end`.
  INLINED void add(std::size_t first, std::size_t end) {
    for (std::size_t at = first; at < end; at += lanes) add_column(at);
  }
  /// The same from the end. The processor fetches ahead only while memory is read in one direction.
  INLINED void add_backwards(std::size_t first, std::size_t end) {
    for (; end > first; end -= lanes) add_column(end - lanes);
  }
  /// Calls `visit(row, sums)` for the rows that fill each vector of sums.
  template <class Visit>
  INLINED void for_rows(std::size_t slice, Visit visit) const {
#pragma GCC unroll 2
    for (std::size_t part = 0; part < parts; ++part) visit(slice * lanes + part * rows, sums_[part]);
  }

 private:
  static constexpr std::size_t parts = std::is_same_v<Value, Pair> ? 2 : 1, rows = lanes / parts;

  INLINED void add_column(std::size_t at) {
#pragma GCC unroll 2
    for (std::size_t part = 0; part < parts; ++part)
      sums_[part] += load<Float8>(values_ + at + part * rows) * gather(x_, columns_ + at + part * rows);
  }

  const std::uint32_t* columns_;
  const Value *values_, *x_;
  Float8 sums_[parts]{};
};

template <class Value>
INLINED void multiply_slices(const Pattern& pattern, std::span<const Value> values, std::span<const Value> x,
                             std::span<Value> result) {
  for (std::size_t slice = 0; slice < pattern.slices(); ++slice) {
    SliceProduct product(pattern, values, x);
    product.add(pattern.starts[slice], pattern.starts[slice + 1]);
    product.for_rows(slice, [&](std::size_t row, const Float8& sums) { store(&result[row], sums); });
  }
}

template <class Value>
INLINED void sweep_slices(const Pattern& pattern, std::span<const Value> values, std::span<const Value> scale,
                          std::span<const Value> b, Order order, std::span<Value> x) {
  if (order == Order::forwards_from_zero) std::fill(x.begin(), x.end(), Value{});
  for (std::size_t done = 0, slices = pattern.slices(); done < slices; ++done) {
    const std::size_t slice = order == Order::backwards ? slices - 1 - done : done;
    SliceProduct<Value> product(pattern, values, x);
    if (order == Order::backwards)
      product.add_backwards(pattern.starts[slice], pattern.starts[slice + 1]);
    else
      product.add(pattern.starts[slice],
                  order == Order::forwards ? pattern.starts[slice + 1] : pattern.lower_ends[slice]);
    product.for_rows(slice, [&](std::size_t row, const Float8& sums) {
      store(&x[row], load<Float8>(&x[row]) + load<Float8>(&scale[row]) * (load<Float8>(&b[row]) - sums));
    });
  }
}

template <class Value>
INLINED void relax_slices(const Pattern& pattern, std::span<const Value> values, std::span<const Value> scale,
                          std::span<const Value> b, std::span<const Value> x, float momentum, float damping,
                          std::span<Value> previous) {
  for (std::size_t slice = 0; slice < pattern.slices(); ++slice) {
    SliceProduct product(pattern, values, x);
    product.add(pattern.starts[slice], pattern.starts[slice + 1]);
    product.for_rows(slice, [&](std::size_t row, const Float8& sums) {
      const auto now = load<Float8>(&x[row]);
      store(&previous[row], now + momentum * (now - load<Float8>(&previous[row])) +
                                damping * load<Float8>(&scale[row]) * (load<Float8>(&b[row]) - sums));
    });
  }
}

/// Of the terms of four entries, adds the first ones to `capacities` and their sums to `values`.
INLINED void add_terms(const Float4* terms, float rate, float* capacities, float* values) {
  const Float4 ab_low = __builtin_shufflevector(terms[0], terms[1], 0, 4, 1, 5),
               ab_high = __builtin_shufflevector(terms[0], terms[1], 2, 6, 3, 7),
               cd_low = __builtin_shufflevector(terms[2], terms[3], 0, 4, 1, 5),
               cd_high = __builtin_shufflevector(terms[2], terms[3], 2, 6, 3, 7);
  const Float4 capacity = __builtin_shufflevector(ab_low, cd_low, 0, 1, 4, 5),
               conduction = __builtin_shufflevector(ab_low, cd_low, 2, 3, 6, 7) +
                            __builtin_shufflevector(ab_high, cd_high, 0, 1, 4, 5) +
                            __builtin_shufflevector(ab_high, cd_high, 2, 3, 6, 7);
  store(capacities, load<Float4>(capacities) + capacity);
  store(values, load<Float4>(values) + rate * capacity + conduction);
}

}  // namespace

VECTORISED void add_scaled(const Pattern& pattern, const TermMatrices& matrices,
                           std::span<const Terms<float>> scales, float rate, std::span<float> capacities,
                           std::span<float> values) {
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
      add_terms(products, rate, &capacities[at], &values[at]);
      add_terms(products + 4, rate, &capacities[at + 4], &values[at + 4]);
    }
  }
}

VECTORISED void add_multiple(float factor, std::span<const float> more, std::span<float> values) {
  for (std::size_t at = 0; at < values.size(); at += lanes)
    store(&values[at], load<Float8>(&values[at]) + factor * load<Float8>(&more[at]));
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

VECTORISED void multiply(const Pattern& pattern, std::span<const float> values, std::span<const float> x,
                         std::span<float> result) {
  multiply_slices(pattern, values, x, result);
}

VECTORISED void multiply(const Pattern& pattern, std::span<const Pair> values, std::span<const Pair> x,
                         std::span<Pair> result) {
  multiply_slices(pattern, values, x, result);
}

VECTORISED void gauss_seidel(const Pattern& pattern, std::span<const float> values,
                             std::span<const float> scale, std::span<const float> b, Order order,
                             std::span<float> x) {
  sweep_slices(pattern, values, scale, b, order, x);
}

VECTORISED void gauss_seidel(const Pattern& pattern, std::span<const Pair> values,
                             std::span<const Pair> scale, std::span<const Pair> b, Order order,
                             std::span<Pair> x) {
  sweep_slices(pattern, values, scale, b, order, x);
}

VECTORISED void relax(const Pattern& pattern, std::span<const float> values, std::span<const float> scale,
                      std::span<const float> b, std::span<const float> x, float momentum, float damping,
                      std::span<float> previous) {
  relax_slices(pattern, values, scale, b, x, momentum, damping, previous);
}

VECTORISED void relax(const Pattern& pattern, std::span<const Pair> values, std::span<const Pair> scale,
                      std::span<const Pair> b, std::span<const Pair> x, float momentum, float damping,
                      std::span<Pair> previous) {
  relax_slices(pattern, values, scale, b, x, momentum, damping, previous);
}

}  // namespace htc3d
