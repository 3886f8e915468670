#pragma once

#include <memory>
#include <string>
#include <vector>

#include "conduction/problem.h"

namespace htc3d {

/// A direct sweep as deal.II's tutorials would have it: `FEValues` on the curved elements, assembled PETSc
/// matrices, and conjugate gradients with a stock preconditioner. It shares no code with `Conduction`, so it
/// is both the baseline of the benchmark and an outside check. It runs on one rank.
///
///     (a0 M + K + B) T = B Tg - M (a1 T' + a2 T'')
///
/// M, K and B are the matrices of heat capacity, conduction and convection, and a0 to a2 are the weights of
/// BDF2. The properties must be constant, and all faces but the wetted ones are insulated. That is the plain
/// way's best case, since nothing is assembled twice.
class PlainSweep {
 public:
  /// K at each step and each of the mesh's nodes. Edge nodes of linear elements are NaN.
  using Temperatures = std::vector<std::vector<double>>;

  /// `htc` has a value for each of the mesh's nodes. Keeps a reference to `mesh`.
  PlainSweep(const Mesh& mesh, const std::vector<std::uint32_t>& wetted_faces, const Solid& solid,
             const std::vector<double>& htc, int degree);
  ~PlainSweep();

  /// `options` are PETSc's, as "-pc_type icc". Each step is solved until the RMS of its preconditioned
  /// residual, which stands for the error in K, is below `tolerance`.
  [[nodiscard]] Temperatures solve(const Schedule& schedule, const std::string& options,
                                   double tolerance) const;

 private:
  struct System;
  std::unique_ptr<System> system_;
};

}  // namespace htc3d
