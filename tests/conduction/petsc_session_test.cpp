#include "conduction/petsc_session.h"

#include <gtest/gtest.h>
#include <petscsys.h>

#include "htc3d/core/error.h"

namespace htc3d::test {
namespace {

TEST(ParallelPetscSession, PassesOptionsOnAndReturnsErrorsSilently) {
  if (PetscInitializeCalled == PETSC_TRUE) GTEST_SKIP() << "an earlier test has left PETSc running";
  const PetscSession session({"-asked", "7", "-misspelt"});
  { const PetscSession inner; }
  PetscInt value = 0;
  check_petsc(PetscOptionsGetInt(nullptr, nullptr, "-asked", &value, nullptr));
  EXPECT_EQ(value, 7);
  EXPECT_EQ(session.unused_options(), std::vector<std::string>{"-misspelt"});

  testing::internal::CaptureStderr();
  const int code = PetscOptionsStringToInt("seven", &value);
  EXPECT_EQ(testing::internal::GetCapturedStderr(), "");
  try {
    check_petsc(code);
    FAIL() << "nothing was thrown";
  } catch (const Failure& error) {
    EXPECT_NE(std::string(error.what()).find("seven"), std::string::npos) << error.what();
  }
}

}  // namespace
}  // namespace htc3d::test
