#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cmath>
#include <random>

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
  GasSettings settings{.unit = "degC", .time_column = "t", .probes = {{"a", 0}}};
  Warnings warnings;
};

TEST_F(GasLog, AStepNeedsNoFile) {
  EXPECT_EQ(read_gas({.temperature = 340}, 10, warnings).probes.at(0).temperature(0), 340);
}

TEST_F(GasLog, TheFlowGivesTheHtcsFactorAndItsFaultsAreLeftOut) {
  settings.flow = {"q", 40, 0.5};
  settings.recovery = {Recovery::effectiveness, 0, "c"};
  settings.file = scratch.write(
      "gas.csv",
      "t,a,q,c\n0,60,-0.2,10\n1,60,10,11\n2,60,9999,12\n3,60,40,13\n4,60,,14\n5,60,40,15\n6,60,40,16\n");
  const Gas gas = read_gas(settings, 6, warnings);
  EXPECT_EQ(gas.htc_factor(0), 0);
  EXPECT_DOUBLE_EQ(gas.htc_factor(1), 0.5);
  EXPECT_DOUBLE_EQ(gas.htc_factor(2), 0.75);
  EXPECT_DOUBLE_EQ(gas.htc_factor(4), 1);
  EXPECT_NEAR(gas.per_recovery(0, 2), 12 - 60, 1e-12);
  ASSERT_EQ(warnings.size(), 1U);
  EXPECT_NE(warnings[0].find("line 4"), std::string::npos) << warnings[0];
  settings.flow->nominal = 0.04;
  EXPECT_THROW(read_gas(settings, 6, warnings), std::runtime_error);
}

