// warming CASE SECONDS: how warm the surface is at that time, for three HTCs.

#include <htc3d/cases/direct_problem.h>

#include <algorithm>
#include <iostream>

int main(int argc, char** argv) try {
  if (argc != 3) throw std::runtime_error("usage: warming CASE SECONDS");
  htc3d::DirectProblem problem(argv[1]);
  for (const double htc : {15.0, 30.0, 60.0}) {
    // Each point may have a value of its own.
    const htc3d::WallFields fields{.htc = std::vector(problem.surface().points.size(), htc)};
    const std::vector<double> kelvin = problem.solve(fields, {std::stod(argv[2])}).kelvin[0];
    const auto [coldest, warmest] = std::minmax_element(kelvin.begin(), kelvin.end());
    std::cout << htc << " W/(m2 K): from " << *coldest << " to " << *warmest << " K\n";
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
