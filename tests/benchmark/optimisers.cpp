#include "optimisers.h"

#include <fmt/format.h>
#include <petsctao.h>

#include "../support/prepared_fit.h"
#include "conduction/linear_solver/petsc.h"

namespace htc3d {
namespace {

constexpr int most_gradients = 100;
/// From the even start, TAO's unbounded steps overflow. So it takes over after this many of the fit's.
constexpr int head_start = 3;

/// The cost as the fit left it.
struct Problem {
  Run* run;
  const Fit* fit;
  std::optional<RunPrediction> prediction;
  LinearMap model;
  double goal = 0;
  int gradients = 0, gradients_to_goal = 0;

  double evaluate(const Vector& at, Vector& gradient) {
    const Fields fields = to_fields(at, fit->fields().rows());
    prediction =
        run->predict(fields, 1e-6, prediction ? std::optional(std::move(prediction->sweep)) : std::nullopt);
    gradient = to_vector(run->gradient(*prediction, fit->runs()[0].misfit(), 1e-3)) +
               to_vector(penalty_gradient(fit->priors(), fields));
    return fit->runs()[0].misfit()(prediction->residuals) + penalty(fit->priors(), fields);
  }
};

CornerField read(Vec vector) {
  PetscInt size = 0;
  const double* values = nullptr;
  check_petsc(VecGetSize(vector, &size));
  check_petsc(VecGetArrayRead(vector, &values));
  CornerField field = Eigen::Map<const CornerField>(values, size);
  check_petsc(VecRestoreArrayRead(vector, &values));
  return field;
}

PetscErrorCode write(const CornerField& field, Vec vector) {
  double* values = nullptr;
  check_petsc(VecGetArrayWrite(vector, &values));
  std::copy(field.begin(), field.end(), values);
  return VecRestoreArrayWrite(vector, &values);
}

PetscErrorCode objective(Tao /*tao*/, Vec at, double* cost, Vec slope, void* context) {
  auto& problem = *static_cast<Problem*>(context);
  CornerField gradient;
  *cost = problem.evaluate(read(at), gradient);
  ++problem.gradients;
  if (*cost <= problem.goal && problem.gradients_to_goal == 0) problem.gradients_to_goal = problem.gradients;
  return write(gradient, slope);
}

PetscErrorCode stop_at_goal(Tao tao, void* context) {
  const auto& problem = *static_cast<Problem*>(context);
  return TaoSetConvergedReason(tao, problem.gradients_to_goal > 0 || problem.gradients >= most_gradients
                                        ? TAO_CONVERGED_USER
                                        : TAO_CONTINUE_ITERATING);
}

PetscErrorCode apply_model(PC shell, Vec right_hand_side, Vec step) {
  Problem* problem = nullptr;
  check_petsc(PCShellGetContext(shell, &problem));
  return write(problem->model(read(right_hand_side)), step);
}

void minimise(Problem& problem, const CornerField& start) {
  const auto size = static_cast<PetscInt>(start.size());
  const auto at = create<PetscOwner<Vec, VecDestroy>>(VecCreateSeq, PETSC_COMM_SELF, size);
  const auto shape =
      create<PetscOwner<Mat, MatDestroy>>(MatCreateShell, PETSC_COMM_SELF, size, size, size, size, nullptr);
  const auto tao = create<PetscOwner<Tao, TaoDestroy>>(TaoCreate, PETSC_COMM_SELF);
  check_petsc(write(start, at.get()));
  check_petsc(TaoSetType(tao.get(), TAOLMVM));
  check_petsc(TaoSetSolution(tao.get(), at.get()));
  check_petsc(TaoSetObjectiveAndGradient(tao.get(), nullptr, objective, &problem));
  check_petsc(TaoSetConvergenceTest(tao.get(), stop_at_goal, &problem));
  check_petsc(TaoLMVMSetH0(tao.get(), shape.get()));
  check_petsc(TaoSetUp(tao.get()));
  KSP inverse = nullptr;
  PC model = nullptr;
  check_petsc(TaoLMVMGetH0KSP(tao.get(), &inverse));
  check_petsc(KSPSetType(inverse, KSPPREONLY));
  check_petsc(KSPGetPC(inverse, &model));
  check_petsc(PCSetType(model, PCSHELL));
  check_petsc(PCShellSetContext(model, &problem));
  check_petsc(PCShellSetApply(model, apply_model));
  check_petsc(TaoSolve(tao.get()));
}

}  // namespace

std::string compare_optimisers(const Case& test, const Communicator& communicator) {
  PreparedFit prepared(test, communicator);
  Run run = prepared.run();
  Fit fit(run, {prepared.htc, test.solver});
  while (std::ssize(fit.history()) < head_start) fit.iterate();
  const Vector begun = to_vector(fit.fields());
  while (!fit.finished()) fit.iterate();

  Problem problem{&run, &fit};
  Vector gradient;
  problem.goal = problem.evaluate(to_vector(fit.fields()), gradient);
  problem.gradients = head_start;
  problem.evaluate(begun, gradient);
  std::vector<PixelResponse> responses;
  responses.push_back(run.response(*problem.prediction, fit.runs()[0].misfit(), {}));
  JointResponse response(std::move(responses));
  const HessianModel model = fit.hessian_model(response, {});
  problem.model = [&](const Vector& vector) { return model.solve(vector); };
  minimise(problem, begun);
  return fmt::format(R"({{"htc3d": {}, "tao": {}, "tao_arrived": {}}})", fit.history().size(),
                     problem.gradients_to_goal > 0 ? problem.gradients_to_goal : problem.gradients,
                     problem.gradients_to_goal > 0);
}

}  // namespace htc3d
