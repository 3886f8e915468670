#pragma once

#include <optional>
#include <string>
#include <vector>

#include "surface/roughness.h"

namespace htc3d {

enum class Statistic { sa, sq, sz, s10z, ssk, sku, effective_slope, plan_solidity };

inline constexpr Statistic every_statistic[] = {Statistic::sa,
                                                Statistic::sq,
                                                Statistic::sz,
                                                Statistic::s10z,
                                                Statistic::ssk,
                                                Statistic::sku,
                                                Statistic::effective_slope,
                                                Statistic::plan_solidity};

/// As plate files and JSON spell it: "Sa", "ES", "plan_solidity".
std::string name_of(Statistic statistic);
bool is_length(Statistic statistic);
std::optional<double> value_of(Statistic statistic, const Roughness& roughness);
/// "1.085 mm" or "0.622"
std::string format_value(Statistic statistic, double value);

/// A value that a surface should have, in SI units.
struct Target {
  Statistic statistic = Statistic::sa;
  double value = 0;
  bool binding = true;  ///< otherwise it is only approached as far as the binding ones allow
};

/// A target is met if its `miss` is no larger than this.
inline constexpr double target_tolerance = 0.1;

/// The signed error as a share of the target, or of 1 for a smaller Ssk.
double miss(const Target& target, const Roughness& roughness);

/// Such as "Sa 1.2 mm for 1.085 mm, Ssk 0.3 for 0.9"; empty if all are within `tolerance`.
std::string describe_misses(const std::vector<Target>& targets, const Roughness& roughness, double tolerance);

/// A scan's Sa and Sq, which bind, and its Ssk, Sku and slope, which spheres can seldom match.
std::vector<Target> targets_of_scan(const Roughness& scan);

}  // namespace htc3d
