#include <fmt/format.h>

#include <cmath>
#include <random>

#include "cases/case.h"
#include "infrared/blackbody_fit.h"
#include "infrared/formats/recording_files.h"
#include "infrared/formats/tiff/tiff_writer.h"
#include "infrared/scene.h"
#include "support/slab_case.h"

namespace htc3d::test {
namespace {

using Path = std::filesystem::path;

bool mentions(const std::string& text, std::string_view part) { return text.find(part) != std::string::npos; }

TEST(Info, EveryRealRecordingHasItsKnownSizeAndMeans) {
  SKIP_WITHOUT_SHARED();
  const auto expected = nlohmann::json::parse(read_bytes(shared_path("samples/expected.json")));
  std::map<std::string, nlohmann::json> found;
  for (const auto& sample : expected.items()) {
    if (sample.value().value("kind", "") != "frames") continue;
    const auto& info = found[sample.key()] =
        figures(run_htc3d({"info", shared_path("samples/" + sample.key()), "--json"}));
    for (const char* key : {"kind", "frames", "width", "height"})
      EXPECT_EQ(info[key], sample.value()[key]) << sample.key();
    for (const char* key : {"first_frame_mean", "last_frame_mean"})
      EXPECT_NEAR(info[key].get<double>() / sample.value()[key].get<double>(), 1, 1e-7) << sample.key();
  }
  EXPECT_GE(found.size(), 10U);
  EXPECT_NEAR(found["ir/PyradiSampleLWIR.ptw"]["rate"], 1 / 0.030, 0.01);
  EXPECT_NEAR(found["ir/SampleSEQ.seq"]["duration"], 3.967, 1e-6);
  EXPECT_EQ(found["ir/ir_test_file.sfmov"]["header_rate"], 125);
  for (const auto& [name, celsius] :
       {std::pair("ir/SampleSEQ.seq", 22.32), {"ir/frame_000000.fff", 12.43}, {"ir/IR_2412.jpg", 27.80}})
    EXPECT_NEAR(found[name]["first_frame_kelvin"]["mean"], 273.15 + celsius, 0.005) << name;
}

TEST(Info, RecordingsFromBugReportsAreReadOrRefusedByName) {
  SKIP_WITHOUT_SHARED();
  const auto expected = nlohmann::json::parse(read_bytes(shared_path("faults/files/expected.json")));
  int read = 0;
  for (const auto& sample : expected.items()) {
    if (!sample.key().starts_with("ir/")) continue;
    SCOPED_TRACE(sample.key());
    const ProgramResult result = run_htc3d({"info", shared_path("faults/files/" + sample.key()), "--json"});
    if (sample.value().contains("refuse") || sample.value().contains("or_name")) {
      EXPECT_EQ(result.status, 2);
      EXPECT_TRUE(mentions(result.err, sample.value().value("or_name", "--channel")));
      continue;
    }
    const nlohmann::json info = figures(result);
    for (const auto& figure : sample.value().items())
      if (figure.value().is_number_float())
        EXPECT_NEAR(info.at(figure.key()).get<double>() / figure.value().get<double>(), 1, 1e-7)
            << figure.key();
      else
        EXPECT_EQ(info.at(figure.key()), figure.value());
    ++read;
  }
  EXPECT_GE(read, 5);
  const Path stack = shared_path("faults/files/ir/imagej_two_channels.tif");
  EXPECT_EQ(figures(run_htc3d({"info", stack, "--channel", "1", "--json"}))["frames"], 6);
  EXPECT_EQ(run_htc3d({"info", stack, "--channel", "-1"}).status, 2);
}

TEST(Info, AFrameIsSavedAsAPictureButNeverOverItsInput) {
  const Scratch scratch;
  const Path file = scratch.write("film.png", ptw_file({})), picture = scratch.path() / "new" / "frame.png";
  EXPECT_EQ(figures(run_htc3d({"info", file, "--frame", "3", "-o", picture, "--json"}))["dropped_frames"], 1);
  EXPECT_TRUE(read_bytes(picture).starts_with("\x89PNG"));
  EXPECT_TRUE(mentions(run_htc3d({"info", file, "--frame", "4", "-o", picture}).err, "from 0 to 3"));
  EXPECT_EQ(run_htc3d({"info", file, "-o", file}).status, 2);
  EXPECT_EQ(read_bytes(file), ptw_file({}));
}

TEST(Info, ACadFileIsNotTakenForALog) {
  const Scratch scratch;
  for (const char* text : {"ISO-10303-21;\nDATA;\n#1 = CARTESIAN_POINT('',(0.,1.,2.));\n",
                           "solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\n"}) {
    const ProgramResult result = run_htc3d({"info", scratch.write("plate", text)});
    EXPECT_EQ(result.status, 2);
    EXPECT_TRUE(mentions(result.err, "Mesh it with htc3d mesh")) << result.err;
  }
}

TEST(Info, APlainTableIsALogUnlessItIsSaidToBeFrames) {
  const Scratch scratch;
  const Path file = scratch.write("a.csv", text_frame({}, 0));
  const auto log = figures(run_htc3d({"info", file, "--json"}));
  EXPECT_EQ(log["rows"], 5);
  EXPECT_EQ(log["last_row"], nlohmann::json({29, 30, 31, 32, 33, 34, 35}));
  EXPECT_EQ(figures(run_htc3d({"info", file, "--as", "frames", "--json"}))["first_frame_mean"], 18);
}

/// The counts of a blackbody, by the inverse of FLIR's form.
double planck_counts(const Planck& curve, double kelvin) {
  return curve.r1 / (curve.r2 * (std::exp(curve.b / kelvin) - curve.f)) - curve.o;
}

constexpr Planck file_curve{16384, 0.0625, 1400, 1, -1000};

std::string rig_points() {
  std::string table = "Counts;Temperature (°C)\n";
  for (int i = 0; i < 14; ++i) {
    const double s = 3000 + 600 * i;
    table += fmt::format("{};{}\n", s,
                         -0.2549 * std::sqrt(s) + 2.0853e-5 * std::pow(s, 1.5) - 8.3719e-8 * s * s +
                             38.578 * std::log(s) - 9.1824 - 273.15);
  }
  return table;
}

TEST(Calibrate, ThePrintedLinesGiveACaseTheCurveOfThePoints) {
  const SlabCase slab;
  const ProgramResult printed = run_htc3d({"calibrate", slab.folder.write("points.csv", rig_points())});
  ASSERT_EQ(printed.status, 0) << printed.err;
  const Path file =
      slab.folder.write("counts.toml", "base = 'case.toml'\n[[camera]]\nvalues = 'counts'\n" + printed.out);
  const FilmSettings film = read_case(file).views.at(0).film;
  EXPECT_NEAR(film.liebmann.value().d, 38.578, 1e-4);
  EXPECT_NEAR(film.liebmann.value().c, -8.3719e-8, 1e-12);
  EXPECT_EQ(film.calibrated_counts, (std::array{3000.0, 10800.0}));
}

TEST(Calibrate, EveryKeyOfARecordingSurvivesTheResolvedCase) {
  const SlabCase slab;
  const auto resolved = [&](const std::string& keys) {
    const Case test =
        read_case(slab.folder.write("b.toml", "base = 'case.toml'\n[[camera]]\nvalues = 'counts'\n" + keys));
    return read_case(slab.folder.write("c.toml", format_case(test, slab.folder.path()))).views.at(0).film;
  };
  EXPECT_EQ(resolved("calibration.planck = { R1 = 16384, R2 = 0.0625, B = 1400, F = 1, O = -1000 }").planck,
            file_curve);
  const FilmSettings film = resolved(
      "variable = 'a.b'\nstamps = 't'\ntime_axis = 'first'\nchannel = 2\ncalibration = { points = 'p.csv', "
      "model = "
      "'planck', "
      "unit = 'K', emissivity = 0.98, ambient = '20 degC', range = [1, 2] }");
  EXPECT_EQ(film.reading.channel, 2U);
  const BlackbodySource& points = film.points.value();
  EXPECT_EQ(
      std::tuple(film.reading.variable, film.reading.stamps, film.reading.time_axis, points.file.filename(),
                 points.model, points.unit, points.emissivity, points.ambient, film.calibrated_counts),
      std::tuple("a.b", "t", TimeAxis::first, Path("p.csv"), BlackbodySource::Model::planck, "K", 0.98,
                 293.15, std::array{1.0, 2.0}));
}

TEST(Calibrate, PlanckFitsRecoverRandomCamerasThroughAGreySource) {
  const Scratch scratch;
  std::mt19937 random(3);
  std::uniform_real_distribution<> share;
  for (int trial = 0; trial < 12; ++trial) {
    const bool wide = trial % 2 == 0;
    Planck curve{1, 1, 1200 + 2500 * share(random), wide ? 0.5 + share(random) : 1, 0};
    curve.r1 = 12000 / planck_counts(curve, wide ? 800 : 345);
    curve.o = -3000 * share(random);
    std::string table;
    for (int i = 0; i < 14; ++i) {
      const double kelvin = 278.15 + (wide ? 40 : 5) * i;
      table += fmt::format("{} {}\n", kelvin,
                           0.98 * planck_counts(curve, kelvin) + 0.02 * planck_counts(curve, 295));
    }
    Warnings warnings;
    const BlackbodyFit fit =
        fit_blackbody({scratch.write("a", table), BlackbodySource::Model::planck, "", 0.98, 295}, warnings);
    EXPECT_NEAR(std::get<Planck>(fit.curve).b, curve.b, 0.1) << trial;
    EXPECT_NEAR(Calibration(fit.curve).temperature(planck_counts(curve, 321)), 321, 1e-3) << trial;
    EXPECT_TRUE(warnings.empty());
  }
}

TEST(Calibrate, PoorPointsAreNamed) {
  const Scratch scratch;
  Warnings warnings;
  const auto fit = [&](const std::string& table) {
    return fit_blackbody({scratch.write("a", table)}, warnings);
  };
  EXPECT_TRUE(refuses([&] { fit("T,counts\n10,4000\n20,5000\n"); }, {"2 different temperatures"}));
  EXPECT_TRUE(refuses([&] { fit("T,counts\n10,4000\n20,5000\n30,5000\n"); }, {"a:4", "saturated"}));
  EXPECT_TRUE(refuses([&] { fit("a,b,c\n10,4000,1\n20,5000,2\n30,6500,3\n"); }, {"\"counts\""}));
  EXPECT_TRUE(refuses([&] { fit("T;counts\n10;4.000\n20;5.000\n30;6.500\n"); }, {"a:2", "thousands"}));
  EXPECT_GT(fit(rig_points() + "6300;41.5\n").residual_max, 0.2);
  EXPECT_TRUE(mentions(warnings.at(0), "a:16"));
}

TEST(Calibrate, PlanckCurvatureMatchesDifferencesOfTheClosedForm) {
  const Planck curve{16384, 0.0625, 1400, 1.4, -1000};
  const auto s = [&](double step) { return planck_counts(curve, 600 + step); };
  EXPECT_NEAR(Calibration(curve).signal_curvature(600), (s(1) - 2 * s(0) + s(-1)) / ((s(1) - s(-1)) / 2),
              1e-7);
}

TEST(Calibrate, AFlirFileBringsItsCurveAndCountsBeyondItsRangeAreReported) {
  const Scratch scratch;
  const Clip clip{
      8, 6, 12,
      [](int frame, int u, int) { return std::round(planck_counts(file_curve, 290 + frame + 0.01 * u)); },
      [](int frame) { return frame; }};
  Warnings warnings;
  const Film film({.frames = scratch.write("a.seq", seq_file(clip)), .start = 0}, warnings);
  std::vector<float> kelvin(48);
  film.read(5, kelvin);
  EXPECT_NEAR(kelvin[0], 295, 0.02);
  const std::vector<std::uint32_t> pixels{0, 1};
  film.report_uncalibrated(film.survey(9, {280, 320}, Communicator(MPI_COMM_SELF)), pixels, warnings);
  EXPECT_TRUE(warnings.empty());
  film.report_uncalibrated(film.survey(11, {280, 320}, Communicator(MPI_COMM_SELF)), pixels, warnings);
  EXPECT_TRUE(mentions(warnings.at(0), "2 of the 2 pixels in use go outside the calibrated range"));
}

TEST(Calibrate, AFilmRewrittenAsPtwGivesTheSameTemperaturesAndTimes) {
  const Scratch scratch;
  const Clip clip{32, 24, 20,
                  [](int frame, int u, int v) {
                    return std::round(4000 + 300 * warming(frame) + 9 * noise(frame, u, v));
                  },
                  [](int frame) { return 50000.37 + frame / 10.0; }};
  FilmSettings tiff = in_counts();
  tiff.frames = scratch.path() / "a.tif";
  std::vector<float> values(scene_size.pixels()), again(values.size());
  TiffWriter writer(tiff.frames, scene_size, TiffWriter::Samples::uint16, clip.count);
  Scene scene(clip.value, clip.count);
  for (int frame = 0; frame < clip.count; ++frame) {
    scene.read(frame, values);
    writer.append(values);
  }
  Warnings warnings;
  const Film original(tiff, warnings);
  const Film rewritten({.frames = scratch.write("a.ptw", ptw_file(clip)),
                        .start = 4,
                        .points = BlackbodySource{scratch.write("points.csv", rig_points())}},
                       warnings);
  EXPECT_EQ(rewritten.times(), original.times());
  for (int frame = 0; frame < clip.count; ++frame) {
    original.read(frame, values);
    rewritten.read(frame, again);
    for (std::size_t i = 0; i < values.size(); ++i) ASSERT_NEAR(again[i], values[i], 1e-4);
  }
  EXPECT_EQ(rewritten.files().back().filename(), "points.csv");
  EXPECT_TRUE(warnings.empty());
}

}  // namespace
}  // namespace htc3d::test
