#include <gtest/gtest.h>
#include <mpi.h>

#include "conduction/petsc_session.h"

int main(int argc, char** argv) {
  testing::InitGoogleTest(&argc, argv);
  MPI_Init(&argc, &argv);
  int status = 0;
  {
    const htc3d::PetscSession petsc;
    status = RUN_ALL_TESTS();
  }
  MPI_Finalize();
  return status;
}
