#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <variant>
#include <vector>

#include "core/diagnostics.h"
#include "core/parallel.h"

namespace htc3d {

/// Pixels [u, u + width) x [v, v + height).
struct Box {
  int u = 0, v = 0, width = 0, height = 0;
};

/// T = A sqrt(S) + B S^1.5 + C S^2 + D ln(S) + T0, with S in counts and T in K.
struct Liebmann {
  double a = 0, b = 0, c = 0, d = 0, t0 = 0;
};

/// What stands between the plate's own radiation and the detector.
struct StrayRadiation {
  double paint_emissivity = 1, paint_reflectivity = 0;
  double window_transmissivity = 1, window_reflectivity = 0;
  double ambient = 0;              ///< K, the room
  std::variant<Box, double> wall;  ///< a flat patch as warm as the duct wall, or the wall's temperature in K
};

/// The pixels to use.
struct Region {
  enum class Shape { whole, box, ellipse, mask };
  Shape shape = Shape::whole;
  Box box;
  std::filesystem::path mask;
};

struct FilmSettings {
  enum class Values { counts, kelvin, celsius };
  std::filesystem::path frames;  ///< a file, or a pattern with *
  Values values = Values::counts;
  std::optional<double> rate;    ///< Hz
  std::variant<int, Box> start;  ///< the start frame, or where the flash shows
  std::optional<Liebmann> liebmann;
  std::optional<StrayRadiation> radiation;
  Region region;
  Origin origin;  ///< of the [[camera]] table
};

/// Why a pixel is left out.
enum class PixelState : std::uint8_t { good, outside_region, flash, dead, saturated, absurd };

/// What one pass over a recording found. Images run row after row from the top left.
struct FilmSurvey {
  std::vector<PixelState> pixels;
  /// Each pixel's mean over the frames before the start, in K; empty if there are none.
  std::vector<float> before_start;
  /// The last frame used, in K.
  std::vector<float> last_frame;
};

/// A recording as surface temperatures, read one frame at a time. Only `survey` communicates.
class Film {
 public:
  /// Opens the recording, checks the settings against it and finds the start frame.
  Film(const FilmSettings& settings, Warnings& warnings);
  Film(Film&&) noexcept;
  Film& operator=(Film&&) noexcept;
  ~Film();

  [[nodiscard]] int width() const;
  [[nodiscard]] int height() const;
  [[nodiscard]] std::size_t start_frame() const;
  /// Each frame's time in s; 0 at the start frame and negative before it.
  [[nodiscard]] const std::vector<double>& times() const;
  [[nodiscard]] std::vector<std::filesystem::path> files() const;

  /// The temperature of the paint in K, corrected for stray radiation; NaN where a value has none.
  void read(std::size_t frame, std::span<float> kelvin) const;

  /// S''(T)/S'(T) of the signal S near this temperature, in 1/K, since a pixel averages S and not T.
  /// It is 0 for a recording of temperatures.
  [[nodiscard]] double signal_curvature(double temperature) const;

  /// Reads the frames up to time `end`, shared among the ranks, and finds the pixels that cannot be used.
  /// `plausible` is the range in K outside which the surface cannot be.
  [[nodiscard]] FilmSurvey survey(double end, std::array<double, 2> plausible,
                                  const Communicator& communicator) const;

 private:
  struct Chain;
  std::unique_ptr<Chain> chain_;
};

}  // namespace htc3d
