// mean_htc CASE DIR: inverts a case under three guesses of the plate's density.

#include <htc3d/cases/invert.h>

#include <iostream>

int main(int argc, char** argv) try {
  if (argc != 3) throw std::runtime_error("usage: mean_htc CASE DIR");
  for (const std::string density : {"1150", "1190", "1230"}) {
    const htc3d::Inversion result =
        htc3d::invert(argv[1], argv[2], {.overrides = {"material.density=" + density}});
    std::cout << density << " kg/m3: " << result.htc_mean << " +- " << result.htc_mean_sigma << " W/(m2 K)\n";
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
