#include <fmt/format.h>
#include <png.h>

#include <nlohmann/json.hpp>
#include <numbers>

#include "jobs/plates/plate_file.h"
#include "support/plates.h"
#include "support/program.h"
#include "support/scratch.h"
#include "support/sizes.h"

namespace htc3d::test {
namespace {

namespace fs = std::filesystem;

class MeshCommand : public testing::Test {
 protected:
  fs::path plate(const std::string& roughness) {
    return scratch.write(
        "plate.toml",
        "size = [\"20 mm\", \"15 mm\", \"4 mm\"]\nelement_size = \"1 mm\"\n[roughness]\n" + roughness);
  }

  MadePlate make(const std::string& roughness) {
    Progress silent;
    return make_plate(read_plate_file(plate(roughness)), silent, warnings);
  }

  /// A text matrix of 201 x 151 heights of amplitude 5, with a period of 50 points along x and y.
  void write_egg_box() {
    std::string text;
    for (int j = 0; j <= 150; ++j)
      for (int i = 0; i <= 200; ++i)
        text += fmt::format("{:.4f}{}",
                            5 * std::cos(i * std::numbers::pi / 25) * std::cos(j * std::numbers::pi / 25),
                            i < 200 ? ' ' : '\n');
    scratch.write("scan.txt", text);
  }

  [[nodiscard]] std::string file(const std::string& name) const { return scratch.path() / name; }

