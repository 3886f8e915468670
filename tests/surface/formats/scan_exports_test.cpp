#include <fmt/format.h>

#include <cmath>

#include "support/scratch.h"
#include "surface/scan.h"

namespace htc3d::test {
namespace {

using namespace std::string_view_literals;

class ScanExport : public testing::Test {
 protected:
  HeightMap read(std::string_view text, const ScanSettings& settings = {}) {
    file = scratch.write(fmt::format("{}.scan", ++count), text);
    return to_height_map(read_scan(file, settings.layout, warnings), settings, file.string(), warnings);
  }
  Scratch scratch;
  std::filesystem::path file;
  int count = 0;
  Warnings warnings;
};

TEST_F(ScanExport, ZygoPixelsAreSpacedByTheHeaderAndMayLackData) {
  const std::string text =
      "Zygo XYZ Data File - Format 1\r\n1 8 3 5 \"Mon\"\r\n0 0 0 0 0 0\r\n10 20 2 2\r\n\" \"\r\n\" \"\r\n\" "
      "\"\r\n"
      "0 0.5 6.328e-007 0 1 0 2.2e-006 17\r\n1 0\r\n#\r\n10 20 0.5\r\n11 20 No Data\r\n10 21 -2\r\n11 21 "
      "4\r\n#";
  const HeightMap map = read(text);
  EXPECT_TRUE(is_height_map(file));
  EXPECT_EQ(map.dy, 2.2e-6);
  EXPECT_EQ(map.at(0, 1), -2e-6);
  EXPECT_TRUE(std::isnan(map.at(1, 0)));
  for (std::size_t length = 20; length < text.size(); ++length)
    EXPECT_TRUE(refuses([&] { read(text.substr(0, length)); }, {".scan"})) << length;
}

TEST_F(ScanExport, KeyenceReadsInAnyLanguage) {
  for (const std::string header : {"\"Dateityp\";\"ImageDataCsv\"\n\"Objektiv\";\"5\"\n\"XY-Justierung\";"
                                   "\"2770,500\";\"nm\"\n\"Ausgabe\";\"H\xF6he\"\n"
                                   "\"Horizont.\";\"3\"\n\"Vertikal\";\"2\"\n\"Mindestwert\";\"1,"
                                   "5\"\n\"Einheit\";\"\xB5m\"\n\n\"H\xF6he\"\n",
                                   // Shift-JIS
                                   "\x8E\xED\x95\xCA;ImageDataCsv\nXY;2770,5;nm\n\x89\xA1;3\n\x8F\x63;"
                                   "2\n\x92\x50\x88\xCA;\x83\xCAm\n\n\x8D\x82\x82\xB3\n",
                                   // GBK
                                   "\xC0\xE0\xD0\xCD;ImageDataCsv\nXY;2,7705;\xA6\xCCm\n\xCB\xAE\xC6\xBD;"
                                   "3\n\xB4\xB9\xD6\xB1;2\n\xB5\xA5\xCE\xBB;\xA6\xCCm\n"}) {
    const std::string first_row = "\"1,5\";\"\";\"3,25\"\n";
    const HeightMap map = read(header + first_row + "\"4,5\";\"5,0\";\"6,5\"\n");
    EXPECT_TRUE(is_height_map(file));
    EXPECT_DOUBLE_EQ(map.dx, 2.7705e-6);
    EXPECT_DOUBLE_EQ(map.at(2, 1), 6.5e-6);
    EXPECT_TRUE(refuses([&] { read(header + first_row); }, {"announces 3 x 2"}));
  }
  EXPECT_TRUE(
      refuses([&] { read("Type,ImageDataCsv\nXY Calibration,2,um\nHorizontal,2\nVertical,1\nUnit,\n1,2\n"); },
              {"not an image"}));
}

TEST_F(ScanExport, KeyenceRowsWithoutAPointCount) {
  const HeightMap map = read(
      "Type,ImageDataCsv\nXY Calibration,2,um\nHorizontal,2\nVertical,3\nUnit,um\n,\nHeight\n,\n1,2\n,\n");
  EXPECT_EQ(map.ny, 3U);
  EXPECT_EQ(map.at(1, 1), 2e-6);
}

TEST_F(ScanExport, DektakStepsMayBeFinerThanItsRoundedPositions) {
  std::string text =
      "Scan Parameters\r\r\nLength,10.0 um\r\nResolution,0.033 um/sample\r\n\r\r\nScan Data\r\r\nLateral "
      "um,Raw Angstrom,\r\n";
  for (int i = 0; i < 300; ++i) text += fmt::format("{:.1f},{},,\r\n", i / 30.0, i % 7);
  const HeightMap map = read(text);
  EXPECT_TRUE(is_height_map(file));
  EXPECT_NEAR(map.dx, 1e-6 / 30, 2e-10);
  EXPECT_DOUBLE_EQ(map.heights.at(299), 5e-10);
  EXPECT_EQ(warnings, Warnings{});
  read(text.substr(0, text.find("\n5.0,")));
  EXPECT_NE(warnings.at(0).find("of the scan's length"), std::string::npos);
}

TEST_F(ScanExport, AnInstrumentsOwnFormatIsNamedWithWhatToExport) {
  for (const auto& format : {std::array{"AliconaImaging\0\r\n"sv, "Alicona"sv},
                             {"DIGITAL SURF\0\0\1"sv, "SUR"sv},
                             {"\x88\x1B\x03\x6F\0\1"sv, "Zygo"sv},
                             {"\1\0Directory\0\0"sv, "OPD"sv}}) {
    EXPECT_TRUE(refuses([&] { read(format[0]); }, {format[1], "export"}));
    EXPECT_TRUE(is_height_map(file));
  }
}

TEST_F(ScanExport, ADataFramesNumbersAreNeitherHeightsNorCoordinates) {
  for (const char* text :
       {"0,1,2,3\n1.5,7,2,9\n4,3,8,5\n6,1,1,2\n", ",0,1,2,3\n0,1.5,7,2,9\n1,4,3,8,5\n2,6,1,1,2\n",
        "0,1.5,7,2,9\n1,4,3,8,5\n2,6,1,1,2\n"}) {
    const HeightMap map = read(text);
    EXPECT_EQ(map.heights, (std::vector<double>{1.5, 7, 2, 9, 4, 3, 8, 5, 6, 1, 1, 2})) << text;
    EXPECT_EQ(map.dx, 0) << text;
  }
  EXPECT_EQ(
      read("0,1,2,3\n0.5,1.5,2.5,3.5\n1,2,3,4\n", {.layout = ScanSettings::Layout::matrix}).heights.size(),
      12U);
}

TEST_F(ScanExport, UnitsInHeadingsAreHonouredOrRefused) {
  const std::string list = "\n0,0,1\n2,0,2\n0,2,3\n2,2,5\n";
  for (const std::string header :
       {"x (mils),y (mils),z (inches)", "x,y,z\nmil,mil,in", "along [mil],across [mil],depth [in]"}) {
    const HeightMap map = read(header + list);
    EXPECT_DOUBLE_EQ(map.dx, 50.8e-6) << header;
    EXPECT_DOUBLE_EQ(map.at(0, 0), 0.0254) << header;
  }
  EXPECT_EQ(read("x (px),y (px),z (um)" + list).dx, 0);
  EXPECT_DOUBLE_EQ(read("Height (nm)\n1,7,2,9\n4,3,8,5\n").at(1, 0), 7e-9);
  EXPECT_TRUE(refuses([&] { read("x (mm),y (mm),z (V)" + list); }, {"z (V)", "a length"}));
  EXPECT_TRUE(refuses([&] { read("x,y\n0,0\n2,0\n0,2\n2,2\n"); }, {"not evenly spaced"}));
  EXPECT_TRUE(refuses([&] { read("x (mm),z (ells)\n0,1\n1,5\n2,3\n"); }, {"ells"}));
  EXPECT_TRUE(refuses([&] { read("pixel size = 2 ells\nunit = nm\n1,7,2,9\n4,3,8,5\n"); }, {"ells"}));
}

TEST_F(ScanExport, AProfileKeepsItsUnitsWhereverItsHeadingsPutThem) {
  for (const char* text : {"x (mm),height (um)\n0,7\n0.5,2\n1,9\n", "x,height\nmm,um\n0,7\n0.5,2\n1,9\n",
                           "x (mm),height (um)\nmm,-\n0,7\n0.5,2\n1,9\n", "z,x\num,mm\n7,0\n2,0.5\n9,1\n",
                           "Points,3\nHeight (um),Position (mm)\n7,0\n2,0.5\n9,1\n"}) {
    SCOPED_TRACE(text);
    const HeightMap map = read(text);
    ASSERT_EQ(map.nx, 3);
    EXPECT_EQ(map.ny, 1);
    EXPECT_DOUBLE_EQ(map.dx, 0.5e-3);
    EXPECT_DOUBLE_EQ(map.at(1, 0), 2e-6);
  }
}

TEST_F(ScanExport, AFaultInTheFirstPointIsNotTakenForAHeadingOrAMatrix) {
  std::string profile, list;
  for (int k = 1; k < 12; ++k) {
    profile += fmt::format("{},{}.5\n", k, k % 5);
    list += fmt::format("{},{},{}.5\n", k % 4, k / 4, k % 5);
  }
  const std::string heading = "x (mm),height (um)\n";
  EXPECT_TRUE(refuses([&] { read(heading + "#DIV/0!,7\n" + profile); }, {":2:", "#DIV/0!"}));
  EXPECT_TRUE(refuses([&] { read(heading + "0,about 7\n" + profile); }, {":2:", "about 7"}));
  EXPECT_TRUE(refuses([&] { read(heading + "NaN,7\n" + profile); }, {"row 1", "no x"}));
  EXPECT_TRUE(refuses([&] { read(",7\n" + profile); }, {"row 1", "no x"}));
  EXPECT_TRUE(refuses([&] { read("NaN,0,7\n" + list); }, {"row 1", "without x or y"}));
}

TEST_F(ScanExport, AProfileWithoutHeightsIsRefused) {
  EXPECT_TRUE(refuses([&] { read("x (mm),height (um)\n0,\n0.5,\n1,\n"); }, {"heights is empty"}));
  EXPECT_TRUE(refuses([&] { read("x (mm)\n0\n0.5\n1\n"); }, {"no heights"}));
}

TEST_F(ScanExport, AMarkThatMayGroupThousandsIsNeverPassedOver) {
  EXPECT_TRUE(refuses([&] { read("999.5\t1,002\t3\t4\n4\t3\t8\t5\n"); }, {":1:", "1,002", "thousands"}));
  read("999\t1,002\t3\t4\n4\t3\t8\t5\n");
  EXPECT_NE(warnings.at(0).find("thousands"), std::string::npos);
  EXPECT_EQ(read("999.5\t1,002.5\t3\t4\n4\t3\t8\t5\n").at(1, 0), 1002.5);
}

}  // namespace
}  // namespace htc3d::test
