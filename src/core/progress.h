#pragma once

#include <chrono>
#include <iosfwd>
#include <optional>
#include <string>
#include <string_view>

namespace htc3d {

/// Tells the user how a long job is going.
class Progress {
 public:
  enum class Style { silent, lines, bar };

  /// Silent.
  Progress() = default;
  /// On standard error if `shown`, as on the root rank: a bar for a terminal, and plain lines for a log.
  explicit Progress(bool shown);
  Progress(Style style, std::ostream& stream);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  /// Announces the next part of the work. The time left is reckoned from here.
  void stage(std::string_view text);

  /// `share_done` is that of the current stage, from 0 to 1.
  void iteration(int number, double residual_kelvin, double share_done);

  /// Ends the bar's line, so that other text can follow. `stage` and the destructor do so too.
  void finish();

 private:
  Style style_ = Style::silent;
  std::ostream* stream_ = nullptr;
  std::chrono::steady_clock::time_point stage_start_ = std::chrono::steady_clock::now();
  bool line_open_ = false;
};

/// "about 2 min 30 s left", if the rest goes at the same pace; nothing while that cannot be told.
std::optional<std::string> time_left(double elapsed_seconds, double share_done);

}  // namespace htc3d
