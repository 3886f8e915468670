#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "surface/spheres.h"
#include "surface/targets.h"

namespace htc3d {

enum class DiameterLaw { gamma, normal };

/// What is asked of a sphere analogue: a plate with spheres at random places that mimics a rough surface.
struct AnalogueSettings {
  std::vector<Target> targets;
  DiameterLaw law = DiameterLaw::gamma;
  std::uint32_t seed = 1;
};

/// The statistics of the spheres. An offset is the height of a centre over the top, in radii, and is normal.
struct SphereDistribution {
  std::size_t count = 0;
  double mean_diameter = 0, diameter_deviation = 0;  ///< m
  double mean_offset = 0, offset_deviation = 0;
};

struct Analogue {
  SphereDistribution distribution;
  std::vector<Sphere> spheres;
};

/// The first spheres of the sequence that `seed` stands for, the same with every standard library. Diameters
/// are at least a quarter of their mean, and offsets from -0.95 to 0.85, so that no sphere floats.
std::vector<Sphere> draw_spheres(const SphereDistribution& distribution, DiameterLaw law, std::uint64_t seed,
                                 double length, double width);

/// Tunes the distribution until the very spheres that it gives meet the targets on a plate of this length and
/// width. Binding targets that cannot be met are an InputError that starts with `place`.
Analogue tune_analogue(const AnalogueSettings& settings, double length, double width,
                       const std::string& place);

struct Preset {
  std::string name;
  AnalogueSettings settings;
};

/// The three analogues of Gissi's Table 3.1.
std::vector<Preset> analogue_presets();

}  // namespace htc3d
