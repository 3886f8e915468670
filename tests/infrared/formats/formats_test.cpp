#include <fmt/format.h>

#include <random>

#include "htc3d/core/error.h"
#include "infrared/film.h"
#include "infrared/formats/clip_checks.h"
#include "infrared/formats/hdf5_file.h"
#include "infrared/formats/recording_files.h"
#include "infrared/formats/sample_type.h"
#include "infrared/recording.h"
#include "support/scratch.h"

namespace htc3d::test {
namespace {

using namespace std::string_literals;
using Path = std::filesystem::path;

std::vector<double> times_of(const Path& file, Warnings& warnings, std::optional<double> end = {}) {
  return Film({.frames = file, .start = 0, .planck = Planck{16384, 0.0625, 1400, 1, 0}, .end = end}, warnings)
      .times();
}

TEST(Formats, EveryLayoutGivesTheSameFramesAndStamps) {
  const Scratch scratch;
  for (const Clip& clip : {Clip{}, Clip{2, 3, 6}, Clip{3, 3, 3}})
    for (const ExampleFile& example : example_recordings(clip)) {
      SCOPED_TRACE(example.name);
      const Path file = scratch.write("no-extension", example.bytes);
      EXPECT_TRUE(holds(file, clip));
      const std::vector<double> stamps = open_recording_file(file)->stamps();
      ASSERT_EQ(stamps.size(), example.stamped ? clip.count : 0);
      for (std::size_t i = 0; i < stamps.size(); ++i)
        EXPECT_NEAR(stamps[i] - stamps[0], clip.time(i) - clip.time(0), 1e-6);
    }
}

TEST(Formats, ACutOffFileIsRefusedOrGivesOnlyItsWholeFrames) {
  const Scratch scratch;
  for (const ExampleFile& example : example_recordings()) {
    std::size_t most = 0;
    for (std::size_t length = 1; length + 5 < example.bytes.size(); length += 1 + example.bytes.size() / 60) {
      SCOPED_TRACE(fmt::format("{} bytes of {}", length, example.name));
      const Path file = scratch.write("cut", example.bytes.substr(0, length));
      try {
        const auto recording = open_recording_file(file, {.accept_cut_off = true});
        // Text states no size, and neither it nor a row of blocks states a count.
        if (example.name.ends_with(".csv") && recording->count() == 1) continue;
        EXPECT_TRUE(starts_like(*recording, {}));
        if (recording->contents().damage.empty()) {
          EXPECT_TRUE(example.name.ends_with(".csv") || example.name.ends_with(".seq"));
          continue;
        }
        most = std::max(most, recording->count());
      } catch (const InputError&) {
      }
      EXPECT_TRUE(refuses([&] { open_recording_file(file); }, {"cut"}));
    }
    const bool can_be_cut = example.name != "fortran.npy" && example.name != "cells.mat";
    EXPECT_GE(most, can_be_cut ? 2U : 0U) << example.name;
  }
}

TEST(Formats, ADamagedFileIsReadOrRefused) {
  const Scratch scratch;
  std::mt19937 random(7);
  int refused = 0;
  for (const ExampleFile& example : example_recordings())
    for (int trial = 0; trial < 60; ++trial) {
      std::string bytes = example.bytes;
      for (int i = 0; i < 3; ++i)
        bytes[random() % std::min<std::size_t>(bytes.size(), i == 0 ? 200 : -1)] =
            static_cast<char>(random());
      try {
        const auto recording = open_recording_file(scratch.write("a", bytes));
        ASSERT_LE(recording->size().pixels(), 4096 * bytes.size()) << example.name;
        std::vector<float> values(recording->size().pixels());
        recording->read(recording->count() - 1, values);
      } catch (const InputError&) {
        ++refused;
      }
    }
  EXPECT_GT(refused, 300);
}

TEST(Formats, HeadersThatClaimTooMuchAreRefused) {
  const Scratch scratch;
  const auto refuses_file = [&](const std::string& bytes, std::string_view cause) {
    return refuses([&] { open_recording_file(scratch.write("a", bytes), {.accept_cut_off = true}); },
                   {cause});
  };
  const auto edited = [](std::string bytes, const std::string& from, const std::string& to) {
    return bytes.replace(bytes.find(from), from.size(), to);
  };
  EXPECT_TRUE(refuses_file(ptw_file({}).replace(27, 4, "\xFF\xFF\xFF\xFF"), "4294967295 frames"));
  EXPECT_TRUE(refuses_file(ptw_file({}).replace(377, 4, "\0\x10\0\x10"s), "4096 x 4096"));
  EXPECT_TRUE(refuses_file(ptw_file({}).replace(377, 1, "\6"), "do not fit 6 x 5"));
  EXPECT_TRUE(refuses_file(edited(sfmov_file({}), "xPixls 7", "xPixls 99999999999"), "99999999999 x 5"));
  EXPECT_TRUE(refuses_file(edited(npy_file({}), "(4, 5, 7), }  ", "(4,5000,5000)}"), "5000 x 5000"));
  EXPECT_TRUE(
      refuses_file(mat_header() + mat_array("T", {5000, 5000, 9}, "<f8", "12345678"), "5000 x 5000 x 9"));
  EXPECT_TRUE(
      refuses_file(mat_header() + mat_compressed(mat_frames({}).replace(7, 1, "\x7F")), "claims more"));
  EXPECT_TRUE(refuses_file(edited(npy_file({}), "<u2", "|O8"), "not a plain integer"));
  EXPECT_TRUE(refuses_file(sfmov_file({}, "RGB24"), "RGB24"));
}

TEST(Formats, PtwStampsOutrankTheHeaderRateAndPassMidnight) {
  const Scratch scratch;
  Warnings warnings;
  Clip clip;
  clip.time = [](int frame) { return 86399.95 + 0.030001 * (frame + (frame > 1)); };
  EXPECT_EQ(times_of(scratch.write("a", ptw_file(clip)), warnings),
            (std::vector{0.0, 0.030001, 0.090003, 0.120004}));
  EXPECT_TRUE(warnings.empty());
  clip.time = [](int) { return 0; };
  EXPECT_NEAR(times_of(scratch.write("a", ptw_file(clip)), warnings)[3], 0.03, 1e-8);
  EXPECT_NE(warnings.at(0).find("100 Hz of its header"), std::string::npos);
}

TEST(Formats, AFilmMayBeCutOffOnlyAfterItsStatedEnd) {
  const Scratch scratch;
  const std::string whole = ptw_file({});
  const Path file = scratch.write("a.ptw", whole.substr(0, whole.size() - 9));
  Warnings warnings;
  EXPECT_TRUE(refuses([&] { times_of(file, warnings); }, {"a.ptw", "frame 3", "time.end"}));
  EXPECT_TRUE(refuses([&] { times_of(file, warnings, 0.08); }, {"cut off", "0.075 s at most"}));
  EXPECT_EQ(times_of(file, warnings, 0.075).size(), 3U);
  EXPECT_NE(warnings.at(0).find("cut off"), std::string::npos);
}

TEST(Formats, NumberedFilesJoinWithTheirStampsAndMayEndInADamagedOne) {
  const Scratch scratch;
  const Clip clip;
  for (int frame = 0; frame < clip.count; ++frame) {
    const Clip one{clip.width, clip.height, 1, [&](int, int u, int v) { return clip.value(frame, u, v); },
                   [&](int) { return clip.time(frame); }};
    scratch.write(fmt::format("{}.jpg", 8 + frame),
                  flir_jpeg(seq_file(one, {FlirStyle::Pixels::swapped_png, true})));
    scratch.write(fmt::format("{}.csv", 8 + frame), researchir_frame(clip, frame));
  }
  Warnings warnings;
  EXPECT_TRUE(holds(scratch.path() / "*.jpg", clip));
  EXPECT_TRUE(holds(scratch.path() / "*.csv", clip));
  EXPECT_TRUE(refuses([&] { times_of(scratch.path() / "*.csv", warnings); }, {"holds degC, not counts"}));
  scratch.write("12.jpg", flir_jpeg(seq_file(clip)).substr(0, 700));
  EXPECT_TRUE(refuses([&] { times_of(scratch.path() / "*.jpg", warnings); }, {"12.jpg", "cut off"}));
  EXPECT_EQ(times_of(scratch.path() / "*.jpg", warnings, 0.1), (std::vector{0.0, 0.025, 0.075, 0.1}));
  EXPECT_EQ(warnings.size(), 1U);
  EXPECT_TRUE(
      refuses([&] { open_recording_file(scratch.write("b", "\xFF\xD8\xFF\xDA")); }, {"only a picture"}));
}

TEST(Formats, JunkInThePaddingOfAFlirBlockIsNoDamage) {
  const Scratch scratch;
  const Clip clip{7, 5, 1};
  const std::string block = seq_file(clip);
  ASSERT_EQ(block.size() % 4, 2U);
  for (const std::string& bytes :
       {flir_jpeg(block + "\x5A\x17"), flir_jpeg(block + "longer junk"), block + "\x5A\x17"})
    EXPECT_TRUE(holds(scratch.write("a", bytes), clip));
  EXPECT_TRUE(holds(scratch.write("a", block + "\x5A\x17" + block + "\1\2"),
                    {7, 5, 2, [&](int, int u, int v) { return clip.value(0, u, v); }}));
  EXPECT_TRUE(refuses([&] { open_recording_file(scratch.write("a", block + "FF")); }, {"cut off"}));
}

TEST(Formats, ACamerasOwnFormatIsNamedWithWhatToExport) {
  const Scratch scratch;
  for (const auto& [start, name] : {std::pair("\xFFIRB\0VARIOCAM"s, "InfraTec"),
                                    {"FLIR ATS-US File", "ATS"},
                                    {"FPF Public Image Format", "FPF"},
                                    {"TC\5\14\0\12\0\0"s, "Telops"},
                                    {"PK\3\4....Images/Main/IR.data", "Fluke"},
                                    {"RIFF....AVI LIST", "Optris"},
                                    {"\0\0\0\30ftypmp42"s, "MP4"}}) {
    const Path file = scratch.write("a", start + std::string(100, '\1'));
    EXPECT_TRUE(is_recording(file)) << name;
    EXPECT_TRUE(refuses([&] { open_recording_file(file); }, {name, "export"}));
  }
  EXPECT_FALSE(is_recording(scratch.write("a", "TC1,TC2\n20,21\n")));
  const Path classic = scratch.write("a", "CDF\2\0\0\0\0"s);
  EXPECT_FALSE(is_recording(classic));
  EXPECT_TRUE(refuses([&] { open_recording_file(classic); }, {"nccopy"}));
}

TEST(Formats, AFileWithoutChannelsHasOnlyChannel0) {
  const Scratch scratch;
  const Path file = scratch.write("a", ptw_file({}));
  EXPECT_TRUE(holds(file, {}, {.channel = 0}));
  EXPECT_TRUE(refuses([&] { open_recording_file(file, {.channel = 1}); }, {"no channel 1"}));
}

TEST(Formats, SfmovTakesItsRateFromTheCompanionBesideIt) {
  const Scratch scratch;
  const Path file = scratch.write("renamed.sfmov", sfmov_file({}));
  EXPECT_FALSE(open_recording_file(file)->contents().header_rate);
  scratch.write("exported.inc", "HdSize auto\nFRate_0 50.00\nDATA");
  EXPECT_EQ(open_recording_file(file)->contents().header_rate, 50);
  const Path own = scratch.write("renamed.inc", "HdSize auto\nFRate_0 125.00\nDATA\n");
  EXPECT_EQ(open_recording_file(file)->contents().header_rate, 125);
  EXPECT_EQ(open_recording_file(file)->files(), (std::vector{file, own}));
}

TEST(Formats, KeysSettleWhichArrayAndWhichAxis) {
  const Scratch scratch;
  const Clip clip;
  const Path two = scratch.write("a", mat_header() + mat_frames({3, 3, 3}, "dark") + mat_frames(clip, "lit"));
  EXPECT_TRUE(refuses([&] { open_recording_file(two); },
                      {"\"dark\" (3 x 3 x 3)", "\"lit\" (5 x 7 x 4)", "camera.variable"}));
  EXPECT_TRUE(refuses([&] { open_recording_file(two, {.variable = "T"}); }, {"no array \"T\"", "lit"}));
  EXPECT_TRUE(holds(two, clip, {.variable = "lit"}));
  for (const bool fortran : {false, true})
    EXPECT_TRUE(holds(scratch.write("a", npy_file(clip, "<f8", "vut", fortran)), clip,
                      {.time_axis = TimeAxis::last}));

  const std::string time_first = mat_array("T", {4, 5, 7}, "<f8", samples(clip, "<f8", "uvt"));
  const std::string stamps = mat_array("t", {4, 1}, "<u1", "\0\1\2\4"s);
  EXPECT_TRUE(holds(scratch.write("a", mat_header() + time_first + stamps), clip));
  Warnings warnings;
  open_recording(scratch.write("a", npy_file({160, 120, 2}, "<u1", "vut")), warnings);
  EXPECT_NE(warnings.at(0).find("camera.time_axis"), std::string::npos);
}

TEST(Formats, ALargeCompressedArrayIsReadInAnyOrderAndItsChecksumIsTested) {
  const Scratch scratch;
  const Clip clip{300, 200, 40};
  std::string bytes = mat_header() + mat_compressed(mat_frames(clip));
  EXPECT_TRUE(holds(scratch.write("a", bytes), clip));
  bytes.back() ^= 1;
  EXPECT_TRUE(refuses([&] { static_cast<void>(holds(scratch.write("a", bytes), clip)); }, {"damaged"}));
}

TEST(Formats, HalfFloatsFollowIeee754) {
  std::array<float, 4> values{};
  SampleType{SampleType::Kind::real, 2, true}.decode("\x3C\x00\xC5\x40\x00\x01\x7C\x00", values);
  EXPECT_EQ(values, (std::array{1.0F, -5.25F, 0x1p-24F, INFINITY}));
}

TEST(Formats, TextFramesAreReadAsProgramsAndSpreadsheetsSaveThem) {
  const Scratch scratch;
  const Clip clip{3, 2, 1, [](int, int u, int v) { return 20.5 + u + 3 * v; }};
  std::string wide = "\xFF\xFE";
  for (const char c : "20.5\t21.5\t22.5\r\n23.5\t24.5\t25.5\r\n"s) wide.append({c, '\0'});
  for (const std::string& text :
       {"20.5, 21.5, 22.5\n23.5, 24.5, 25.5"s, wide, "  20,5  21,5 22,5 \r\r\n 23,5 24,5 25,5\r\r\n"s,
        "\"20,5\",\"21,5\",\"22,5\"\n\"23,5\",\"24,5\",\"25,5\"\n"s,
        ",0,1,2\n0,20.5,21.5,22.5\n1,23.5,24.5,25.5\n"s, "0,1,2\n20.5,21.5,22.5\n23.5,24.5,25.5\n"s,
        "File:,a.jpg\n\nFrame 1,20.5,21.5,22.5\n,23.5,24.5,25.5\n"s,
        "Unit;\xB0"
        "C\nEmissivity;0,95\n20,5;21,5;22,5\n23,5;24,5;25,5\n\n"s})
    EXPECT_TRUE(holds(scratch.write("a", text), clip)) << text;
  for (const auto& [text, cause] : {std::pair("1,2,3\n4,5\n6,7,8\n", "a:2: the row has 2"),
                                    {"1,2,3\n4,x,6\n", "a:2: \"x\""},
                                    {"#DIV/0!,2,3\n4,5,6\n", "a:1: \"#DIV/0!\""},
                                    {"1,2,3\n\n4,5,6\n\n7,8,9\n", "a:3: the frame above ends after one row"},
                                    {"1,2,3\n4,5", "within line 2"},
                                    {"1,2\n3,4\n\n5,6\n", "1 rows from line 4"}}) {
    const Path file = scratch.write("a", text);
    EXPECT_TRUE(refuses(
        [&] {
          const auto recording = open_recording_file(file);
          std::vector<float> values(recording->size().pixels());
          recording->read(0, values);
        },
        {cause}));
  }
}

hid_t chunked(const std::array<hsize_t, 3>& chunk) {
  const hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
  H5Pset_chunk(creation, 3, chunk.data());
  H5Pset_deflate(creation, 1);
  return creation;
}

TEST(Formats, Hdf5AndMat73GiveTheirFramesAndStamps) {
  const Scratch scratch;
  const Clip clip;
  const Path file = scratch.path() / "a";
  {
    const Hdf5File out(file);
    out.add("run/ir/frames", {4, 5, 7}, samples(clip, "<f8"), chunked({3, 2, 4}));
    const hid_t time = out.add("run/time", {4}, samples({1, 1, 4}, "<f8")), text = H5Tcopy(H5T_C_S1);
    H5Tset_size(text, 2);
    H5Awrite(H5Acreate2(time, "units", text, H5Screate(H5S_SCALAR), H5P_DEFAULT, H5P_DEFAULT), text, "ms");
  }
  EXPECT_TRUE(holds(file, clip));
  EXPECT_TRUE(holds(file, clip, {.variable = "/run/ir/frames"}));
  EXPECT_NEAR(open_recording_file(file)->stamps().at(3), 0.091, 1e-12);
  EXPECT_TRUE(refuses([&] { open_recording_file(scratch.write("b", read_bytes(file).substr(0, 3000))); },
                      {"cut off"}));

  Hdf5File(file).add("frames", {5, 7, 4}, samples(clip, "<f8", "vut"));
  EXPECT_TRUE(holds(file, clip, {.time_axis = TimeAxis::last}));
  Hdf5File(file, 512).add("T", {4, 7, 5}, samples(clip, "<f8", "tuv"), chunked({2, 7, 5}));
  EXPECT_TRUE(holds(scratch.write("a", read_bytes(file).replace(0, 19, "MATLAB 7.3 MAT-file")), clip));
}

TEST(Formats, Hdf5ThatWasNeverWrittenOrLiesInOtherFilesIsRefused) {
  const Scratch scratch;
  const Path file = scratch.path() / "a", other = scratch.path() / "other.h5";
  const auto is_refused = [&](std::string_view cause) {
    return refuses([&] { open_recording_file(file); }, {cause});
  };
  Hdf5File(file).add("frames", {9000, 500, 500}, "");
  EXPECT_TRUE(is_refused("claims 9000 frames"));
  Hdf5File(file).add("frames", {9000, 500, 500}, "", chunked({1, 500, 500}));
  EXPECT_TRUE(is_refused("claims 9000 frames"));

  const std::vector<hsize_t> shape{4, 5, 7};
  Hdf5File(other).add("frames", shape, samples({}, "<f8"));
  H5Lcreate_external(other.c_str(), "frames", Hdf5File(file).id, "frames", H5P_DEFAULT, H5P_DEFAULT);
  EXPECT_TRUE(is_refused("another file"));
  const hid_t external = H5Pcreate(H5P_DATASET_CREATE), mapped = H5Pcreate(H5P_DATASET_CREATE);
  H5Pset_external(external, other.c_str(), 0, 4096);
  const hid_t space = H5Screate_simple(3, shape.data(), nullptr);
  H5Pset_virtual(mapped, space, other.c_str(), "frames", space);
  for (const hid_t creation : {external, mapped}) {
    Hdf5File(file).add("frames", shape, "", creation);
    EXPECT_TRUE(is_refused("another file"));
  }
}

}  // namespace
}  // namespace htc3d::test