TEST_F(GasLog, ACoolantInAProbesColumnHasThatProbesLagTakenOut) {
  settings.probes[0].time_constant = 2;
  settings.recovery = {Recovery::effectiveness, 0, "a"};
  settings.file = scratch.write("gas.csv", ramp());
  EXPECT_EQ(read_gas(settings, 20, warnings).per_recovery(0, 10), 0);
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

TEST_F(GasLog, TheUnitOfItsTimesIsHonouredOrRefused) {
  settings.time_column = "1";
  for (const std::string header :
       {"time (msec),a", "time_ms,a", "time,a\nmilliseconds,Celsius", "Time unit: ms\ntime,a"})
    EXPECT_DOUBLE_EQ(read(header + "\n0,20\n2000,40\n", 2)(1), 303.15) << header;
  EXPECT_DOUBLE_EQ(read("Time [Minutes],a\n0,+  20.0\n1,-  20.0\n", 60)(45), 263.15);
  EXPECT_EQ(warnings, Warnings{});
  for (const std::string unit : {"jiffies", "Hz", "0.1 s"})
    EXPECT_TRUE(refuses([&] { read("t (" + unit + "),a\n0,20\n2,40\n", 2); }, {"gas.csv", unit, "a time"}));
}

TEST_F(GasLog, MayBeInFahrenheitButNotInVolts) {
  settings.unit = "degF";
  EXPECT_DOUBLE_EQ(read("t,a (°F)\n0,68\n2,158\n", 2)(2), 343.15);
  EXPECT_EQ(warnings, Warnings{});
  EXPECT_TRUE(refuses([&] { read("t,a (°C)\n0,20\n2,70\n", 2); }, {"contradicts"}));
  EXPECT_TRUE(refuses([&] { read("t,a\ns,mV\n0,20\n2,70\n", 2); }, {"\"mV\"", "a temperature"}));
}

TEST_F(GasLog, GraphtecTimesHaveTheirFractionInAColumnOfItsOwn) {
  const std::string log =
      "Vendor,\"GRAPHTEC Corporation\"\nSampling,400ms\nAMP settings\nCH,Signal name,Input,Range,Span,,Unit\n"
      "CH1,\" a\",TEMP,TC_K,+100.0,+0.0,[degC]\nCH2,\" b\",DC,1V,+1.0,-1.0,[V]\nData\n"
      "Number,Date&Time,ms,CH1,CH2,Alarm1-10\nNO.,Time,ms,\"degC\",\"V\",\"A1\"\n"
      "1,2024/03/01 09:01:55,200,+  20.0,+0.5,L\n2,2024/03/01 09:01:55,600,+  30.0,+0.5,L\n"
      "3,2024/03/01 09:01:56,  0,+  50.0,+++++++,L\n";
  settings.time_column = "Time";
  EXPECT_DOUBLE_EQ(read(log, 0.8)(0.6), 313.15);
  settings.start_clock = "09:01:55.6";
  EXPECT_NEAR(read(log, 0.4)(0), 303.15, 1e-9);
  EXPECT_EQ(warnings, Warnings{});
  settings.probes = {{"CH2"}};
  EXPECT_TRUE(refuses([&] { read(log, 0.4); }, {"CH2 (V)"}));
}

TEST_F(GasLog, RepeatedTimesAreAveraged) {
  EXPECT_DOUBLE_EQ(read("t,a\n0,20\n1,30\n1,31\n1,35\n2,40\n", 2)(1), 305.15);
  EXPECT_NE(warnings.at(0).find("2 readings repeat the time before them, the first on line 4"),
            std::string::npos);
}

TEST_F(GasLog, AClockOfWholeSecondsIsSpreadOverThem) {
  std::string log = "t,a\n";
  for (int row = 2; row < 23; ++row)
    log += fmt::format("2024-03-01 23:59:{:02},{}\n", 10 + row / 4, 20 + row);
  settings.start_clock = "23:59:12";
  const PiecewiseLinear gas = read(log, 3);
  EXPECT_DOUBLE_EQ(gas(0.25), 273.15 + 29);
  EXPECT_DOUBLE_EQ(gas(2.6), 273.15 + 38.4);
  EXPECT_NE(warnings.at(0).find("spread evenly"), std::string::npos);
  EXPECT_TRUE(refuses([&] { read(ramp(), 3); }, {"start", "time of day"}));
}

TEST_F(GasLog, LabviewTimesMayComeFromTheHeader) {
  settings.time_column = "X_Value";
  EXPECT_DOUBLE_EQ(read("LabVIEW Measurement\nX_Columns\tNo\nDelta_X\t2\nX_Value\ta\n\t20\n\t30\n", 2)(1),
                   298.15);
}

/// What a sensor with this time constant logs at 20 Hz, with 0.02 K of noise, when the gas steps from 20 degC
/// at 7.31 s.
std::string lagging_step(double time_constant, double step) {
  std::mt19937 random(5);
  std::normal_distribution noise(0.0, 0.02);
  std::string log = "t,a\n";
  for (int row = 0; row < 600; ++row)
    log += fmt::format(
        "{},{:.3f}\n", row / 20.0,
        20 - step * std::expm1(-std::max(0.0, row / 20.0 - 7.31) / time_constant) + noise(random));
  return log;
}

TEST_F(GasLog, TheStartIsFoundFromTheStepToWithinOneReading) {
  settings.start_at_step = true;
  for (const double time_constant : {0.01, 0.3, 3.0})
    for (const double step : {50, -10}) {
      read(lagging_step(time_constant, step), 10);
      EXPECT_NEAR(gas_log_start(settings), 7.31, 0.05) << time_constant << ' ' << step;
    }
  EXPECT_EQ(warnings, Warnings{});
  EXPECT_TRUE(refuses([&] { read(lagging_step(1, 0), 10); }, {"start", "clear step"}));
  EXPECT_TRUE(refuses([&] { read(ramp(), 10); }, {"start", "clear step"}));
  EXPECT_TRUE(refuses([&] { read("t,a\n0,90\n1,20\n2,20\n3,20\n4,20\n", 2); }, {"start", "clear step"}));
}

TEST_F(GasLog, TheLagOfAThermocoupleIsRemoved) {
  settings.start = 7.31;
  settings.probes[0].time_constant = 1.5;
  const PiecewiseLinear gas = read(lagging_step(1.5, 50), 20);
  for (double time = 0.05; time < 20; time *= 1.1)
    EXPECT_NEAR(gas(time), 343.15, time < 1 ? 1.5 : 0.2) << time;
}

TEST_F(GasLog, AProbeThatIsMostlyOpenIsRefused) {
  EXPECT_TRUE(refuses([&] { read(ramp("-9.9E+37", 2, 18), 20); }, {"17 of its 21", "remove this probe"}));
}

TEST_F(GasLog, ItsOptionsSurviveTheWritingOfTheCase) {
  const Case test =
      read_case(scratch.write("case.toml", R"(mesh = { file = "a.msh", unit = "mm", wetted = "top" }
material = { density = 1190, specific_heat = 1450, conductivity = 0.2 }
[gas]
file = "a.xlsx"
unit = "°F"
time = 1
start = "14:37:52.5"
sheet = 2
separator = "tab"
decimal = ","
time_constant = "300 ms"
probes = [{ column = "a", x = 0 }, { column = "b", x = 1, time_constant = 2 }]
)"));
  const auto again = scratch.write("again.toml", format_case(test, scratch.path()));
  const GasSettings gas = read_case(again).gas;
  EXPECT_EQ(std::tie(gas.start_clock, gas.table.sheet, gas.table.separator, gas.table.decimal),
            std::tuple("14:37:52.5", "2", '\t', ','));
  EXPECT_EQ(gas.unit, "degF");
  EXPECT_EQ(gas.probes.at(0).time_constant, 0.3);
  EXPECT_EQ(gas.probes.at(1).time_constant, 2);
  EXPECT_TRUE(read_case(again, {"gas.start=step"}).gas.start_at_step);
  EXPECT_TRUE(refuses([&] { read_case(again, {"gas.start=14:37"}); }, {"gas.start", "seconds"}));
}

TEST_F(GasLog, EmptyCellsAndOpenThermocouplesAreLeftOutWithAWarning) {
  for (const char* cell : {"", "9.9E+37", "-9999", "1372", "-270", "OVLD", "0"}) {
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
  settings.unit = "K";
  EXPECT_TRUE(refuses([&] { read(ramp(), 20); }, {"unit = \"degC\""}));
  EXPECT_TRUE(refuses([&] { read("t,a [°C]\n0,295\n9,343\n", 9); }, {"contradicts the heading"}));
}

}  // namespace
}  // namespace htc3d::test
