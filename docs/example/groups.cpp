// mpirun -np N groups CASE...: inverts the cases at the same time, each on its own group of ranks. Rank 0
// never calls htc3d, and only prints the results, so N must be more than the number of cases.

#include <htc3d/cases/invert.h>
#include <htc3d/core/mpi_ranks.h>

#include <iostream>

int main(int argc, char** argv) try {
  MPI_Init(&argc, &argv);
  const int cases = argc - 1;
  int rank = 0, size = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  if (cases < 1 || size <= cases) throw std::runtime_error("usage: mpirun -np N groups CASE..., N > cases");

  const int my_case = rank == 0 ? MPI_UNDEFINED : 1 + (rank - 1) % cases;
  MPI_Comm group = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, my_case, rank, &group);
  if (rank == 0) {
    for (int sender = 1; sender <= cases; ++sender) {
      double mean = 0;
      MPI_Recv(&mean, 1, MPI_DOUBLE, sender, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
      std::cout << argv[sender] << ": " << mean << " W/(m2 K)\n";
    }
  } else {
    const htc3d::Inversion result = htc3d::invert_in_memory(argv[my_case], {.ranks = htc3d::ranks_of(group)});
    if (rank == my_case) MPI_Send(&result.htc_mean, 1, MPI_DOUBLE, 0, 0, MPI_COMM_WORLD);
    MPI_Comm_free(&group);
  }
  MPI_Finalize();
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  MPI_Abort(MPI_COMM_WORLD, 1);  // the other groups know nothing of it
}
