#include <gtest/gtest.h>
#include <petscsys.h>

#include <cmath>
#include <fstream>
#include <numeric>
#include <random>

#include "core/larger.h"
#include "core/parallel.h"
#include "htc3d/cases/cost_function.h"
#include "htc3d/cases/direct_problem.h"
#include "htc3d/cases/invert.h"
#include "htc3d/core/mpi_ranks.h"
#include "results/vtk_files.h"
#include "support/slab_case.h"

namespace htc3d::test {
namespace {

namespace fs = std::filesystem;

/// The slab case's surface in K, as a semi-infinite wall (Carslaw and Jaeger 1959).
double semi_infinite_wall(double htc, double time, double gas = 345) {
  const double b = htc * std::sqrt(time / (0.2 * 1200 * 1500));
  return std::lerp(gas, 295.0, std::exp(b * b) * std::erfc(b));
}

fs::path case_of(const SlabCase& slab) { return slab.folder.path() / "case.toml"; }

double furthest_from(const std::vector<double>& values, double expected) {
  double worst = values.empty() ? NAN : 0;
  for (const double value : values) worst = larger(worst, std::abs(value - expected));
  return worst;
}

/// `fields` + `length` `direction`.
WallFields moved_along(WallFields fields, double length, const WallFields& direction) {
  for (const auto field : {&WallFields::htc, &WallFields::recovery})
    for (std::size_t point = 0; point < (fields.*field).size(); ++point)
      (fields.*field)[point] += length * (direction.*field)[point];
  return fields;
}

double slope_along(const WallFields& gradient, const WallFields& direction) {
  double sum = 0;
  for (const auto field : {&WallFields::htc, &WallFields::recovery})
    sum = std::inner_product((gradient.*field).begin(), (gradient.*field).end(), (direction.*field).begin(),
                             sum);
  return sum;
}

/// From 0 to `htc` and to `recovery`, for each value that `like` has.
WallFields drawn_like(WallFields like, double htc, double recovery, unsigned seed) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> share(0, 1);
  for (double& value : like.htc) value = htc * share(random);
  for (double& value : like.recovery) value = recovery * share(random);
  return like;
}

/// What a gradient leaves of a change falls as the square of the step, and only if the gradient is right.
void expect_second_order(CostFunction& cost, const WallFields& direction) {
  const WallFields at = moved_along(cost.first_guess(), 1, drawn_like(direction, 10, 3, 1));
  const Cost here = cost.value(at);
  const CostGradient gradient = cost.gradient(at);
  Cost last;
  for (const double length : {4e-2, 2e-2, 1e-2}) {
    const Cost there = cost.value(moved_along(at, length, direction));
    const Cost left{there.misfit - here.misfit - length * slope_along(gradient.misfit, direction),
                    there.penalty - here.penalty - length * slope_along(gradient.penalty, direction)};
    if (last.misfit != 0) {
      EXPECT_NEAR(std::log2(last.misfit / left.misfit), 2, 0.05);
      EXPECT_NEAR(std::log2(last.penalty / left.penalty), 2, 0.05);
    }
    last = left;
  }
}

TEST(Library, TheFieldsInMemoryAreThoseOfTheCommandsFiles) {
  const SlabCase slab({.htc = 60, .noise = 0.005});
  const std::vector<std::string> overrides{"recovery={}", "gas.temperature=340"};
  const auto summary = figures(slab.run("invert", {"--set", overrides[0], "--set", overrides[1]}));
  const SurfaceFile file =
      read_surface(slab.out("surface.vtu"), 1e-3,
                   {"htc", "htc_sigma", "recovery_offset", "recovery_offset_sigma", "seen", "residual"});
  fs::remove_all(slab.out(""));

  const fs::path before = fs::current_path();
  fs::current_path(slab.folder.path());
  const auto files = [] { return std::distance(fs::recursive_directory_iterator("."), {}); };
  const auto files_before = files();
  const Inversion result = invert_in_memory("case.toml", {.overrides = overrides});
  EXPECT_EQ(files(), files_before);
  fs::current_path(before);

  EXPECT_NEAR(result.htc_mean, summary["htc_mean"].get<double>(), 1e-4);
  EXPECT_NEAR(result.htc_mean_sigma, summary["htc_mean_sigma"].get<double>(), 1e-4);
  EXPECT_EQ(result.warnings, summary["warnings"].get<std::vector<std::string>>());
  ASSERT_EQ(result.surface.points.size(), file.surface.corner_count);
  const std::vector arrays{result.fields.htc,     result.sigma.htc, result.fields.recovery,
                           result.sigma.recovery, result.seen,      result.residual};
  for (std::size_t point = 0; point < file.surface.corner_count; ++point) {
    for (std::size_t axis = 0; axis < 3; ++axis)
      ASSERT_NEAR(result.surface.points[point][axis], file.surface.nodes[point][axis], 1e-9);
    for (std::size_t array = 0; array < arrays.size(); ++array)
      ASSERT_NEAR(arrays[array].at(point), file.arrays[array][point], 1e-5) << array;
  }
}

TEST(Library, TheTrianglesCoverThePlateAndFaceTheGas) {
  const SlabCase slab;
  const DirectProblem problem(case_of(slab));
  const SurfaceMesh& surface = problem.surface();
  double seen_from_above = 0;
  for (const auto& corners : surface.triangles) {
    const auto &a = surface.points.at(corners[0]), &b = surface.points.at(corners[1]),
               &c = surface.points.at(corners[2]);
    seen_from_above += ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / 2;
  }
  EXPECT_NEAR(seen_from_above, 12e-3 * 8e-3, 1e-12);
  EXPECT_NEAR(std::reduce(surface.areas.begin(), surface.areas.end()), 12e-3 * 8e-3, 1e-12);
}

TEST(Library, ARecoveryOffsetActsAsAWarmerGas) {
  const SlabCase slab;
  DirectProblem problem(case_of(slab), {.overrides = {"recovery={}"}});
  const std::size_t points = problem.surface().points.size();
  const std::vector<double> htc(points, 40);
  EXPECT_TRUE(refuses([&] { problem.solve({htc}); }, {"fields.recovery", "0 values"}));
  EXPECT_TRUE(refuses(
      [&] {
        problem.solve({htc, std::vector<double>(points, NAN)});
      },
      {"fields.recovery", "nan"}));
  EXPECT_LT(furthest_from(problem.solve({htc, std::vector(points, 10.0)}, {45}).kelvin.at(0),
                          semi_infinite_wall(40, 45, 355)),
            0.05);
}

TEST(Library, EachPointOfAnUnevenFieldFollowsItsOwnHtcAtFirst) {
  const SlabCase slab;
  DirectProblem problem(case_of(slab));
  WallFields fields;
  for (const auto& point : problem.surface().points) fields.htc.push_back(20 + point[0] / 12e-3 * 40);
  // By then heat has gone 0.7 mm, so the middle of the plate knows nothing of its ends.
  const std::vector<double> kelvin = problem.solve(fields, {4}).kelvin.at(0);
  int compared = 0;
  for (std::size_t point = 0; point < kelvin.size(); ++point)
    if (std::abs(problem.surface().points[point][0] - 6e-3) < 3.1e-3) {
      EXPECT_NEAR(kelvin[point], semi_infinite_wall(fields.htc[point], 4), 0.1);
      ++compared;
    }
  EXPECT_GT(compared, 50);
}

TEST(Library, TheGradientByARecoveryFieldPassesTheTaylorTest) {
  const SlabCase slab;
  CostFunction cost(case_of(slab), {.overrides = {"recovery={}"}});
  ASSERT_EQ(cost.first_guess().recovery.size(), cost.surface().points.size());
  expect_second_order(cost, drawn_like(cost.first_guess(), 0, 10, 2));
}

TEST(Library, TheCostIsTheOneThatInvertEndsOnAndDoesNotChange) {
  const SlabCase slab;
  const Inversion inversion = invert(case_of(slab), slab.out(""));
  std::ifstream history(slab.out("history.csv"));
  std::string last_row;
  for (std::string row; std::getline(history, row);) last_row = row;
  std::istringstream cells(last_row);
  std::string cost_after;
  for (int column = 0; column < 8; ++column) std::getline(cells, cost_after, ',');

  CostFunction cost(case_of(slab));
  EXPECT_EQ(cost.surface().points, inversion.surface.points);
  EXPECT_EQ(cost.seen(), inversion.seen);
  EXPECT_EQ(cost.fitted().htc, inversion.fields.htc);
  const Cost first = cost.value(cost.fitted());
  EXPECT_NEAR((first.misfit + first.penalty) / std::stod(cost_after), 1, 1e-2);

  const WallFields far = moved_along(cost.fitted(), 1, drawn_like(cost.fitted(), 300, 0, 3));
  EXPECT_GT(cost.value(far).misfit, 1000 * first.misfit);
  cost.gradient(far);
  const Cost again = cost.value(cost.fitted());
  EXPECT_NEAR(again.misfit / first.misfit, 1, 1e-5);
  EXPECT_EQ(again.penalty, first.penalty);

  const WallFields even{std::vector(far.htc.size(), 45.0)};
  EXPECT_LT(furthest_from(cost.temperatures(even, {30}).kelvin.at(0), semi_infinite_wall(45, 30)), 0.05);
}

TEST(Library, TheOptionsOfTheProgramsOwnPetscAreHiddenOnlyDuringACall) {
  const SlabCase slab;
  ASSERT_EQ(PetscOptionsSetValue(nullptr, "-ksp_type", "no_such_solver"), 0);
  DirectProblem problem(case_of(slab));
  EXPECT_NO_THROW(problem.solve({std::vector(problem.surface().points.size(), 30.0)}));
  PetscBool is_set = PETSC_FALSE;
  EXPECT_EQ(PetscOptionsHasName(nullptr, nullptr, "-ksp_type", &is_set), 0);
  EXPECT_EQ(is_set, PETSC_TRUE);
  EXPECT_EQ(PetscOptionsClearValue(nullptr, "-ksp_type"), 0);
}

TEST(Library, ANullCommunicatorIsRefused) {
  EXPECT_TRUE(
      refuses([] { invert_in_memory("case.toml", {.ranks = ranks_of(MPI_COMM_NULL)}); }, {"ranks", "null"}));
}

// Each rank has a copy of the case in a folder of its own, as on hosts that share no disk.

TEST(ParallelLibrary, TheDirectProblemGivesTheClosedFormForEachField) {
  const SlabCase slab;
  DirectProblem first(case_of(slab));
  DirectProblem problem = std::move(first);
  const std::size_t points = problem.surface().points.size();
  for (const double htc : {0.0, 25.0, 80.0}) {
    const std::vector<double> times{60, 0, 7.3, 31};
    const SurfaceTemperatures surface = problem.solve({std::vector(points, htc)}, times);
    EXPECT_EQ(surface.times, times);
    for (std::size_t k = 0; k < times.size(); ++k)
      EXPECT_LT(furthest_from(surface.kelvin.at(k), semi_infinite_wall(htc, times[k])), 0.05) << htc;
  }
  const SurfaceTemperatures steps = problem.solve({std::vector(points, 25.0)});
  EXPECT_EQ(steps.times.front(), 0);
  EXPECT_EQ(steps.times.back(), 60);
  EXPECT_EQ(steps.kelvin.size(), steps.times.size());
}

TEST(ParallelLibrary, TheGradientPassesTheTaylorTestAfterBadFieldsOnOneRankWereRefusedOnAll) {
  const SlabCase slab;
  const Communicator world(MPI_COMM_WORLD);
  CostFunction cost(case_of(slab));
  const WallFields good = cost.first_guess();
  const auto on_last_rank = [&](const std::function<void(WallFields&)>& spoil) {
    WallFields fields = good;
    if (world.rank() == world.size() - 1) spoil(fields);
    return [&cost, fields] { cost.gradient(fields); };
  };
  EXPECT_TRUE(refuses(on_last_rank([](WallFields& fields) { fields.htc.pop_back(); }),
                      {"fields.htc", "one for each of the " + std::to_string(good.htc.size())}));
  for (const double bad : {0.0, -5.0, std::nan(""), HUGE_VAL})
    EXPECT_TRUE(
        refuses(on_last_rank([&](WallFields& fields) { fields.htc[3] = bad; }), {"fields.htc", "above 0"}));
  EXPECT_TRUE(refuses(on_last_rank([](WallFields& fields) { fields.recovery = fields.htc; }),
                      {"fields.recovery", "must be empty"}));
  for (const double bad : {-1.0, 61.0, std::nan("")})
    EXPECT_TRUE(refuses([&] { cost.temperatures(good, {world.is_root() ? bad : 1}); }, {"times", "60 s"}));
  if (world.size() > 1) {
    EXPECT_TRUE(refuses(on_last_rank([](WallFields& fields) { fields.htc[3] += 1; }), {"differ"}));
    EXPECT_TRUE(refuses(
        [&] {
          invert_in_memory(case_of(slab), {.overrides = {"time.end=5" + std::to_string(world.rank())}});
        },
        {"different cases", "ranks_of"}));
  }
  expect_second_order(cost, drawn_like(good, 10, 0, 2));
}

TEST(ParallelLibrary, TwoGroupsOfRanksSolveDifferentCasesAtOnce) {
  const int rank = Communicator(MPI_COMM_WORLD).rank();
  MPI_Comm half = MPI_COMM_NULL;
  check_mpi(MPI_Comm_split(MPI_COMM_WORLD, rank % 2, -rank, &half));
  const double htc = rank % 2 == 0 ? 25 : 70;
  const SlabCase slab({.htc = htc});
  const Inversion result = invert(case_of(slab), slab.out(""), {.ranks = ranks_of(half)});
  EXPECT_NEAR(result.htc_mean, htc, 0.01 * htc);
  EXPECT_EQ(fs::exists(slab.out("surface.vtu")), Communicator(half).is_root());
  check_mpi(MPI_Comm_free(&half));
}

TEST(ParallelLibrary, RanksThatDoNotCallItAreNotWaitedFor) {
  const Communicator world(MPI_COMM_WORLD);
  const bool is_idle = world.is_root() && world.size() > 1;
  MPI_Comm workers = MPI_COMM_NULL;
  check_mpi(MPI_Comm_split(MPI_COMM_WORLD, is_idle ? MPI_UNDEFINED : 0, 0, &workers));
  double worst = 0;
  if (!is_idle) {
    const SlabCase slab;
    const CaseOptions options{.ranks = ranks_of(workers)};
    DirectProblem problem(case_of(slab), options);
    CostFunction cost(case_of(slab), options);
    check_mpi(MPI_Comm_free(&workers));  // they have their own duplicates
    const WallFields even{std::vector(problem.surface().points.size(), 30.0)};
    worst = larger(
        furthest_from(problem.solve(even, {60}).kelvin.at(0), semi_infinite_wall(30, 60)),
        furthest_from(cost.temperatures(cost.fitted(), {60}).kelvin.at(0), semi_infinite_wall(30, 60)));
  }
  EXPECT_LT(world.max(worst), 0.05);
}

}  // namespace
}  // namespace htc3d::test
