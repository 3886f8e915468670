#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/diagnostics.h"
#include "infrared/image.h"

namespace htc3d {

inline constexpr std::uint64_t most_frame_pixels = 1 << 25;
inline constexpr std::size_t most_frames = 1'000'000;

/// Frames as a file stores them, read one at a time and in any order. Each format has a subclass, which
/// refuses on opening a file that does not hold all that it claims.
class Recording {
 public:
  Recording(const Recording&) = delete;
  Recording& operator=(const Recording&) = delete;
  virtual ~Recording() = default;

  [[nodiscard]] FrameSize size() const { return contents_.size; }
  [[nodiscard]] std::size_t count() const { return contents_.count; }
  /// Each frame's time in s from any origin; empty if unknown.
  [[nodiscard]] const std::vector<double>& stamps() const { return contents_.stamps; }
  /// The largest value that can be recorded, if there is one.
  [[nodiscard]] std::optional<float> saturation() const { return contents_.saturation; }
  [[nodiscard]] const std::vector<std::filesystem::path>& files() const { return contents_.files; }

  /// Fills `values`, one for each pixel.
  void read(std::size_t frame, std::span<float> values);

 protected:
  Recording() = default;

  /// What a subclass finds out on opening, without reading any pixels.
  struct Contents {
    FrameSize size;
    std::size_t count = 0;
    std::vector<double> stamps;
    std::optional<float> saturation;
    std::vector<std::filesystem::path> files;
  };
  Contents contents_;

 private:
  virtual void read_frame(std::size_t frame, std::span<float> values) = 0;
};

/// One file of any known format, told by its content.
std::unique_ptr<Recording> open_recording_file(const std::filesystem::path& file);

/// One file, or the files that match a name with *, end to end in natural order.
std::unique_ptr<Recording> open_recording(const std::filesystem::path& frames, Warnings& warnings);

/// For readers: refuses a size or a count that is zero or beyond the limits, before anything is allocated.
void check_recording_limits(std::uint64_t width, std::uint64_t height, std::uint64_t count,
                            const std::string& name);

}  // namespace htc3d
