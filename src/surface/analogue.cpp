#include "surface/analogue.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numbers>
#include <numeric>

#include "core/larger.h"
#include "htc3d/core/error.h"

namespace htc3d {
namespace {

constexpr double most_spheres = 10'000;
constexpr double most_cover = 2.5;  // the spheres' cross-sections over the plate's area
constexpr double close_enough = 0.02;
constexpr double acceptable = 0.8 * target_tolerance;  // leaves room for the mesh
constexpr int most_starts = 8, most_steps = 20;

/// What is tuned, scaled so that a change of 1 is large in each.
enum Knob { log_count, log_radius, spread, offset, offset_spread, knob_count };
using Knobs = std::array<double, knob_count>;
using Residuals = std::vector<double>;

/// Where the targets leave a choice, the spheres are much like hemispheres.
constexpr std::array<std::pair<Knob, double>, 3> usual{{{spread, 0.25}, {offset, 0}, {offset_spread, 0.2}}};

struct Stage {
  double points_per_radius;  ///< of the map that the spheres are measured on
  double least_points;
  double weight_of_wishes;  ///< of the targets that do not bind
};
constexpr Stage rough_stage{3, 2e4, 0.2}, fine_stage{8, 1e5, 0.05};

double dot(const Residuals& a, const Residuals& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// The step of Levenberg and Marquardt, by Gauss-Seidel sweeps over the damped normal equations. It is part
/// of what a plate file means: any other solver, even an exact one, turns the same seed into other spheres
/// than those of a plate that has been printed.
Knobs damped_step(const std::array<Residuals, knob_count>& slopes, Residuals residuals, double damping) {
  Knobs step{};
  for (int sweep = 0; sweep < 500; ++sweep)
    for (int k = 0; k < knob_count; ++k) {
      const double change =
          -(dot(slopes[k], residuals) + damping * step[k]) / (dot(slopes[k], slopes[k]) + damping);
      step[k] += change;
      for (std::size_t i = 0; i < residuals.size(); ++i) residuals[i] += change * slopes[k][i];
    }
  return step;
}

/// One sequence of random spheres on one plate.
struct Realisation {
  const AnalogueSettings& settings;
  double length, width;
  std::uint64_t seed;

  [[nodiscard]] Analogue analogue(const Knobs& knobs) const {
    const double diameter = 2 * std::exp(knobs[log_radius]);
    const SphereDistribution distribution{static_cast<std::size_t>(std::lround(std::exp(knobs[log_count]))),
                                          diameter, knobs[spread] * diameter, knobs[offset],
                                          knobs[offset_spread]};
    return {distribution, draw_spheres(distribution, settings.law, seed, length, width)};
  }

  [[nodiscard]] double pitch(const Knobs& knobs, const Stage& stage) const {
    return std::clamp(std::exp(knobs[log_radius]) / stage.points_per_radius, std::sqrt(length * width / 1e6),
                      std::sqrt(length * width / stage.least_points));
  }

  [[nodiscard]] Roughness measure(const Knobs& knobs, double map_pitch) const {
    return measure_roughness(heights_of(analogue(knobs).spheres, length, width, map_pitch), 1);
  }

  [[nodiscard]] Knobs within_limits(Knobs knobs) const {
    knobs[log_radius] = std::min(knobs[log_radius], std::log(0.5 * std::min(length, width)));
    const double to_cover = length * width / (std::numbers::pi * std::exp(2 * knobs[log_radius]));
    knobs[log_count] =
        std::clamp(knobs[log_count], 0.0, std::log(std::min(most_cover * to_cover, most_spheres)));
    knobs[spread] = std::clamp(knobs[spread], 0.02, 0.6);
    knobs[offset] = std::clamp(knobs[offset], -0.9, 0.7);
    knobs[offset_spread] = std::clamp(knobs[offset_spread], 0.02, 0.5);
    return knobs;
  }

  [[nodiscard]] Residuals residuals(const Knobs& knobs, double map_pitch, const Stage& stage) const {
    const Roughness roughness = measure(knobs, map_pitch);
    Residuals all;
    for (const Target& target : settings.targets)
      all.push_back((target.binding ? 1 : stage.weight_of_wishes) * std::asinh(miss(target, roughness)));
    for (const auto& [knob, value] : usual)
      all.push_back(0.1 * stage.weight_of_wishes * (knobs[knob] - value));
    return all;
  }

  /// The differences are wide, since the statistics move in small jumps.
  [[nodiscard]] std::array<Residuals, knob_count> slopes(const Knobs& knobs, const Residuals& here,
                                                         double map_pitch, const Stage& stage) const {
    std::array<Residuals, knob_count> all;
    for (int k = 0; k < knob_count; ++k) {
      const double change = k == log_count ? std::max(0.08, std::log1p(std::exp(-knobs[k]))) : 0.04;
      Knobs moved = knobs;
      moved[k] += change;
      all[k] = residuals(moved, map_pitch, stage);
      for (std::size_t i = 0; i < here.size(); ++i) all[k][i] = (all[k][i] - here[i]) / change;
    }
    return all;
  }

  /// A knob that a step would push past its limit is held, and the step is found again without it.
  [[nodiscard]] Knobs stepped(const Knobs& knobs, std::array<Residuals, knob_count> slope,
                              const Residuals& here, double damping) const {
    Knobs moved;
    for (int round = 0; round < 2; ++round) {
      const Knobs step = damped_step(slope, here, damping);
      for (int k = 0; k < knob_count; ++k) moved[k] = knobs[k] + std::clamp(step[k], -0.7, 0.7);
      moved = within_limits(moved);
      for (int k = 0; k < knob_count; ++k)
        if (moved[k] == knobs[k]) slope[k].assign(here.size(), 0);
    }
    return moved;
  }

  [[nodiscard]] Knobs tuned(Knobs knobs, const Stage& stage) const {
    const double map_pitch = pitch(knobs, stage);
    Residuals here = residuals(knobs, map_pitch, stage);
    double damping = 0.01;
    for (int step = 0; step < most_steps; ++step) {
      const auto slope = slopes(knobs, here, map_pitch, stage);
      const double before = dot(here, here);
      for (; damping < 100 && dot(here, here) >= before; damping *= 5) {
        const Knobs trial = stepped(knobs, slope, here, damping);
        if (Residuals there = residuals(trial, map_pitch, stage); dot(there, there) < before) {
          knobs = trial;
          here = std::move(there);
          damping /= 25;
        }
      }
      if (dot(here, here) > 0.95 * before - 1e-5) break;
    }
    return knobs;
  }
};

std::optional<double> wanted(const AnalogueSettings& settings, Statistic statistic) {
  for (const Target& target : settings.targets)
    if (target.statistic == statistic) return target.value;
  return std::nullopt;
}

/// Refuses what no surface at all can have.
void check_consistency(const AnalogueSettings& settings, const std::string& place) {
  const auto sa = wanted(settings, Statistic::sa), sq = wanted(settings, Statistic::sq);
  if (sa && sq && *sq < *sa)
    throw InputError(place + ": no surface has an Sq below its Sa; correct one of them, or leave it out");
  const auto sku = wanted(settings, Statistic::sku);
  if (sku && *sku < 0.999 * (1 + std::pow(wanted(settings, Statistic::ssk).value_or(0), 2)))
    throw InputError(place + ": no surface has an Sku below 1 + Ssk^2; correct one of them, or leave it out");
}

/// Hemispheres of about the right height, which cover about the right share of the plate.
Knobs first_guess(const AnalogueSettings& settings, double area, const std::string& place) {
  const auto height = std::find_if(settings.targets.begin(), settings.targets.end(),
                                   [](const Target& target) { return is_length(target.statistic); });
  if (height == settings.targets.end())
    throw InputError(place + ": nothing sets the size of the spheres; add one of Sa, Sq, Sz and S10z");
  const double skewness = std::max(wanted(settings, Statistic::ssk).value_or(0.6), 0.0);
  const double solidity = std::min(
      wanted(settings, Statistic::plan_solidity).value_or(0.7 / (1 + 0.5 * skewness * skewness)), 0.9);
  const double sq_per_radius = std::sqrt(solidity * (0.7 - 0.55 * solidity));
  const double radius =
      height->statistic <= Statistic::sq ? height->value / sq_per_radius : height->value / 1.8;
  const double count = -std::log1p(-solidity) * area / (std::numbers::pi * radius * radius);
  if (count > 2 * most_spheres)
    throw InputError(
        fmt::format("{}: a roughness with {} {} needs about {:.2g} spheres on this plate, and the most is "
                    "{}; scale it up, "
                    "or use a smaller plate",
                    place, name_of(height->statistic), format_value(height->statistic, height->value), count,
                    most_spheres));
  Knobs knobs{std::log(count), std::log(radius)};
  for (const auto& [knob, value] : usual) knobs[knob] = value;
  return knobs;
}

double worst_miss(const std::vector<Target>& targets, const Roughness& roughness) {
  double worst = 0;
  for (const Target& target : targets) worst = larger(worst, std::abs(miss(target, roughness)));
  return worst;
}

}  // namespace

Analogue tune_analogue(const AnalogueSettings& settings, double length, double width,
                       const std::string& place) {
  check_consistency(settings, place);
  const Knobs guess = first_guess(settings, length * width, place);
  std::vector<Target> binding = settings.targets;
  std::erase_if(binding, [](const Target& target) { return !target.binding; });

  Analogue best;
  Roughness reached;
  double least_miss = std::numeric_limits<double>::infinity();
  // Few spheres are at the mercy of their places, so each new start also takes a new sequence.
  for (int start = 0; start < most_starts && least_miss > close_enough; ++start) {
    const Realisation realisation{settings, length, width,
                                  std::uint64_t{settings.seed} * most_starts + start};
    Knobs knobs = guess;
    knobs[offset] = std::array{0.0, -0.4, 0.4}.at(start % 3);
    knobs = realisation.tuned(realisation.within_limits(knobs), rough_stage);
    const double fine_pitch = realisation.pitch(knobs, fine_stage);
    if (worst_miss(binding, realisation.measure(knobs, fine_pitch)) < 3 * target_tolerance)
      knobs = realisation.tuned(knobs, fine_stage);
    const Roughness roughness = realisation.measure(knobs, fine_pitch);
    if (const double worst = worst_miss(binding, roughness); worst < least_miss) {
      least_miss = worst;
      best = realisation.analogue(knobs);
      reached = roughness;
    }
    if (start >= 2 && least_miss > 3 * target_tolerance) break;
  }
  if (least_miss > acceptable)
    throw InputError(
        fmt::format("{}: no spheres on this plate reach these statistics; the nearest give {}. Spheres make "
                    "peaks, so Ssk "
                    "is seldom below 0, and falls as plan_solidity rises. Leave out or change a target{}",
                    place, describe_misses(binding, reached, close_enough),
                    best.spheres.size() < 30 ? ", or use a larger plate" : ""));
  return best;
}

std::vector<Preset> analogue_presets() {
  using enum Statistic;
  // The table's Sz is the ten-point height. Its frontal solidity contradicts its slope, and is left out.
  const auto targets = [](const std::array<double, 7>& row) {
    return std::vector<Target>{{sa, 1e-3 * row[0]},    {sq, 1e-3 * row[1]},  {s10z, 1e-3 * row[2], false},
                               {ssk, row[3], false},   {sku, row[4], false}, {effective_slope, row[5], false},
                               {plan_solidity, row[6]}};
  };
  return {{"inconel", {targets({1.085, 1.287, 6.006, 0.975, 3.237, 0.546, 0.622}), DiameterLaw::gamma}},
          {"aluminium-1", {targets({0.321, 0.467, 2.692, 2.345, 7.378, 0.193, 0.165}), DiameterLaw::normal}},
          {"aluminium-2", {targets({0.623, 0.689, 2.509, 0.347, 1.723, 0.48, 0.599}), DiameterLaw::normal}}};
}

}  // namespace htc3d
