#include "jobs/plates/scan_file.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <tiffio.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <random>

#include "htc3d/core/error.h"
#include "support/scratch.h"
#include "support/zip_file.h"

namespace htc3d::test {
namespace {

using Heights = std::vector<double>;

template <class... T>
std::string packed(T... values) {
  std::string bytes;
  (bytes.append(reinterpret_cast<const char*>(&values), sizeof values), ...);
  return bytes;
}

testing::AssertionResult holds(const HeightMap& map, std::size_t nx, const Heights& heights,
                               double unit = 1) {
  const auto same = [&](double z, double wanted) {
    return std::isnan(wanted) ? std::isnan(z) : std::abs(z / unit - wanted) <= 1e-9;
  };
  if (map.nx == nx && map.nx * map.ny == heights.size() &&
      std::equal(map.heights.begin(), map.heights.end(), heights.begin(), heights.end(), same))
    return testing::AssertionSuccess();
  return testing::AssertionFailure() << map.nx << " x " << map.ny << ": "
                                     << testing::PrintToString(map.heights);
}

const std::string text_sdf =
    "aISO-1.0\nNumPoints = 3\nNumProfiles = 2\nXscale = 2E-6\nYscale = 4E-6\nZscale = 1E-9\n"
    "Zresolution = 1E-12\nCompression = 0\nDataType = 7\n*\n1 2 3\n4 BAD 6\n*\n<Note> 7 8\n*";
const std::string binary_sdf = "bISO-1.0" + std::string(34, ' ') +
                               packed<std::uint16_t, std::uint16_t>(3, 2) + packed(2e-6, 4e-6, 1e-9, -1.0) +
                               packed('\0', '\5', '\0') +
                               packed<short, short, short, short, short, short>(1, 2, 3, 4, -32768, 6);
const std::string gwyddion =
    "# Channel: Z\n# Width: 6 µm\n# Height: 8000 nm\n# Value units: nm\n1 2 3\n4 nan 6\n";
const Heights with_hole{1, 2, 3, 4, NAN, 6};

class ScanFile : public testing::Test {
 protected:
  [[nodiscard]] std::filesystem::path file(const std::string& content) const {
    return scratch.write("scan", content);
  }

  HeightMap read(const std::string& content, const ScanSettings& settings = {}) {
    warnings.clear();
    return read_height_map(file(content), settings, warnings);
  }

  testing::AssertionResult refused(const std::string& content, std::string_view cause,
                                   const ScanSettings& settings = {}) {
    return refuses([&] { read(content, settings); }, {(scratch.path() / "scan").string(), cause});
  }

  [[nodiscard]] bool warned(std::string_view words) const {
    return std::any_of(warnings.begin(), warnings.end(),
                       [&](const std::string& w) { return w.find(words) != std::string::npos; });
  }

  /// 3 x 2 points, 2 and 4 µm apart, with heights in nm.
  [[nodiscard]] std::string x3p(const std::string& type, const std::string& points,
                                std::map<std::string, std::string> members = {}) const {
    members["main.xml"] = fmt::format(
        "<p:ISO5436_2 xmlns:p='x'><Record1><Axes>"
        "<CX><AxisType>I</AxisType><DataType>D</DataType><Increment>2e-6</Increment></CX>"
        "<CY><AxisType>I</AxisType><DataType>D</DataType><Increment>4e-6</Increment></CY>"
        "<CZ><AxisType>A</AxisType><DataType>{}</DataType><Increment>1e-9</Increment></CZ></Axes></Record1>"
        "<Record3><MatrixDimension><SizeX>3</SizeX><SizeY>2</SizeY><SizeZ>1</SizeZ></MatrixDimension>{}"
        "</Record3></p:ISO5436_2>",
        type, points);
    return zip_bytes(members);
  }

  [[nodiscard]] std::string binary_x3p(const std::string& type, const std::string& bytes) const {
    return x3p(type,
               "<DataLink><PointDataLink>bindata/z.bin</PointDataLink>"
               "<ValidPointsLink>bindata/valid.bin</ValidPointsLink></DataLink>",
               {{"bindata/z.bin", bytes}, {"bindata/valid.bin", packed<char>(0b101111)}});
  }

  /// The same scan in each format that states its units.
  [[nodiscard]] std::vector<std::string> described_scans() const {
    return {text_sdf,
            binary_sdf,
            gwyddion,
            x3p("D",
                "<DataList><Datum>1</Datum><Datum>2</Datum><Datum>3</Datum><Datum>4</Datum><Datum/><Datum>6</"
                "Datum></DataList>"),
            binary_x3p("I", packed<short, short, short, short, short, short>(1, 2, 3, 4, 0, 6)),
            binary_x3p("L", packed(1, 2, 3, 4, 0, 6)),
            binary_x3p("F", packed(1.F, 2.F, 3.F, 4.F, 0.F, 6.F)),
            binary_x3p("D", packed(1., 2., 3., 4., 0., 6.))};
  }

