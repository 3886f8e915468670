#include <fmt/format.h>
#include <tiffio.h>

#include <random>

#include "htc3d/core/error.h"
#include "infrared/formats/clip_checks.h"
#include "infrared/formats/tiff/tiff_description.h"
#include "support/scratch.h"

namespace htc3d::test {
namespace {

using Path = std::filesystem::path;

/// The usual clip of 4 frames, with 1000 more in each further channel.
Clip channel_clip(int channel) {
  return {.value = [channel](int frame, int u, int v) { return 1000 * channel + Clip().value(frame, u, v); }};
}

std::string ome(const std::string& pixels, const std::string& children = "<TiffData/>") {
  return fmt::format(R"(<?xml version="1.0"?><OME UUID="own"><Image><Pixels {}>{}</Pixels></Image></OME>)",
                     pixels, children);
}

struct Stack {
  std::string description;
  int channels = 1;
  bool channel_after_channel = false;  ///< rather than taking turns
  int samples = 1;
  std::function<void(TIFF*)> amend = [](TIFF*) {};
};

void write_page(TIFF* tiff, const Stack& stack, int frame, int channel) {
  std::uint16_t configuration = 0;
  TIFFGetField(tiff, TIFFTAG_PLANARCONFIG, &configuration);
  const int planes = configuration == PLANARCONFIG_SEPARATE ? stack.samples : 1;
  for (int plane = 0; plane < planes; ++plane)
    for (int v = 0; v < 5; ++v) {
      std::vector<std::uint16_t> row;
      for (int u = 0; u < 7; ++u)
        for (int sample = 0; sample < stack.samples / planes; ++sample)
          row.push_back(static_cast<std::uint16_t>(
              channel_clip(channel * stack.samples + plane + sample).value(frame, u, v)));
      TIFFWriteScanline(tiff, row.data(), v, plane);
    }
}

Path write(const Scratch& scratch, const Stack& stack) {
  Path file = scratch.path() / "a.tif";
  TIFF* tiff = TIFFOpen(file.c_str(), "w");
  for (int page = 0; page < 4 * stack.channels; ++page) {
    for (const auto& [tag, value] : {std::pair(TIFFTAG_IMAGEWIDTH, 7),
                                     {TIFFTAG_IMAGELENGTH, 5},
                                     {TIFFTAG_ROWSPERSTRIP, 2},
                                     {TIFFTAG_BITSPERSAMPLE, 16},
                                     {TIFFTAG_SAMPLESPERPIXEL, stack.samples},
                                     {TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK},
                                     {TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG}})
      TIFFSetField(tiff, tag, value);
    if (page == 0) TIFFSetField(tiff, TIFFTAG_IMAGEDESCRIPTION, stack.description.c_str());
    stack.amend(tiff);
    write_page(tiff, stack, stack.channel_after_channel ? page % 4 : page / stack.channels,
               stack.channel_after_channel ? page / 4 : page % stack.channels);
    TIFFWriteDirectory(tiff);
  }
  TIFFClose(tiff);
  return file;
}

std::vector<Stack> stacks_of_channels() {
  const auto planar = [](TIFF* tiff) { TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_SEPARATE); };
  std::string backwards;
  for (int page = 7; page >= 0; --page)
    backwards += fmt::format(R"(<TiffData IFD="{}" FirstC="{}" FirstT="{}"/>)", page, page % 2, page / 2);
  return {{"ImageJ=1.53\nimages=8\nchannels=2\nframes=4\nhyperstack=true\n", 2},
          {"ImageJ=1.53\nimages=12\nchannels=3\nslices=4\n", 3},
          {"ImageJ=1.53\nimages=8\nchannels=2\nframes=4\norder=tzc\n", 2, true},
          {R"({"shape": [4, 2, 5, 7]})", 2},
          {R"({"shape": [2, 1, 4, 5, 7]})", 2, true},
          {R"({"axes": "TCYX", "shape": [4, 5, 5, 7]})", 5},
          {R"({"shape": [2, 5, 7], "axes": "CYX"})", 2},
          {"shape=(4, 2, 5, 7)", 2},
          {ome(R"(DimensionOrder="XYCZT" SizeC="2" SizeZ="1" SizeT="4")"), 2},
          {ome(R"(DimensionOrder="XYTCZ" SizeC="2" SizeZ="1" SizeT="4")"), 2, true},
          {ome(R"(DimensionOrder="XYTCZ" SizeC="2" SizeZ="1" SizeT="4")", backwards), 2},
          {ome(R"(DimensionOrder="XYCZT" SizeC="4" SizeZ="1" SizeT="4")"), 2, false, 2},
          {R"({"shape": [4, 5, 7, 3]})", 1, false, 3},
          {R"({"shape": [4, 2, 5, 7]})", 1, false, 2, planar}};
}

TEST(TiffStack, AChannelMustBeChosenAndIsThenReadAlone) {
  const Scratch scratch;
  for (const Stack& stack : stacks_of_channels()) {
    SCOPED_TRACE(stack.description);
    const Path file = write(scratch, stack);
    const int channels = stack.channels * stack.samples;
    EXPECT_TRUE(refuses([&] { open_recording_file(file); },
                        {"a.tif", fmt::format("{} channels", channels), "camera.channel"}));
    for (int channel = 0; channel < channels; ++channel)
      EXPECT_TRUE(holds(file, channel_clip(channel), {.channel = channel}));
    EXPECT_TRUE(refuses([&] { open_recording_file(file, {.channel = channels}); }, {"no channel"}));
  }
}

TEST(TiffStack, ChannelsCutOffAnywhereAreRefusedOrGiveWholeFrames) {
  const Scratch scratch;
  const std::string whole = read_bytes(write(scratch, stacks_of_channels()[0]));
  std::size_t most = 0;
  for (std::size_t length = 0; length + 20 < whole.size(); length += 17) {
    const Path file = scratch.write("cut", whole.substr(0, length));
    EXPECT_TRUE(refuses([&] { read_frame(*open_recording_file(file, {.channel = 1}), 3); }, {"cut"}));
    try {
      const auto recording = open_recording_file(file, {.accept_cut_off = true, .channel = 1});
      EXPECT_TRUE(starts_like(*recording, channel_clip(1)));
      most = std::max(most, recording->count());
    } catch (const InputError&) {
    }
  }
  EXPECT_GE(most, 3U);
}

TEST(TiffStack, PagesThatAreNoFilmAreRefused) {
  const Scratch scratch;
  const std::string series = R"(<Image><Pixels DimensionOrder="XYCZT" SizeT="2"/></Image>)";
  for (const auto& refusal :
       {std::pair<std::string, std::string>("ImageJ=1.53\nimages=4\nslices=2\nframes=2\n", "2 axes"),
        {R"({"shape": [2, 2, 2, 5, 7]})", "3 axes"},
        {"ImageJ=1.53\nimages=3\nchannels=3\n", "describes only 3"},
        {fmt::format("<OME>{0}{0}</OME>", series), "2 series"},
        {"<OME><BinaryOnly/></OME>", "another file"},
        {"ImageJ=1.53\ncf=7\nc0=1\n", "32-bit"}})
    EXPECT_TRUE(refuses([&] { open_recording_file(write(scratch, {refusal.first}), {.channel = 0}); },
                        {refusal.second}));
}

TEST(TiffStack, ManyChannelsWithoutTimeAreAFilmWithAWarning) {
  const Scratch scratch;
  const auto recording = open_recording_file(write(scratch, {"ImageJ=1.11a\nimages=8\nchannels=8\n", 2}));
  EXPECT_EQ(recording->count(), 8U);
  EXPECT_NE(recording->contents().warnings.at(0).find("camera.channel"), std::string::npos);
}

TEST(TiffStack, AStackWithOnlyItsFirstPageIsReadByItsShape) {
  using namespace std::string_literals;
  const Scratch scratch;
  const auto truncated = [&](const std::string& shape, const std::string& pixels) {
    const std::string description = R"({"truncated": true, "shape": )" + shape + "}\0"s;
    const auto little = [](std::size_t value, std::size_t bytes) {
      return std::string(reinterpret_cast<const char*>(&value), bytes);
    };
    constexpr std::size_t text_start = 8 + 2 + 7 * 12 + 4;
    std::string file = "II*\0\10\0\0\0\7\0"s;
    for (const auto& [tag, value] : {std::pair<int, std::size_t>(256, 7),
                                     {257, 5},
                                     {258, 16},
                                     {262, 1},
                                     {270, text_start},
                                     {273, text_start + description.size()},
                                     {279, 70}})
      file += little(tag, 2) + little(tag == 270 ? 2 : 4, 2) +
              little(tag == 270 ? description.size() : 1, 4) + little(value, 4);
    return scratch.write("a.tif", file + little(0, 4) + description + pixels);
  };
  const std::string pixels = samples({}, "<u2");
  for (const char* shape : {"[4, 5, 7]", "[4, 1, 5, 7]", "[1, 4, 5, 7, 1]"})
    EXPECT_TRUE(holds(truncated(shape, pixels), {})) << shape;
  EXPECT_TRUE(holds(truncated("[2, 4, 5, 7]", pixels + samples(channel_clip(1), "<u2")), channel_clip(1),
                    {.channel = 1}));
  EXPECT_TRUE(refuses([&] { open_recording_file(truncated("[5, 1, 5, 7]", pixels)); }, {"cut off"}));
}

TEST(TiffStack, ImagejsCalibrationUnitAndIntervalAreHonoured) {
  const Scratch scratch;
  const Path file = write(scratch, {"ImageJ=1.53\nimages=4\nframes=4\ncf=1\nc0=-20.0\nc1=0.5\nc2=2.5E-1\n"
                                    "vunit=\\u00B0C\nfinterval=40\ntunit=msec\nfps=7\n"});
  EXPECT_TRUE(holds(file, {.value = [](int frame, int u, int v) {
                      const double stored = Clip().value(frame, u, v);
                      return -20 + stored / 2 + stored * stored / 4;
                    }}));
  EXPECT_EQ(open_recording_file(file)->contents().unit, "degC");
  EXPECT_DOUBLE_EQ(open_recording_file(file)->contents().header_rate.value_or(0), 25);
  EXPECT_EQ(open_recording_file(write(scratch, {"ImageJ=1.53\ncf=0\nc0=-32768\nc1=1\nvunit=Gray Value\n"}))
                ->saturation(),
            32767);
}

TEST(TiffStack, OmePlanesGiveTheStampsOfTheirChannel) {
  const Scratch scratch;
  std::string planes;
  for (int page = 0; page < 8; ++page)
    planes +=
        fmt::format(R"(<Plane TheC="{}" TheT="{}" DeltaT="{}" DeltaTUnit="min"/>)", page % 2, page / 2, page);
  const Path file = write(scratch, {ome(R"(DimensionOrder="XYCZT" SizeC="2" SizeT="4")", planes), 2});
  EXPECT_EQ(open_recording_file(file, {.channel = 1})->stamps(), (std::vector{60.0, 180.0, 300.0, 420.0}));
}

TEST(TiffStack, AnOmeChannelInAFileOfItsOwnNeedsNoChoice) {
  const Scratch scratch;
  EXPECT_TRUE(
      holds(write(scratch, {ome(R"(DimensionOrder="XYTCZ" SizeC="2" SizeT="4")",
                                R"(<TiffData PlaneCount="4"><UUID>other</UUID></TiffData>)"
                                R"(<TiffData FirstC="1" PlaneCount="4"><UUID>own</UUID></TiffData>)")}),
            {}));
}

TEST(TiffStack, AnOrientationTagIsNamedAndLeavesThePixelsWhereStoredMarksExpectThem) {
  const Scratch scratch;
  for (int tag = 1; tag <= 8; ++tag) {
    const auto recording = open_recording_file(
        write(scratch, {.amend = [&](TIFF* tiff) { TIFFSetField(tiff, TIFFTAG_ORIENTATION, tag); }}));
    ASSERT_EQ(recording->size().width, 7);
    const std::vector<float> values = read_frame(*recording, 0);
    EXPECT_EQ((std::array{values[0], values[recording->size().width - 1]}), (std::array{1.0F, 7.0F})) << tag;
    EXPECT_EQ(recording->contents().warnings.size(), tag > 1 ? 1U : 0U);
  }
}

TEST(TiffDescription, GdalsScaleOffsetAndUnitAreThoseOfTheSample) {
  const Scratch scratch;
  TiffDescription description;
  add_gdal_metadata(read_bytes(scratch.write("a", R"(<GDALMetadata><Item sample="0" role="scale">7</Item>
      <Item sample="1" role="scale">0.04</Item><Item sample="1" role="offset">-273.15</Item>
      <Item sample="1" role="unittype">degC</Item></GDALMetadata>)")),
                    1, description, "a.tif");
  EXPECT_EQ(description.coding.polynomial, (std::vector{-273.15, 0.04}));
  EXPECT_EQ(description.unit, "degC");
}

TEST(TiffDescription, ADamagedOneIsRefusedOrGivesEachPageToOneChannel) {
  const Scratch scratch;
  std::mt19937 random(4);
  int seed = 0, read = 0;
  for (const Stack& stack : stacks_of_channels()) {
    scratch.write(std::to_string(++seed), stack.description);
    for (int trial = 0; trial < 100; ++trial) {
      std::string text = stack.description.substr(0, trial % 4 == 0 ? 1 + random() % 200 : std::string::npos);
      text[random() % text.size()] = "0129,-\"]= \n"[random() % 11];
      try {
        const TiffDescription description = parse_tiff_description(text, stack.samples, "a.tif");
        std::size_t pages = 0;
        for (std::size_t channel = 0; channel < description.channels; ++channel)
          pages += description.planes_of(channel, description.pages).size();
        EXPECT_EQ(pages, description.planes.empty() ? description.pages : description.planes.size()) << text;
        ++read;
      } catch (const InputError&) {
      }
    }
  }
  EXPECT_GT(read, 500);
}

}  // namespace
}  // namespace htc3d::test
