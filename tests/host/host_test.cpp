// The library within a program that has not started PETSc, which the other tests all have.

#include <gtest/gtest.h>
#include <petscsys.h>

#include <csignal>
#include <optional>

#include "htc3d/cases/direct_problem.h"
#include "htc3d/core/error.h"
#include "htc3d/core/mpi_ranks.h"

namespace htc3d {
namespace {

DirectProblem small_problem(MPI_Comm ranks) {
  return DirectProblem(HTC3D_SOURCE_DIR "/cases/small.toml",
                       {.overrides = {"solver.time_steps=4"}, .ranks = ranks_of(ranks)});
}

double last_kelvin(DirectProblem& problem) {
  return problem.solve({std::vector(problem.surface().points.size(), 30.0)}).kelvin.back().front();
}

int size_of(MPI_Comm ranks) {
  int size = 0;
  MPI_Comm_size(ranks, &size);
  return size;
}

TEST(Host, PetscRunsUntilTheLastProblemHasGoneThoughOnlyOneRankStartedIt) {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  std::optional<DirectProblem> alone;
  double expected = 0;
  if (rank == 0) expected = last_kelvin(alone.emplace(small_problem(MPI_COMM_SELF)));
  MPI_Bcast(&expected, 1, MPI_DOUBLE, 0, MPI_COMM_WORLD);
  DirectProblem together = small_problem(MPI_COMM_WORLD);
  alone.reset();
  EXPECT_NEAR(last_kelvin(together), expected, 1e-3);
}

TEST(Host, SignalsAreLeftToTheProgram) {
  const auto handlers = [] {
    std::vector<void (*)(int)> all;
    for (const int number : {SIGINT, SIGTERM, SIGSEGV, SIGFPE, SIGPIPE}) {
      struct sigaction action {};
      sigaction(number, nullptr, &action);
      all.push_back(action.sa_handler);
    }
    return all;
  };
  const auto before = handlers();
  DirectProblem problem = small_problem(MPI_COMM_WORLD);
  last_kelvin(problem);
  EXPECT_EQ(handlers(), before);
}

TEST(Host, TheProgramCanStartPetscOnAllItsRanksAfterAnError) {
  EXPECT_THROW(DirectProblem("no such case.toml"), InputError);
  ASSERT_EQ(PetscInitializeNoArguments(), 0);
  EXPECT_EQ(size_of(PETSC_COMM_WORLD), size_of(MPI_COMM_WORLD));
  DirectProblem outliving = small_problem(MPI_COMM_WORLD);
  ASSERT_EQ(PetscFinalize(), 0);
  EXPECT_THROW(last_kelvin(outliving), Failure);
}

}  // namespace
}  // namespace htc3d

int main(int argc, char** argv) {
  testing::InitGoogleTest(&argc, argv);
  MPI_Init(&argc, &argv);
  const int status = RUN_ALL_TESTS();
  // A variable of main outlives MPI_Finalize, and its end must not fail the program.
  htc3d::DirectProblem outliving = htc3d::small_problem(MPI_COMM_WORLD);
  htc3d::last_kelvin(outliving);
  MPI_Finalize();
  return status;
}
