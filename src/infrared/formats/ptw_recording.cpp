#include <fmt/format.h>

#include <cmath>

#include "infrared/formats/formats.h"
#include "infrared/formats/raw_stack.h"

namespace htc3d {
namespace {

using namespace std::string_view_literals;

/// Offsets in the main header.
namespace main_field {
constexpr std::size_t header_bytes = 11, frame_header_bytes = 15, frame_words = 19, frames = 27, camera = 44;
constexpr std::size_t width = 377, height = 379, period = 403, end = 411;
}  // namespace main_field

/// Offsets in a frame's header.
namespace frame_field {
constexpr std::size_t minute = 80, hour = 81, hundredths = 82, second = 83;
constexpr std::size_t milliseconds = 160, microseconds = 161, microseconds_of_day = 301, end = 309;
}  // namespace frame_field

double time_of_day(const HeaderBytes& header) {
  const auto byte = [&](std::size_t offset) { return header.at<std::uint8_t>(offset); };
  return 3600.0 * byte(frame_field::hour) + 60.0 * byte(frame_field::minute) + byte(frame_field::second) +
         1e-2 * byte(frame_field::hundredths) + 1e-3 * byte(frame_field::milliseconds) +
         1e-6 * header.at<std::uint16_t>(frame_field::microseconds);
}

bool rises(const std::vector<double>& stamps) {
  return std::adjacent_find(stamps.begin(), stamps.end(), std::greater_equal()) == stamps.end();
}

/// Every version has the clock. Newer ones count microseconds as well, which serves if the clock is not set.
std::vector<double> read_stamps(const RawStack& stack, std::size_t count) {
  std::vector<double> clock(count), counter(count);
  for (std::size_t frame = 0; frame < count; ++frame) {
    const HeaderBytes header{
        stack.source->take(stack.start + frame * stack.frame_bytes(),
                           std::min<std::uint64_t>(stack.frame_header, frame_field::end))};
    clock[frame] = time_of_day(header);
    counter[frame] = 1e-6 * static_cast<double>(header.at<std::uint64_t>(frame_field::microseconds_of_day));
  }
  carry_past_midnight(clock);
  carry_past_midnight(counter);
  return !rises(clock) && rises(counter) ? counter : clock;
}

}  // namespace

bool is_ptw(std::string_view first_bytes) { return first_bytes.starts_with("CED\0"sv); }

std::unique_ptr<Recording> open_ptw(const std::filesystem::path& file, const RecordingOptions&) {
  const std::shared_ptr<ByteSource> source = file_bytes(file);
  const HeaderBytes header{source->take(0, main_field::end)};
  const RawStack stack{.source = source,
                       .width = header.at<std::uint16_t>(main_field::width),
                       .height = header.at<std::uint16_t>(main_field::height),
                       .count = header.at<std::uint32_t>(main_field::frames),
                       .start = header.at<std::uint32_t>(main_field::header_bytes),
                       .frame_header = header.at<std::uint32_t>(main_field::frame_header_bytes)};
  if (stack.start < main_field::end) throw Damage(file, fmt::format("a header of {} bytes", stack.start));
  Recording::Contents contents = stack.contents();

  // The size of a frame is stated twice, which shows a damaged width or height.
  const std::uint64_t stated = 2ULL * header.at<std::uint32_t>(main_field::frame_words);
  const bool fills_file = stack.start + stack.count * stack.frame_bytes() == source->size();
  if (stated != 0 && stated != stack.frame_bytes() && !fills_file)
    throw Damage(file, fmt::format("its frames of {} bytes do not fit {} x {} pixels of 16 bits", stated,
                                   stack.width, stack.height));

  contents.stamps = read_stamps(stack, contents.count);
  if (const float period = header.at<float>(main_field::period); period > 0 && std::isfinite(period))
    contents.header_rate = 1.0 / period;
  contents.camera = header.text(main_field::camera, 20);
  return open_raw_stack(stack, std::move(contents));
}

}  // namespace htc3d
