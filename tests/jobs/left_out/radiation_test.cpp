#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <regex>

#include "cases/case.h"
#include "core/files.h"
#include "results/vtk_files.h"
#include "support/prepared_fit.h"
#include "support/slab_case.h"

namespace htc3d::test {
namespace {

using Words = std::vector<std::string>;

const std::string camera_radiation = R"(
calibration.liebmann = [-0.2549, 2.0853e-5, -8.3719e-8, 38.578, -9.1824]
radiation.paint = { emissivity = 0.9, reflectivity = 0.053 }
radiation.ambient = 295
radiation.wall_patch = [16, 38, 3, 3]
)";

/// Four close hemispheres on a small plate of resin, in a gas whose log also holds a duct wall that warms.
class RoughRig {
 public:
  explicit RoughRig(const std::string& camera = camera_radiation) {
    std::string log = "time,gas,wall\n", spheres = "x,y,z,radius\n";
    for (int time = 0; time <= 60; ++time)
      log += fmt::format("{},345,{}\n", time, 295 + 1.2 * std::sqrt(time));
    for (int k = 0; k < 4; ++k) spheres += fmt::format("{},{},0,2\n", 8 + 4.6 * (k % 2), 4 + 4.6 * (k >> 1));
    folder_.write("log.csv", log);
    folder_.write("spheres.csv", spheres);
    const auto plate = folder_.write("plate.toml", R"(size = ["16 mm", "13 mm", "8 mm"]
element_size = "1.3 mm"
roughness.spheres = "spheres.csv"
)");
    figures(run_htc3d({"mesh", plate, "-o", folder_.path() / "plate.msh", "--json"}));
    folder_.write("rig.toml", R"(mesh = { file = "plate.msh", unit = "mm", wetted = ["wetted"] }
material = { density = 1200, specific_heat = 1500, conductivity = 0.2 }
gas = { file = "log.csv", unit = "K", time = "time", probes = [{ column = "gas" }] }
initial.temperature = 295
time.end = 60
[[camera]]
rate = 1
virtual = { size = [96, 80], noise = 0.01, mark_error = 0 }
)" + camera);
  }

  void film(const Words& settings, const std::string& htc = "20") const {
    figures(run("synth", "rig.toml", "film", settings, {"--htc", htc, "--refine", "0"}));
  }
  [[nodiscard]] nlohmann::json invert(const Words& settings = {}) const {
    return figures(run("invert", "film/case.toml", "out", settings));
  }
  /// As a user would have it who never thought of that key.
  void forget(const std::string& pattern) const {
    folder_.write("film/case.toml",
                  std::regex_replace(read_bytes(path("film/case.toml")), std::regex(pattern), ""));
  }
  [[nodiscard]] ProgramResult run(const std::string& command, const std::string& file, const std::string& out,
                                  const Words& settings, Words words = {}, int ranks = 1) const {
    words.insert(words.begin(), {command, path(file), "-o", path(out), "--json"});
    for (const std::string& setting : settings) words.insert(words.end(), {"--set", setting});
    return run_htc3d(words, ranks);
  }
  [[nodiscard]] std::filesystem::path path(const std::string& name) const { return folder_.path() / name; }

