#include "surface/analogue.h"

#include <numbers>

#include "support/scratch.h"

namespace htc3d::test {
namespace {

using enum Statistic;

constexpr double mm = 1e-3, length = 50 * mm, width = 30 * mm;

Analogue tuned(const std::vector<Target>& targets, std::uint32_t seed = 1) {
  return tune_analogue({.targets = targets, .seed = seed}, length, width, "plate.toml: roughness");
}

struct Moments {
  double mean = 0, deviation = 0, skewness = 0;
};

Moments moments_of(const std::vector<Sphere>& spheres, const std::function<double(const Sphere&)>& value) {
  Moments moments;
  for (const Sphere& sphere : spheres) moments.mean += value(sphere) / spheres.size();
  for (const Sphere& sphere : spheres) {
    moments.deviation += std::pow(value(sphere) - moments.mean, 2) / spheres.size();
    moments.skewness += std::pow(value(sphere) - moments.mean, 3) / spheres.size();
  }
  moments.deviation = std::sqrt(moments.deviation);
  moments.skewness /= std::pow(moments.deviation, 3);
  return moments;
}

TEST(Analogue, DrawnSpheresHaveTheMomentsOfTheirLaws) {
  // A gamma law's skewness is twice its deviation over its mean.
  for (const auto& [law, skewness] : {std::pair{DiameterLaw::gamma, 0.5}, {DiameterLaw::normal, 0.0}}) {
    const std::vector<Sphere> spheres = draw_spheres({20'000, 4, 1, -0.1, 0.2}, law, 7, 150, 90);
    const Moments diameter = moments_of(spheres, [](const Sphere& s) { return 2 * s.radius; });
    EXPECT_NEAR(diameter.mean, 4, 0.025);
    EXPECT_NEAR(diameter.deviation, 1, 0.02);
    EXPECT_NEAR(diameter.skewness, skewness, 0.07);
    const Moments offset = moments_of(spheres, [](const Sphere& s) { return s.centre.z / s.radius; });
    EXPECT_NEAR(offset.mean, -0.1, 0.005);
    EXPECT_NEAR(offset.deviation, 0.2, 0.005);
    EXPECT_NEAR(moments_of(spheres, [](const Sphere& s) { return s.centre.x; }).mean, 75, 1);
    EXPECT_NEAR(moments_of(spheres, [](const Sphere& s) { return s.centre.y; }).deviation,
                90 / std::sqrt(12.0), 0.3);
  }
}

TEST(Analogue, HemisphereSeenFromAboveHasItsVolume) {
  const HeightMap map = heights_of({{{1, 1, 0}, 0.5}}, 2, 2, 0.005);
  double sum = 0;
  for (const double z : map.heights) sum += z * map.dx * map.dy;
  EXPECT_NEAR(sum, std::numbers::pi / 12, 1e-4);
}

TEST(Analogue, TunedSpheresMeetTheirTargetsAndRepeatBySeed) {
  const std::vector<Target> targets{{sa, 0.6 * mm}, {ssk, 0.9}, {plan_solidity, 0.5}};
  const std::vector<Sphere> spheres = tuned(targets).spheres;
  const Roughness roughness = measure_roughness(heights_of(spheres, length, width, 0.07 * mm), 1);
  EXPECT_NEAR(roughness.sa, 0.6 * mm, 0.03 * mm);
  EXPECT_NEAR(roughness.ssk.value_or(0), 0.9, 0.05);
  EXPECT_NEAR(roughness.plan_solidity, 0.5, 0.025);
  EXPECT_EQ(tuned(targets).spheres, spheres);
  EXPECT_NE(tuned(targets, 2).spheres, spheres);
}

TEST(Analogue, TargetsThatNoSpheresReachAreRefusedWithTheNearestValues) {
  EXPECT_TRUE(refuses(
      [] {
        tuned({{sa, 0.6 * mm}, {ssk, -2}, {plan_solidity, 0.2}});
      },
      {"plate.toml: roughness", "no spheres", "for -2"}));
}

TEST(Analogue, TargetsThatNoSurfaceHasAreRefused) {
  EXPECT_TRUE(refuses([] { tuned({{sa, mm}, {sq, 0.8 * mm}}); }, {"Sq below its Sa"}));
  EXPECT_TRUE(refuses([] { tuned({{sa, mm}, {ssk, 2}, {sku, 3}}); }, {"Sku below"}));
  EXPECT_TRUE(refuses([] { tuned({{ssk, 1}}); }, {"nothing sets the size"}));
  EXPECT_TRUE(refuses([] { tuned({{sa, 0.001 * mm}}); }, {"scale it up"}));
}

}  // namespace
}  // namespace htc3d::test
