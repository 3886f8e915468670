// fields CASE: inverts a case without writing any file, and prints the HTC wherever a camera sees it, as CSV.

#include <htc3d/cases/invert.h>

#include <iostream>

int main(int argc, char** argv) try {
  if (argc != 2) throw std::runtime_error("usage: fields CASE");
  const htc3d::Inversion result = htc3d::invert_in_memory(argv[1]);
  for (const std::string& warning : result.warnings) std::cerr << "warning: " << warning << '\n';

  std::cout << "x,y,z,area,htc,htc_sigma\n";
  for (std::size_t point = 0; point < result.surface.points.size(); ++point) {
    if (result.seen[point] < 0.5) continue;
    for (const double metres : result.surface.points[point]) std::cout << metres << ',';
    std::cout << result.surface.areas[point] << ',' << result.fields.htc[point] << ','
              << result.sigma.htc[point] << '\n';
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