 private:
  Scratch folder_;
};

const std::string in_duct = "wall.radiation={ emissivity = 0.9, surroundings = { column = 'wall' } }",
                  glossy = "camera.radiation.paint.refractive_index=1.5";

/// Makes the tops much warmer than the floor.
const std::string rising = "15 + 20 * z";

double local_error(const nlohmann::json& summary) { return summary["truth"]["local_error"]; }
double mean_error(const nlohmann::json& summary) { return summary["truth"]["mean_error"]; }

/// A row of the budget, or null.
nlohmann::json source(const nlohmann::json& summary, const std::string& name) {
  for (const auto& row : summary["uncertainty"]["budget"])
    if (row["input"] == name) return row;
  return {};
}

/// The first setting of this key that the warnings advise, as an override.
std::string advised(const nlohmann::json& summary, const std::string& key) {
  std::smatch found;
  for (const std::string warning : summary["warnings"])
    if (std::regex_search(warning, found, std::regex(key + R"( = \{[^}]*\})"))) return found.str();
  return "";
}

TEST(RoughRadiation, BothEffectsAreFilmedAndTakenOutWithAnExactGradient) {
  const RoughRig rig;
  rig.film({in_duct, glossy});
  const auto whole = rig.invert({"uncertainty.camera.radiation.paint.refractive_index=0.2",
                                 "uncertainty.wall.radiation.emissivity=0.03",
                                 "uncertainty.wall.radiation.surroundings=1 K"});
  EXPECT_LT(local_error(whole), 0.006);
  EXPECT_EQ(whole["warnings"].size(), 0U) << whole["warnings"];
  // 1 K of the duct is 4 eps sigma T^3 = 5.5 W/m2 where it fills the view, beside about 20 x 38 W/m2.
  EXPECT_NEAR(source(whole, "wall.radiation.surroundings")["htc_mean"], 0.8 * 5.5 / 760, 0.0015);
  EXPECT_GT(source(whole, "wall.radiation.emissivity")["htc_local"], 3e-4);
  EXPECT_GT(source(whole, "camera.radiation.paint.refractive_index")["htc_local"], 3e-4);
  // The top of a sphere is hotter than the duct, and the floor among the spheres sees mostly them.
  const auto shares = sample_surface(rig.path("out/surface.vtu"), "radiative_share", 1e-3,
                                     {{8e-3, 4e-3, 2e-3}, {10.3e-3, 6.3e-3, 0}});
  EXPECT_LT(shares[0], -0.02);
  EXPECT_GT(shares[1], shares[0] / 2);
  EXPECT_TRUE(std::filesystem::exists(rig.path("out/figures/radiative-share.svg")));

  EXPECT_GT(local_error(rig.invert({"wall.radiation=false"})), 0.02);
  EXPECT_GT(local_error(rig.invert({"camera.radiation.reflections=false"})), 0.015);
  for (const int ranks : {1, 2})
    EXPECT_NEAR(
        figures(rig.run("check", "film/case.toml", "checked", {}, {"--gradient"}, ranks))["taylor_order"], 2,
        0.02);
}

TEST(RoughRadiation, ThePixelsTangentHoldsBothEffects) {
  const RoughRig rig;
  rig.film({in_duct, glossy});
  PreparedFit prepared(read_case(rig.path("film/case.toml")), Communicator(MPI_COMM_WORLD));
  auto run = prepared.run();
  const auto size = static_cast<Eigen::Index>(run.space().size());
  const Fields level = CornerField::Constant(size, 3),
               change = CornerField::LinSpaced(size, 0, 40).array().sin();
  const auto amplitudes = [&](double length) {
    return run.predict(level + length * change, 1e-8).residuals.amplitudes[0];
  };
  const std::vector<float> above = amplitudes(0.01), below = amplitudes(-0.01),
                           tangent = run.jacobian_times(run.predict(level, 1e-8), change, 1e-6)[0];
  double errors = 0, squares = 0;
  for (std::size_t at = 0; at < tangent.size(); ++at) {
    errors += std::pow(tangent[at] - (above[at] - below[at]) / 0.02, 2);
    squares += std::pow(tangent[at], 2);
  }
  EXPECT_LT(std::sqrt(errors / squares), 1e-3);
}

TEST(RoughRadiation, TheAdviceForADuctThatWarmsMendsTheResultAndItsEstimateIsTheTrueSize) {
  const RoughRig rig;
  rig.film({"wall.radiation={ emissivity = 0.9, surroundings = 'patch' }", glossy}, rising);
  rig.forget("radiation = \\{ emissivity.*");
  const auto without = rig.invert();
  EXPECT_NEAR(2 * source(without, "left_out.radiation")["htc_mean"].get<double>() / -mean_error(without), 1,
              0.3);
  const std::string line = advised(without, "wall.radiation");
  ASSERT_NE(line.find("\"patch\""), std::string::npos) << without["warnings"];
  const auto with = rig.invert({line});
  EXPECT_LT(local_error(with), local_error(without) / 2);
  EXPECT_LT(std::abs(mean_error(with)), 0.005);
}

TEST(RoughRadiation, TheAdviceForAHotPlateInAColdRoomMendsTheResult) {
  const RoughRig rig("radiation.reflections = false\n");
  rig.film({"initial.temperature=345", "gas.temperature=295",
            "wall.radiation={ emissivity = 0.95, surroundings = 295 }"});
  rig.forget("radiation = \\{ emissivity.*");
  const auto without = rig.invert();
  EXPECT_NEAR(2 * source(without, "left_out.radiation")["htc_mean"].get<double>() / mean_error(without), 1,
              0.3);
  const std::string line = advised(without, "wall.radiation");
  ASSERT_NE(line.find("degC"), std::string::npos) << without["warnings"];
  EXPECT_LT(local_error(rig.invert({line})), 0.006);
}

TEST(RoughRadiation, AnUnstatedFallOfTheEmissivityIsNamedAndCounted) {
  const RoughRig rig;
  rig.film({glossy}, rising);
  rig.forget(", refractive_index = 1.5");
  const auto without = rig.invert();
  EXPECT_NE(without["warnings"].dump().find("refractive_index = 1.5"), std::string::npos)
      << without["warnings"];
  EXPECT_GT(source(without, "left_out.reflections")["htc_local"], 0.005);
  const auto with = rig.invert({glossy});
  EXPECT_LT(local_error(with), local_error(without));
  EXPECT_LT(with["residual_rms"], without["residual_rms"]);
}

TEST(RoughRadiation, WhatAHotPlateReflectsOfTheRoomIsNotTakenForItsInitialTemperature) {
  const RoughRig rig;
  rig.film({"initial.temperature=345", "gas.temperature=295", "camera.radiation.wall=295", glossy});
  rig.forget("\\[initial\\]\n.*");
  const auto summary = rig.invert();
  EXPECT_NEAR(summary["initial_temperature"], 345, 0.1);
  EXPECT_LT(local_error(summary), 0.01);
}

TEST(RoughRadiation, AThickCoatingIsFoundInTheFilm) {
  const RoughRig rig("");
  rig.film({"wall.coating={ thickness = '150 um', conductivity = 0.3 }"});
  rig.forget("coating = .*");
  const auto without = rig.invert();
  const std::string line = advised(without, "wall.coating");
  ASSERT_NE(line, "") << without["warnings"];
  EXPECT_LT(std::abs(mean_error(rig.invert({line}))), std::abs(mean_error(without)) / 2);
}

TEST(RoughRadiation, KeysAreWrittenBackAndWrongOnesRefused) {
  const RoughRig rig;
  const auto with = [&](const Words& settings) { return read_case(rig.path("rig.toml"), settings); };
  const std::string angles = "camera.radiation.paint.angles=",
                    relative = "camera.radiation.paint.relative_emissivity=";
  const std::string text = format_case(with({in_duct, angles + "['50 deg', '80 deg']",
                                             relative + "[0.98, 0.6]", "camera.radiation.reflections=false"}),
                                       rig.path(""));
  write_file(rig.path("again.toml"), text);
  const Case again = read_case(rig.path("again.toml"));
  EXPECT_EQ(again.wall.column, "wall");
  EXPECT_FALSE(again.views[0].film.reflections);
  EXPECT_NEAR(again.views[0].film.radiation->fall(std::cos(65 * std::numbers::pi / 180)), 0.79, 1e-9);

  const std::string surroundings = "wall.radiation.surroundings=";
  for (const auto& wrong : std::vector<std::pair<Words, std::string>>{
           {{"wall.radiation=true"}, "or false"},
           {{in_duct, surroundings + "wall"}, "{ column = \"wall\" }"},
           {{in_duct, surroundings + "{ column = 'time' }"}, "column of times"},
           {{in_duct, "gas.temperature=345"}, "has no log"},
           {{in_duct, surroundings + "patch", "camera.radiation.wall=300"}, "wall_patch"},
           {{"camera.radiation.paint.refractive_index=0.9"}, "1.01"},
           {{angles + "[30, 60]", relative + "[1, 0.9]"}, "deg"},
           {{angles + "['60 deg', '30 deg']", relative + "[1, 0.9]"}, "rising"},
           {{angles + "['30 deg']"}, "0 values for 1 angles"},
           {{angles + "['0 deg', '60 deg']", relative + "[0.92, 0.85]"}, "divide"},
           {{glossy, angles + "['30 deg']"}, "together"},
           {{"uncertainty.camera.radiation.paint.refractive_index=0.1"}, "does not use"}})
    EXPECT_TRUE(refuses([&] { with(wrong.first); }, {wrong.second})) << wrong.first.back();

  const ProgramResult unknown =
      rig.run("direct", "rig.toml", "out", {in_duct, surroundings + "{ column = 'duct' }"}, {"--htc", "20"});
  EXPECT_EQ(unknown.status, 2);
  EXPECT_NE(unknown.err.find("wall.radiation.surroundings.column"), std::string::npos) << unknown.err;
}

}  // namespace
}  // namespace htc3d::test
