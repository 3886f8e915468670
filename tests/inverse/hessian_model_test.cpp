#include <gtest/gtest.h>

#include <Eigen/Dense>
#include <deque>
#include <random>

#include "inverse/uncertainty/error_bars.h"
#include "support/prepared_fit.h"
#include "support/slab_case.h"

namespace htc3d::test {
namespace {

Eigen::MatrixXd dense_hessian(const Prior& prior) {
  const Eigen::Index size = prior.regularisation().size();
  Eigen::MatrixXd hessian(size, size);
  for (Eigen::Index k = 0; k < size; ++k) hessian.col(k) = prior.hessian_times(CornerField::Unit(size, k));
  return hessian;
}

template <class... Responses>
JointResponse joined(Responses... responses) {
  std::vector<PixelResponse> all;
  (all.push_back(std::move(responses)), ...);
  return JointResponse(std::move(all));
}

/// The slab case at its true HTC, with every pixel weighted as its noise asks.
struct Linearised {
  SlabCase slab;
  PreparedFit prepared{read_case(slab.folder.path() / "case.toml"), Communicator(MPI_COMM_SELF)};
  Run run = prepared.run(prepared.specimen.wetted());
  Eigen::Index corners = run.surface().areas.size();
  Fields fields = CornerField::Constant(corners, std::log(30));
  RunPrediction prediction = run.predict(fields, 1e-8);
  Misfit misfit{run.observations(), unit_weights(run.observations()), run.communicator()};
  JointResponse response = joined(run.response(prediction, misfit, {}));
  Priors priors{{run.surface(), CornerField::Constant(corners, 1e-5), std::log(30)}};
  FrontTree tree = HessianModel::tree_for(priors, run.surface(), run.communicator());

  [[nodiscard]] Eigen::MatrixXd dense(const LinearMap& map) const {
    Eigen::MatrixXd matrix(corners, corners);
    for (Eigen::Index k = 0; k < corners; ++k) matrix.col(k) = map(Vector::Unit(corners, k));
    return matrix;
  }

