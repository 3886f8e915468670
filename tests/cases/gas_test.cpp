#include <fmt/format.h>
#include <gtest/gtest.h>

#include "cases/case.h"
#include "support/scratch.h"

namespace htc3d::test {
namespace {

class GasLog : public testing::Test {
 protected:
  PiecewiseLinear read(const std::string& log, double end) {
    settings.file = scratch.write("gas.csv", log);
    return read_gas(settings, end, warnings).probes.at(0).temperature;
  }
  /// 20 degC + 1 K/s from 0 to 20 s, with `cell` in place of the readings from `first` to `last` s.
  static std::string ramp(const std::string& cell = "", int first = -1, int last = -1) {
    std::string log = "t,a\n";
    for (int t = 0; t <= 20; ++t)
      log += fmt::format("{},{}\n", t, t >= first && t <= last ? cell : std::to_string(20 + t));
    return log;
  }
  Scratch scratch;
  GasSettings settings{.celsius = true, .time_column = "t", .probes = {{"a", 0}}};
  Warnings warnings;
};

TEST_F(GasLog, AStepNeedsNoFile) {
  EXPECT_EQ(read_gas({.temperature = 340}, 10, warnings).probes.at(0).temperature(0), 340);
}

TEST_F(GasLog, ThatOfTheReferenceCouponReadsWithoutWarnings) {
  SKIP_WITHOUT_SHARED();
  const Gas gas = read_gas(read_case(shared_path("reference/coupon/case.toml")).gas, 110, warnings);
  EXPECT_NEAR(gas.probes.at(2).temperature(110), 335.3, 0.2);
  EXPECT_EQ(warnings, Warnings{});
}

TEST_F(GasLog, TimeCountsFromTheStartAndProbesRiseInX) {
  settings.start = 100.5;
  settings.probes = {{"a", 1}, {"b", -1}};
  const PiecewiseLinear b = read("t,a,b\n99,0,0\n100,1,10\n101,2,20\n102,3,30\n103,4,40\n", 1);
  EXPECT_EQ(b.knots(), (std::vector{-0.5, 0.5, 1.5}));
  EXPECT_DOUBLE_EQ(b(0), 288.15);
  EXPECT_EQ(warnings, Warnings{});
}

TEST_F(GasLog, TimesMayComeFromARateOrInTheHeadingsUnit) {
  EXPECT_DOUBLE_EQ(read("t,a\nmin,degC\n0,20\n1,40\n", 60)(30), 303.15);
  EXPECT_DOUBLE_EQ(read("t (ms),a\n0,20\n2000,40\n", 2)(1), 303.15);
  settings.time_column.reset();
  settings.rate = 4;
  EXPECT_DOUBLE_EQ(read("a\n20\n21\n22\n", 0.5)(0.25), 294.15);
}

TEST_F(GasLog, RepeatedTimesAreAveraged) {
  EXPECT_DOUBLE_EQ(read("t,a\n0,20\n1,30\n1,31\n1,35\n2,40\n", 2)(1), 305.15);
}

TEST_F(GasLog, EmptyCellsAndOpenThermocouplesAreLeftOutWithAWarning) {
  for (const char* cell : {"", "9.9E+37", "-9999", "1372", "-270"}) {
    warnings.clear();
    EXPECT_DOUBLE_EQ(read(ramp(cell, 7, 9), 20)(8), 301.15) << cell;
    ASSERT_EQ(warnings.size(), 1U) << cell;
    EXPECT_NE(warnings[0].find("3 of its readings"), std::string::npos);
    EXPECT_NE(warnings[0].find("line 9"), std::string::npos);
  }
  EXPECT_DOUBLE_EQ(read(ramp("611", 8, 8), 20)(8), 301.15);
}

TEST_F(GasLog, ARealStepOfHundredsOfKelvinIsKept) {
  EXPECT_DOUBLE_EQ(read(ramp("600", 1, 20), 20)(0), 293.15);
  EXPECT_DOUBLE_EQ(read(ramp("600", 18, 20), 20)(18), 873.15);
  EXPECT_EQ(warnings, Warnings{});
}

TEST_F(GasLog, ALongGapWarnsOnlyWithinTheTest) {
  const std::string log = ramp() + "50,40\n";
  read(log, 20);
  EXPECT_EQ(warnings, Warnings{});
  read(log, 30);
  EXPECT_NE(warnings.at(0).find("gap from 20 s to 50 s"), std::string::npos);
}

TEST_F(GasLog, OneThatDoesNotCoverTheTestIsRefused) {
  EXPECT_DOUBLE_EQ(read(ramp(), 20.2)(20.2), 313.15);
  EXPECT_TRUE(refuses([&] { read(ramp(), 22); }, {"gas.csv", "ends too soon", "20 s", "22 s"}));
  EXPECT_TRUE(refuses([&] { read(ramp("9.9e37", 15, 20), 20); }, {"ends too soon", "14 s"}));
  EXPECT_TRUE(refuses([&] { read(ramp("9.9e37", 0, 20), 20); }, {"no usable temperature"}));
  EXPECT_TRUE(refuses([&] { read(ramp() + "3,20\n", 20); }, {"gas.csv:23", "backwards"}));
  settings.start = -2;
  EXPECT_TRUE(refuses([&] { read(ramp(), 10); }, {"begins too late"}));
}

TEST_F(GasLog, ValuesThatContradictTheUnitAreCaught) {
  read("t,a\n0,295\n9,343\n", 9);
  EXPECT_NE(warnings.at(0).find("unit = \"K\""), std::string::npos);
  EXPECT_DOUBLE_EQ(read("t,a (K)\n0,22\n9,70\n", 9)(9), 343.15);
  settings.celsius = false;
  EXPECT_TRUE(refuses([&] { read(ramp(), 20); }, {"unit = \"degC\""}));
  EXPECT_TRUE(refuses([&] { read("t,a [°C]\n0,295\n9,343\n", 9); }, {"contradicts the heading"}));
}

}  // namespace
}  // namespace htc3d::test
