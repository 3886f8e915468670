#include "inverse/optimiser/panels.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/vectorised.h"

namespace htc3d {
namespace {

using Eigen::Index;
constexpr Index height = panel_rows(1);

/// One column of a panel.
struct Column {
  Double4 upper{}, lower{};

  INLINED static Column at(const double* values) {
    return {load<Double4>(values), load<Double4>(values + 4)};
  }
  INLINED static Column at(const float* values) {
    return {Double4{values[0], values[1], values[2], values[3]},
            Double4{values[4], values[5], values[6], values[7]}};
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
template <class Stored>
INLINED Column panel_times(const Stored* panel, Index columns, const double* x) {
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

template <class Stored>
VECTORISED void multiply_panels(const Stored* panels, Index rows, Index columns, const double* x, double* y) {
  for (Index row = 0; row < rows; row += height)
    panel_times(panels + row * columns, columns, x).store_at(y + row);
}

template <class Stored>
VECTORISED void subtract_panels_transposed(const Stored* panels, Index rows, Index columns, const double* y,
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

/// In blocks of eight rows and four columns, which fill half of the registers. `band` holds the left factor's
/// rows from `first` on.
VECTORISED void subtract_panel_products(const Panels<double>& band, Index first, const Panels<double>& right,
                                        bool lower_only, Eigen::MatrixXd& target) {
  constexpr Index block = 4;
  const Index depth = band.columns;
  for (Index column = 0; column < right.rows; column += block) {
    const Index top = column / height * height;
    const double* factors = right.values + top * depth + column % height;
    for (Index row = lower_only ? std::max<Index>(top - first, 0) : 0; row < band.rows; row += height) {
      std::array<Column, block> sums;
      for (Index k = 0; k < depth; ++k) {
        const Column own = Column::at(band.values + row * depth + k * height);
#pragma GCC unroll 4
        for (Index j = 0; j < block; ++j) sums[j].add(factors[k * height + j], own);
      }
#pragma GCC unroll 4
      for (Index j = 0; j < block; ++j) {
        double* entries = target.data() + (column + j) * target.rows() + first + row;
        Column rest = Column::at(entries);
        rest.add(-1, sums[j]);
        rest.store_at(entries);
      }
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

template <class Stored>
Panels<Stored> Panels<Stored>::of(const Eigen::Ref<const Eigen::MatrixXd>& matrix, Stored* values) {
  const Index rows = matrix.rows(), columns = matrix.cols();
  for (Index row = 0; row < rows; row += height) {
    auto panel = Eigen::Matrix<Stored, height, Eigen::Dynamic>::Map(values + row * columns, height, columns);
    if (row + height <= rows)
      panel = matrix.middleRows<height>(row).cast<Stored>();
    else
      panel.setZero().topRows(rows - row) = matrix.bottomRows(rows - row).cast<Stored>();
  }
  return {rows, columns, values};
}

template <class Stored>
Eigen::MatrixXd Panels<Stored>::matrix() const {
  Eigen::MatrixXd whole(panel_rows(rows), columns);
  for (Index row = 0; row < rows; row += height)
    whole.middleRows<height>(row) =
        Eigen::Matrix<Stored, height, Eigen::Dynamic>::Map(values + row * columns, height, columns)
            .template cast<double>();
  return whole.topRows(rows);
}

template <class Stored>
void Panels<Stored>::multiply(const double* x, double* y) const {
  multiply_panels(values, rows, columns, x, y);
}

template <class Stored>
void Panels<Stored>::subtract_transposed(const double* y, double* x) const {
  subtract_panels_transposed(values, rows, columns, y, x);
}

template struct Panels<float>;
template struct Panels<double>;

Eigen::MatrixXd DenseProducts::negated(const Matrix& left, const Matrix& right) {
  Eigen::MatrixXd product = Eigen::MatrixXd::Zero(panel_rows(left.rows()), panel_rows(right.rows()));
  subtract(left, right, false, product);
  return product.topLeftCorner(left.rows(), right.rows());
}

void DenseProducts::subtract_from_lower(const Matrix& left, const Matrix& right, Eigen::MatrixXd& target) {
  subtract(left, right, true, target);
}

void DenseProducts::subtract(const Matrix& left, const Matrix& right, bool lower_only,
                             Eigen::MatrixXd& target) {
  const auto packed = [](const Matrix& matrix, std::vector<double>& room) {
    room.resize(std::max<std::size_t>(room.size(), panel_rows(matrix.rows()) * matrix.cols()));
    return Panels<double>::of(matrix, room.data());
  };
  const Panels<double> factors = packed(right, right_);
  constexpr Index in_cache = 16384;
  const Index band = panel_rows(1 + in_cache / (left.cols() + 1));
  for (Index first = 0; first < left.rows(); first += band)
    subtract_panel_products(packed(left.middleRows(first, std::min(band, left.rows() - first)), left_), first,
                            factors, lower_only, target);
}

bool invert_without_pivoting(Eigen::MatrixXd& matrix) { return invert(matrix.data(), matrix.rows()); }

}  // namespace htc3d
