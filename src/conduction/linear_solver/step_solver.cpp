#include "conduction/linear_solver/step_solver.h"

#include <petscksp.h>

#include <algorithm>
#include <cmath>

#include "conduction/linear_solver/petsc.h"
#include "conduction/linear_solver/step_matrix.h"
#include "htc3d/core/error.h"

namespace htc3d {

struct StepSolver::Krylov {
  const Discretisation* discretisation;
  StepMatrix matrix;
  std::vector<float> in, product, correction;
  PetscOwner<Mat, MatDestroy> shell;
  PetscOwner<Vec, VecDestroy> b, x;
  PetscOwner<KSP, KSPDestroy> ksp;

  /// Runs `work` between PETSc's double vectors and our single ones. No exception may cross PETSc's frames.
  template <class Work>
  PetscErrorCode bridge(Vec from, Vec to, const std::vector<float>& result, Work work) noexcept {
    const std::size_t owned = discretisation->space().owned;
    const double* source = nullptr;
    double* target = nullptr;
    try {
      check_petsc(VecGetArrayRead(from, &source));
      std::copy_n(source, owned, in.begin());
      check_petsc(VecRestoreArrayRead(from, &source));
      work();
      check_petsc(VecGetArrayWrite(to, &target));
      std::copy_n(result.begin(), owned, target);
      return VecRestoreArrayWrite(to, &target);
    } catch (const std::exception&) {
      return PETSC_ERR_LIB;
    }
  }

  /// Leaves in `correction` what CG's last cycle does, and returns its norm.
  double cycle_on_residual(std::span<const double> right_hand_side, std::span<const double> solution) {
    const std::size_t owned = discretisation->space().owned;
    std::copy_n(solution.begin(), owned, in.begin());
    matrix.cycle().multiply(in, product);
    for (std::size_t row = 0; row < owned; ++row)
      in[row] = static_cast<float>(right_hand_side[row] - product[row]);
    matrix.cycle().solve(in, correction);
    double squares = 0;
    for (std::size_t row = 0; row < owned; ++row) squares += std::pow(correction[row], 2);
    return std::sqrt(discretisation->communicator.sum(squares));
  }

  static PetscErrorCode multiply(Mat shell, Vec from, Vec to) {
    Krylov* self = nullptr;
    if (const PetscErrorCode code = MatShellGetContext(shell, &self); code != 0) return code;
    return self->bridge(from, to, self->product,
                        [self] { self->matrix.cycle().multiply(self->in, self->product); });
  }

  static PetscErrorCode precondition(PC shell, Vec from, Vec to) {
    Krylov* self = nullptr;
    if (const PetscErrorCode code = PCShellGetContext(shell, &self); code != 0) return code;
    return self->bridge(from, to, self->correction,
                        [self] { self->matrix.cycle().solve(self->in, self->correction); });
  }
};

StepSolver::StepSolver(const Discretisation& discretisation) {
  const std::vector<float> zeros(discretisation.space().size());
  krylov_ =
      std::make_unique<Krylov>(Krylov{&discretisation, StepMatrix(discretisation), zeros, zeros, zeros});
  Krylov& k = *krylov_;
  MPI_Comm communicator = discretisation.communicator.handle();
  const auto owned = static_cast<PetscInt>(discretisation.space().owned);
  const auto total = static_cast<PetscInt>(discretisation.unknowns);

  k.shell = create<decltype(k.shell)>(MatCreateShell, communicator, owned, owned, total, total, &k);
  check_petsc(
      MatShellSetOperation(k.shell.get(), MATOP_MULT, reinterpret_cast<void (*)()>(&Krylov::multiply)));
  for (auto* vector : {&k.b, &k.x})
    *vector = create<decltype(k.b)>(VecCreateMPIWithArray, communicator, 1, owned, total, nullptr);
  k.ksp = create<decltype(k.ksp)>(KSPCreate, communicator);
  check_petsc(KSPSetOperators(k.ksp.get(), k.shell.get(), k.shell.get()));
  check_petsc(KSPSetType(k.ksp.get(), KSPCG));
  PC preconditioner = nullptr;
  check_petsc(KSPGetPC(k.ksp.get(), &preconditioner));
  check_petsc(PCSetType(preconditioner, PCSHELL));
  check_petsc(PCShellSetContext(preconditioner, &k));
  check_petsc(PCShellSetApply(preconditioner, &Krylov::precondition));
  check_petsc(KSPSetFromOptions(k.ksp.get()));
}

StepSolver::StepSolver(StepSolver&&) noexcept = default;
StepSolver::~StepSolver() = default;

StepMatrix& StepSolver::matrix() const { return krylov_->matrix; }

double StepSolver::solve(std::span<const double> b, std::span<double> x, double relative, double absolute) {
  // CG measures the error by a cycle on the residual. Adding that last cycle to x is free, and leaves about
  // this share of the error.
  constexpr double left_by_cycle = 0.4;
  constexpr PetscInt most_iterations = 500;
  Krylov& k = *krylov_;
  const double root = std::sqrt(static_cast<double>(k.discretisation->unknowns));
  PetscBool is_cg = PETSC_FALSE;
  check_petsc(PetscObjectTypeCompare(reinterpret_cast<PetscObject>(k.ksp.get()), KSPCG, &is_cg));
  // Other methods measure in norms of their own, in which only a relative tolerance has a meaning.
  check_petsc(KSPSetTolerances(k.ksp.get(), relative / left_by_cycle,
                               is_cg == PETSC_TRUE ? absolute * root / left_by_cycle : 0, PETSC_DEFAULT,
                               most_iterations));
  check_petsc(VecPlaceArray(k.b.get(), b.data()));
  check_petsc(VecPlaceArray(k.x.get(), x.data()));
  const PetscErrorCode code = KSPSolve(k.ksp.get(), k.b.get(), k.x.get());
  check_petsc(VecResetArray(k.b.get()));
  check_petsc(VecResetArray(k.x.get()));
  check_petsc(code);

  KSPConvergedReason reason{};
  double error = 0;
  check_petsc(KSPGetConvergedReason(k.ksp.get(), &reason));
  check_petsc(KSPGetResidualNorm(k.ksp.get(), &error));
  if (reason < 0 && reason != KSP_DIVERGED_ITS)
    throw Failure(std::string("the linear solver failed (") + KSPConvergedReasons[reason] +
                  "). Check the mesh for flat elements, and the units of the mesh and the material.");
  if (is_cg == PETSC_FALSE) error = k.cycle_on_residual(b, x);
  if (reason < 0) return error / root;
  for (std::size_t row = 0; row < k.discretisation->space().owned; ++row) x[row] += k.correction[row];
  return left_by_cycle * error / root;
}

}  // namespace htc3d
