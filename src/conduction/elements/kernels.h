#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

// The loops that take most of the time. See vectorised.h for how they are compiled.

namespace htc3d {

/// One value for the heat capacity's term of the equation and one each for conduction along x, y and z.
template <class T>
using Terms = std::array<T, 4>;

/// Sliced ELLPACK storage: rows in slices of 8, each slice as wide as its longest row. Entry k of the
/// slice's row r is at `starts[slice] + 8 k + r`. Padding is zero, in the row's own column.
struct Pattern {
  static constexpr std::size_t slice = 8;
  std::vector<std::size_t> starts;  ///< one more than there are slices
  std::vector<std::uint32_t> columns;
  std::vector<std::size_t>
      lower_ends;  ///< by slice: from here on, no entry lies in a column of an earlier slice

  [[nodiscard]] std::size_t slices() const { return starts.size() - 1; }
  [[nodiscard]] std::size_t width(std::size_t index) const {
    return (starts[index + 1] - starts[index]) / slice;
  }
  /// Where an entry of the pattern is stored.
  [[nodiscard]] std::size_t position(std::uint32_t row, std::uint32_t column) const {
    std::size_t at = starts[row / slice] + row % slice;
    while (columns[at] != column) at += slice;
    return at;
  }
};

/// The mass matrix and the three stiffness matrices of one material for unit properties, on the slices
/// that the material touches. They hold all the geometry, and never change.
struct TermMatrices {
  std::vector<std::uint32_t> slices;
  std::vector<Terms<float>> entries;  ///< slice after slice, in the pattern's order
};

/// result += matrices * x, term by term. Conduction acts on differences, so a constant gives exactly zero.
void add_products(const Pattern& pattern, const TermMatrices& matrices, std::span<const Terms<double>> x,
                  std::span<Terms<double>> result);

/// values[i, j] += the sum over the terms of scales[i] * matrices[i, j] * scales[j].
void add_scaled(const Pattern& pattern, const TermMatrices& matrices, std::span<const Terms<float>> scales,
                std::span<float> values);

/// The sum of each row's magnitudes.
void row_magnitudes(const Pattern& pattern, std::span<const float> values, std::span<float> result);

/// result = A x.
void multiply(const Pattern& pattern, std::span<const float> values, std::span<const float> x,
              std::span<float> result);

/// The factors by which `gauss_seidel` turns a row's residual into its correction: about one over the
/// diagonal. They are lower where a row is tied to ghosts or to rows of its own slice, whose new values it
/// cannot wait for. That makes the sweep converge for any partition (Baker and others, 2011).
void gauss_seidel_scales(const Pattern& pattern, std::span<const float> values, std::span<float> result);

enum class Order { forwards_from_zero, forwards, backwards };

/// x += scale * (b - A x), one slice after another.
void gauss_seidel(const Pattern& pattern, std::span<const float> values, std::span<const float> scale,
                  std::span<const float> b, Order order, std::span<float> x);

/// One step of a polynomial iteration: previous = x + momentum (x - previous) + damping * scale * (b - A x).
void relax(const Pattern& pattern, std::span<const float> values, std::span<const float> scale,
           std::span<const float> b, std::span<const float> x, float momentum, float damping,
           std::span<float> previous);

}  // namespace htc3d
