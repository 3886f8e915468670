#include <gtest/gtest.h>

#include <cmath>
#include <numeric>
#include <random>

#include "conduction/response.h"
#include "conduction/rig.h"
#include "conduction/time_grid.h"

namespace htc3d::test {
namespace {

std::vector<double> random_values(std::size_t count, double low, double high, unsigned seed) {
  std::mt19937 random(seed);
  std::vector<double> values(count);
  for (double& value : values) value = std::uniform_real_distribution(low, high)(random);
  return values;
}

double inner(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

double inner(const Convection& a, const Convection& b) {
  return inner(a.htc, b.htc) + inner(a.recovery, b.recovery);
}

Convection moved(Convection from, const Convection& direction, double length) {
  for (const auto field : Convection::fields)
    for (std::size_t k = 0; k < (from.*field).size(); ++k) (from.*field)[k] += length * (direction.*field)[k];
  return from;
}

Rig nonlinear_rig(int degree, bool grooved = false) {
  const auto line = [](double cold, double warm) { return PiecewiseLinear({280, 380}, {cold, warm}); };
  const Material material{
      "", line(1200, 1100), line(1000, 2500), {line(0.2, 0.5), line(0.4, 0.3), line(0.2, 0.3)}};
  Mesh mesh = box_mesh(spaced(0, 0.008, 4), spaced(0, 0.006, 3), layers(0.006, 4));
  for (Vector3& node : mesh.nodes) node.z += grooved ? 1.5 * std::abs(node.x - 0.004) : 0;
  return {std::move(mesh),
          material,
          degree,
          {{"x-", Boundary::Kind::fixed_temperature, 0, 300}, {"back", Boundary::Kind::convective, 30, 290}}};
}

/// One that `recovers` has an unsteady flow too.
Schedule warming(bool recovers) {
  Schedule schedule{{0, 0.5, 2, 5, 10, 18, 30},
                    [](const Vector3& p, double t) { return 350 + t - 1000 * p.x; },
                    constant(295)};
  if (!recovers) return schedule;
  schedule.per_recovery = [](const Vector3& p, double t) { return -40 - t + 2000 * p.y; };
  schedule.htc_factors = {0.1, 0.4, 0.9, 1.1, 1, 0.9, 0.7};
  return schedule;
}

/// With some edges halved, and a seam around the first triangles.
FieldSpace uneven_space(const Surface& wetted) {
  std::vector<std::uint16_t> materials(wetted.triangles.size());
  std::fill_n(materials.begin(), 5, 1);
  std::vector<bool> halved(wetted.nodes.size());
  for (std::size_t node = 0; node < halved.size(); node += 4) halved[node] = true;
  return {wetted, materials, halved};
}

struct Physics {
  int degree;
  Wall wall;
  bool grooved = false;  ///< so that the surface radiates to itself
  bool recovers = false;
};

class ParallelAdjoint : public testing::TestWithParam<Physics> {
 protected:
  [[nodiscard]] Conduction uneven_conduction() const {
    return {rig_.discretisation,
            uneven_space(rig_.wetted),
            rig_.solid,
            GetParam().wall,
            warming(GetParam().recovers),
            {},
            {PiecewiseLinear({0, 30}, {300, 330}), &factors_}};
  }

  /// Random fields, and a random direction for them.
  static std::pair<Convection, Convection> drawn(std::size_t corners) {
    const std::size_t second = GetParam().recovers ? corners : 0;
    return {{random_values(corners, 20, 120, 1), random_values(second, 0, 0.6, 6)},
            {random_values(corners, -10, 20, 2), random_values(second, -0.3, 0.1, 7)}};
  }

 private:
  Rig rig_ = nonlinear_rig(GetParam().degree, GetParam().grooved);
  ViewFactors factors_{RayCaster(rig_.mesh, rig_.wetted_faces, rig_.wetted), Communicator(MPI_COMM_WORLD)};
};

TEST_P(ParallelAdjoint, PassesTheTaylorTestWithAnisotropyAndVaryingProperties) {
  Conduction conduction = uneven_conduction();
  Convection fields, direction;
  std::tie(fields, direction) = drawn(conduction.space().size());
  const auto target =
      random_values(conduction.wetted().nodes.size() * conduction.times().size(), 290, 320, 3);

  SurfaceHistory difference(1, 1);
  const auto cost = [&](double length) {
    difference = conduction.direct(moved(fields, direction, length), 1e-10).surface;
    double sum = 0;
    for (std::size_t k = 0; k < target.size(); ++k) sum += std::pow(difference.all()[k] -= target[k], 2) / 2;
    return sum;
  };
  const Sweep sweep = conduction.direct(fields, 1e-10);
  const double base = cost(0);
  // The adjoint is that of the sweep it is given, whatever was solved since.
  conduction.direct(std::vector(fields.htc.size(), 5.0), 1e-3);
  const double slope = inner(conduction.adjoint(sweep, difference, 1e-10), direction);
  const auto remainder = [&](double length) { return std::abs(cost(length) - base - length * slope); };
  EXPECT_NEAR(std::log10(remainder(1e-2) / remainder(1e-3)), 2, 0.02);
  EXPECT_NEAR((cost(1e-3) - cost(-1e-3)) / 2e-3 / slope, 1, 1e-6);
}

TEST_P(ParallelAdjoint, TheTangentAgreesWithDifferencesAndIsTheAdjointsTranspose) {
  Conduction conduction = uneven_conduction();
  Convection fields, direction;
  std::tie(fields, direction) = drawn(conduction.space().size());
  const auto at = [&](double length) {
    return conduction.direct(moved(fields, direction, length), 1e-11).surface;
  };
  const Sweep sweep = conduction.direct(fields, 1e-11);
  SurfaceHistory tangent = conduction.tangent(sweep, direction, 1e-10), above = at(1e-3), below = at(-1e-3),
                 probe = tangent;
  double errors = 0, squares = 0;
  for (std::size_t k = 0; k < tangent.all().size(); ++k) {
    errors += std::pow(tangent.all()[k] - (above.all()[k] - below.all()[k]) / 2e-3, 2);
    squares += std::pow(tangent.all()[k], 2);
  }
  EXPECT_LT(std::sqrt(errors / squares), 1e-6);

  const auto weights = random_values(probe.all().size(), -1, 2, 3);
  std::copy(weights.begin(), weights.end(), probe.all().begin());
  EXPECT_NEAR(inner(conduction.adjoint(sweep, probe, 1e-10), direction) /
                  inner(weights, std::vector(tangent.all().begin(), tangent.all().end())),
              1, 1e-7);
}

TEST_P(ParallelAdjoint, TheResponseModelHasItsTransposeAndTheRightSize) {
  const Rig rig = nonlinear_rig(GetParam().degree);
  Conduction conduction(rig.discretisation, rig.wetted, rig.solid, GetParam().wall,
                        warming(GetParam().recovers));
  const auto even = [&](double htc, double recovery) {
    return Convection(rig.even_htc(htc),
                      GetParam().recovers ? rig.even_htc(recovery) : std::vector<double>());
  };
  const Sweep raised = conduction.direct(even(50.5, 0.19), 1e-7),
              base = conduction.direct(even(50, 0.2), 1e-7);
  Response response(conduction, base, {{{0, 0, 0, 0, 1, 0, 0}, {0, 0, 0, 0, 0, 0, 1}}});
  const Convection change = drawn(rig.wetted.corner_count).second;
  const auto values = random_values(2 * rig.wetted.nodes.size(), 0, 1, 5);
  const Response::AtNodes probe =
      Eigen::Matrix2Xd::Map(values.data(), 2, std::ssize(rig.wetted.nodes)).cast<float>();
  EXPECT_NEAR(response.apply(change).cwiseProduct(probe).cast<double>().sum() /
                  inner(change, response.apply_transposed(probe)),
              1, 1e-5);

  const Response::AtNodes modelled = response.apply(even(0.5, -0.01));
  for (const auto& [span, step] : {std::pair(0, 4), {1, 6}}) {
    double exact = 0;
    for (std::size_t node = 0; node < rig.wetted.nodes.size(); ++node)
      exact += raised.surface[node][step] - base.surface[node][step];
    EXPECT_NEAR(modelled.row(span).sum() / exact, 1, 0.25) << span;
  }
}

INSTANTIATE_TEST_SUITE_P(Parallel, ParallelAdjoint,
                         testing::Values(Physics{2, {}}, Physics{1, {}}, Physics{2, {0.9, 320, 0.004}},
                                         Physics{1, {0.9, 320, 0.004}}, Physics{2, {0.7, 320}, true},
                                         Physics{1, {0.9, 320, 0.004}, true}, Physics{2, {}, false, true},
                                         Physics{1, {0.9, 320, 0.004}, true, true}));

// By quadrature of the closed form: the film of h = 20 judged at h = 15 has J = 260.84 and dJ/dh = -109.84.
TEST(ParallelAdjointValue, MatchesTheSemiInfiniteWall) {
  const Rig rig(box_mesh({0, 1e-3}, {0, 1e-3}, layers(0.03, 16)),
                plain_material(1086, 0.224 / 1.43e-7 / 1086, 0.224));
  const SlabTest slab(Slab(0.03, 0.224, 0.224 / 1.43e-7, 1e-4), {{{0, PiecewiseLinear(343.15)}}}, 0,
                      InitialTemperature(293.15), 100);
  Conduction conduction(rig.discretisation, rig.wetted, rig.solid, {}, slab.schedule(15, 80));
  const Sweep sweep = conduction.direct(rig.even_htc(15), 1e-7);
  const SurfaceHistory& history = sweep.surface;
  const auto& times = conduction.times();

  SurfaceHistory derivative(history.nodes(), history.steps());
  double cost = 0;
  for (std::size_t step = 1; step < times.size(); ++step) {
    const double b = 20 * std::sqrt(1.43e-7 * times[step]) / 0.224;
    const double difference = history[0][step] - 293.15 - 50 * (1 - std::exp(b * b) * std::erfc(b));
    const double span = (times[std::min(step + 1, times.size() - 1)] - times[step - 1]) / 2;
    cost += span * difference * difference / 2;
    derivative[0][step] = span * difference;
  }
  const auto gradient = conduction.adjoint(sweep, derivative, 1e-7).htc;
  EXPECT_NEAR(cost, 260.84, 0.3);
  EXPECT_NEAR(std::reduce(gradient.begin(), gradient.end()), -109.84, 0.15);
}

}  // namespace
}  // namespace htc3d::test
