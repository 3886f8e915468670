#include "tables/heading.h"

#include <fmt/format.h>

#include <random>

#include "camera/pose.h"
#include "infrared/blackbody_points.h"
#include "support/scratch.h"
#include "surface/spheres.h"
#include "tables/table.h"

namespace htc3d::test {
namespace {

using Kind = Heading::Kind;
using Values = std::vector<double>;

class Headings : public testing::Test {
 protected:
  Table table(std::string_view text) { return read_table(scratch.write("a.csv", text)); }
  std::vector<Sphere> spheres(std::string_view text) { return read_spheres(scratch.write("a.csv", text)); }
  std::vector<Mark> marks(std::string_view text) { return read_marks(scratch.write("a.csv", text), 1e-3); }
  std::vector<BlackbodyPoint> points(std::string_view text, const std::string& unit = "") {
    return read_blackbody_points({.file = scratch.write("a.csv", text), .unit = unit}, warnings);
  }
  Scratch scratch;
  Warnings warnings;
};

double scale_in(std::string_view heading, const Measure& measure) {
  return static_cast<double>(interpret_heading(heading, measure).stated().value_or(Unit{0}).scale);
}

TEST_F(Headings, StateAUnitInManyWays) {
  for (const char* heading :
       {"time (msec)", "Time [ms]", "t{MS}", "t/ms", "t / ms", "time_ms", "TimeMs", "time, ms", "millis",
        "time in milliseconds", "time (in ms)", "time (ms since start)", "t (ms) (elapsed)",
        "t (relative, ms)", "時間（ミリ秒）"})
    EXPECT_EQ(scale_in(heading, measure::time), 1e-3) << heading;
  for (const char* heading : {"mass flow (kg/h)", "mdot kg/hr", "flow_kg_h", "flow_kg_per_h", "m [kg h-1]"})
    EXPECT_DOUBLE_EQ(scale_in(heading, measure::mass_flow), 1 / 3600.0) << heading;
  for (const char* heading :
       {"T (°F)", "gas_F", "temp_f", "T in degF", "TC1 (K) [Deg F]", "T (°F) (K)", "Fahrenheit"})
    EXPECT_DOUBLE_EQ(scale_in(heading, measure::temperature), 5 / 9.0) << heading;
  for (const char* heading : {"h (kW/(m2 K))", "h kW/(m2 K)"})
    EXPECT_EQ(scale_in(heading, measure::htc), 1e3) << heading;
}

TEST_F(Headings, NamesAndRemarksAreNotUnits) {
  for (const char* heading :
       {"T in", "T (in)", "T_min", "inlet (mean)", "TC (J)", "TC (type K)", "C", "TC (101)", "gas ()"})
    EXPECT_EQ(interpret_heading(heading, measure::temperature).kind, Kind::bare) << heading;
  EXPECT_EQ(interpret_heading("probe C", measure::temperature).kind, Kind::likely);
  EXPECT_EQ(interpret_heading("D_in", measure::length).kind, Kind::likely);
  EXPECT_EQ(interpret_heading("T (hatch)", measure::temperature).kind, Kind::unknown);
  for (const char* heading : {"T (mV)", "T_mV", "T [Volts]", "T (kPa)", "T (0.1 degC)", "T (x10)", "T (°Ré)"})
    EXPECT_EQ(interpret_heading(heading, measure::temperature).kind, Kind::foreign) << heading;
}

TEST_F(Headings, AnyTextStatesAUnitOfTheMeasureOrNone) {
  const std::vector<std::string> pieces{"(",  ")", "[", "]", " ", "_", "/", ",",
                                        "in", "m", "s", "K", "T", "1", "°", "\xff"};
  std::mt19937 random(1);
  int units = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    std::string text;
    for (auto count = random() % 7; count > 0; --count) text += pieces[random() % pieces.size()];
    if (const std::optional<Unit> unit = interpret_heading(text, measure::length).stated()) {
      ASSERT_EQ(unit->dimension, measure::length.dimension) << text;
      ++units;
    }
  }
  EXPECT_GT(units, 50);
}

TEST_F(Headings, SpheresAreInTheUnitThatTheirTableStates) {
  for (const char* header :
       {"x (in),y (in),z (in),radius (in)", "x,y,z,radius\ninches,inches,inches,inches",
        "x,y,z,radius\nin,in,in,in", "x_in,y_in,z_in,radius_in", "# x [in],y [in],z [in],radius [in]",
        "Units: inches\nx,y,z,radius", "# All lengths in inches", "x (in),y (in),z (mm),radius (in)"}) {
    const Sphere sphere = spheres(fmt::format("{}\n0.2,0.4,0,0.1\n", header)).at(0);
    EXPECT_DOUBLE_EQ(sphere.centre.y, 0.01016) << header;
    EXPECT_DOUBLE_EQ(sphere.radius, 0.00254) << header;
  }
  EXPECT_EQ(spheres("x,y,z,radius (mm)\n2,4,0,1\n").at(0).radius, 1e-3);
  EXPECT_TRUE(
      refuses([&] { spheres("x,y,z,radius (um)\n2,4,0,1\n"); }, {"a.csv", "radius (um)", "\"x\" does not"}));
  EXPECT_TRUE(refuses([&] { spheres("x (px),y,z,radius\n2,4,0,1\n"); }, {"a.csv", "\"px\"", "a length"}));
  EXPECT_TRUE(refuses([&] { spheres("x,y,z,radius\nmm,mm,mm,ells\n2,4,0,1\n"); }, {"\"ells\""}));
}

TEST_F(Headings, MarksAreInTheMeshsUnitUnlessTheyStateAnother) {
  const Mark mark = marks("x (cm),y (cm),z (cm),u (px),v [pixels]\n1,2,3,40,50\n").at(0);
  EXPECT_DOUBLE_EQ(mark.point.z, 0.03);
  EXPECT_EQ(mark.pixel.v, 50);
  EXPECT_DOUBLE_EQ(marks("x,y,z,u (column),v (row)\n1,2,3,40,50\n").at(0).point.z, 0.003);
  EXPECT_TRUE(refuses([&] { marks("x,y,z,u (%),v (%)\n1,2,3,40,50\n"); }, {"u (%)", "pixels"}));
}

TEST_F(Headings, BlackbodyPointsKeepTheirUnitAndTheirThousands) {
  for (const char* name : {"T (°F)", "temperature_F", "Fahrenheit"})
    EXPECT_DOUBLE_EQ(points(fmt::format("{},counts\n50,3871\n68,4727\n", name)).at(0).kelvin, 283.15) << name;
  EXPECT_DOUBLE_EQ(points("T,counts\n50,3871\n68,4727\n", "degF").at(1).kelvin, 293.15);
  EXPECT_TRUE(
      refuses([&] { points("T (°F),counts\n50,3871\n68,4727\n", "degC"); }, {"contradicts", "T (°F)"}));
  for (const char* text : {"T\tcounts\n10\t3,871\n20\t4,727\n", "T;counts\n10;3,871\n20;4,727\n",
                           "T;counts\n10;3.871\n20;4.727\n", "T\tcounts\n10.5\t3.871\n20.5\t4.727\n",
                           "T,counts\n10,\"3,871\"\n20,\"4,727\"\n"})
    EXPECT_TRUE(refuses([&] { points(text); }, {"a.csv:2", "thousands"})) << text;
  for (const char* text : {"T\tcounts\n10\t3,871.5\n20\t4,727.0\n", "T;counts\n10;3.871,5\n20;4.727,0\n"})
    EXPECT_EQ(points(text).at(0).counts, 3871.5) << text;
}

TEST_F(Headings, AMarkThatMayGroupThousandsNeedsAnotherNumberToSettleIt) {
  for (const char* text : {"a\tb\n1\t2,500\n", "a b\n1 2,500\n", "a;b\n1;2.500\n", "a;b\n1;950\n2;1,020\n",
                           "a,b\n1,950\n2,1.020\n"})
    EXPECT_TRUE(refuses([&] { (void)table(text).column("b", "key"); }, {"thousands"})) << text;
  for (const char* text : {"a\tb\n0,5\t2,500\n", "a;b\n1;2,500\n", "a,b\n1,2.500\n", "a;b\n0.5;2.500\n"})
    EXPECT_EQ(table(text).column("b", "key"), Values{2.5}) << text;
  EXPECT_EQ(table("Run 3\n1,295.5\n2,296.5\n").columns, (std::vector<Values>{{1, 2}, {295.5, 296.5}}));
}

TEST_F(Headings, NumbersAboveTheColumnsAreNoRowOfValues) {
  EXPECT_EQ(table("0,1\n0,20.5\n1,21\n").column("2", "key"), (Values{20.5, 21}));
  EXPECT_EQ(table(",0,1\n0,0,20\n1,5,21\n").column("3", "key"), (Values{20, 21}));
  EXPECT_EQ(table("0,1\n1,1.5\n").column("2", "key"), (Values{1, 1.5}));
  EXPECT_EQ(spheres("0,1,2,3\n5,5,0,1\n").size(), 1U);
  EXPECT_EQ(spheres("1,2,3,4\n5,5,0,1\n").size(), 2U);
  EXPECT_TRUE(refuses([&] { spheres(",0,1,2,3\n0,5,5,0,1\n1,9,5,0,1\n2,9,9,0,1\n"); },
                      {"column 1", "number the rows"}));
}

}  // namespace
}  // namespace htc3d::test