  Scratch scratch;
  Warnings warnings;
  const std::string scaled_scan = "heights = \"scan.txt\"\nunit = \"um\"\nspacing = \"1 um\"\nscale = 100\n";
};

TEST_F(MeshCommand, PresetMeetsItsTableAndItsSpheresGiveTheSamePlateAgain) {
  const ProgramResult result = run_htc3d({"mesh", source_path("meshes/aluminium-2.toml"), "--set",
                                          R"(size=["40 mm", "30 mm", "5 mm"])", "-o", file("a.msh"), "--stl",
                                          file("a.stl"), "--json"});
  ASSERT_EQ(result.status, 0) << result.err;
  const auto json = nlohmann::json::parse(result.out);
  EXPECT_NEAR(json["roughness"]["Sa"], 0.623e-3, 0.0623e-3);
  EXPECT_NEAR(json["roughness"]["Sq"], 0.689e-3, 0.0689e-3);
  EXPECT_NEAR(json["roughness"]["plan_solidity"], 0.599, 0.0599);
  const Mesh mesh = read_mesh(file("a.msh"), 1e-3, warnings);
  EXPECT_EQ(warnings, Warnings{});
  EXPECT_EQ(json["tetrahedra"], mesh.tetrahedra.size());
  EXPECT_NEAR(mm2(mesh, "back"), 1200, 1e-6);
  EXPECT_EQ(fs::file_size(file("a.stl")), 84 + 50 * 9 * mesh.faces.size());
  EXPECT_NEAR(mm3(mesh_plate({{0.04, 0.03, 0.005}, 0.002, read_spheres(file("a-spheres.csv"))})), mm3(mesh),
              5);
}

TEST_F(MeshCommand, EndingsMayBeInCapitals) {
  const ProgramResult result = run_htc3d(
      {"mesh", source_path("meshes/small-flat.toml"), "-o", file("A.MSH"), "--step", file("A.STEP")});
  ASSERT_EQ(result.status, 0) << result.err;
  EXPECT_TRUE(read_bytes(file("A.STEP")).starts_with("ISO-10303-21;"));
  EXPECT_EQ(std::distance(fs::directory_iterator(scratch.path()), fs::directory_iterator()), 3)
      << "the two, and the manifest";
}

TEST_F(MeshCommand, UpChoosesTheFaceOfASolidAndIsRefusedForABlock) {
  const std::string flat = source_path("meshes/small-flat.toml");
  ASSERT_EQ(run_htc3d({"mesh", flat, "-o", file("a.msh"), "--step", file("a.step")}).status, 0);
  const ProgramResult result = run_htc3d(
      {"mesh", file("a.step"), "-o", file("b.msh"), "--set", "up=+y", "--set", "element_size=3mm", "--json"});
  ASSERT_EQ(result.status, 0) << result.err;
  EXPECT_NEAR(nlohmann::json::parse(result.out)["wetted_area"], 12e-3 * 8e-3, 1e-12);
  EXPECT_TRUE(refuses([&] { read_plate_file(flat, {"up=+y"}); }, {"solid"}));
}

TEST_F(MeshCommand, ASolidGetsAPictureOfTheFacesThatAreWetted) {
  ASSERT_EQ(
      run_htc3d({"mesh", source_path("meshes/small-flat.toml"), "-o", file("a.msh"), "--stl", file("a.stl")})
          .status,
      0);
  EXPECT_FALSE(fs::exists(file("a-wetted.png")));
  // Whether the views from above and from below show blue.
  const auto wetted_in_views = [&](const std::string& setting) {
    const ProgramResult result = run_htc3d(
        {"mesh", file("a.stl"), "-o", file("b.msh"), "--set", "element_size=3mm", "--set", setting});
    EXPECT_EQ(result.status, 0) << result.err;
    png_image image{.version = PNG_IMAGE_VERSION};
    EXPECT_NE(png_image_begin_read_from_file(&image, file("b-wetted.png").c_str()), 0);
    std::vector<std::array<png_byte, 3>> pixels(std::size_t{image.width} * image.height);
    EXPECT_NE(png_image_finish_read(&image, nullptr, pixels.data(), 0, nullptr), 0);
    std::array<bool, 2> blue{};
    for (std::size_t pixel = 0; pixel < pixels.size() * 9 / 10; ++pixel)  // without the legend
      blue.at(2 * (pixel % image.width) / image.width) |= pixels[pixel][2] > pixels[pixel][0] + 50;
    return blue;
  };
  EXPECT_EQ(wetted_in_views("up=+z"), (std::array{true, false}));
  EXPECT_EQ(wetted_in_views("wetted={add='back', remove=['top']}"), (std::array{false, true}));
  EXPECT_EQ(wetted_in_views("wetted.add=[{from=['0 mm', '9 mm', '-1 m'], to=['12 mm', '9 mm', 0]}]"),
            (std::array{true, true}));

  for (const auto& [setting, words] : {std::pair("wetted=sides", "add = "),
                                       {"wetted.add=side", "sides"},
                                       {"wetted.add={from=[1, 1, 1]}", "to"},
                                       {"wetted.add={from=[1, 1, 1], to=[9, 9, 9]}", "in metres"}}) {
    const ProgramResult result = run_htc3d({"mesh", file("a.stl"), "-o", file("c.msh"), "--set", setting});
    EXPECT_EQ(result.status, 2) << setting;
    EXPECT_NE(result.err.find(words), std::string::npos) << result.err;
  }
}

TEST_F(MeshCommand, AFullDiskIsNotBlamedOnTheSolid) {
  // 12 kB hold so coarse a mesh, but not the STEP file.
  const ProgramResult result =
      run_program({"bash", "-c", R"(ulimit -f 12; "$@")", "bash", htc3d_path(), "mesh",
                   source_path("meshes/small-flat.toml"), "--set", "element_size=8 mm", "-o", file("a.msh"),
                   "--step", file("a.step")});
  EXPECT_EQ(result.status, 1);
  EXPECT_NE(result.err.find("a.step: cannot be written; check"), std::string::npos) << result.err;
  EXPECT_TRUE(fs::is_empty(scratch.path()));
}

TEST_F(MeshCommand, ScaledScanKeepsItsClosedFormRoughness) {
  write_egg_box();
  const Roughness roughness = make(scaled_scan).roughness.value_or(Roughness());
  // With five elements to a wave, averaging and flat facets take about 3 % off.
  EXPECT_NEAR(roughness.sq, 0.25e-3, 0.01e-3);
  EXPECT_NEAR(roughness.sa, 2e-3 / std::pow(std::numbers::pi, 2), 0.008e-3);
  EXPECT_EQ(warnings, Warnings{});
}

TEST_F(MeshCommand, MeshTooCoarseForItsSurfaceIsSetBesideItsSolid) {
  write_egg_box();
  const ProgramResult result =
      run_htc3d({"mesh", plate(scaled_scan), "--set", "element_size=5 mm", "-o", file("a.msh"), "--json"});
  ASSERT_EQ(result.status, 0) << result.err;
  EXPECT_NEAR(nlohmann::json::parse(result.out)["solid"]["volume"], 1200e-9, 1e-9);
  EXPECT_NE(result.err.find("a wetted area of"), std::string::npos) << result.err;
}

TEST_F(MeshCommand, AnalogueOfAScanHasItsHeights) {
  write_egg_box();
  const MadePlate made = make(scaled_scan + "analogue = true\n");
  EXPECT_GT(made.meshed.spheres.size(), 5);
  EXPECT_NEAR(made.roughness.value_or(Roughness()).sq, 0.25e-3, 0.025e-3);
}

TEST_F(MeshCommand, ScanWithoutUnitSpacingOrValidPointsIsRefused) {
  write_egg_box();
  EXPECT_TRUE(refuses([&] { make("heights = \"scan.txt\""); }, {"plate.toml:4", "unit = "}));
  EXPECT_TRUE(
      refuses([&] { make("heights = \"scan.txt\"\nunit = \"um\""); }, {"plate.toml:4", "spacing = "}));
  scratch.write("scan.txt", "nan nan nan nan\nnan nan nan nan\nnan nan nan nan\n");
  EXPECT_TRUE(refuses([&] { make(scaled_scan); }, {"scan.txt", "valid"}));
}

TEST_F(MeshCommand, FaultsOfThePlateFileNameTheirKey) {
  EXPECT_TRUE(refuses([&] { make("preset = \"inconnel\""); }, {"roughness.preset", "aluminium-2"}));
  EXPECT_TRUE(refuses([&] { make("preset = \"inconel\"\nspheres = \"a.csv\""); }, {"together"}));
  EXPECT_TRUE(refuses([&] { make("targets = { sa = \"1 mm\" }"); }, {"unknown key", "Sa"}));
  EXPECT_TRUE(refuses([&] { make("seed = 2"); }, {"give one of"}));
}

TEST_F(MeshCommand, RefusalLeavesEarlierResultsAndInputsAlone) {
  scratch.write("a.msh", "earlier");
  const std::string spheres = "x,y,z,radius\n5,5,0,2\n";
  scratch.write("in.csv", spheres);
  EXPECT_EQ(
      run_htc3d({"mesh", plate("spheres = \"in.csv\""), "-o", file("a.msh"), "--spheres", file("in.csv")})
          .status,
      2);
  EXPECT_EQ(read_bytes(file("a.msh")), "earlier");
  EXPECT_EQ(read_bytes(file("in.csv")), spheres);
}

TEST(SharedSolids, HaveTheirVolumesAndWettedAreas) {
  SKIP_WITHOUT_SHARED();
  const std::vector<std::tuple<std::string, double, double>> solids{
      {"sheet.toml", 2400, 2400},
      {"foil.step", 30, 300},
      {"sensor-holes.step", 1920 - 12 * std::numbers::pi, 240},
      {"pocket.step", 1920 - 192 - 5 * std::numbers::pi, 240}};
  for (const auto& [name, size, wetted] : solids) {
    SCOPED_TRACE(name);
    Progress silent;
    Warnings warnings;
    const std::vector<std::string> overrides(name.ends_with(".step") ? 1 : 0, "element_size=1.4mm");
    const Mesh mesh =
        make_plate(read_plate_file(shared_path("faults/solids") / name, overrides), silent, warnings)
            .meshed.mesh;
    EXPECT_NEAR(mm3(mesh), size, 1e-4 * size);
    EXPECT_NEAR(mm2(mesh, "wetted"), wetted, 1e-6);
    EXPECT_EQ(warnings, Warnings{});
  }
}

TEST_F(MeshCommand, TheBodiesOfTheSharedSolidAreRegionsOfTheWrittenMesh) {
  SKIP_WITHOUT_SHARED();
  const ProgramResult result = run_htc3d({"mesh", shared_path("faults/solids/two-bodies.step"), "-o",
                                          file("a.msh"), "--set", "element_size=2mm", "--json"});
  ASSERT_EQ(result.status, 0) << result.err;
  // A plate of 20 x 12 x 8 mm with two ribs of 2 x 12 x 2 mm.
  const auto regions = nlohmann::json::parse(result.out)["regions"];
  EXPECT_NEAR(regions["body1"], 1920e-9, 1e-15);
  EXPECT_NEAR(regions["body3"], 48e-9, 1e-15);
  EXPECT_EQ(read_mesh(file("a.msh"), 1e-3, warnings).regions.size(), 3);
}

TEST(Recipes, FullPlatesHaveTheSizeOfTheRig) {
  for (const std::string name : {"smooth", "inconel", "aluminium-1", "aluminium-2"}) {
    const PlateFile recipe = read_plate_file(source_path("meshes") / (name + ".toml"));
    EXPECT_NEAR(norm(recipe.plate.size - Vector3{0.15, 0.09, 0.015}), 0, 1e-12) << name;
    EXPECT_EQ(recipe.analogue.has_value(), name != "smooth") << name;
  }
}

}  // namespace
}  // namespace htc3d::test
