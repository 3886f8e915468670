#include "inverse/optimiser/panels.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/vectorised.h"

namespace htc3d {
namespace {

using Eigen::Index;
constexpr Index height = Panels::height;

/// One column of a panel.
struct Column {
  Double4 upper{}, lower{};

  INLINED static Column at(const double* values) {
    return {load<Double4>(values), load<Double4>(values + 4)};
  }
  INLINED void add(double factor, const Column& other) {
    upper += factor * other.upper;
    lower += factor * other.lower;
  }
  INLINED void store_at(double* values) const {
    store(values, upper);
    store(values + 4, lower);
  }
};

/// Two sums hide the latency of each.
INLINED Column panel_times(const double* panel, Index columns, const double* x) {
  Column even, odd;
  Index k = 0;
  for (; k + 1 < columns; k += 2) {
    even.add(x[k], Column::at(panel + k * height));
    odd.add(x[k + 1], Column::at(panel + (k + 1) * height));
  }
  if (k < columns) even.add(x[k], Column::at(panel + k * height));
  even.add(1, odd);
  return even;
}

VECTORISED void multiply_panels(const double* panels, Index rows, Index columns, const double* x, double* y,
                                Index stride) {
  for (Index row = 0; row < rows; row += height)
    panel_times(panels + row * columns, columns, x).store_at(y + row * stride);
}

VECTORISED void subtract_panels_transposed(const double* panels, Index rows, Index columns, const double* y,
                                           double* x) {
  constexpr Index at_once = 128;
  std::array<Double4, at_once>
      sums;  // NOLINT(cppcoreguidelines-pro-type-member-init): only those in use are set
  for (Index first = 0; first < columns; first += at_once) {
    const Index count = std::min(at_once, columns - first);
    std::fill_n(sums.begin(), count, Double4{});
    for (Index row = 0; row < rows; row += height) {
      const Column factors = Column::at(y + row);
      for (Index k = 0; k < count; ++k) {
        const Column own = Column::at(panels + row * columns + (first + k) * height);
        sums[k] += own.upper * factors.upper + own.lower * factors.lower;
      }
    }
    for (Index k = 0; k < count; ++k) x[first + k] -= (sums[k][0] + sums[k][2]) + (sums[k][1] + sums[k][3]);
  }
}

/// In blocks of eight rows and four columns, which fill half of the registers.
VECTORISED void subtract_lower(const double* left, const double* right, Index rows, Index columns,
                               double* target) {
  constexpr Index block = 4;
  for (Index column = 0; column < rows; column += block) {
    const Index top = column / height * height;
    const double* factors = right + top * columns + column % height;
    for (Index row = top; row < rows; row += height) {
      double* entries = target + column * rows + row;
      std::array<Column, block> sums;
#pragma GCC unroll 4
      for (Index j = 0; j < block; ++j) sums[j] = Column::at(entries + j * rows);
      for (Index k = 0; k < columns; ++k) {
        const Column own = Column::at(left + row * columns + k * height);
#pragma GCC unroll 4
        for (Index j = 0; j < block; ++j) sums[j].add(-factors[k * height + j], own);
      }
#pragma GCC unroll 4
      for (Index j = 0; j < block; ++j) sums[j].store_at(entries + j * rows);
    }
  }
}

/// Gauss and Jordan's elimination.
VECTORISED bool invert(double* matrix, Index size) {
  for (Index k = 0; k < size; ++k) {
    double* own = matrix + k * size;
    const double pivot = own[k];
    if (!std::isnormal(pivot)) return false;
    own[k] = 1;
    for (Index row = 0; row < size; ++row) own[row] *= 1 / pivot;
    for (Index column = 0; column < size; ++column) {
      if (column == k) continue;
      double* other = matrix + column * size;
      const double factor = std::exchange(other[k], 0);
      for (Index row = 0; row < size; ++row) other[row] -= factor * own[row];
    }
  }
  return true;
}

}  // namespace

Panels::Panels(const Eigen::Ref<const Eigen::MatrixXd>& matrix)
    : rows_(matrix.rows()), columns_(matrix.cols()), values_(padded(rows_) * columns_) {
  for (Index row = 0; row < rows_; row += height)
    for (Index column = 0; column < columns_; ++column)
      std::copy_n(matrix.col(column).data() + row, std::min(height, rows_ - row),
                  &values_[row * columns_ + column * height]);
}

Eigen::MatrixXd Panels::matrix() const {
  Eigen::MatrixXd whole(padded(rows_), columns_);
  for (Index row = 0; row < rows_; row += height)
    whole.middleRows<height>(row) = Eigen::MatrixXd::Map(values_.data() + row * columns_, height, columns_);
  return whole.topRows(rows_);
}

Panels Panels::times(const Eigen::MatrixXd& square) const {
  Panels product = *this;
  for (Index column = 0; column < columns_ && rows_ > 0; ++column)
    multiply_panels(values_.data(), rows_, columns_, square.col(column).data(),
                    &product.values_[column * height], columns_);
  return product;
}

void Panels::subtract_product(const Panels& other, Eigen::MatrixXd& target) const {
  subtract_lower(values_.data(), other.values_.data(), padded(rows_), columns_, target.data());
}

void Panels::multiply(const double* x, double* y) const {
  multiply_panels(values_.data(), rows_, columns_, x, y, 1);
}

void Panels::subtract_transposed(const double* y, double* x) const {
  subtract_panels_transposed(values_.data(), rows_, columns_, y, x);
}

bool invert_without_pivoting(Eigen::MatrixXd& matrix) { return invert(matrix.data(), matrix.rows()); }

}  // namespace htc3d
