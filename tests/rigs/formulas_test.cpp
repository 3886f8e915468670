#include <gtest/gtest.h>

#include <cmath>

#include "rigs/coupon.h"
#include "rigs/hot_wire.h"
#include "rigs/profile.h"
#include "rigs/propagation.h"
#include "rigs/steady.h"
#include "support/scratch.h"

// The expected values are the papers' formulas, worked out apart from this code.

namespace htc3d::rigs {
namespace {

/// Wildgoose (2023), tables A.3 and A.5.
CouponPoint square_coupon() {
  return {.channels = {15.023e-6, 46.83e-3, 49.5e-3, {1.283e-3}, 9},
          .mass_flow = 0.002153,
          .inlet_temperature = 295.8,
          .outlet_temperature = 321.5,
          .air = {.viscosity = {1.85e-5}, .conductivity = {0.027}},
          .pressure = PressureTest{256216, 244457, {}, {296.3}, {295.1}, 0.5, 1},
          .heat = HeatTest{.heaters = {{53.62}},
                           .block_temperature = 338.2,
                           .contact_area = 1212.6e-6,
                           .layers = {{{6.36e-3, 385}, {0.0254e-3, 2.31}, {0.83e-3, 9.77}}}}};
}

/// The rig of Stafford et al. (2021), with a uniform plate 15 K above the air and no losses.
SteadyPoint bare_plate() {
  return {.duct = {0.2286, 0.03607, {}, {.density = {1.2}, .conductivity = {0.02556}}},
          .plate = {0.4572, 0.0127, 164, 0},
          .heaters = {{}, {20, 30}, {2, 2}},
          .inlet = {295},
          .venturi = SteadyPoint::Venturi{60, 1},
          .taps = SteadyPoint::Taps{30, 0.6858},
          .camera = {.temperatures = {{{310, 1}}}, .pixel_size = 1e-3}};
}

ProfilePoint gissi_duct() {
  return {.mass_flow = 0.038,
          .area = 8980e-6,
          .hydraulic_diameter = 0.0967,
          .gas_temperature = 343.15,
          .pressure = 101325,
          .shear = 0.025883};
}

TEST(Coupon, MatchesWildgoosesOperatingPoint) {
  const Figures figures = reduce_coupon(square_coupon());
  EXPECT_NEAR(figures["reynolds"], 9940.5, 0.05);
  EXPECT_NEAR(figures["friction"], 0.048352, 1e-6);
  EXPECT_NEAR(figures["air_power"], 55.72, 0.005);
  EXPECT_NEAR(figures["energy_balance"], 0.039, 0.0005);
  EXPECT_NEAR(figures["wall_temperature"], 333.227, 0.0005);
  EXPECT_NEAR(figures["log_mean_difference"], 22.1453, 1e-4);
  EXPECT_NEAR(figures["htc"], 1044.52, 0.005);
  EXPECT_NEAR(figures["nusselt"], 49.634, 0.0005);
  EXPECT_TRUE(coupon_doubts(square_coupon(), figures).empty());
}

TEST(Coupon, FollowsEachPapersVariant) {
  CouponPoint point = square_coupon();
  point.pressure->inlet_loss = point.pressure->outlet_loss = 0;
  EXPECT_NEAR(reduce_coupon(point)["friction"], 0.087527, 1e-6);
  point.pressure->outlet_loss = 1;
  point.pressure->density = PressureTest::Density::inlet;
  EXPECT_NEAR(reduce_coupon(point)["friction"], 0.062350, 1e-6);
  point.heat->contact_area *= 2;
  EXPECT_NEAR(reduce_coupon(point)["nusselt"], 44.160, 0.0005);

  const Figures on_diameter = reduce_coupon(point);
  point.channels.scale = Channels::Scale::sqrt_area;
  const Figures on_area = reduce_coupon(point);
  EXPECT_NEAR(on_area["reynolds"] / on_diameter["reynolds"], 1.00700, 1e-5);
  EXPECT_NEAR(on_area["nusselt"] / on_diameter["nusselt"], 1.00700, 1e-5);
  EXPECT_EQ(on_area["friction"], on_diameter["friction"]);
}

TEST(Coupon, SandGrainSatisfiesColebrooksEquation) {
  const Figures figures = reduce_coupon(square_coupon());
  const double root = std::sqrt(figures["friction"]);
  EXPECT_NEAR(1 / root, -2 * std::log10(figures["sand_grain"] / 1.283e-3 / 3.7 + 2.51 / (9940.5 * root)),
              1e-5);
}

TEST(Coupon, WarnsOfAPoorBalanceAndOfCompressibleFlow) {
  CouponPoint point = square_coupon();
  point.mass_flow *= 1.5;
  point.pressure->outlet_pressure = 229000;
  const Warnings doubts = coupon_doubts(point, reduce_coupon(point));
  ASSERT_EQ(doubts.size(), 2);
  EXPECT_NE(doubts[0].find("Mach number reaches 0.23"), std::string::npos) << doubts[0];
  EXPECT_NE(doubts[1].find("off by +56 %"), std::string::npos) << doubts[1];
}

TEST(Augmentation, TakesColebrookAndGnielinskiAndIsLaminarBelow2300) {
  Figures turbulent, laminar;
  add_augmentation(20000, 0.71, 4 * 0.025883, 1.5 * 51.195, {}, turbulent);
  EXPECT_NEAR(turbulent["thermal_performance"], 0.94494, 2e-5);
  add_augmentation(1000, 0.71, 0.128, 5, {}, laminar);
  EXPECT_DOUBLE_EQ(laminar["friction_ratio"], 2);
  EXPECT_EQ(laminar.find("nusselt_ratio"), nullptr);
}

TEST(SteadyPlate, MatchesStaffordsFormulas) {
  SteadyPoint point = bare_plate();
  const Figures bare = reduce_steady(point);
  EXPECT_NEAR(bare["htc"], 63.786, 0.0005);
  EXPECT_NEAR(bare["velocity"], 10, 1e-12);
  EXPECT_NEAR(bare["hydraulic_diameter"], 0.0623, 1e-5);
  // The check value is for the printed diameter, 62.3 mm.
  EXPECT_NEAR(bare["friction"] * 0.0623 / bare["hydraulic_diameter"], 0.045421, 1e-6);

  point.plate.emissivity = 0.975;
  point.insulation = SteadyPoint::Insulation{0.02, 0.2, {308}, {298}};
  point.camera.temperatures.slopes = {0.3, 0.01};
  point.camera.flow_direction = {0, -1};
  const Figures lossy = reduce_steady(point);
  EXPECT_NEAR(lossy["base_loss"], 10.452, 0.0005);
  EXPECT_NEAR(lossy["lengthwise_loss"], 4.7613, 0.00005);
  EXPECT_NEAR(lossy["radiation_loss"], 9.6027, 0.00005);
  EXPECT_NEAR(lossy["htc"], 0.63786 * (100 - 10.452 - 4.7613 - 9.6027), 0.001);
  EXPECT_NEAR(corrected({310, 295.4}, {.unheated = 295}), 309.6, 1e-12);
}

TEST(SteadyPlate, MatchesFourOfStaffordsRows) {
  struct Row {
    double reynolds, friction, htc, nusselt, biot;
    RoughWall wall;
    double diameter, friction_ratio, nusselt_ratio, analogy, performance;
  };
  for (const Row& row : std::initializer_list<Row>{
           {20233, 0.0287, 25.46, 62.1, 0.0020, {0.5, 1}, 62.31, 1.1120, 1.1118, 0.9998, 1.0731},
           {30177, 0.0294, 36.34, 88.6, 0.0028, {0.53, 0.904}, 65.51, 1.1468, 1.1637, 1.0147, 1.1117},
           {30022, 0.0493, 57.63, 140.4, 0.0045, {0.65, 1.636}, 77.82, 3.6173, 1.9165, 0.5298, 1.2485},
           {30151, 0.0928, 75.66, 184.4, 0.0059, {0.75, 1.925}, 87.50, 8.2372, 2.5680, 0.3118, 1.2715}}) {
    SteadyPoint point = bare_plate();
    point.heaters = {{row.htc * 0.104516 * 15}};
    EXPECT_NEAR(reduce_steady(point)["nusselt"] / row.nusselt, 1, 0.0015);
    EXPECT_NEAR(reduce_steady(point)["biot"], row.biot, 0.00005);
    point.duct.rough_wall = row.wall;
    Figures figures;
    add_duct_augmentation(point.duct, row.reynolds, row.friction, row.nusselt, figures);
    EXPECT_NEAR(1e3 * figures["adjusted_diameter"], row.diameter, 0.005);
    EXPECT_NEAR(figures["friction_ratio"] / row.friction_ratio, 1, 1e-4);
    EXPECT_NEAR(figures["nusselt_ratio"], row.nusselt_ratio, 1e-4);
    EXPECT_NEAR(figures["reynolds_analogy"], row.analogy, 1e-4);
    EXPECT_NEAR(figures["thermal_performance"], row.performance, 1e-4);
  }
}

TEST(SteadyPlate, MeanIsThatOfTheUnmaskedPixels) {
  PlateImage image{.size = {320, 256}};
  double sum = 0;
  for (int i = 0; i < 320 * 256; ++i) {
    const int u = i % 320, v = i / 320;
    image.kelvin.push_back(i < 3905 ? 280 : static_cast<float>(305 + 0.03 * u - 0.01 * v));
    if (i >= 3905) sum += 100 / (0.104516 * (image.kelvin.back() - 295));
  }
  Warnings warnings;
  keep_heated_pixels(image, 295, warnings);
  ASSERT_EQ(warnings.size(), 1);
  EXPECT_TRUE(warnings[0].starts_with("3905 of 81920 pixels")) << warnings[0];
  SteadyPoint point = bare_plate();
  point.camera.temperatures = summarise_temperatures(image);
  EXPECT_NEAR(point.camera.temperatures.slopes[0], 0.03, 1e-6);
  EXPECT_NEAR(point.camera.temperatures.slopes[1], -0.01, 1e-6);
  point.camera.temperatures.slopes = {};
  EXPECT_NEAR(reduce_steady(point)["htc"], sum / (81920 - 3905), 1e-3);
}

TEST(HotWire, MatchesGissisCurvesAndIsFittedAgain) {
  const HotWire king{HotWire::Law::king, {1.4, 0.7, 0.45}};
  const HotWire cubic{HotWire::Law::polynomial, {-132.2, 278.4, -198, 48.02}};
  EXPECT_NEAR(king.velocity(1.6), 3.07232, 1e-5);
  EXPECT_NEAR(cubic.velocity(1.6), 3.04992, 1e-5);
  EXPECT_TRUE(std::isnan(king.velocity(1.1)));
  for (const HotWire& wire : {HotWire{HotWire::Law::king, {1.2, 0.9, 0.37}}, cubic}) {
    const std::vector<double> voltages{1.44, 1.5, 1.57, 1.66, 1.75, 1.84, 1.91};
    std::vector<double> velocities(voltages.size());
    for (std::size_t i = 0; i < voltages.size(); ++i) velocities[i] = wire.velocity(voltages[i]);
    const HotWire fit = fit_hot_wire(voltages, velocities, wire.law, 3, "here");
    for (std::size_t i = 0; i < wire.coefficients.size(); ++i)
      EXPECT_NEAR(fit.coefficients[i] / wire.coefficients[i], 1, 1e-6);
    EXPECT_TRUE(std::isnan(fit.velocity(1.95)));
  }
  EXPECT_TRUE(test::refuses(
      [] {
        fit_hot_wire({1, 2, 3, 4}, {8, 6, 3, 1}, HotWire::Law::king, 0, "here");
      },
      {"here", "does not rise"}));
}

TEST(WallLaws, MatchTheirCheckValues) {
  using wall_law::Intercept;
  EXPECT_NEAR(wall_law::velocity(100), 16.3321, 1e-4);
  EXPECT_NEAR(wall_law::sand_grain(7.8321), 100, 0.005);
  EXPECT_NEAR(wall_law::temperature(100, 0.71, Intercept::kader), 13.8636, 1e-4);
  EXPECT_NEAR(wall_law::temperature(1, 0.71, Intercept::kader), 3.8306, 1e-4);
  EXPECT_NEAR(wall_law::temperature(1, 0.71, Intercept::kader_yaglom), 3.9222, 1e-4);
  EXPECT_NEAR(wall_law::temperature(1, 0.71, Intercept::gowen_smith), 2.6696, 1e-4);
  EXPECT_NEAR(wall_law::temperature(1, 0.71, Intercept::pirozzoli), 3.4309, 1e-4);
}

TEST(BoundaryLayer, ShiftsComeFromTheLogLayerAlone) {
  ProfilePoint point = gissi_duct();
  const double at_100 = 100 * 0.005 / 58.894;
  point.velocity = Traverse{{0.001, at_100, 0.04}, {9, (16.3321 - 7.8321) * 0.233989, 9}};
  point.thermal =
      ProfilePoint::Thermal{{{0.005, at_100}, {300, 313.15 + (13.8636 - 3) * 2.47544}}, 313.15, 20};
  EXPECT_NEAR(to_wall_units(point).temperature.y_plus[0], 58.894, 0.0005);
  point.log_layer_from = 60;
  const Figures figures = reduce_profile(point, to_wall_units(point));
  EXPECT_NEAR(figures["velocity"], 4.11370, 1e-5);
  EXPECT_NEAR(figures["friction_velocity"], 0.233989, 1e-6);
  EXPECT_NEAR(figures["friction_temperature"], 2.47544, 1e-5);
  EXPECT_NEAR(figures["velocity_shift"], 7.8321, 1e-4);
  EXPECT_NEAR(figures["temperature_shift"], 3, 1e-4);
  EXPECT_NEAR(figures["sand_grain_plus"], 100, 0.01);
  point.log_layer_from = 120;
  EXPECT_THROW(to_wall_units(point), ImpossiblePoint);
}

TEST(Propagation, GivesKlineAndMcClintocksSumWithItsBudget) {
  CouponPoint point = square_coupon();
  point.mass_flow = 2.15e-3;
  point.pressure.reset();
  Warnings warnings;
  const Figures figures = propagate(
      [&] { return reduce_coupon(point); },
      {{"mu", &point.air.viscosity.bias.offset, 8.86e-7}, {"mdot", &point.mass_flow, 1.97e-4}}, {}, warnings);
  const Figure& reynolds = *figures.find("reynolds");
  EXPECT_NEAR(reynolds.sigma.value() / reynolds.value, 0.103, 0.0005);
  EXPECT_EQ(reynolds.budget.at(0).first, "mdot");
  EXPECT_NEAR(reynolds.budget[0].second, 1 / (1 + std::pow(8.86e-7 / 1.85e-5 / (1.97e-4 / 2.15e-3), 2)),
              1e-6);
  EXPECT_FALSE(figures.find("htc")->sigma);
  EXPECT_EQ(point.mass_flow, 2.15e-3);
}

TEST(Propagation, MonteCarloFindsTheSpreadOfALogNormalAndFollowsItsSeed) {
  double x = 0;
  Warnings warnings;
  const auto sigma = [&](int seed) {
    const auto model = [&] { return Figures{{{"y", std::exp(x)}}}; };
    return propagate(model, {{"x", &x, 0.5}}, {Propagation::Method::monte_carlo, 40'000, seed}, warnings)
        .all[0]
        .sigma.value();
  };
  EXPECT_NEAR(sigma(1), std::sqrt((std::exp(0.25) - 1) * std::exp(0.25)), 0.015);  // the Taylor sum gives 0.5
  EXPECT_EQ(sigma(1), sigma(1));
  EXPECT_NE(sigma(1), sigma(2));
  EXPECT_TRUE(warnings.empty());
}

TEST(Propagation, WarnsWhereErrorsReachImpossiblePoints) {
  for (const auto method : {Propagation::Method::taylor, Propagation::Method::monte_carlo}) {
    CouponPoint point = square_coupon();
    Warnings warnings;
    (void)propagate([&] { return reduce_coupon(point); }, {{"outlet", &point.outlet_temperature, 7}},
                    {method, 1000}, warnings);
    ASSERT_EQ(warnings.size(), 1);
    EXPECT_NE(warnings[0].find("impossible"), std::string::npos);
  }
}

}  // namespace
}  // namespace htc3d::rigs
