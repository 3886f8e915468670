#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>
#include <numbers>

#include "mesh/formats/gmsh_format.h"
#include "support/meshes.h"
#include "support/program.h"
#include "support/scratch.h"

namespace htc3d::test {
namespace {

using Words = std::vector<std::string>;

nlohmann::json json_of(Words words) {
  words.emplace_back("--json");
  const ProgramResult result = run_htc3d(words);
  EXPECT_EQ(result.status, 0) << result.err;
  return nlohmann::json::parse(result.out);
}

testing::AssertionResult is_refused(const Words& words, const std::string& cause) {
  const ProgramResult result = run_htc3d(words);
  if (result.status == 2 && result.out.empty() && result.err.find(cause) != std::string::npos)
    return testing::AssertionSuccess();
  return testing::AssertionFailure() << result.status << ": " << result.err;
}

/// 40 periods of z = 0.1 sin(2 pi x), with 100 points in each.
std::string sine_matrix() {
  std::string row;
  for (int i = 0; i < 4000; ++i) row += fmt::format("{} ", 0.1 * std::sin(2 * std::numbers::pi * i / 100));
  return fmt::format("{0}\n{0}\n", row);
}

TEST(Roughness, RealScansHaveTheirExpectedStatistics) {
  SKIP_WITHOUT_SHARED();
  const auto samples = nlohmann::json::parse(read_bytes(shared_path("samples/expected.json")));
  int checked = 0;
  for (const auto& [name, expected] : samples.items()) {
    if (!name.starts_with("surfaces/")) continue;
    const auto found = json_of({"roughness", shared_path("samples") / name, "--form", "0"});
    for (const char* key : {"nx", "ny", "Sa", "Sq", "Ssk", "Sku"}) {
      const double value = expected.at(key);
      EXPECT_NEAR(found.at(key), value, value == 0 ? 1e-12 : 1e-9 * std::abs(value)) << name << " " << key;
    }
    ++checked;
  }
  EXPECT_GE(checked, 10);
}

TEST(RoughnessCommand, SineWaveInMillimetresGivesMetresSandGrainAndAPicture) {
  const Scratch scratch;
  const std::filesystem::path picture = scratch.path() / "pictures/sine.png";
  const auto found = json_of({"roughness", scratch.write("sine.txt", sine_matrix()), "--form", "0", "--unit",
                              "mm", "--spacing", "10 um", "--dh", "4mm", "--picture", picture});
  const std::vector<std::pair<std::string, double>> closed_forms{
      {"Sa", 6.3662e-5},  {"Sq", 7.0711e-5},
      {"Sp", 1e-4},       {"Sv", 1e-4},
      {"Sz", 2e-4},       {"S10z", 2e-4},
      {"Rz", 2e-4},       {"Sku", 1.5},
      {"ES", 0.4},        {"frontal_solidity", 0.2},
      {"Lambda", 24.950}, {"correlation_length", 2.1795e-4}};
  for (const auto& [key, value] : closed_forms) EXPECT_NEAR(found.at(key), value, 4e-3 * value) << key;
  EXPECT_EQ(found["unit"], "m");
  EXPECT_NEAR(found["sand_grain"]["flack_schultz"]["value"], 4.43 * 7.0711e-5, 1e-8);
  EXPECT_NEAR(found["sand_grain"]["stimpson"]["value"], 18 * 6.3662e-5 - 0.05 * 4e-3, 1e-6);
  EXPECT_EQ(found["sand_grain"].size(), 6U);
  EXPECT_TRUE(read_bytes(picture).starts_with("\x89PNG"));
}

TEST(RoughnessCommand, WhatIsMissingOrUnknownIsSaid) {
  const Scratch scratch;
  const auto found = json_of({"roughness", scratch.write("holes.txt", "1 7 2 9\n4 NaN NaN 5\n")});
  EXPECT_EQ(found["missing"], 0.25);
  for (const char* key : {"unit", "dx", "ES", "Lambda", "S10z"}) EXPECT_TRUE(found.at(key).is_null()) << key;
  EXPECT_NE(found["warnings"].dump().find("25 % of the points are missing"), std::string::npos);
}

TEST(RoughnessCommand, MeshIsMeasuredOnItsWettedSurface) {
  // A ridge 1 mm high and 10 mm wide.
  Mesh mesh = box_mesh({0, 0.005, 0.01}, {0, 0.001}, {-0.002, 0});
  for (Vector3& node : mesh.nodes) node.z += (1 + node.z / 0.002) * (0.001 - std::abs(node.x - 0.005) / 5);
  const Scratch scratch;
  const std::filesystem::path file = scratch.path() / "ridge.msh";
  write_gmsh(mesh, file, 1e-3);
  const auto found = json_of({"roughness", file});
  EXPECT_NEAR(found["Sa"], 0.25e-3, 1e-7);
  EXPECT_NEAR(found["Sku"], 1.8, 1e-3);
  EXPECT_NEAR(found["ES"], 0.2, 1e-3);
  EXPECT_NEAR(json_of({"roughness", file, "--wetted", "back"})["Sa"], 0, 1e-12);
}

TEST(RoughnessCommand, BadInputIsRefusedWithItsCause) {
  const Scratch scratch;
  const std::string file = scratch.write("map.png", "1 7 2 9\n4 3 8 5\n");
  EXPECT_TRUE(is_refused({"roughness", scratch.write("void.txt", "NaN NaN\nNaN NaN\n")},
                         "void.txt: the scan has no valid points"));
  EXPECT_TRUE(is_refused({"roughness", file, "--form", "1.5"}, "--form"));
  EXPECT_TRUE(is_refused({"roughness", file, "--dh", "1mm"}, "give --unit"));
  EXPECT_TRUE(is_refused({"roughness", file, "--picture", file}, "input"));
}

TEST(CorrelateCommand, PrintsEachModelWithItsValidity) {
  const auto found = json_of({"correlate", "--re", "20000", "--pr", "0.71", "--f", "0.1", "--ra", "1.5 mm",
                              "--rq", "2.436mm", "--rsk", "-0.276", "--rz", "0.005", "--dh", "0.1"});
  EXPECT_NEAR(found["friction"]["petukhov"]["value"], 0.026151, 1e-6);
  EXPECT_NEAR(found["nusselt"]["stimpson"]["value"], 72.860, 1e-3);
  EXPECT_NEAR(found["sand_grain"]["flack_schultz"]["value"], 6.9330e-3, 1e-7);
  EXPECT_NEAR(found["sand_grain"]["mazzei"]["value"], 0.0296505, 1e-9);
  EXPECT_NEAR(found["sand_grain"]["colebrook"]["value"], 0.0095597, 1e-7);
  EXPECT_EQ(found["sand_grain"]["rule_of_thumb"]["value"], 0.005);
  EXPECT_EQ(found["friction"]["petukhov"]["valid"], true);
  EXPECT_EQ(found["friction"]["laminar"]["valid"], false);
  EXPECT_NE(run_htc3d({"correlate", "--re", "20000"}).out.find("OUT OF RANGE: needs Re below 2300"),
            std::string::npos);
}

TEST(CorrelateCommand, BadInputIsRefusedWithItsCause) {
  EXPECT_TRUE(is_refused({"correlate"}, "give --re and --pr"));
  EXPECT_TRUE(is_refused({"correlate", "--re", "0"}, "--re: 0 is impossible"));
  EXPECT_TRUE(is_refused({"correlate", "--re", "2e4", "--dh", "5 K"}, "--dh"));
}

}  // namespace
}  // namespace htc3d::test