  Scratch scratch;
  Warnings warnings;
};

TEST_F(ScanFile, EveryFormatGivesTheSameMapInMetres) {
  std::vector<std::string> scans = described_scans();
  scans.emplace_back("Z（nm）;X (µm);Y (mm)\n6;4;0,004\n1;0;0\n3;4;0\n4;0;0,004\n2;2;0\n");
  scans.emplace_back("X (\u039CM),Y (\u039CM),Z (NM)\n4,4,6\n0,0,1\n4,0,3\n0,4,4\n2,0,2\n");
  for (const std::string& content : scans) {
    const HeightMap map = read(content);
    EXPECT_TRUE(holds(map, 3, with_hole, 1e-9)) << content;
    EXPECT_NEAR(map.dx, 2e-6, 1e-15);
    EXPECT_NEAR(map.dy, 4e-6, 1e-15);
    EXPECT_TRUE(map.in_metres);
    EXPECT_EQ(warnings, Warnings());
  }
}

TEST_F(ScanFile, HeadersOfOtherProgramsGiveSpacingAndUnit) {
  for (const std::string header :
       {"# File Format = ASCII\n# x-pixels = 3\n# y-pixels = 2\n# x-length = 6000\n# y-length = 8000\n# "
        "z-unit = nm\n# Start of Data:\n",
        "File Format = ASCII\nNX = 3\nNY = 2\nScale X = 2\nScale Y = 4\nUnit X = um\nUnit Data = nm\nStart "
        "of Data :\n",
        "Wyko ASCII Data File Format 0\t1\t1\nPixel_size\t7\t4\t0.004\nAspect\t7\t4\t0.5\nRAW_DATA\t3\t24\n",
        "# Breite: 6 µm\n# Höhe: 8 µm\n# Einheiten: nm\n"}) {
    const HeightMap map = read(header + "1\t2\t3\n4\tBad\t6\n");
    EXPECT_TRUE(holds(map, 3, with_hole, 1e-9)) << header;
    EXPECT_NEAR(map.dx, 2e-6, 1e-15) << header;
    EXPECT_NEAR(map.dy, 4e-6, 1e-15) << header;
  }
}

TEST_F(ScanFile, TwoColumnsAreAProfile) {
  const HeightMap map = read("x (mm),z (um)\n0,5\n0.5,7\n1,6\n");
  EXPECT_TRUE(holds(map, 3, {5, 7, 6}, 1e-6));
  EXPECT_EQ(map.dx, 0.5e-3);
}

TEST_F(ScanFile, ScatteredPointsAreRefused) {
  std::mt19937 random(4);
  std::string text;
  for (int k = 0; k < 500; ++k) text += fmt::format("{} {} {}\n", random() % 100'000, random() % 100'000, k);
  EXPECT_TRUE(refused(text, "do not lie on a regular grid"));
}

TEST_F(ScanFile, OnlyAFileThatSaysSoIsRecognisedAsAHeightMap) {
  for (const std::string& content : described_scans()) EXPECT_TRUE(is_height_map(file(content))) << content;
  EXPECT_TRUE(is_height_map(file(described_scans().back().substr(0, 100))));
  for (const std::string& content :
       {std::string(), std::string("time,inlet\n0,20\n1,21\n"), std::string("0 0 1\n0 1 2\n1 0 3\n1 1 4\n"),
        std::string("# Width: 6 mm\n# Value units: K\n1 2\n3 4\n"), packed(1., 2., 3.),
        zip_bytes({{"xl/workbook.xml", "<a/>"}})})
    EXPECT_FALSE(is_height_map(file(content))) << content;
}

TEST_F(ScanFile, FloatTiffKeepsItsHolesAndItsSpacing) {
  const std::filesystem::path path = scratch.path() / "made.tif";
  TIFF* tiff = TIFFOpen(path.c_str(), "w");
  TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, 3);
  TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, 2);
  TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, 32);
  TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_IEEEFP);
  TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
  TIFFSetField(tiff, TIFFTAG_IMAGEDESCRIPTION, "ImageJ=1.53t\nunit=micron\n");
  TIFFSetField(tiff, TIFFTAG_XRESOLUTION, 0.5);
  TIFFSetField(tiff, TIFFTAG_YRESOLUTION, 0.25);
  std::vector<float> values(with_hole.begin(), with_hole.end());
  for (const unsigned row : {0, 1}) TIFFWriteScanline(tiff, &values[3 * row], row);
  TIFFClose(tiff);

  const HeightMap map = read(read_bytes(path), {.unit = 1e-9});
  EXPECT_TRUE(holds(map, 3, with_hole, 1e-9));
  EXPECT_NEAR(map.dx, 2e-6, 1e-15);
  EXPECT_NEAR(map.dy, 4e-6, 1e-15);
  // A spacing in metres and heights in no known unit would give nonsense slopes.
  EXPECT_EQ(read(read_bytes(path)).dx, 0);
  EXPECT_TRUE(warned("--unit"));
}

