#include <fmt/core.h>

#include <cmath>
#include <utility>

#include "core/numeral.h"
#include "core/text.h"
#include "infrared/byte_source.h"
#include "infrared/formats.h"
#include "infrared/text_rows.h"

namespace htc3d {
namespace {

constexpr std::size_t npos = std::string_view::npos;
constexpr std::size_t longest_line = 1 << 20;

bool is_wide(std::string_view first_bytes) { return first_bytes.substr(0, 64).find('\0') != npos; }

/// The first bytes as text, or nothing if they are not text.
std::string decoded_head(std::string_view first_bytes) {
  try {
    return decode_text(first_bytes.substr(0, first_bytes.size() & ~std::size_t{is_wide(first_bytes)}), "");
  } catch (const InputError&) {
    return "";
  }
}

/// Seconds from "12.5", "15:23:45.5", "3:23:45.5 PM" or, with the day of the year, "054:15:23:45.5". A date
/// before the clock is passed over.
std::optional<double> parse_clock(std::string_view text) {
  const bool morning = text.ends_with("am"), afternoon = text.ends_with("pm");
  if (morning || afternoon) text = trimmed(text.substr(0, text.size() - 2));
  text.remove_prefix(text.find_last_of(" t") + 1);
  double seconds = afternoon ? 12 * 3600 : 0;
  for (const double unit : {1, 60, 3600, 86400}) {
    const std::size_t colon = text.rfind(':');
    const std::optional<double> part = parse_numeral(text.substr(colon + 1));
    if (!part) return {};
    seconds += unit * (unit == 3600 && (morning || afternoon) ? std::fmod(*part, 12) : *part);
    if (colon == npos) return seconds;
    text = text.substr(0, colon);
  }
  return {};
}

/// In the words of `camera.values`, from ResearchIR's "Temperature (C)". Empty if it is none of the usual.
std::string unit_named(std::string_view text) {
  if (text.find("count") != npos) return "counts";
  if (text.find("radian") != npos) return "radiance";
  if (text.ends_with("c)") || text.ends_with("celsius")) return "degC";
  if (text.ends_with("k)") || text.ends_with("kelvin")) return "K";
  return text.ends_with("f)") || text.ends_with("fahrenheit") ? "degF" : "";
}

/// Frames follow each other in one file with anything but a row between them.
class TextRecording final : public Recording {
 public:
  explicit TextRecording(const std::filesystem::path& file) : source_(file_bytes(file)) {
    if (is_wide(source_->take_up_to(0, 64))) source_ = memory_bytes(read_text(file), file);
    const std::uint64_t start = source_->take_up_to(0, 3) == "\xEF\xBB\xBF" ? 3 : 0;
    contents_.files = {file};
    std::optional<TextRows> layout;
    // A longer head is needed only where rows are very long.
    for (std::size_t length = 1 << 15; !layout && length <= longest_line; length *= 2) {
      const std::string head = whole_lines(start, length);
      const bool is_enough = start + length >= source_->size() || length == longest_line ||
                             std::count(head.begin(), head.end(), head.ends_with('\r') ? '\r' : '\n') > 12;
      if (is_enough) layout = detect_text_rows(head);
    }
    if (!layout)
      throw InputError(name() + ": it has no rows of numbers; export a line for each row of pixels");
    rows_ = *layout;
    try {
      find_frames(start);
    } catch (const Damage& damage) {
      contents_.note_damage(damage);
    }
    check_recording_limits(size().width, size().height, count(), name());
    carry_past_midnight(contents_.stamps);
  }

 private:
  struct Frame {
    std::uint64_t offset = 0, length = 0;
    std::size_t line = 0, rows = 0;
  };

  [[nodiscard]] const std::string& name() const { return source_->name(); }

  /// About `length` bytes from `offset` on, up to the end of a line.
  std::string whole_lines(std::uint64_t offset, std::size_t length) {
    std::string text = source_->take_up_to(offset, length);
    if (offset + text.size() == source_->size()) return text;
    text.resize(text.find_last_of("\r\n", text.find_last_not_of('\r')) + 1);
    return text;
  }

