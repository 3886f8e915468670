#include <fmt/format.h>

#include <random>

#include "infrared/film.h"
#include "infrared/formats/clip_checks.h"
#include "support/scratch.h"

namespace htc3d::test {
namespace {

using Path = std::filesystem::path;

std::string irbis_frame(const Clip& clip, int frame, const std::string& unit = "\xB0\x43",
                        char decimal = '.') {
  return fmt::format(
             "[Settings]\r\nVersion=3\r\nImageWidth={0}\r\nImageHeight={1}\r\nShotRange=15{2}00;35{2}00\r\n"
             "TempUnit={3}\r\n\r\n[Parameter]\r\nFrameIndex={4}\r\nRecDate=13.04.2021\r\nRecTime=12:38:33\r\n"
             "ms={5}{2}75\r\n\r\n[Data]\r\n",
             clip.width, clip.height, decimal, unit, frame, 34000 + 40 * (frame + (frame > 1))) +
         text_frame(clip, frame, '\t', decimal, "\t\r\n");
}

TEST(TextFrames, IrbisFramesHaveStampsAndAUnit) {
  const Scratch scratch;
  const Clip clip;
  for (const char decimal : {'.', ','}) {
    for (int frame = 0; frame < clip.count; ++frame)
      scratch.write(fmt::format("{}.asc", frame), irbis_frame(clip, frame, "\xB0\x43", decimal));
    EXPECT_TRUE(is_recording(scratch.path() / "0.asc"));
    FilmSettings settings{
        .frames = scratch.path() / "*.asc", .values = FilmSettings::Values::celsius, .start = 0};
    EXPECT_TRUE(holds(settings.frames, clip));
    Warnings warnings;
    const std::vector<double> times = Film(settings, warnings).times();
    EXPECT_NEAR(times.at(1), 0.04, 1e-9);
    EXPECT_NEAR(times.at(2), 0.12, 1e-9);
    settings.values = FilmSettings::Values::kelvin;
    EXPECT_TRUE(refuses([&] { const Film film(settings, warnings); }, {"holds degC, not K"}));
  }
}

TEST(TextFrames, AnIrbisFrameCutOffAnywhereIsRefused) {
  const Scratch scratch;
  const std::string whole = irbis_frame({}, 0);
  for (std::size_t length = 1; length + 3 < whole.size(); length += 3)
    EXPECT_TRUE(refuses(
        [&] { read_frame(*open_recording_file(scratch.write("cut", whole.substr(0, length))), 0); }, {"cut"}))
        << length;
}

TEST(TextFrames, AUnitInTheTitleIsReportedAndMayNotChange) {
  const Scratch scratch;
  for (const auto& [title, unit] : {std::pair("TempUnit=K", "K"),
                                    {"Unit;°F;;", "degF"},
                                    {"# units: degrees Celsius", "degC"},
                                    {"Temperature unit,℃", "degC"},
                                    {"Units = Radiance (W/sr/cm2)", "radiance"},
                                    {"Units = Temperature (R)", "\"Temperature (R)\""}})
    EXPECT_EQ(
        open_recording_file(scratch.write("a", fmt::format("{}\n1;2;3\n4;5;6\n", title)))->contents().unit,
        unit);
  EXPECT_TRUE(
      refuses([&] { open_recording_file(scratch.write("a", irbis_frame({}, 0) + irbis_frame({}, 1, "K"))); },
              {"frame 1", "unit"}));
}

/// With `mark` between the thousands.
std::string grouped_frame(const Clip& clip, const std::string& mark, const std::string& fraction,
                          char separator) {
  std::string text;
  for (int v = 0; v < clip.height; ++v)
    for (int u = 0; u < clip.width; ++u) {
      const auto whole = static_cast<int>(clip.value(0, u, v));
      const char* quote = separator == ',' ? "\"" : "";
      text += fmt::format(
          "{0}{1}{2}{0}{3}", quote,
          whole < 1000 ? std::to_string(whole) : fmt::format("{}{}{:03}", whole / 1000, mark, whole % 1000),
          fraction, u + 1 < clip.width ? separator : '\n');
    }
  return text;
}

TEST(TextFrames, CountsWithAnyThousandsSeparatorAreReadWhole) {
  const Scratch scratch;
  std::mt19937 random(2);
  for (const std::string mark : {",", ".", " ", "'", "\xA0", "\u202F"})
    for (const char separator : {';', '\t', ','})
      for (const bool with_fraction : {false, true}) {
        const unsigned base = 900 + random() % 20000, step = 1 + random() % 90;
        const Clip clip{6, 4, 1,
                        [&](int, int u, int v) { return base + step * (u + 6 * v) + 0.5 * with_fraction; }};
        const std::string text = grouped_frame(clip, mark,
                                               !with_fraction ? ""
                                               : mark == "."  ? ",5"
                                                              : ".5",
                                               separator);
        EXPECT_TRUE(starts_like(*open_recording_file(scratch.write("a", text), {.holds_counts = true}), clip))
            << text;
        EXPECT_TRUE(holds(scratch.write("a", "Units = Counts\n" + text), clip)) << text;
      }
}

TEST(TextFrames, ThreeDecimalsAreSettledByOtherNumbersOrByTheCaseOrElseDoubted) {
  const Scratch scratch;
  const auto first_value = [&](const std::string& text, std::optional<bool> holds_counts,
                               std::size_t doubts) {
    const auto recording = open_recording_file(scratch.write("a", text), {.holds_counts = holds_counts});
    EXPECT_EQ(recording->contents().warnings.size(), doubts) << text;
    return read_frame(*recording, 0)[0];
  };
  const std::string open = "21,125;21,250\n21,375;21,500\n";
  EXPECT_EQ(first_value(open, false, 0), 21.125);
  EXPECT_EQ(first_value(open, true, 1), 21125);
  EXPECT_EQ(first_value(open, {}, 1), 21.125);
  EXPECT_EQ(first_value("21,125;21,25\n21,375;21,5\n", true, 0), 21.125);
  EXPECT_EQ(first_value("293.125;293.250\n293.375;293.500\n", {}, 0), 293.125);
  EXPECT_EQ(first_value("21.125,21.250\n21.375,21.500\n", {}, 0), 21.125);
  EXPECT_EQ(first_value("1.012;987\n1.100;990\n", {}, 0), 1012);
  EXPECT_EQ(first_value("4,021;4,021.5\n4,022;4,023\n", {}, 0), 4021);
}

TEST(TextFrames, ASeparatorThatAlsoGroupsThousandsIsRefused) {
  const Scratch scratch;
  for (const char* text : {"4,021,4,122,4,123\n4,024,4,125,4,126\n", "4 021 4 122\n4 024 4 125\n"})
    EXPECT_TRUE(refuses([&] { open_recording_file(scratch.write("a", text)); }, {"a:1", "thousands"}));
}

}  // namespace
}  // namespace htc3d::test