TEST_F(ScanFile, ListInAnyOrderWithRoundedCoordinatesAndGapsGivesItsGrid) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 100; ++trial) {
    const std::size_t nx = 5 + random() % 20, ny = 5 + random() % 20;
    const double dx = 0.005 + 1e-5 * (random() % 9000), dy = 0.005 + 1e-5 * (random() % 9000);
    Heights heights(nx * ny, NAN);
    std::vector<std::string> lines;
    for (std::size_t k = 0; k < heights.size(); ++k) {
      if (k > 0 && k + 1 < heights.size() && random() % 5 == 0) continue;
      heights[k] = static_cast<double>(random() % 1000) / 8;
      const std::size_t i = k % nx, j = k / nx;
      lines.push_back(fmt::format("{:.3f} {:.3f} {}", dx * i - 0.3, dy * j + 12, heights[k]));
    }
    std::shuffle(lines.begin(), lines.end(), random);
    const HeightMap map = read(fmt::format("{}\n", fmt::join(lines, "\n")));
    ASSERT_TRUE(holds(map, nx, heights)) << trial;
    ASSERT_NEAR(map.dx * (nx - 1), dx * (nx - 1), 1e-3);
    ASSERT_NEAR(map.dy * (ny - 1), dy * (ny - 1), 1e-3);
  }
}

TEST_F(ScanFile, MatrixReadsAlikeHoweverItIsSaved) {
  for (const char* text : {"1.5 2 3 4\n5 6 7 NaN\n9 8 7 6", "1.5,2,3,4\r\n5,6,7,\r\n9,8,7,6\r\n",
                           "\xEF\xBB\xBFMy scan\n\n1,5;2;3;4;\n5;6;7;;\n9;8;7;6;\n\nEnd of file\n",
                           "1.5\t2\t3\t4\r5\t6\t7\t***\r9\t8\t7\t6\r", "1.5 2 3 4\n5 6 7 1e38\n9 8 7 6\n"})
    EXPECT_TRUE(holds(read(text), 4, {1.5, 2, 3, 4, 5, 6, 7, NAN, 9, 8, 7, 6})) << text;
}

