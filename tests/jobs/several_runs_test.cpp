#include <gtest/gtest.h>

#include <cmath>

#include "results/vtk_files.h"
#include "support/slab_case.h"

namespace htc3d::test {
namespace {

namespace fs = std::filesystem;

/// A case beside the slab's own, with further lines.
fs::path with(const SlabCase& slab, const std::string& lines) {
  return slab.folder.write("run.toml", "base = \"case.toml\"\n" + lines + "\n");
}

ProgramResult invert(std::vector<std::string> arguments, const Scratch& out, int ranks = 1) {
  arguments.insert(arguments.begin(), "invert");
  arguments.insert(arguments.end(), {"-o", out.path(), "--json"});
  return run_htc3d(arguments, ranks);
}

/// An effectiveness of 0.4 in gas at 345 K, under coolants at 295 K and at 335 K, from two initial
/// temperatures.
struct TwoCoolants {
  SlabCase cold{{.gas = 325}}, warm{{.initial = 290, .gas = 341, .frames_before = 5}};
  std::vector<std::string> cases{with(cold, "gas.temperature = 345\nrecovery.coolant = 295"),
                                 with(warm, "gas.temperature = 345\nrecovery.coolant = 335")};
};

TEST(SeveralRuns, TwoCoolantsGiveTheClosedFormsHtcAndEffectiveness) {
  const TwoCoolants runs;
  const Scratch out, again;
  const auto summary = figures(invert(runs.cases, out, 2));
  EXPECT_NEAR(summary["htc_mean"], 30, 0.3);
  EXPECT_NEAR(summary["effectiveness_mean"], 0.4, 0.1 / 50);
  EXPECT_EQ(summary["warnings"].dump().find("disagrees"), std::string::npos) << summary["warnings"];
  ASSERT_EQ(summary["runs"].size(), 2U);
  EXPECT_NEAR(summary["runs"][1]["initial_temperature"], 290, 0.01);
  for (const auto& run : summary["runs"]) EXPECT_NEAR(run["residual_rms"], 0.02, 0.005);
  EXPECT_EQ(summary["cameras"][1]["run"], 1);
  EXPECT_EQ(summary["cameras"][1]["start_frame"], 5);

  const auto repeated = figures(invert({out.path() / "case.toml", out.path() / "case-1.toml"}, again));
  EXPECT_NEAR(repeated["effectiveness_mean"], summary["effectiveness_mean"], 5e-4);

  const Scratch taken;
  taken.write("case-1.toml", "mine");
  const ProgramResult refused = invert(runs.cases, taken);
  EXPECT_EQ(refused.status, 2);
  EXPECT_EQ(refused.err.find("Fitting"), std::string::npos) << refused.err;
}

TEST(SeveralRuns, AStoppedFitResumesOnlyWithTheSameRuns) {
  const TwoCoolants runs;
  const Scratch whole, out;
  const auto unbroken = figures(invert(runs.cases, whole));
  EXPECT_EQ(invert({runs.cases[0], runs.cases[1], "--set", "solver.max_iterations=3"}, out).status, 1);
  EXPECT_NE(invert({runs.cases[0], "--resume"}, out).err.find("of 2 runs"), std::string::npos);
  EXPECT_NE(invert({runs.cases[1], runs.cases[0], "--resume"}, out).err.find("for run 0"), std::string::npos);
  const ProgramResult resumed = invert({runs.cases[0], runs.cases[1], "--resume"}, out, 2);
  EXPECT_NE(resumed.err.find("resumed after iteration 3"), std::string::npos);
  EXPECT_NEAR(figures(resumed)["htc_mean"], unbroken["htc_mean"], 0.03);
  EXPECT_NEAR(figures(resumed)["effectiveness_mean"], unbroken["effectiveness_mean"], 1e-3);
}

// On a thick wall the HTC goes with the effusivity, and the effectiveness does not depend on it.
TEST(SeveralRuns, AnInputThatOneRunListsMovesInAll) {
  const TwoCoolants runs;
  const Scratch out;
  const fs::path listed =
      runs.warm.folder.write("listed.toml", "base = \"run.toml\"\nuncertainty.material.density = \"4 %\"\n");
  const auto row = figures(invert({runs.cases[0], listed}, out))["uncertainty"]["budget"][1];
  EXPECT_NEAR(row["htc_mean"], 0.02, 0.002);
  EXPECT_LT(row["effectiveness_mean"], 0.001);
}

TEST(SeveralRuns, TheRunThatDisagreesIsNamed) {
  const SlabCase first, second({.gas = 335}), odd({.htc = 33});
  const Scratch out;
  const auto warnings = figures(invert({with(first, ""), with(odd, ""), with(second, "")}, out))["warnings"];
  std::vector<std::string> disagreeing;
  for (const std::string warning : warnings)
    if (warning.find("disagrees") != std::string::npos) disagreeing.push_back(warning);
  ASSERT_EQ(disagreeing.size(), 1U) << warnings;
  EXPECT_TRUE(disagreeing[0].starts_with(odd.folder.path().string())) << warnings;
  EXPECT_NEAR(std::stod(disagreeing[0].substr(disagreeing[0].find("that is ") + 8)), 10, 1);
}

TEST(SeveralRuns, ThatCannotShareTheirFieldsAreRefused) {
  const SlabCase first, second;
  const Scratch out;
  second.folder.write("other.msh", read_bytes(source_path("meshes/small-flat.msh")));
  for (const auto& [lines, cause] : {std::pair("mesh.file = \"other.msh\"", "another mesh"),
                                     {"flow.reynolds = 21000", "Reynolds number is 21000"},
                                     {"solver.refine = true", "solver.refine"},
                                     {"[recovery]", "no [recovery]"}}) {
    const ProgramResult result = invert({with(first, ""), with(second, lines)}, out);
    EXPECT_EQ(result.status, 2) << lines;
    EXPECT_NE(result.err.find(cause), std::string::npos) << result.err;
  }
  EXPECT_EQ(invert({with(first, ""), with(second, ""), "--method", "1d"}, out).status, 2);
  EXPECT_NE(invert({with(first, ""), with(first, "")}, out).err.find("Counted twice"), std::string::npos);
}

TEST(SeveralRuns, FromOppositeSidesHalveTheErrorOnTheFlanksThatOneHides) {
  const Scratch upstream, downstream, alone, both;
  for (const auto& [folder, azimuth] : {std::pair(&upstream, "180 deg"), {&downstream, "0 deg"}})
    figures(run_htc3d({"synth", source_path("cases/small.toml"), "--htc",
                       "25 * (1 - 0.4 * nx) * (1 + 0.25 * sin(1.5 * y))", "-o", folder->path(), "--set",
                       "camera.virtual.tilt=40 deg", "--set",
                       std::string("camera.virtual.azimuth=") + azimuth, "--json"}));
  figures(invert({upstream.path() / "case.toml"}, alone));
  figures(invert({upstream.path() / "case.toml", downstream.path() / "case.toml"}, both));
  const SurfaceFile one = read_surface(alone.path() / "surface.vtu", 1e-3, {"seen", "error"});
  std::vector<Vector3> hidden;
  double before = 0, after = 0;
  for (std::size_t corner = 0; corner < one.arrays[0].size(); ++corner)
    if (one.arrays[0][corner] < 0.1 && one.surface.nodes[corner].z > 1e-4) {
      hidden.push_back(one.surface.nodes[corner]);
      before += std::pow(one.arrays[1][corner], 2);
    }
  for (const double error : sample_surface(both.path() / "surface.vtu", "error", 1e-3, hidden))
    after += error * error;
  ASSERT_GT(hidden.size(), 20U);
  EXPECT_LT(std::sqrt(after / before), 0.5);
}

TEST(SeveralRuns, ASimulatedStreakOfCoolantIsRecovered) {
  const Scratch cold, warm, out;
  for (const auto& [folder, coolant] : {std::pair(&cold, "22 degC"), {&warm, "65 degC"}})
    figures(run_htc3d({"synth", source_path("cases/film-cooling.toml"), "--htc", "25 * (1 - 0.4 * nx)",
                       "--recovery", "0.5 * exp(-((y - 4) / 2)^2)", "-o", folder->path(), "--set",
                       std::string("recovery.coolant=") + coolant, "--json"}));
  const auto errors = figures(invert({cold.path() / "case.toml", warm.path() / "case.toml"}, out))["truth"];
  EXPECT_LE(errors["local_error"], 0.032);
  EXPECT_LE(errors["effectiveness_local_error"], 0.015);
  EXPECT_GE(errors["effectiveness_covered"], 0.88);
}

}  // namespace
}  // namespace htc3d::test
