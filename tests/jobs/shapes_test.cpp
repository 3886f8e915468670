#include <gtest/gtest.h>

#include "mesh/formats/gmsh_format.h"
#include "results/vtk_files.h"
#include "support/meshes.h"
#include "support/slab_case.h"
#include "tables/table.h"

namespace htc3d::test {
namespace {

namespace fs = std::filesystem;

/// The cost never rises within a step, nor from one iteration to the next unless that has new weights.
void expect_falling_cost(const fs::path& results) {
  const Table history = read_table(results / "history.csv");
  const std::vector<double> before = history.column("cost", ""), after = history.column("cost_after", ""),
                            reweighted = history.column("reweighted", "");
  for (std::size_t row = 0; row < before.size(); ++row) {
    EXPECT_LE(after[row], before[row]) << row;
    if (reweighted[row] == 0) {
      EXPECT_LE(before[row], before[row - 1]) << row;
    }
  }
}

TEST(Shapes, ThoseThatAreNotSpheresConvergeAndAreCovered) {
  SKIP_WITHOUT_SHARED();
  for (const std::string shape : {"metal-ribs", "tube", "curved-wall", "ribs"}) {
    const Scratch out;
    const auto summary = figures(run_htc3d(
        {"invert", shared_path("reference/shapes/" + shape + "/case.toml"), "-o", out.path(), "--json"}));
    EXPECT_EQ(summary["warnings"].dump().find("bend in time"), std::string::npos) << summary["warnings"];
    EXPECT_LE(summary["gradients"].get<int>() + summary["hessian_products"].get<int>(), 30) << shape;
    EXPECT_NEAR(summary["truth"]["mean_error"], 0, shape == "metal-ribs" ? 0.02 : 0.007) << shape;
    EXPECT_GE(summary["truth"]["covered"], 0.88) << shape;
    expect_falling_cost(out.path());
  }
}

/// A plastic step, 3 mm high, whose riser faces the flow and the camera.
struct FilmedStep {
  FilmedStep(const std::string& htc, const std::string& lens) {
    std::vector<double> x, y;
    for (int k = 0; k <= 12; ++k) x.push_back(1e-3 * k);
    for (int k = 0; k <= 6; ++k) y.push_back(1.5e-3 * k);
    write_gmsh(step_mesh(x, y, {-8e-3, -5e-3, -2.5e-3, -1e-3, 0, 1e-3, 2e-3, 3e-3}, 6e-3, 0),
               folder.path() / "step.msh", 1e-3);
    folder.write("step.toml", R"(mesh = { file = "step.msh", unit = "mm", wetted = ["wetted"] }
material = { density = 1200, specific_heat = 1500, conductivity = 0.2 }
gas.temperature = 345
initial.temperature = 295
time.end = 40
[[camera]]
rate = 1
virtual = { size = [96, 80], tilt = "40 deg", azimuth = "160 deg" }
)" + lens);
    figures(run_htc3d(
        {"synth", folder.path() / "step.toml", "--htc", htc, "-o", folder.path() / "film", "--json"}));
  }

  /// Inverts the film's case, without the line `left_out`.
  [[nodiscard]] nlohmann::json invert(const std::string& left_out = "") const {
    std::string text = read_bytes(folder.path() / "film/case.toml");
    text.erase(text.find(left_out), left_out.size());
    folder.write("film/changed.toml", text);
    return figures(run_htc3d({"invert", folder.path() / "film/changed.toml", "-o", results(), "--json"}, 2));
  }
  [[nodiscard]] fs::path results() const { return folder.path() / "results"; }

  Scratch folder;
};

TEST(Shapes, TheHtcJumpsAtTheEdgeOfAStep) {
  const FilmedStep step("nz > 0.5 && z > 1 ? 25 : 45", "blur = 0\n");
  const auto summary = step.invert();
  EXPECT_GT(summary["htc_unknowns"], 3 * 16 * 7) << "the pixels resolve more than the mesh's corners";
  const std::vector<double> htc = sample_surface(step.results() / "surface.vtu", "htc", 1e-3,
                                                 {{6e-3, 4.5e-3, 2.9e-3}, {6.1e-3, 4.5e-3, 3e-3}});
  EXPECT_NEAR(htc[0], 45, 4);
  EXPECT_NEAR(htc[1], 25, 4);
  expect_falling_cost(step.results());
}

TEST(Shapes, ABlurIsFoundUnlessItIsGiven) {
  const FilmedStep step("30 * (1 - 0.3 * nx) + x", "blur = 0.9\n");
  EXPECT_EQ(step.invert()["cameras"][0]["blur"], 0.9);
  EXPECT_NEAR(step.invert("blur = 0.9\n")["cameras"][0]["blur"], 0.9, 0.15);
}

}  // namespace
}  // namespace htc3d::test
