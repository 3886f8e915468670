#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "core/input/byte_source.h"
#include "core/numeral.h"
#include "core/text.h"
#include "infrared/formats/formats.h"
#include "infrared/formats/text_rows.h"
#include "infrared/formats/value_coding.h"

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

/// Frames follow each other in one file with anything but a row between them.
class TextRecording final : public Recording {
 public:
  TextRecording(const std::filesystem::path& file, std::optional<bool> holds_counts)
      : source_(file_bytes(file)) {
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
    holds_counts_ = contents_.unit.empty() ? holds_counts : std::optional(contents_.unit == "counts");
    check_thousands();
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
    if (stated_width_.value_or(rows_.width) != static_cast<double>(rows_.width) ||
        stated_height_.value_or(height) != static_cast<double>(height))
      throw Damage(name(), count(),
                   fmt::format("it has {} x {} values from line {} on, where its header says {:g} x {:g}",
                               rows_.width, height, frame.line, stated_width_.value_or(rows_.width),
                               stated_height_.value_or(height)));
    check_recording_limits(rows_.width, height, count() + 1, name());
    if (rows_.width * height > frame.length + 1)
      throw Damage(name(), count(), fmt::format("the rows from line {} on differ in length", frame.line));
    contents_.size = {static_cast<int>(rows_.width), static_cast<int>(height)};
    if (time_) contents_.stamps.push_back(*time_);
    time_.reset();
    frames_.push_back(std::exchange(frame, {}));
    ++contents_.count;
  }

  /// A line such as "Time = 054:15:23:45.5" or "Unit;K", which a spreadsheet may have padded with separators.
  void note_setting(std::string_view line) {
    const auto bare = [](std::string_view text) {
      constexpr std::string_view padding = "#%\",;\t ";
      text.remove_prefix(std::min(text.find_first_not_of(padding), text.size()));
      return trimmed(text.substr(0, text.find_last_not_of(padding) + 1));
    };
    const std::size_t end = line.find_first_of("=:;,\t");
    if (end == npos) return;
    const std::string key = lower_case(bare(line.substr(0, end)));
    const std::string_view value = bare(line.substr(end + 1));
    if (key == "time" && line[end] == '=') time_ = parse_clock(lower_case(value));
    // IRBIS gives the time of day in whole seconds only, and this from the start of the recording.
    if (const std::optional<double> milliseconds = parse_numeral(value); milliseconds && key == "ms")
      time_ = *milliseconds / 1000;
    if (key == "imagewidth") stated_width_ = parse_numeral(value);
    if (key == "imageheight") stated_height_ = parse_numeral(value);
    for (const std::string_view usual :
         {"units", "unit", "tempunit", "temperature unit", "temperature units"})
      if (key == usual) note_unit(frame_unit(value.substr(0, value.find_first_of(";,\t"))));
  }

  void note_unit(const std::string& unit) {
    if (count() > 0 && unit != contents_.unit)
      throw InputError(fmt::format(
          "{}: frame {} differs in its unit from frame 0; export all frames in one unit", name(), count()));
    contents_.unit = unit;
  }

  /// Without the row that numbers the columns.
  std::string rows_of(const Frame& frame) {
    std::string text = source_->take(frame.offset, frame.length);
    std::string_view rest = text;
    if (rows_.headed) take_line(rest);
    return text.erase(0, text.size() - rest.size());
  }

  void check_thousands() {
    const std::string rows = rows_of(frames_[0]);
    if (rows_.splits_numbers(rows))
      throw InputError(fmt::format(
          "{}:{}: every second cell has three digits, as if \"{}\" also stood within the numbers; export it "
          "without thousands separators, or with semicolons between the cells",
          name(), frames_[0].line, rows_.separator));
    if (holds_counts_ == false || !contents_.unit.empty()) return;
    const Grouping grouping = rows_.grouping(rows);
    if (grouping.mark == 0 || grouping.certain) return;
    contents_.warnings.push_back(fmt::format(
        holds_counts_
            ? fmt::runtime(
                  "{0}: in numbers such as 4{1}021, \"{1}\" is taken to separate thousands, since "
                  "they are counts. If it is a decimal mark, export another number of decimals than three.")
            : fmt::runtime("{0}: in numbers such as 4{1}021, \"{1}\" is taken as the decimal mark. It could "
                           "separate thousands, and is taken so in a case with values = \"counts\"."),
        name(), grouping.mark));
  }

  void read_frame(std::size_t index, std::span<float> values) override {
    const std::string text = rows_of(frames_[index]);
    const Grouping grouping = holds_counts_ == false ? Grouping() : rows_.grouping(text);
    const char mark = grouping.certain || holds_counts_ == true ? grouping.mark : '\0';
    const std::size_t line = frames_[index].line + (rows_.headed ? 1 : 0);
    std::string_view rest = text;
    for (int v = 0; v < size().height; ++v)
      if (const auto fault =
              rows_.read(take_line(rest), values.subspan(size().index(0, v), rows_.width), mark))
        throw InputError(fmt::format("{}:{}: {}; export the frame again", name(), line + v, *fault));
  }

  std::shared_ptr<ByteSource> source_;
  TextRows rows_;
  std::vector<Frame> frames_;
  std::optional<double> time_;  ///< of the frame that comes next
  std::optional<double> stated_width_, stated_height_;
  std::optional<bool> holds_counts_;
};

}  // namespace

bool is_researchir_text(std::string_view first_bytes) {
  const std::string head = "\n" + lower_case(decoded_head(first_bytes.substr(0, 2048)));
  const auto has = [&](std::string_view start) { return head.find(start) != npos; };
  return has("\nframenumber =") || (has("\nfilename =") && has("\nunits ="));
}

bool is_irbis_text(std::string_view first_bytes) {
  const std::string head = lower_case(decoded_head(first_bytes.substr(0, 2048)));
  return head.starts_with("[settings]") && head.find("\nimagewidth") != npos;
}

bool is_text_matrix(std::string_view first_bytes) {
  return detect_text_rows(decoded_head(first_bytes)).has_value();
}

std::unique_ptr<Recording> open_text_frames(const std::filesystem::path& file,
                                            const RecordingOptions& options) {
  return std::make_unique<TextRecording>(file, options.holds_counts);
}

}  // namespace htc3d
