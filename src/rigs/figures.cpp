#include "rigs/figures.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace htc3d::rigs {

void Figures::add(std::string_view name, double value) {
  if (std::isfinite(value)) all.push_back({.name = std::string(name), .value = value});
}

const Figure* Figures::find(std::string_view name) const {
  const auto found =
      std::find_if(all.begin(), all.end(), [&](const Figure& one) { return one.name == name; });
  return found == all.end() ? nullptr : &*found;
}

double Figures::operator[](std::string_view name) const {
  const Figure* figure = find(name);
  return figure != nullptr ? figure->value : NAN;
}

double Heaters::power() const {
  return std::inner_product(voltages.begin(), voltages.end(), currents.begin(),
                            std::accumulate(powers.begin(), powers.end(), 0.0));
}

LineFit fit_line(const std::vector<double>& x, const std::vector<double>& y) {
  const auto count = static_cast<double>(x.size());
  const double mean_x = std::accumulate(x.begin(), x.end(), 0.0) / count;
  const double mean_y = std::accumulate(y.begin(), y.end(), 0.0) / count;
  double xx = 0, xy = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    xx += (x[i] - mean_x) * (x[i] - mean_x);
    xy += (x[i] - mean_x) * (y[i] - mean_y);
  }
  const double slope = xx > 1e-24 * mean_x * mean_x ? xy / xx : NAN;
  return {mean_y - slope * mean_x, slope};
}

}  // namespace htc3d::rigs
