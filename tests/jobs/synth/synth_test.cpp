#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "cases/case.h"
#include "core/larger.h"
#include "infrared/recording.h"
#include "jobs/htc_field.h"
#include "mesh/formats/gmsh_format.h"
#include "results/truth.h"
#include "support/meshes.h"
#include "support/slab_case.h"

namespace htc3d::test {
namespace {

namespace fs = std::filesystem;

Mesh small_plate() {
  return box_mesh({0, 4e-3, 8e-3, 12e-3}, {0, 4e-3, 8e-3}, {-15e-3, -8e-3, -4e-3, -1.8e-3, -0.6e-3, 0});
}

Surface surface_of(const Mesh& mesh, const std::string& group) {
  return extract_surface(mesh, select_faces(mesh, {{group}}, ""));
}

/// The surface of a semi-infinite wall of the rig's material, for a step from 295 K to 345 K.
double closed_form(double htc, double time) {
  const double b = htc * std::sqrt(std::max(time, 0.0) / (0.2 * 1200 * 1500));
  return 345 - 50 * std::exp(b * b) * std::erfc(b);
}

const std::string liebmann = "calibration.liebmann = [-0.2549, 2.0853e-5, -8.3719e-8, 38.578, -9.1824]\n";

/// A thick flat plate, 12 x 8 mm, with the given [[camera]] tables.
struct Rig {
  explicit Rig(const std::string& cameras) {
    write_gmsh(small_plate(), folder.path() / "plate.msh", 1e-3);
    folder.write("rig.toml", R"(mesh = { file = "plate.msh", unit = "mm", wetted = ["wetted"] }
material = { density = 1200, specific_heat = 1500, conductivity = 0.2 }
gas.temperature = 345
initial.temperature = 295
time.end = 40
)" + cameras);
  }

  ProgramResult synth(const std::string& htc, const std::vector<std::string>& more = {},
                      int ranks = 1) const {
    std::vector<std::string> words{"synth", folder.path() / "rig.toml", "--htc", htc, "-o", out(""),
                                   "--json"};
    words.insert(words.end(), more.begin(), more.end());
    return run_htc3d(words, ranks);
  }
  [[nodiscard]] fs::path out(const std::string& name) const { return folder.path() / "out" / name; }
  [[nodiscard]] std::vector<float> frame(const std::string& file, std::size_t index) const {
    const auto recording = open_recording_file(out(file));
    std::vector<float> image(recording->size().pixels());
    recording->read(index, image);
    return image;
  }