  /// The misfit's Hessian, from differences of the adjoint gradient.
  Eigen::MatrixXd exact_hessian() {
    const Vector here = to_vector(run.gradient(prediction, misfit, 1e-7));
    return dense([&](const Vector& direction) {
      const RunPrediction moved = run.predict(fields + 1e-3 * direction, 1e-8);
      return Vector((to_vector(run.gradient(moved, misfit, 1e-7)) - here) / 1e-3);
    });
  }
};

TEST(HessianModel, IsSymmetricAndWithinAFactorOfTheExactHessianInEveryDirection) {
  Linearised slab;
  const Eigen::MatrixXd model =
      slab.dense([&](const Vector& x) { return to_vector(slab.response.hessian_times(x)); });
  EXPECT_TRUE(model.isApprox(model.transpose(), 1e-4));
  const Eigen::VectorXd ratios =
      Eigen::GeneralizedSelfAdjointEigenSolver<Eigen::MatrixXd>(model, slab.exact_hessian()).eigenvalues();
  EXPECT_GT(ratios.minCoeff(), 0.6);
  EXPECT_LT(ratios.maxCoeff(), 1.4);
}

TEST(ParallelHessianProduct, AgreesWithDifferencesOfTheGradientWhileTheCameraIsFree) {
  const SlabCase slab({.noise = 0, .spoil = [](int u, int v, double time, double kelvin) {
                         return kelvin + 1e-4 * time * std::sin(u * v);
                       }});
  PreparedFit prepared(read_case(slab.folder.path() / "case.toml"), Communicator(MPI_COMM_WORLD));
  auto run = prepared.run();
  const Eigen::Index corners = run.surface().areas.size();
  PixelValues weights = unit_weights(run.observations());
  for (double& weight : weights[0]) weight *= 1e5;
  const Misfit misfit(run.observations(), weights, run.communicator(), {CameraDirections::Identity(10, 10)});
  const CornerField direction = CornerField::LinSpaced(corners, 0, 40).array().sin();
  const auto at = [&](double length) { return run.predict(std::log(30) + length * direction.array(), 1e-9); };
  const RunPrediction here = at(0), above = at(1e-3), below = at(-1e-3);
  const auto gradient = [&](const RunPrediction& prediction) {
    return to_vector(run.gradient(prediction, misfit, 1e-7));
  };
  const CornerField product = run.hessian_times(here, misfit, direction, 1e-7);
  EXPECT_LT(((gradient(above) - gradient(below)) / 2e-3 - product).norm(), 0.01 * product.norm());
  EXPECT_NEAR((misfit(above.residuals) - misfit(below.residuals)) / 2e-3, gradient(here).dot(direction),
              1e-3 * product.dot(direction));
}

TEST(HessianModel, GivesNearlyTheGradientOfTheAdjointSweep) {
  Linearised slab;
  const CornerField ripple = CornerField::LinSpaced(slab.corners, 0, 40).array().sin();
  const RunPrediction off = slab.run.predict(slab.fields + 0.1 * (1 + ripple.array()).matrix(), 1e-8);
  PixelResponse response = slab.run.response(off, slab.misfit, {});
  const Fields exact = slab.run.gradient(off, slab.misfit, 1e-7);
  EXPECT_LT((slab.run.model_gradient(off, slab.misfit, response) - exact).norm(), 0.15 * exact.norm());
}

TEST(HessianModel, SolvesAsItsDenseInverseDoes) {
  Linearised slab;
  const HessianModel model(slab.response, slab.priors, slab.run.surface(), slab.tree,
                           {.solve = {1e-6, 1, 100}});
  const Vector right_hand_side = Vector::LinSpaced(slab.corners, -1, 2);
  const Vector exact =
      slab.dense([&](const Vector& x) { return model.times(x); }).ldlt().solve(right_hand_side);
  EXPECT_TRUE(model.solve(right_hand_side).isApprox(exact, 1e-3));
}

TEST(Variances, AreTheFlatModelsInverseDiagonalAndNearThoseOfTheExactHessian) {
  Linearised slab;
  const HessianModel model(slab.response, slab.priors, slab.run.surface(), slab.tree, {.damping = 0});
  const Vector variances = model.flat_variances();
  EXPECT_TRUE(
      variances.isApprox(slab.dense([&](const Vector& x) { return model.solve_flat(x); }).diagonal(), 1e-8));
  const Eigen::MatrixXd exact = (slab.exact_hessian() + dense_hessian(slab.priors[0])).inverse();
  const Vector ratios = variances.cwiseQuotient(exact.diagonal()).cwiseSqrt();
  EXPECT_GT(ratios.minCoeff(), 0.7);
  EXPECT_LT(ratios.maxCoeff(), 1.4);
}

// The second run has a coolant that is as warm as the plate, and a flow that runs down.
TEST(Variances, OfTwoFieldsAreNearThoseOfTheExactHessianForOneRunAndForTwo) {
  const SlabCase slab;
  slab.folder.write("log.csv", "time,gas,flow\n0,345,1.1\n60,345,0.9\n");
  const auto with = [&](const std::vector<std::string>& keys) {
    return read_case(slab.folder.path() / "case.toml", keys);
  };
  const Communicator self(MPI_COMM_SELF);
  PreparedFit warm(with({"recovery.coolant=335"}), self),
      cold(
          with(
              {"recovery.coolant=295",
               R"(gas={file="log.csv", unit="K", time="time", probes=[{column="gas"}], flow={column="flow", nominal=1}})"}),
          self);
  std::array runs{cold.run(cold.specimen.wetted()), warm.run(warm.specimen.wetted())};
  const SurfaceOperators& surface = runs[0].surface();
  const Eigen::Index corners = surface.areas.size();
  Fields fields(corners, 2);
  fields << CornerField::Constant(corners, std::log(30)), CornerField::Constant(corners, 0.2);
  const Prior prior(surface, CornerField::Constant(corners, 1e-5), 0);

  Eigen::MatrixXd exact = Eigen::MatrixXd::Zero(2 * corners, 2 * corners);
  exact.topLeftCorner(corners, corners) = exact.bottomRightCorner(corners, corners) = dense_hessian(prior);
  const FrontTree tree = HessianModel::tree_for({prior, prior}, surface, self);
  std::deque<RunPrediction> predictions;
  std::deque<Misfit> misfits;
  for (auto& run : runs) {
    const RunPrediction& prediction = predictions.emplace_back(run.predict(fields, 1e-8));
    const Misfit& misfit = misfits.emplace_back(run.observations(), unit_weights(run.observations()), self);
    for (Eigen::Index k = 0; k < 2 * corners; ++k)
      exact.col(k) += to_vector(
          run.hessian_times(prediction, misfit, to_fields(Vector::Unit(2 * corners, k), corners), 1e-6));
    const auto response_of = [&](std::size_t index) {
      return runs[index].response(predictions[index], misfits[index], {});
    };
    JointResponse response =
        misfits.size() == 1 ? joined(response_of(0)) : joined(response_of(0), response_of(1));
    const Vector ratios = HessianModel(response, {prior, prior}, surface, tree, {.damping = 0})
                              .flat_variances()
                              .cwiseQuotient(exact.inverse().diagonal())
                              .cwiseSqrt();
    EXPECT_GT(ratios.minCoeff(), 0.7) << misfits.size();
    EXPECT_LT(ratios.maxCoeff(), 1.4) << misfits.size();
  }
}

TEST(Variances, OfTheMeanHtcFollowFromTheNoiseAsInTheClosedForm) {
  const SlabCase slab({.noise = 0.5});
  PreparedFit prepared(read_case(slab.folder.path() / "case.toml", {"initial.temperature=295"}),
                       Communicator(MPI_COMM_SELF));
  auto run = prepared.run();
  Fit fit(run, {.first_htc = prepared.htc, .tuning = {.error_bars = {.discretisation = 0}}});
  while (!fit.finished()) fit.iterate();
  const auto rise = [](double htc, double time) {
    const double b = htc * std::sqrt(time / (0.2 * 1200 * 1500));
    return 50 * (1 - std::exp(b * b) * std::erfc(b));
  };
  double information = 0;
  for (int time = 1; time <= 60; ++time)
    information += std::pow((rise(30.003, time) - rise(30, time)) / 1e-4 / 0.5, 2);
  const double least = 1 / std::sqrt(47 * 31 * information);
  // That is Cramer and Rao's bound. The weights allow for errors of the model too, so the fit may state more.
  const Estimate estimate = estimate_of(fit);
  const double unexplained =
      std::max(0.0, std::pow(estimate.typical_residual, 2) - std::pow(estimate.noise, 2));
  const double stated =
      std::sqrt(std::pow(estimate.budget.at(0).mean, 2) - unexplained / std::pow(estimate.rise, 2));
  EXPECT_GT(stated, 0.9 * least);
  EXPECT_LT(stated, 4 * least);
}

}  // namespace
}  // namespace htc3d::test
