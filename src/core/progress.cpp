#include "core/progress.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iostream>

#include "core/launcher.h"

namespace htc3d {

std::optional<std::string> time_left(double elapsed_seconds, double share_done) {
  if (!(share_done >= 1e-3 && share_done < 1)) return std::nullopt;
  const long seconds = std::max(1L, std::lround(elapsed_seconds * (1 - share_done) / share_done));
  if (seconds < 60) return fmt::format("about {} s left", seconds);
  if (seconds < 3600) return fmt::format("about {} min {} s left", seconds / 60, seconds % 60);
  return fmt::format("about {} h {} min left", seconds / 3600, seconds / 60 % 60);
}

Progress::Progress(bool shown) : stream_(&std::cerr) {
  if (shown) style_ = standard_error_reaches_terminal() ? Style::bar : Style::lines;
}

Progress::Progress(Style style, std::ostream& stream) : style_(style), stream_(&stream) {}

Progress::~Progress() { finish(); }

void Progress::stage(std::string_view text) {
  finish();
  stage_start_ = std::chrono::steady_clock::now();
  if (style_ != Style::silent) *stream_ << fmt::format("{}\n", text) << std::flush;
}

void Progress::iteration(int number, double residual_kelvin, double share_done) {
  if (style_ == Style::silent) return;
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - stage_start_;
  std::string text = fmt::format("iteration {}, residual {:.4g} K", number, residual_kelvin);
  if (const auto left = time_left(elapsed.count(), share_done)) text += ", " + *left;
  if (style_ == Style::lines) {
    *stream_ << fmt::format("  {}\n", text) << std::flush;
    return;
  }
  constexpr int cells = 16;  // so that the longest line fits 80 columns
  const int filled = share_done > 0 ? static_cast<int>(cells * std::min(share_done, 1.0)) : 0;
  *stream_ << fmt::format("\r[{:-<{}}] {}\033[K", std::string(filled, '#'), cells, text) << std::flush;
  line_open_ = true;
}

void Progress::finish() {
  if (line_open_) *stream_ << '\n' << std::flush;
  line_open_ = false;
}

}  // namespace htc3d