  void find_frames(std::uint64_t offset) {
    Frame frame;
    for (std::size_t number = 1; offset < source_->size();) {
      const std::string text = whole_lines(offset, longest_line);
      if (text.empty()) throw Damage(name(), count(), fmt::format("line {} does not end", number));
      for (std::string_view rest = text; !rest.empty(); ++number) {
        const std::uint64_t start = offset + (text.size() - rest.size());
        const std::string_view line = take_line(rest);
        const bool is_row = rows_.is_row(line);
        // A label such as "Frame 2" starts a frame too.
        if (!is_row || (rows_.labelled && lower_case(line.substr(0, 6)) == "frame ")) close(frame);
        if (!is_row) {
          note_setting(line);
          continue;
        }
        if (frame.rows++ == 0) frame = {start, 0, number, 1};
        frame.length = start + line.size() - frame.offset;
        if (start + line.size() == source_->size() && rows_.is_cut_off(line))
          throw Damage(name(), count(), fmt::format("it ends within line {}", number));
      }
      offset += text.size();
    }
    close(frame);
  }

  void close(Frame& frame) {
    if (frame.rows == 0) return;
    const std::size_t height = frame.rows - (rows_.headed ? 1 : 0);
    // A file with an empty line after each row would pass for a film of many frames.
    if (count() > 0 && size().height == 1)
      throw InputError(fmt::format(
          "{}:{}: the frame above ends after one row, at an empty line or one of text; remove such "
          "lines from within a frame",
          name(), frame.line));
    if (count() > 0 && height != static_cast<std::size_t>(size().height))
      throw Damage(
          name(), count(),
          fmt::format("{} rows from line {} on, where frame 0 has {}", height, frame.line, size().height));
    check_recording_limits(rows_.width, height, count() + 1, name());
    if (rows_.width * height > frame.length + 1)
      throw Damage(name(), count(), fmt::format("the rows from line {} on differ in length", frame.line));
    contents_.size = {static_cast<int>(rows_.width), static_cast<int>(height)};
    if (time_) contents_.stamps.push_back(*time_);
    time_.reset();
    frames_.push_back(std::exchange(frame, {}));
    ++contents_.count;
  }

  /// A line such as "Time = 054:15:23:45.5", which a spreadsheet may have padded with separators.
  void note_setting(std::string_view line) {
    const std::size_t equals = line.find('=');
    if (equals == npos) return;
    const std::string key = lower_case(trimmed(line.substr(0, equals)));
    const std::string value =
        lower_case(trimmed(line.substr(equals + 1, line.find_last_not_of(",;\t ") - equals)));
    if (key == "time") time_ = parse_clock(value);
    if (key == "units") contents_.unit = unit_named(value);
  }

  void read_frame(std::size_t index, std::span<float> values) override {
    const Frame& frame = frames_[index];
    const std::string text = source_->take(frame.offset, frame.length);
    std::string_view rest = text;
    std::size_t line = frame.line;
    if (rows_.headed) {
      take_line(rest);
      ++line;
    }
    for (int v = 0; v < size().height; ++v)
      if (const auto fault = rows_.read(take_line(rest), values.subspan(size().index(0, v), rows_.width)))
        throw InputError(fmt::format("{}:{}: {}; export the frame again", name(), line + v, *fault));
  }

  std::shared_ptr<ByteSource> source_;
  TextRows rows_;
  std::vector<Frame> frames_;
  std::optional<double> time_;  ///< of the frame that comes next
};

}  // namespace

bool is_researchir_text(std::string_view first_bytes) {
  const std::string head = "\n" + lower_case(decoded_head(first_bytes.substr(0, 2048)));
  const auto has = [&](std::string_view start) { return head.find(start) != npos; };
  return has("\nframenumber =") || (has("\nfilename =") && has("\nunits ="));
}

bool is_text_matrix(std::string_view first_bytes) {
  return detect_text_rows(decoded_head(first_bytes)).has_value();
}

std::unique_ptr<Recording> open_text_frames(const std::filesystem::path& file, const RecordingOptions&) {
  return std::make_unique<TextRecording>(file);
}

}  // namespace htc3d
