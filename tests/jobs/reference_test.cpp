#include <gtest/gtest.h>

#include <cmath>
#include <map>
#include <regex>
#include <valarray>

#include "core/larger.h"
#include "results/vtk_files.h"
#include "support/slab_case.h"
#include "tables/table.h"

namespace htc3d::test {
namespace {

struct Score {
  double local = 0, mean = 0, covered = 0;
};

/// Against the true field of a simulated plate, over the points that the camera sees.
Score score(const std::filesystem::path& surface, const std::string& plate = "coupon") {
  const auto columns = read_table(shared_path("reference/" + plate + "/truth.csv"))
                           .complete_columns({"x", "y", "z", "htc", "seen"});
  std::vector<Vector3> points;
  std::vector<double> truth;
  for (std::size_t row = 0; row < columns[0].size(); ++row)
    if (columns[4][row] > 0) {
      points.push_back(1e-3 * Vector3{columns[0][row], columns[1][row], columns[2][row]});
      truth.push_back(columns[3][row]);
    }
  const std::vector<double> found = sample_surface(surface, "htc", 1e-3, points);
  const std::vector<double> sigmas = sample_surface(surface, "htc_sigma", 1e-3, points);
  double squares = 0, found_sum = 0, true_sum = 0, covered = 0;
  for (std::size_t k = 0; k < truth.size(); ++k) {
    squares += std::pow(found[k] / truth[k] - 1, 2) / static_cast<double>(truth.size());
    found_sum += found[k];
    true_sum += truth[k];
    if (std::abs(found[k] - truth[k]) < 2 * sigmas[k]) covered += 1 / static_cast<double>(truth.size());
  }
  return {std::sqrt(squares), found_sum / true_sum - 1, covered};
}

nlohmann::json invert(const std::string& name, const Scratch& out,
                      const std::vector<std::string>& more = {}) {
  std::vector<std::string> arguments{"invert", shared_path("reference/" + name + "/case.toml"), "-o",
                                     out.path(), "--json"};
  arguments.insert(arguments.end(), more.begin(), more.end());
  // The coupon and the rig were filmed without reflections, but for `all` and `reflection`.
  if ((name == "coupon" || name.starts_with("rig/")) && name != "rig/all" && name != "rig/reflection")
    arguments.insert(arguments.end(), {"--set", "camera.radiation.reflections=false"});
  return figures(run_htc3d(arguments, 2));
}

TEST(Reference, TheCouponIsRecoveredOnCurvedElements) {
  SKIP_WITHOUT_SHARED();
  const Scratch out;
  const auto summary = invert("coupon", out);
  EXPECT_LE(summary["gradients"], 8);
  EXPECT_EQ(summary["warnings"].size(), 0U) << summary["warnings"];
  EXPECT_NEAR(summary["reynolds"], 20025, 1);
  const Score errors = score(out.path() / "surface.vtu");
  EXPECT_LE(errors.local, 0.015);
  EXPECT_LE(std::abs(errors.mean), 0.005);
  EXPECT_GE(errors.covered, 0.90);
  EXPECT_LE(errors.covered, 0.99);
}

TEST(Reference, TheCouponIsRecoveredOnStraightElements) {
  SKIP_WITHOUT_SHARED();
  const Scratch out;
  invert("coupon", out, {"--set", "mesh.file=plate4.msh"});
  const Score errors = score(out.path() / "surface.vtu");
  EXPECT_LE(errors.local, 0.05);
  EXPECT_LE(std::abs(errors.mean), 0.01);
}

TEST(Reference, ARigsUnevenStartDirtAndShakeAreTakenOut) {
  SKIP_WITHOUT_SHARED();
  for (const std::string film : {"warm", "dirt", "shake"}) {
    const Scratch out;
    const auto summary = invert("rig/" + film, out);
    EXPECT_EQ(summary["cameras"][0]["motion"] > 0, film == "shake");
    const Score errors = score(out.path() / "surface.vtu", "rig");
    EXPECT_LE(errors.local, 0.035) << film;
    EXPECT_LE(std::abs(errors.mean), 0.007) << film;
    EXPECT_GE(errors.covered, 0.88) << film;
    EXPECT_LE(errors.covered, 0.99) << film;
  }
}

TEST(Reference, FilmsNeedNoMarksNoFocalLengthAndNoStart) {
  SKIP_WITHOUT_SHARED();
  for (const std::string name : {"rig/clean", "rig/all", "coupon"}) {
    const Scratch with, without;
    const std::string plate = name.substr(0, name.find('/'));
    invert(name, with);
    // The resolved case has every key on a line of its own.
    const std::regex told(R"(\n(marks|focal_length|start = \{).*)");
    const auto bare =
        with.write("bare.toml", std::regex_replace(read_bytes(with.path() / "case.toml"), told, ""));
    const auto summary = figures(run_htc3d({"invert", bare, "-o", without.path(), "--json"}, 2));
    EXPECT_EQ(summary["cameras"][0]["pose_method"], "roughness");
    EXPECT_GT(summary["cameras"][0]["found_start"]["sigma"], 0);
    EXPECT_LE(score(without.path() / "surface.vtu", plate).local,
              score(with.path() / "surface.vtu", plate).local + 0.004)
        << name;
  }
}

TEST(Reference, ARigsLensBlurAndPrintAreFittedWithTheField) {
  SKIP_WITHOUT_SHARED();
  for (const auto& [film, most] :
       std::map<std::string, double>{{"clean", 0.028}, {"lens", 0.032}, {"blur", 0.042}, {"print", 0.044}}) {
    const Scratch out;
    const auto camera = invert("rig/" + film, out)["cameras"][0];
    EXPECT_NEAR(camera["blur"], film == "blur" ? 0.8 : 0, 0.1) << film;
    EXPECT_NEAR(camera["extra_thickness"], film == "print" ? 6e-5 : 0, 2e-5) << film;
    const Score errors = score(out.path() / "surface.vtu", "rig");
    EXPECT_LE(errors.local, most) << film;
    EXPECT_LE(std::abs(errors.mean), 0.007) << film;
    EXPECT_GE(errors.covered, 0.88) << film;
    EXPECT_LE(errors.covered, 0.99) << film;
  }
}

TEST(Reference, TheRigsReflectionsAndRadiationAreTakenOut) {
  SKIP_WITHOUT_SHARED();
  for (const auto& [film, most] : {std::pair("reflection", 0.032), {"radiation", 0.032}, {"all", 0.05}}) {
    const Scratch out;
    figures(run_htc3d(
        {"invert", shared_path("reference/rig") / film / "full.toml", "-o", out.path(), "--json"}, 2));
    const Score errors = score(out.path() / "surface.vtu", "rig");
    EXPECT_LE(errors.local, most) << film;
    EXPECT_LE(std::abs(errors.mean), 0.01) << film;
    EXPECT_GE(errors.covered, 0.88) << film;
    EXPECT_LE(errors.covered, 0.99) << film;
  }
}

nlohmann::json invert_rig(const std::vector<std::string>& cases, const Scratch& out) {
  std::vector<std::string> arguments{"invert", "-o", out.path(), "--json"};
  for (const std::string& name : cases) arguments.push_back(shared_path("reference/rig/" + name));
  return figures(run_htc3d(arguments, 2));
}

TEST(Reference, TwoCoolantsGiveTheRigsHtcAndEffectiveness) {
  SKIP_WITHOUT_SHARED();
  const Scratch out;
  EXPECT_EQ(invert_rig({"recovery/full.toml", "clean/paired.toml"}, out)["warnings"].size(), 0U);
  EXPECT_LE(score(out.path() / "surface.vtu", "rig").local, 0.032);
  const auto columns = read_table(shared_path("reference/rig/truth.csv"))
                           .complete_columns({"x", "y", "z", "effectiveness", "seen"});
  std::vector<Vector3> points;
  for (std::size_t row = 0; row < columns[0].size(); ++row)
    points.push_back(1e-3 * Vector3{columns[0][row], columns[1][row], columns[2][row]});
  const std::vector<double> found = sample_surface(out.path() / "surface.vtu", "effectiveness", 1e-3, points);
  double squares = 0, seen = 0;
  for (std::size_t row = 0; row < found.size(); ++row) {
    squares += columns[4][row] * std::pow(found[row] - columns[3][row], 2);
    seen += columns[4][row];
  }
  EXPECT_LE(std::sqrt(squares / seen), 0.015);
}

TEST(Reference, OneRunWithCoolantGivesTheRigsMeanHtcWithinItsErrorBars) {
  SKIP_WITHOUT_SHARED();
  const Scratch out;
  invert_rig({"recovery/full.toml"}, out);
  const Score errors = score(out.path() / "surface.vtu", "rig");
  EXPECT_LE(std::abs(errors.mean), 0.05);
  EXPECT_GE(errors.covered, 0.88);
}

TEST(Reference, TheRigsSurgeFollowsItsLoggedFlow) {
  SKIP_WITHOUT_SHARED();
  const Scratch out;
  EXPECT_EQ(invert_rig({"surge/full.toml"}, out)["warnings"].size(), 0U);
  EXPECT_LE(score(out.path() / "surface.vtu", "rig").local, 0.032);
}

TEST(Reference, TheRigsFilmsNameTheKeyThatTheirCaseLacks) {
  SKIP_WITHOUT_SHARED();
  for (const std::string film : {"recovery", "surge", "clean", "radiation"}) {
    const Scratch out;
    const std::string warnings = invert_rig({film + "/case.toml"}, out)["warnings"].dump();
    EXPECT_EQ(warnings.find("[recovery]") != std::string::npos, film == "recovery") << warnings;
    EXPECT_EQ(warnings.find("gas.flow") != std::string::npos, film == "surge") << warnings;
    EXPECT_TRUE(film == "clean" || score(out.path() / "surface.vtu", "rig").covered >= 0.88) << film;
  }
}

TEST(Reference, AFieldThatTurbulenceMadeIsResolved) {
  SKIP_WITHOUT_SHARED();
  const Scratch film, out;
  figures(run_htc3d({"synth", shared_path("reference/dns/case.toml"), "--htc",
                     shared_path("reference/dns/htc.vtu"), "-o", film.path(), "--json"},
                    2));
  const auto errors =
      figures(run_htc3d({"invert", film.path() / "case.toml", "-o", out.path(), "--json"}, 2))["truth"];
  EXPECT_LE(errors["local_error"], 0.022);
  EXPECT_NEAR(errors["mean_error"], 0, 0.007);
  EXPECT_NEAR(errors["covered"], 0.935, 0.055);
}

TEST(Reference, OnlyTheRigsFilmThatHoldsRadiationIsWarnedOfIt) {
  SKIP_WITHOUT_SHARED();
  for (const std::string film : {"radiation", "clean"}) {
    const Scratch out;
    const auto warnings = invert("rig/" + film, out)["warnings"];
    EXPECT_EQ(warnings.dump().find("wall.radiation") != std::string::npos, film == "radiation") << warnings;
  }
}

TEST(Reference, TwoRunsOfTheMeasuredJetGiveOneField) {
  SKIP_WITHOUT_SHARED();
  std::vector<Vector3> grid;
  for (int x = 6; x < 90; ++x)
    for (int y = 9; y < 72; ++y) grid.push_back({1e-3 * x, 1e-3 * y, 0});
  const auto shape_of = [&](const std::string& name) {
    const Scratch out;
    figures(run_htc3d({"invert", shared_path("reference/jet/" + name), "-o", out.path(), "--json"}, 2));
    const std::vector<double> htc = sample_surface(out.path() / "surface.vtu", "htc", 1e-3, grid);
    const std::valarray<double> field(htc.data(), htc.size());
    return std::valarray<double>(field / (field.sum() / field.size()));
  };
  const std::valarray<double> difference = shape_of("case.toml") - shape_of("case-3.toml");
  EXPECT_LE(std::sqrt((difference * difference).sum() / difference.size()), 0.2);
}

// An energy balance gives a mean of 374 W/(m2 K), and a cosine series 329 with a band of about 1,000.
TEST(Reference, TheMeasuredJetShowsItsBand) {
  SKIP_WITHOUT_SHARED();
  const Scratch out;
  const auto summary = invert("jet", out);
  EXPECT_NEAR(summary["htc_mean"], 350, 70);
  EXPECT_LE(summary["residual_rms"], 0.5);
  EXPECT_EQ(summary["warnings"].dump().find("wall.coating"), std::string::npos) << summary["warnings"];
  EXPECT_LT(summary["uncertainty"]["total"]["htc_mean"], 0.15);
  const auto htc = sample_surface(out.path() / "surface.vtu", "htc", 1e-3,
                                  {{0.05, 0.025, 0}, {0.07, 0.055, 0}, {0.07, 0.003, 0}});
  EXPECT_NEAR(htc[0], 1000, 250);
  EXPECT_LT(larger(htc[1], htc[2]), htc[0] / 3);
}

}  // namespace
}  // namespace htc3d::test
