#include "htc3d/correlations/duct_flow.h"

#include <gtest/gtest.h>

#include <cmath>
#include <map>
#include <random>
#include <string>

namespace htc3d {
namespace {

constexpr double re = 20000, pr = 0.71;

/// Valid, and equal to a value that was printed with five or more digits.
testing::AssertionResult gives(Prediction prediction, double printed) {
  if (prediction.valid && std::abs(prediction.value / printed - 1) < 3e-5) return testing::AssertionSuccess();
  return testing::AssertionFailure() << prediction.value << (prediction.valid ? "" : ", not valid");
}

std::map<std::string_view, Prediction> by_name(const std::vector<ModelResult>& models) {
  std::map<std::string_view, Prediction> named;
  for (const ModelResult& model : models) named[model.name] = model.prediction;
  return named;
}

TEST(Friction, ModelsGiveTheirCheckValues) {
  EXPECT_TRUE(gives(friction::laminar(1000), 0.064));
  EXPECT_TRUE(gives(friction::blasius(re), 0.026572));
  EXPECT_TRUE(gives(friction::petukhov(re), 0.026151));
  EXPECT_TRUE(gives(friction::colebrook(re, 0), 0.025883));
  EXPECT_TRUE(gives(friction::colebrook(re, 0.1), 0.102472));
  EXPECT_TRUE(gives(friction::haaland(re, 0), 0.025749));
  EXPECT_TRUE(gives(friction::haaland(re, 0.1), 0.102823));
  EXPECT_TRUE(gives(friction::wildgoose(0.02, 0.2), 0.128923));
}

TEST(Friction, ColebrookSolvesItsEquationEverywhere) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> log_reynolds(0, 10), log_roughness(-9, 0);
  for (int trial = 0; trial < 2000; ++trial) {
    const double reynolds = std::pow(10, log_reynolds(random));
    const double ks = trial % 10 == 0 ? 0 : std::pow(10, log_roughness(random));
    const double f = friction::colebrook(reynolds, ks).value, root = std::sqrt(f);
    ASSERT_NEAR(1 / root, -2 * std::log10(ks / 3.7 + 2.51 / (reynolds * root)), 1e-10)
        << reynolds << " " << ks;
    ASSERT_NEAR(sand_grain::colebrook(f, reynolds).value, ks, 1e-10);
  }
}

TEST(Nusselt, ModelsGiveTheirCheckValues) {
  EXPECT_TRUE(gives(nusselt::dittus_boelter(re, pr, nusselt::Wall::hot), 55.342));
  EXPECT_TRUE(gives(nusselt::dittus_boelter(re, pr, nusselt::Wall::cold), 57.270));
  EXPECT_TRUE(gives(nusselt::gnielinski(re, pr, 0.025883), 51.195));
  EXPECT_NEAR(nusselt::gnielinski_entrance_factor(10), 62.224 / 51.195, 3e-5);
  EXPECT_DOUBLE_EQ(nusselt::mills_entrance_factor(10), 1.58);
  EXPECT_TRUE(gives(nusselt::norris_ratio(pr, 0.1 / 0.025883), 2.3486));
  EXPECT_TRUE(gives(nusselt::stafford_ratio(re, 0.1 / 0.025883), 1.8570));
  EXPECT_TRUE(gives(nusselt::stimpson(re, pr, 0.1), 72.860));
  EXPECT_TRUE(gives(nusselt::wildgoose(re, pr, 0.1), 83.517));
}

TEST(SandGrain, ModelsGiveTheirCheckValues) {
  EXPECT_TRUE(gives(sand_grain::flack_schultz(0.386, 0.195), 2.1827));
  EXPECT_TRUE(gives(sand_grain::flack_schultz(0.936, 0.082), 4.6192));
  EXPECT_TRUE(gives(sand_grain::flack_schultz(2.436, -0.276), 6.9330));
  EXPECT_TRUE(gives(sand_grain::stimpson(0.015), 0.22));
  EXPECT_TRUE(gives(sand_grain::thole(0.015), 0.165));
  EXPECT_TRUE(gives(sand_grain::mazzei(0.015), 0.296505));
  EXPECT_TRUE(gives(sand_grain::molitor(0.015), 0.10221));
  EXPECT_TRUE(gives(sand_grain::colebrook(0.1, re), 0.095597));
  EXPECT_EQ(sand_grain::stimpson(0.002).value, 0);
}

TEST(Correlations, AreFlaggedOutsideTheirRanges) {
  const std::vector<Prediction> outside{friction::laminar(2400),
                                        friction::blasius(2e5),
                                        friction::petukhov(2900),
                                        friction::colebrook(2000, 0),
                                        friction::haaland(3900, 0),
                                        friction::wildgoose(0.08, 0),
                                        nusselt::dittus_boelter(9000, pr, nusselt::Wall::hot),
                                        nusselt::dittus_boelter(re, 200, nusselt::Wall::hot),
                                        nusselt::gnielinski(re, 0.02, 0.03),
                                        nusselt::norris_ratio(pr, 5),
                                        nusselt::stafford_ratio(8e4, 2),
                                        nusselt::stimpson(re, pr, 0.03),
                                        nusselt::stimpson(re, 7, 0.1),
                                        nusselt::wildgoose(2000, pr, 0.1),
                                        sand_grain::thole(0.04),
                                        sand_grain::mazzei(0.003),
                                        sand_grain::colebrook(0.02, re)};
  for (std::size_t k = 0; k < outside.size(); ++k) {
    EXPECT_FALSE(outside[k].valid) << k;
    EXPECT_TRUE(std::isfinite(outside[k].value)) << k;
  }
  EXPECT_EQ(nusselt::norris_ratio(pr, 5).value, nusselt::norris_ratio(pr, 4).value);
}

TEST(Correlations, HaveNoValueWhereTheirFormulaHasNone) {
  for (const Prediction none :
       {nusselt::wildgoose(re, 1, 0.1), sand_grain::flack_schultz(1, -2), friction::colebrook(re, 4)}) {
    EXPECT_TRUE(std::isnan(none.value));
    EXPECT_FALSE(none.valid);
  }
}

TEST(DuctModels, ThoseThatLackAnInputAreLeftOut) {
  const Duct smooth{.reynolds = re, .prandtl = pr};
  EXPECT_TRUE(gives(by_name(nusselt_models(smooth)).at("gnielinski"), 51.195));
  for (const char* name : {"stimpson", "wildgoose", "norris", "stafford", "mills"})
    EXPECT_FALSE(by_name(nusselt_models(smooth)).contains(name)) << name;
  EXPECT_TRUE(sand_grain_models(smooth).empty());
  EXPECT_TRUE(nusselt_models({.reynolds = re}).empty());
  EXPECT_FALSE(by_name(friction_models({.reynolds = re, .ks = 1e-3})).contains("colebrook"));
}

TEST(DuctModels, GivenFrictionComesBeforeAPredictedOne) {
  Duct duct{.reynolds = re, .prandtl = pr, .ks = 0.01, .hydraulic_diameter = 0.1};
  EXPECT_TRUE(gives(by_name(nusselt_models(duct)).at("stimpson"), 72.860 * std::sqrt(1.02472)));
  duct.friction = 0.1;
  const auto models = by_name(nusselt_models(duct));
  EXPECT_TRUE(gives(models.at("stimpson"), 72.860));
  EXPECT_TRUE(gives(models.at("gnielinski_smooth"), 51.195));
  EXPECT_TRUE(gives(models.at("norris"), 2.3486 * 55.342));
  EXPECT_TRUE(gives(models.at("stafford"), 1.8570 * 55.342));
}

TEST(DuctModels, NusseltNumberFromADoubtfulFrictionFactorIsFlagged) {
  Duct duct{.reynolds = re, .prandtl = pr, .rq = 0.002, .skewness = 0.2, .hydraulic_diameter = 0.1};
  EXPECT_TRUE(gives(by_name(nusselt_models(duct)).at("wildgoose"), 83.517 * std::sqrt(1.28923)));
  duct.rq = 0.0005;
  EXPECT_FALSE(by_name(nusselt_models(duct)).at("wildgoose").valid);
}

TEST(DuctModels, EntranceCountsTheLengthInDiameters) {
  Duct duct{.reynolds = re, .prandtl = pr, .hydraulic_diameter = 0.0967, .length = 0.967};
  const auto models = by_name(nusselt_models(duct));
  EXPECT_TRUE(gives(models.at("gnielinski_entrance"), 62.224));
  EXPECT_TRUE(gives(models.at("mills"), 1.58 * 51.195));
  EXPECT_TRUE(models.at("dittus_boelter").valid);
  duct.length = 0.5;
  EXPECT_FALSE(by_name(nusselt_models(duct)).at("dittus_boelter").valid);
}

}  // namespace
}  // namespace htc3d