  Scratch folder;
};

constexpr std::size_t middle = 16 * 48 + 24;  // of 48 x 32 pixels

TEST(Synth, AFilmedSlabFollowsTheClosedFormInKelvinAndInCounts) {
  const std::string camera = "[[camera]]\nrate = 1\nvirtual = { size = [48, 32], noise = 0 }\n";
  const Rig rig(
      camera + camera + liebmann +
      "radiation = { paint = { emissivity = 0.9, reflectivity = 0.05 }, ambient = 298.6001, wall = 324.2899, "
      "window = { transmissivity = 0.95, reflectivity = 0.05 } }\n");
  EXPECT_EQ(figures(rig.synth("30"))["cameras"][1]["frames"], 46);
  for (const int time : {-5, 0, 2, 5, 17, 40}) {
    const double exact = closed_form(30, time);
    EXPECT_NEAR(rig.frame("frames.tif", 5 + time)[middle], exact, 0.01) << time;
    // On this curve the room and the wall give 4000 and 8000 counts.
    const double counts = rig.frame("frames-1.tif", 5 + time)[middle];
    const double s = (counts - (0.05 + 0.95 * 0.95 * 0.05) * 4000 - 0.9 * 0.05 * 0.95 * 8000) / (0.9 * 0.95);
    const double kelvin = -0.2549 * std::sqrt(s) + 2.0853e-5 * std::pow(s, 1.5) - 8.3719e-8 * s * s +
                          38.578 * std::log(s) - 9.1824;
    EXPECT_NEAR(kelvin, exact, 0.015) << time;
  }
  for (const int frame : {4, 5, 6, 7})
    EXPECT_EQ(rig.frame("frames.tif", frame)[0] > 300, frame == 5 || frame == 6);
}

TEST(Synth, APlanckCurveOrItsBlackbodyPointsGiveItsCounts) {
  const auto counts = [](double kelvin) { return 16384 / (0.0625 * (std::exp(1400 / kelvin) - 1)) + 1000; };
  const std::string camera = "[[camera]]\nrate = 1\nvirtual = { size = [48, 32], noise = 0 }\n";
  const Rig rig(camera + "calibration.planck = { R1 = 16384, R2 = 0.0625, B = 1400, F = 1, O = -1000 }\n" +
                camera + "calibration.points = 'points.csv'\n");
  std::string points = "temperature (K),counts\n";
  for (int kelvin = 280; kelvin <= 350; kelvin += 10)
    points += fmt::format("{},{}\n", kelvin, counts(kelvin));
  const fs::path file = rig.folder.write("points.csv", points);
  ASSERT_EQ(figures(rig.synth("30"))["cameras"].size(), 2U);
  for (const char* film : {"frames.tif", "frames-1.tif"})
    for (const int time : {0, 5, 40})
      EXPECT_NEAR(rig.frame(film, 5 + time)[middle], counts(closed_form(30, time)), 1) << film << time;

  fs::remove(file);
  const auto summary =
      figures(run_htc3d({"invert", rig.out("case.toml"), "-o", rig.folder.path() / "fit", "--json"}));
  EXPECT_NEAR(summary["htc_mean"], 30, 0.1);
}

TEST(Synth, NoiseHasItsSizeAndDependsOnTheSeedButNotOnTheRanks) {
  const Rig rig(
      "[[camera]]\nrate = 1\nvalues = \"degC\"\nvirtual = { size = [48, 32], noise = \"0.1 K\" }\n");
  const auto film = [&](const std::string& seed, int ranks) {
    figures(rig.synth("30", {"--refine", "0", "--set", "camera.virtual.seed=" + seed}, ranks));
    return std::pair(rig.frame("frames.tif", 0), rig.frame("frames.tif", 45));
  };
  const auto [before, last] = film("1", 1);
  double squares = 0;
  for (const float celsius : before)
    squares += std::pow(celsius - 21.85, 2) / static_cast<double>(before.size());
  EXPECT_NEAR(std::sqrt(squares), 0.1, 0.007);
  const auto shared = film("1", 2).second;
  for (std::size_t pixel = 0; pixel < last.size(); ++pixel) ASSERT_NEAR(shared[pixel], last[pixel], 2e-3);
  EXPECT_NE(film("2", 1).first, before);
}

TEST(Synth, TheWrittenCaseStandsAloneAndItsInversionReportsItsError) {
  const Rig rig("[[camera]]\nrate = 0.71\nblur = 0.5\ndistortion = [-2, 0]\n" + liebmann +
                "radiation = { paint = { emissivity = 0.9, reflectivity = 0.06 }, ambient = 295, wall_patch "
                "= [30, 20, 4, 4] }\n"
                "virtual = { size = [64, 48], tilt = \"35 deg\", azimuth = \"20 deg\" }\n");
  figures(rig.synth("20 + x + y / 2"));
  const Scratch elsewhere;
  fs::rename(rig.out(""), elsewhere.path() / "moved");
  fs::remove(rig.folder.path() / "plate.msh");
  const auto summary =
      figures(run_htc3d({"invert", elsewhere.path() / "moved/case.toml", "-o", rig.out(""), "--json"}));
  EXPECT_NEAR(summary["htc_mean"], 28, 0.28);
  EXPECT_NEAR(summary["truth"]["htc_mean"], 28, 1e-6);
  EXPECT_NEAR(summary["truth"]["mean_error"], summary["htc_mean"].get<double>() / 28 - 1, 1e-6);
  EXPECT_LT(summary["truth"]["local_error"], 0.02);
  const auto at_corner = [&](const char* array) {
    return sample_surface(rig.out("surface.vtu"), array, 1e-3, {{8e-3, 4e-3, 0}})[0];
  };
  EXPECT_NEAR(at_corner("htc_true"), 30, 1e-4);
  EXPECT_NEAR(at_corner("error"), at_corner("htc") / 30 - 1, 1e-5);
}

TEST(Synth, ARecordedCaseLendsItsCameraItsEndAndItsInitialTemperature) {
  const SlabCase slab;
  const auto summary = figures(slab.run("synth", {"--htc", "50", "--refine", "0"}));
  EXPECT_NEAR(summary["initial_temperature"], 295, 0.002);
  Warnings warnings;
  const Case written = read_case(slab.out("case.toml"));
  const Film film(written.views[0].film, warnings);
  ASSERT_EQ(film.width() * film.height(), 53 * 37);
  EXPECT_EQ(film.times().front(), -3);
  EXPECT_EQ(film.times().back(), 60);
  std::vector<float> image(53 * 37);
  film.read(63, image);
  // The marks put the plate's edge through the middle of column 2.
  const double hot = closed_form(50, 60);
  for (const auto& [u, kelvin] : {std::pair(1, 295.0), {2, (295 + hot) / 2}, {3, hot}})
    EXPECT_NEAR(image[18 * 53 + u], kelvin, u == 2 ? 0.5 : 0.1) << u;
}

TEST(Synth, BadInputIsRefusedWithItsPlaceAndNothingIsWritten) {
  const Rig rig("[[camera]]\nvirtual.size = [48, 32]\n");
  const std::vector<std::pair<std::vector<std::string>, std::string>> faults{
      {{"--set", "camera.virtual.target=[1, 1, 0]", "--set", "camera.focal_length=500", "--set",
        "camera.virtual.distance=0.1"},
       "sees nothing"},
      {{"--set", "camera.rate=0.03"}, "camera.0.rate"},
      {{"--set", "camera.start.flash=[44, 0, 8, 8]"}, "camera.0.start"},
      {{"--refine", "many"}, "--refine many"}};
  for (const auto& [more, words] : faults) {
    const ProgramResult result = rig.synth("30", more);
    EXPECT_EQ(result.status, 2) << result.err;
    EXPECT_NE(result.err.find(words), std::string::npos) << result.err;
  }
  const ProgramResult unfilmed = run_htc3d({"invert", rig.folder.path() / "rig.toml", "-o", rig.out("")});
  EXPECT_EQ(unfilmed.status, 2);
  EXPECT_NE(unfilmed.err.find("htc3d synth"), std::string::npos) << unfilmed.err;
  EXPECT_FALSE(fs::exists(rig.out("")));
}

TEST(VirtualCamera, IsWrittenAsItWasRead) {
  const Rig rig(
      "[[camera]]\nvirtual = { position = [0, \"-20 mm\", 0.3], target = [0, 0, 0], noise = \"50 mK\", seed "
      "= 4 }\n"
      "[[camera]]\nvirtual = { size = [64, 48], tilt = \"30 deg\", azimuth = \"45 deg\", distance = 0.4, "
      "mark_count = 9, "
      "frames_before = 2, mark_error = 1 }\n");
  const std::string text = format_case(read_case(rig.folder.path() / "rig.toml"), rig.folder.path());
  const Case again = read_case(rig.folder.write("again.toml", text));
  const VirtualCamera first = again.views[0].virtual_camera.value(),
                      second = again.views[1].virtual_camera.value();
  EXPECT_EQ(first.placement.position, (Vector3{0, -0.02, 0.3}));
  EXPECT_EQ(first.placement.target, Vector3());
  EXPECT_EQ(std::tuple(first.noise, first.seed), std::tuple(0.05, 4));
  EXPECT_EQ(second.size, (FrameSize{64, 48}));
  EXPECT_NEAR(second.placement.tilt.value() + second.placement.azimuth.value(), 75 * std::numbers::pi / 180,
              1e-12);
  EXPECT_EQ(std::tuple(second.placement.distance, second.mark_count, second.frames_before, second.mark_error),
            std::tuple(0.4, 9, 2, 1.0));
  EXPECT_TRUE(refuses(
      [&] {
        read_case(rig.folder.write("both.toml",
                                   text + "[[camera]]\nvirtual = { position = [0, 0, 1], distance = 1 }"));
      },
      {"position", "distance", "together"}));
}

TEST(VirtualCamera, FramesThePlateFromTheSideThatItFaces) {
  const Mesh mesh = small_plate();
  for (const auto& [group, back] :
       {std::pair("wetted", Vector3{0, 0.5, std::sqrt(0.75)}), {"x-", {-std::sqrt(0.75), 0, 0.5}}})
    for (const std::optional<double> focal_length : {std::optional<double>(), {3000}}) {
      const Surface surface = surface_of(mesh, group);
      const Camera camera = place_camera({.tilt = std::numbers::pi / 6, .azimuth = std::numbers::pi / 2},
                                         {.focal_length = focal_length}, 400, 300, surface, "");
      EXPECT_NEAR(dot(camera.axes[2], back), -1, 1e-12);
      EXPECT_NEAR(dot(cross(camera.axes[0], camera.axes[1]), camera.axes[2]), 1, 1e-12) << "not mirrored";
      double reach = 0;
      for (const Vector3& node : surface.nodes) {
        const auto [u, v] = project(camera, node);
        reach = larger(reach, larger(std::abs(u - 199.5) / 200, std::abs(v - 149.5) / 150));
      }
      EXPECT_NEAR(reach, 0.92, 0.002);
    }
}

TEST(HtcField, IsANumberAFormulaOrAFile) {
  const Surface side = surface_of(small_plate(), "x-");
  EXPECT_EQ(htc_field("0.03 kW/(m2 K)", side, 1e-3), std::vector(side.corner_count, 30.0));
  const auto field = htc_field("40 + 5*nx + ny + nz + x + y^2 + (z < -5 ? sin(pi/2) : 0)", side, 1e-3);
  const Scratch folder;
  write_surface(folder.path() / "h.vtu", side, 1e-3, {{"htc", "", field}});
  const auto sampled = htc_field(folder.path() / "h.vtu", side, 1e-3);
  for (std::size_t corner = 0; corner < side.corner_count; ++corner) {
    const Vector3 point = 1e3 * side.nodes[corner];
    EXPECT_NEAR(field[corner], 35 + point.y * point.y + (point.z < -5), 1e-9);
    EXPECT_NEAR(sampled[corner], field[corner], 1e-4);
  }
  for (const auto& fault : {std::pair("20 + t", "\"t"),
                            {"20 * (1 + x", "formula"},
                            {"", "formula"},
                            {"20 + 0,5*y", "comma"},
                            {"5 - y", "above 0"},
                            {"0", "above 0"},
                            {"1 / x", "inf"},
                            {"sqrt(z - 1)", "nan"},
                            {"none.vtu", "no such file"}})
    EXPECT_TRUE(refuses([&] { htc_field(fault.first, side, 1e-3); }, {fault.second})) << fault.first;
}

TEST(HtcField, CellsThatBelieTheirTypeAreRefused) {
  const Scratch folder;
  const auto sample = [&](int type) {
    const std::string text = fmt::format(R"(<VTKFile type="UnstructuredGrid"><UnstructuredGrid>
<Piece NumberOfPoints="3" NumberOfCells="1">
<PointData><DataArray type="Float64" Name="htc" format="ascii">10 20 30</DataArray></PointData>
<Points><DataArray type="Float64" NumberOfComponents="3" format="ascii">0 0 0 1 0 0 0 1 0</DataArray></Points>
<Cells><DataArray type="Int32" Name="connectivity" format="ascii">0 1 2</DataArray>
<DataArray type="Int32" Name="offsets" format="ascii">3</DataArray>
<DataArray type="UInt8" Name="types" format="ascii">{}</DataArray></Cells>
</Piece></UnstructuredGrid></VTKFile>)",
                                         type);
    return sample_surface(folder.write("h.vtu", text), "htc", 1, {{0.25, 0.5, 0}}).front();
  };
  EXPECT_NEAR(sample(5), 22.5, 1e-9);
  for (const int type : {0, 7, 9, 22, 24, 42, 200})
    EXPECT_TRUE(refuses([&] { sample(type); }, {"h.vtu: cell 0"})) << type;
}

TEST(Truth, ErrorsAreWeightedByAreaAndSplitBySight) {
  const Surface top = surface_of(box_mesh({0, 1, 1.0001, 4, 4.0001, 5}, {0, 1}, {-1, 0}), "wetted");
  const Scratch folder;
  write_surface(folder.path() / "truth.vtu", top, 1, {{"htc", "", std::vector(top.corner_count, 100.0)}});
  Estimate estimate;
  for (std::size_t corner = 0; corner < top.corner_count; ++corner) {
    const double x = top.nodes[corner].x;
    estimate.htc.push_back(x <= 1 ? 110 : x <= 4 ? 98 : 130);
    estimate.seen.push_back(x <= 4 ? 1 : 0);
  }
  const FieldSpace space(top);
  const Truth truth(folder.path() / "truth.vtu", space, 1, Communicator(MPI_COMM_SELF));
  EXPECT_FALSE(truth.compare(estimate).covered);
  estimate.htc_sigma.assign(top.corner_count, 3);
  const TruthError error = truth.compare(estimate);
  EXPECT_NEAR(error.local, std::sqrt((0.01 + 3 * 0.0004) / 4), 1e-4);
  EXPECT_NEAR(error.mean, 0.01, 1e-4);
  EXPECT_NEAR(error.hidden, 0.3, 1e-4);
  EXPECT_NEAR(error.covered.value(), 0.75, 1e-4);
}

TEST(Examples, EveryCaseReadsAndItsGasLogLasts) {
  for (const std::string name : {"demo", "smooth", "inconel", "aluminium-1", "aluminium-2"}) {
    Case test = read_case(source_path(fmt::format("cases/{}.toml", name)));
    EXPECT_NEAR(read_gas(test.gas, test.time.end.value(), test.warnings)(-0.7, 110), 343.15, 0.2);
    EXPECT_NEAR(test.flow.value().reynolds, 20025, 1);
    EXPECT_EQ(test.warnings, Warnings());
  }
}

// A metal warms almost as one lump, and the detail of the HTC is a hundredth of the signal.
TEST(Synth, ARoughAluminiumPlateIsRecovered) {
  const Scratch folder;
  const fs::path mesh = folder.path() / "plate.msh", film = folder.path() / "film";
  ASSERT_EQ(run_htc3d({"mesh", source_path("meshes/demo.toml"), "-o", mesh}).status, 0);
  figures(run_htc3d(
      {"synth", source_path("cases/suite/aluminium-400.toml"), "--set", "mesh.file=" + mesh.string(), "--htc",
       "400 * (1 + 0.3 * sin(x / 4) * cos(y / 5)) * exp(z / 8)", "-o", film, "--json"},
      2));
  const auto summary =
      figures(run_htc3d({"invert", film / "case.toml", "-o", film / "results", "--json"}, 2));
  EXPECT_LT(summary["truth"]["local_error"], 0.03);
  EXPECT_NEAR(summary["truth"]["mean_error"], 0, 0.01);
  EXPECT_GT(summary["truth"]["covered"], 0.9);
}

}  // namespace
}  // namespace htc3d::test
