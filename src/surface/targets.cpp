#include "surface/targets.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace htc3d {

std::string name_of(Statistic statistic) {
  constexpr std::array names{"Sa", "Sq", "Sz", "S10z", "Ssk", "Sku", "ES", "plan_solidity"};
  return names.at(static_cast<std::size_t>(statistic));
}

bool is_length(Statistic statistic) { return statistic <= Statistic::s10z; }

std::optional<double> value_of(Statistic statistic, const Roughness& roughness) {
  const std::array<std::optional<double>, 8> values{roughness.sa,
                                                    roughness.sq,
                                                    roughness.sz,
                                                    roughness.s10z,
                                                    roughness.ssk,
                                                    roughness.sku,
                                                    roughness.effective_slope,
                                                    roughness.plan_solidity};
  return values.at(static_cast<std::size_t>(statistic));
}

std::string format_value(Statistic statistic, double value) {
  return is_length(statistic) ? fmt::format("{:.4g} mm", 1e3 * value) : fmt::format("{:.4g}", value);
}

double miss(const Target& target, const Roughness& roughness) {
  const double scale =
      target.statistic == Statistic::ssk ? std::max(std::abs(target.value), 1.0) : target.value;
  return (value_of(target.statistic, roughness).value_or(0) - target.value) / scale;
}

std::string describe_misses(const std::vector<Target>& targets, const Roughness& roughness,
                            double tolerance) {
  std::vector<std::string> misses;
  for (const Target& target : targets)
    if (std::abs(miss(target, roughness)) > tolerance)
      misses.push_back(
          fmt::format("{} {} for {}", name_of(target.statistic),
                      format_value(target.statistic, value_of(target.statistic, roughness).value_or(0)),
                      format_value(target.statistic, target.value)));
  return fmt::format("{}", fmt::join(misses, ", "));
}

std::vector<Target> targets_of_scan(const Roughness& scan) {
  std::vector<Target> targets{{Statistic::sa, scan.sa}, {Statistic::sq, scan.sq}};
  for (const Statistic statistic : {Statistic::ssk, Statistic::sku, Statistic::effective_slope})
    if (const auto value = value_of(statistic, scan); value && (statistic == Statistic::ssk || *value > 0))
      targets.push_back({statistic, *value, false});
  return targets;
}

}  // namespace htc3d
