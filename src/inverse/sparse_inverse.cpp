#include "inverse/sparse_inverse.h"

namespace htc3d {

CornerField inverse_diagonal(const Factorisation& factor) {
  const CornerMatrix& lower = factor.matrixL().nestedExpression();  // without its unit diagonal
  const int *starts = lower.outerIndexPtr(), *rows = lower.innerIndexPtr();
  const double* entries = lower.valuePtr();
  CornerField diagonal = factor.vectorD().cwiseInverse();
  std::vector<double> inverse(lower.nonZeros()), column(diagonal.size()), product(diagonal.size());

  // Each column of the inverse is minus the inverse of the later rows and columns, times the factor's column.
  for (Eigen::Index j = diagonal.size(); j-- > 0;) {
    for (int at = starts[j]; at < starts[j + 1]; ++at) {
      column[rows[at]] = entries[at];
      product[rows[at]] = 0;
    }
    for (int at = starts[j]; at < starts[j + 1]; ++at) {
      const int k = rows[at];
      const double weight = entries[at];
      double sum = diagonal[k] * weight;
      for (int below = starts[k]; below < starts[k + 1]; ++below) {
        product[rows[below]] += inverse[below] * weight;
        sum += inverse[below] * column[rows[below]];
      }
      product[k] += sum;
    }
    for (int at = starts[j]; at < starts[j + 1]; ++at) {
      inverse[at] = -product[rows[at]];
      diagonal[j] -= entries[at] * inverse[at];
      column[rows[at]] = 0;
    }
  }
  return factor.permutationPinv() * diagonal;
}

}  // namespace htc3d
