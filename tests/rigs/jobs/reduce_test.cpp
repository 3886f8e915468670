#include <gtest/gtest.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "core/larger.h"
#include "rigs/jobs/rig_jobs.h"
#include "support/program.h"
#include "support/scratch.h"

namespace htc3d::rigs {
namespace {

using nlohmann::json;
using test::refuses;

std::string example(const std::string& name) { return test::source_path("cases/rigs/" + name + ".toml"); }

/// Runs an example as a user would, and checks what it writes.
json run_example(const std::string& rig, const std::string& name, const std::string& figure) {
  const test::Scratch out;
  const test::ProgramResult result =
      test::run_htc3d({"reduce", rig, example(name), "--json", "-o", out.path()});
  EXPECT_EQ(result.status, 0);
  EXPECT_EQ(result.err, "");
  EXPECT_EQ(test::read_bytes(out.path() / "reduction.json"), result.out);
  for (const std::string& file :
       {std::string("reduction.csv"), std::string("report.html"), "figures/" + figure})
    EXPECT_GT(test::read_bytes(out.path() / file).size(), 200) << file;
  json reduction = json::parse(result.out);
  EXPECT_EQ(reduction["format"], 1);
  EXPECT_EQ(reduction["rig"], rig);
  return reduction;
}

double number(const json& object, const char* key) { return object.at(key).get<double>(); }

TEST(Reduce, CouponExampleGivesThePapersPoint) {
  const json rows = run_example("coupon", "coupon", "nusselt.svg")["rows"];
  EXPECT_NEAR(number(rows[0], "reynolds"), 9940.5, 0.05);
  EXPECT_NEAR(number(rows[0], "friction"), 0.048352, 1e-6);
  EXPECT_NEAR(number(rows[0], "htc"), 1044.52, 0.005);
  EXPECT_NEAR(number(rows[0], "nusselt"), 49.634, 0.0005);
  EXPECT_NEAR(number(rows[0], "reynolds_sigma"), 99.405 * std::sqrt(2), 0.01);
  EXPECT_NEAR(number(rows[0]["budget"]["reynolds"], "flow.viscosity"), 0.5, 1e-6);
  EXPECT_NEAR(number(rows[4], "friction"), 0.048, 1e-5);
}

TEST(Reduce, TheReportNamesTheInputsInWordsAndItsTablesOfNumbersByTheirKeys) {
  const test::Scratch out;
  ASSERT_EQ(test::run_htc3d({"reduce", "coupon", example("coupon"), "-o", out.path()}).status, 0);
  const auto holds = [&](const char* file, const char* text) {
    return test::read_bytes(out.path() / file).find(text) != std::string::npos;
  };
  EXPECT_TRUE(holds("report.html", "What makes the Nusselt number uncertain"));
  EXPECT_TRUE(holds("figures/budget-nusselt.svg", ">Conductivity of the wall<"));
  EXPECT_TRUE(holds("figures/budget-friction.svg", ">Mass flow<"));
  EXPECT_FALSE(holds("figures/budget-nusselt.svg", "heat.wall.conductivity"));
  EXPECT_TRUE(holds("figures/budget-nusselt.csv", "heat.wall.conductivity"));
}

TEST(Reduce, SteadyExampleGivesTheSimulatedHtc) {
  const json rows = run_example("steady", "steady", "augmentation.svg")["rows"];
  ASSERT_EQ(rows.size(), 3);
  constexpr std::array<double, 3> htc{55, 75, 110}, reynolds{2e4, 3e4, 5e4};
  for (int i = 0; i < 3; ++i) {
    EXPECT_NEAR(number(rows[i], "htc") / htc[i], 1, 0.001);
    EXPECT_NEAR(number(rows[i], "reynolds") / reynolds[i], 1, 0.001);
    EXPECT_NEAR(number(rows[i], "friction"), 0.092, 1e-4);
  }
}

TEST(Reduce, OffsetsCancelTheCamerasBias) {
  const Reduction reduction = reduce_steady_file(example("steady"), {});
  const Figures& figures = reduction.rows[0].figures;
  EXPECT_NEAR(figures.find("wall_temperature")->sigma.value(), 2, 1e-6);
  // Without the offsets, 2 K in 15 would be 13 %.
  EXPECT_LT(figures.find("htc")->sigma.value(), 0.02 * figures["htc"]);
}

TEST(Reduce, StaffordsRowsAreFittedAgain) {
  const json reduction = run_example("steady", "stafford", "augmentation.svg");
  ASSERT_EQ(reduction["rows"].size(), 26);
  EXPECT_NEAR(number(reduction["overall"], "augmentation_factor"), 1.092, 0.0005);
  // From NumPy's polyfit. With Dh rounded to 62.3 mm, as printed, it is 0.400655, or 0.4007.
  EXPECT_NEAR(number(reduction["overall"], "augmentation_exponent"), 0.40064984, 1e-7);
  double peak = 0;
  for (const json& row : reduction["rows"]) peak = larger(peak, number(row, "thermal_performance"));
  EXPECT_NEAR(peak, 1.38, 0.005);
}

TEST(Reduce, ProfileExampleGivesTheSimulatedShifts) {
  const json reduction = run_example("profile", "profile", "velocity.svg");
  const json &smooth = reduction["rows"][0], &rough = reduction["rows"][1];
  EXPECT_NEAR(number(reduction["overall"], "king_n"), 0.45, 0.003);
  EXPECT_NEAR(number(smooth, "velocity_shift"), 0, 0.05);
  EXPECT_NEAR(number(smooth, "temperature_shift"), 0, 0.05);
  EXPECT_NEAR(number(rough, "velocity_shift"), 7.9, 0.05);
  EXPECT_NEAR(number(rough, "temperature_shift"), 3.2, 0.05);
  EXPECT_FALSE(smooth.contains("sand_grain"));
  for (const char* curve : {"hot_wire.law=polynomial", "hot_wire.king=[1.4, 0.7, 0.45]"})
    EXPECT_NEAR(reduce_profile_file(example("profile"), {curve}).rows[1].figures["velocity_shift"], 7.9,
                0.05);
}

TEST(Reduce, SlicesExampleGivesTheSimulatedChannels) {
  const json rows = run_example("slices", "slices", "slice.svg")["rows"];
  ASSERT_EQ(rows.size(), 2);
  const double area = M_PI * (0.700e-3 * 0.595e-3 + 28e-6 * 28e-6 / 2);
  EXPECT_NEAR(number(rows[0], "area") / area, 1, 0.005);
  EXPECT_NEAR(number(rows[0], "Ra") / 17.8e-6, 1, 0.05);
  EXPECT_NEAR(number(rows[1], "Ra") / 11.1e-6, 1, 0.05);
  EXPECT_NEAR(number(rows[0], "area_sigma"), std::hypot(0.004 * area, 3.5e-6 * number(rows[0], "perimeter")),
              1e-10);
}

TEST(Reduce, ImpossibleRowsAreReportedAndTheOthersReduced) {
  const test::Scratch scratch;
  const std::string points =
      scratch.write("points.csv",
                    "mass flow;T in;T out;T block;power;p in;p out;T in unheated;T out unheated\n"
                    "2,153;295,8;335,0;338,2;53,62;256,216;244,457;296,3;295,1\n"
                    "0;295,8;321,5;338,2;53,62;256,216;244,457;296,3;295,1\n"
                    "2,153;;321,5;338,2;53,62;256,216;244,457;296,3;295,1\n"
                    "2,153;295,8;321,5;338,2;53,62;;;;\n"
                    "2,153;296,3;295,1;;0;256,216;244,457;;\n");
  const test::ProgramResult result =
      test::run_htc3d({"reduce", "coupon", example("coupon"), "--set", "points=" + points, "--json"});
  EXPECT_EQ(result.status, 1);
  for (const char* part :
       {"row 1 (line 2): the outlet, at 335.00 K, is hotter than the wall",
        "row 2 (line 3): there is no flow", "row 3 (line 4): flow.inlet_temperature has no value"})
    EXPECT_NE(result.err.find(part), std::string::npos) << result.err;
  const json rows = json::parse(result.out)["rows"];
  for (int i = 0; i < 5; ++i) EXPECT_NE(rows[i].contains("error"), rows[i].contains("reynolds"));
  EXPECT_NEAR(number(rows[3], "nusselt"), 49.634, 0.0005);
  EXPECT_NEAR(number(rows[4], "friction"), 0.048352, 1e-6);
  EXPECT_FALSE(rows[3].contains("friction") || rows[4].contains("nusselt"));
}

TEST(Reduce, AColdPlateFailsItsOwnRowOnly) {
  const Reduction reduction = reduce_steady_file(example("steady"), {"flow.temperature=[295.4, 320, 295.4]"});
  EXPECT_NE(reduction.rows[1].error.find("no warmer than the air"), std::string::npos);
  EXPECT_NEAR(reduction.rows[2].figures["htc"], 110, 0.11);
}

TEST(Reduce, MonteCarloAgreesWithTaylorForSmallErrors) {
  const Figures taylor = reduce_coupon_file(example("coupon"), {}).rows[0].figures;
  const Figures sampled =
      reduce_coupon_file(example("coupon"), {"uncertainty.method=monte_carlo", "uncertainty.samples=4000"})
          .rows[0]
          .figures;
  for (const char* name : {"reynolds", "friction", "nusselt"}) {
    EXPECT_EQ(sampled[name], taylor[name]);
    EXPECT_NEAR(sampled.find(name)->sigma.value() / taylor.find(name)->sigma.value(), 1, 0.04);
  }
}

TEST(Reduce, ARigInheritsFromItsBaseAndTakesVoltsAndAmperes) {
  const test::Scratch scratch;
  const auto file = scratch.write(
      "run.toml", "base = '" + example("coupon") + "'\n[heat]\nvoltage = '26.81 V'\ncurrent = '2000 mA'\n");
  const Reduction reduction = reduce_coupon_file(file, {});
  EXPECT_NEAR(reduction.rows[0].figures["htc"], 1044.52, 0.005);
  EXPECT_NE(reduction.warnings.at(0).find("uncertainty.heat.power moves nothing"), std::string::npos);
}

TEST(Reduce, BadFilesAreRefusedWithThePlaceAndTheRemedy) {
  const auto coupon = [](const char* change) {
    return [change] { (void)reduce_coupon_file(example("coupon"), {change}); };
  };
  EXPECT_TRUE(refuses(coupon("channels.lenght=1"), {"channels.lenght", "did you mean \"length\""}));
  EXPECT_TRUE(
      refuses(coupon("flow.mass_flow.unit=K"), {"flow.mass_flow.unit", "not the unit of a mass flow"}));
  EXPECT_TRUE(refuses(coupon("heat.loss.column=T in"), {"coupon.csv", "T in (K)", "a power"}));
  EXPECT_TRUE(refuses(coupon("heat.power.column=watts"), {"coupon.csv has no column \"watts\""}));
  EXPECT_TRUE(refuses(coupon("heat.loss=[1, 2]"), {"heat.loss", "list of 2", "5 rows"}));
  EXPECT_TRUE(refuses(coupon("heat.voltage=3 A"), {"heat.voltage", "24 V"}));
  EXPECT_TRUE(refuses(coupon("flow.inlet_temperature=22"), {"22 degC"}));
  EXPECT_TRUE(refuses(coupon("uncertainty.flow.massflow=1"), {"did you mean \"flow.mass_flow\""}));
  EXPECT_TRUE(
      refuses([] { (void)reduce_slices_file(example("slices"), {"scan.last=8"}); }, {"scan.last", "0 to 7"}));
  EXPECT_TRUE(refuses([] { (void)reduce_steady_file(example("steady"), {"camera.exclude=[0, 0, 40, 30]"}); },
                      {"camera.exclude", "no pixel"}));
}

}  // namespace
}  // namespace htc3d::rigs