TEST_F(ScanFile, LongMatrixIsWholeAndAFaultInItHasItsLine) {
  std::string text;
  Heights heights;
  for (int k = 0; k < 200'000; ++k)
    text += fmt::format("{}{}", heights.emplace_back(k % 997), k % 100 == 99 ? '\n' : ',');
  EXPECT_TRUE(holds(read(text), 100, heights));
  EXPECT_TRUE(refused(text + "1,2,3\n", ":2001: "));
}

TEST_F(ScanFile, MatrixMayStartWithManyRowsOfMissingPoints) {
  for (const char separator : {' ', ',', '\t'}) {
    std::string text;
    Heights heights;
    for (int k = 0; k < 100'000; ++k)
      text += fmt::format("{}{}", heights.emplace_back(k < 90'000 ? NAN : k % 7),
                          k % 100 == 99 ? '\n' : separator);
    EXPECT_TRUE(holds(read(text), 100, heights));
  }
}

TEST_F(ScanFile, MatrixTakesItsSpacingFromItsLabelsOrFromTheSettings) {
  const HeightMap labelled = read(",0,2,4\n0,1,2,3\n5,4,5,6\n10,7,8,9\n");
  EXPECT_TRUE(holds(labelled, 3, {1, 2, 3, 4, 5, 6, 7, 8, 9}));
  EXPECT_EQ(labelled.dx, 2);
  EXPECT_EQ(labelled.dy, 5);

  const std::string bare = "1 7 2 9\n4 3 8 5\n";
  EXPECT_EQ(read(bare).dx, 0);
  EXPECT_TRUE(warned("--spacing"));
  const HeightMap map = read(bare, {.unit = 1e-6, .spacing = {{3e-6, 5e-6}}});
  EXPECT_TRUE(holds(map, 4, {1, 7, 2, 9, 4, 3, 8, 5}, 1e-6));
  EXPECT_EQ(map.dy, 5e-6);
  EXPECT_TRUE(refused(bare, "--unit", {.spacing = {{3e-6, 5e-6}}}));
}

TEST_F(ScanFile, WhatTheFileStatesComesBeforeTheSettings) {
  const HeightMap map = read(text_sdf, {.unit = 1e-3, .spacing = {{1, 1}}});
  EXPECT_TRUE(holds(map, 3, with_hole, 1e-9));
  EXPECT_EQ(map.dx, 2e-6);
  EXPECT_TRUE(warned("--unit is not used") && warned("--spacing is not used"));
}

TEST_F(ScanFile, MarkerOfMissingPointsIsSuspectedUntilItIsNamed) {
  const std::string text = "1 7 2 9\n4 -9999 8 5\n";
  read(text);
  EXPECT_TRUE(warned("--no-data=-9999"));
  EXPECT_TRUE(holds(read(text, {.no_data = -9999}), 4, {1, 7, 2, 9, 4, NAN, 8, 5}));
}

TEST_F(ScanFile, ScanWithNoValidPointsIsRefused) {
  EXPECT_TRUE(refused("NaN NaN\nNaN NaN\n", "no valid points"));
  EXPECT_TRUE(refused("0 0 NaN\n0 1 NaN\n1 0 NaN\n1 1 NaN\n", "no valid points"));
  EXPECT_TRUE(refused(x3p("D", "<DataList><Datum/><Datum/><Datum/><Datum/><Datum/><Datum/></DataList>"),
                      "no valid points"));
  EXPECT_TRUE(refused("x,y,z\n0,0,\n0,1,\n1,0,\n1,1,\n", "no valid points"));
  EXPECT_TRUE(refused("7 7\n7 7\n", "no valid points", {.no_data = 7}));
  EXPECT_TRUE(refused("", "no rows of numbers"));
}

TEST_F(ScanFile, FaultsAreNamed) {
  EXPECT_TRUE(refused(binary_x3p("D", std::string(2 << 20, '\0')), "z.bin expands to 2 MiB"));
  EXPECT_TRUE(refused("1 2 3 4\n5 6 7x 8\n1 2 3 4\n", ":2: \"7x\" is not a number"));
  EXPECT_TRUE(refused("0,0,1,good\n0,1,2,good\n", ":2: \"good\" is not a number"));
  EXPECT_TRUE(refused("1 2 3 4\nIntensity\n1 2 3 4\n", ":2: text interrupts"));
  EXPECT_TRUE(refused("x y z\n0 0 1\n0 1 2\n1 0 3\n0 0 4\n", "two heights at x = 0, y = 0"));
  EXPECT_TRUE(refused("# Value units: V\n1 2\n3 4\n", "not a known length"));
  EXPECT_TRUE(refused(text_sdf.substr(0, text_sdf.find("BAD")), "announces 3 x 2 heights, but there are 4"));
  EXPECT_TRUE(refused(binary_sdf.substr(0, binary_sdf.size() - 1), "cut off"));
  EXPECT_TRUE(
      refused("aISO-1.0\nNumPoints=1e6\nNumProfiles=1e6\nXscale=1\nYscale=1\nZscale=1\n*\n", "limit"));
  EXPECT_TRUE(refused(binary_x3p("D", packed(1., 2.)), "fewer points"));
  EXPECT_TRUE(refused(binary_x3p("D", std::string(1 << 20, '\0')), "more points"));
  EXPECT_TRUE(refused(zip_bytes({{"other.xml", "<a/>"}}), "no main.xml"));
}

TEST_F(ScanFile, DamagedFileGivesAWholeMapOrAnInputError) {
  std::vector<std::string> scans = described_scans();
  scans.emplace_back("x y z\n0 0 1\n0 1 2\n1 0 3\n1 1 4\n");
  std::mt19937 random(2);
  int refusals = 0;
  for (int trial = 0; trial < 900; ++trial) {
    std::string content = scans[trial % scans.size()];
    content[random() % content.size()] =
        trial % 2 == 0 ? static_cast<char>(random()) : "09-e.,\n *"[random() % 9];
    if (trial % 5 == 0) content.resize(random() % content.size());
    try {
      const HeightMap map = read(content);
      ASSERT_EQ(map.heights.size(), map.nx * map.ny) << content;
      ASSERT_TRUE(map.dx >= 0 && map.dy >= 0 && missing_share(map) < 1) << content;
    } catch (const InputError&) {
      ++refusals;
    }
  }
  EXPECT_GT(refusals, 300);
}

}  // namespace
}  // namespace htc3d::test
