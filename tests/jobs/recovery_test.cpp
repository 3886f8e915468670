#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "support/slab_case.h"

namespace htc3d::test {
namespace {

bool names(const nlohmann::json& summary, const std::string& key) {
  return summary["warnings"].dump().find(key) != std::string::npos;
}

/// The slab case's wall under an HTC of 30 times `factor(t)`, at each whole second. It solves Abel's integral
/// equation for the surface (Carslaw and Jaeger 1959), with a flux that is constant over each short step.
std::vector<double> surface_under(const std::function<double(double)>& factor) {
  constexpr int per_second = 100, steps = 60 * per_second;
  const double scale = 2 / std::sqrt(std::numbers::pi * 0.2 * 1200 * 1500 * per_second);
  std::vector<double> fluxes, kernel, kelvin{295};
  double last = 0;
  for (int step = 0; step < steps; ++step) {
    kernel.push_back(scale * (std::sqrt(step + 1.0) - std::sqrt(step)));
    double rise = 0;
    for (int earlier = 0; earlier < step; ++earlier) rise += fluxes[earlier] * kernel[step - earlier];
    const double htc = 30 * factor((step + 0.5) / per_second);
    fluxes.push_back(htc * (50 - (last + rise) / 2) / (1 + htc * kernel[0] / 2));
    last = rise + fluxes.back() * kernel[0];
    if ((step + 1) % per_second == 0) kelvin.push_back(295 + last);
  }
  return kelvin;
}

/// The slab case in a logged flow, whose nominal value is 40.
struct FlowCase {
  explicit FlowCase(const std::function<double(double)>& share)
      : kelvin(surface_under([&](double time) { return std::pow(share(time), 0.8); })),
        slab({.spoil = [this, steady = surface_under([](double) { return 1; })](int, int, double time,
                                                                                double value) {
          return value + kelvin[std::lround(time)] - steady[std::lround(time)];
        }}) {
    std::string log = "time,gas,flow\n";
    for (int row = 0; row <= 600; ++row)
      log += fmt::format("{},345,{}\n", row / 10.0, 40 * share(row / 10.0));
    slab.folder.write("log.csv", log);
  }
  [[nodiscard]] nlohmann::json invert(const std::string& flow = "") const {
    return figures(slab.run(
        "invert",
        {"--set", R"(gas={file="log.csv", unit="K", time="time", probes=[{column="gas"}])" + flow + "}"}));
  }
  std::vector<double> kelvin;
  SlabCase slab;
};

TEST(Recovery, OneRunOfAFlatWallGivesTheClosedFormsHtcAndRecoveryTemperature) {
  for (const double stated : {338.0, 352.0}) {
    const SlabCase slab({.htc = 60, .noise = 0.005});
    const auto summary = figures(
        slab.run("invert", {"--set", fmt::format("gas.temperature={}", stated), "--set", "recovery={}"}, 2));
    for (const double htc : slab.sample("htc")) EXPECT_NEAR(htc, 60, 0.6);
    for (const double offset : slab.sample("recovery_offset")) EXPECT_NEAR(stated + offset, 345, 0.1);
    EXPECT_NEAR(summary["recovery_offset_mean"], 345 - stated,
                2 * summary["recovery_offset_mean_sigma"].get<double>());
    EXPECT_NEAR(summary["averages"]["global"]["recovery_offset"], 345 - stated, 0.1);
  }
}

TEST(Recovery, AHeatedCoolantInGasAsColdAsThePlateIsFitted) {
  const SlabCase slab({.htc = 60, .noise = 0.005});
  const auto summary =
      figures(slab.run("invert", {"--set", "gas.temperature=295", "--set", "recovery.coolant=420"}));
  EXPECT_NEAR(summary["htc_mean"], 60, 0.6);
  EXPECT_NEAR(summary["effectiveness_mean"], 0.4, 0.004);
  EXPECT_NE(read_bytes(slab.out("profile.csv")).find("effectiveness,effectiveness_sigma\n"),
            std::string::npos);
}

TEST(Recovery, OneRunStatesLargerErrorBarsThanWithoutIt) {
  const SlabCase slab;
  const double without = figures(slab.run("invert"))["uncertainty"]["budget"][0]["htc_mean"];
  EXPECT_GT(figures(slab.run("invert", {"--set", "recovery={}"}))["uncertainty"]["budget"][0]["htc_mean"],
            1.5 * without);
}

// With the drive fixed by the film, an error of the gas goes into the offset and leaves the HTC.
TEST(Recovery, AnUncertainGasTemperatureGoesIntoTheOffsetAlone) {
  const SlabCase slab({.htc = 60, .noise = 0.005});
  const auto row =
      figures(slab.run("invert", {"--set", "recovery={}", "--set",
                                  "uncertainty.gas.temperature=0.5"}))["uncertainty"]["budget"][1];
  EXPECT_EQ(row["input"], "gas.temperature");
  EXPECT_NEAR(row["recovery_offset_mean"], 0.5, 0.05);
  EXPECT_LT(row["htc_mean"], 0.002);
}

TEST(Recovery, ACoolantAsWarmAsTheGasLeavesOnlyTheHtcAndSaysSo) {
  const SlabCase slab;
  const auto summary = figures(slab.run("invert", {"--set", "recovery.coolant=345"}));
  EXPECT_NEAR(summary["htc_mean"], 30, 0.3);
  EXPECT_FALSE(summary.contains("effectiveness_mean"));
  EXPECT_TRUE(names(summary, "holds no effectiveness")) << summary["warnings"];
}

TEST(Recovery, TheGradientByBothFieldsHasTaylorOrderTwo) {
  const SlabCase slab;
  for (const int ranks : {1, 2})
    EXPECT_NEAR(
        figures(slab.run("check", {"--gradient", "--set", "recovery.coolant=300"}, ranks))["taylor_order"], 2,
        0.02);
}

TEST(Recovery, WithoutTheKeyTheFilmNamesItAndTheErrorBarsHoldTheTruth) {
  const SlabCase slab;
  const std::vector<std::string> too_warm{"--set", "gas.temperature=355"};
  const auto summary = figures(slab.run("invert", too_warm));
  EXPECT_TRUE(names(summary, "[recovery]")) << summary["warnings"];
  EXPECT_LT(summary["htc_mean"], 27);
  EXPECT_NEAR(summary["htc_mean"], 30, 2 * summary["htc_mean_sigma"].get<double>());
  EXPECT_FALSE(names(figures(slab.run("invert")), "[recovery]"));
  EXPECT_FALSE(names(figures(slab.run("invert", {too_warm[0], too_warm[1], "--set", "recovery=false"})),
                     "[recovery]"));
}

TEST(Recovery, DirectSolvesTheClosedFormUnderAnEffectiveness) {
  const SlabCase slab;
  const auto summary =
      figures(slab.run("direct", {"--htc", "30", "--recovery", "0.25", "--set", "recovery.coolant=305"}));
  const double b = 30 * std::sqrt(60 / (0.2 * 1200 * 1500));
  EXPECT_NEAR(summary["final_surface_temperature"], 335 - 40 * std::exp(b * b) * std::erfc(b), 0.02);
  EXPECT_EQ(slab.run("direct", {"--htc", "30", "--recovery", "25", "--set", "recovery.coolant=305"}).status,
            2);
  EXPECT_EQ(slab.run("direct", {"--htc", "30", "--recovery", "0.25"}).status, 2);
}

TEST(LoggedFlow, TheHtcOfASlowValveAndASupplyThatRunsDownIsThatOfTheIntegralEquation) {
  const FlowCase test([](double time) { return (1 - std::exp(-time / 2)) * (1 - time / 200); });
  const auto summary = test.invert(R"(, flow={column="flow", nominal=40})");
  for (const double htc : test.slab.sample("htc")) EXPECT_NEAR(htc, 30, 0.3);
  EXPECT_FALSE(names(summary, "gas.flow")) << summary["warnings"];
}

TEST(LoggedFlow, WithoutTheKeyTheFilmNamesItAndNotTheRecovery) {
  for (const auto& share : std::vector<std::function<double(double)>>{
           [](double time) { return 1 - time / 200; }, [](double time) { return 1 - std::exp(-time / 3); }}) {
    const auto summary = FlowCase(share).invert();
    EXPECT_TRUE(names(summary, "gas.flow = ")) << summary["warnings"];
    EXPECT_FALSE(names(summary, "[recovery]")) << summary["warnings"];
    EXPECT_NE(summary["uncertainty"]["budget"].dump().find("left_out.flow"), std::string::npos);
  }
}

}  // namespace
}  // namespace htc3d::test
