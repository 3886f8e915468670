#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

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

}  // namespace htc3d
