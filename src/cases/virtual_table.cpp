#include "cases/virtual_table.h"

#include <fmt/format.h>

#include <numbers>

#include "infrared/recording.h"

namespace htc3d {
namespace {

std::optional<int> read_integer(const Key& key, int least, int most) {
  return key ? std::optional(key.integer(least, most)) : std::nullopt;
}

std::optional<Vector3> read_point(const Key& key) {
  if (!key) return std::nullopt;
  const std::vector<Key> items = key.items({"x", "y", "z"});
  Vector3 point;
  for (std::size_t axis = 0; axis < 3; ++axis)
    point[axis] = items[axis].quantity(measure::length, range::any);
  return point;
}

std::optional<FrameSize> read_size(const Key& key) {
  if (!key) return std::nullopt;
  const std::vector<Key> items = key.items({"width", "height"});
  const FrameSize size{items[0].integer(16, 100'000), items[1].integer(16, 100'000)};
  if (size.pixels() > most_frame_pixels)
    throw key.refusal(
        fmt::format("a frame may have at most {} pixels; give a smaller size", most_frame_pixels));
  return size;
}

template <class Read>
std::optional<std::array<double, 2>> read_span(const Key& key, const std::vector<std::string>& names,
                                               const Read& read) {
  if (!key) return std::nullopt;
  const std::vector<Key> items = key.items(names);
  const std::array span{read(items[0]), read(items[1])};
  if (span[0] >= span[1]) throw key.refusal("the range is empty; give the lower value first");
  return span;
}

FilmFlaws read_flaws(const Key& table) {
  const auto kelvin = [&](const char* key_name) {
    return table[key_name]
        .optional_quantity(measure::temperature_difference, {0, 20, "from 0 to 20 K"})
        .value_or(0);
  };
  return {
      .pattern = kelvin("pattern"),
      .reflection = kelvin("reflection"),
      .shake = table["shake"].optional_quantity(measure::pixels, {0, 12, "from 0 to 12 pixels"}).value_or(0),
      .flakes = read_integer(table["flakes"], 0, 1000).value_or(0),
      .dead_pixels = read_integer(table["dead_pixels"], 0, 100'000).value_or(0),
      .spoiled_lines = read_integer(table["spoiled_lines"], 0, 100).value_or(0),
      .frozen = read_span(table["frozen"], {"from", "to"},
                          [](const Key& item) { return item.quantity(measure::time, range::any); }),
      .range = read_span(table["range"], {"lowest", "highest"},
                         [](const Key& item) { return item.temperature(); })};
}

}  // namespace

VirtualCamera read_virtual_camera(const Key& table, Warnings& warnings) {
  constexpr double pi = std::numbers::pi;
  constexpr Range any_turn{-2.0001 * pi, 2.0001 * pi, "from -360 to 360 deg"};
  VirtualCamera camera{
      .size = read_size(table["size"]),
      .placement = {.tilt = table["tilt"].optional_quantity(measure::angle,
                                                            {0, 0.4999 * pi, "from 0 to below 90 deg"}),
                    .azimuth = table["azimuth"].optional_quantity(measure::angle, any_turn),
                    .distance = table["distance"].optional_quantity(measure::length, range::positive),
                    .position = read_point(table["position"]),
                    .target = read_point(table["target"]),
                    .roll = table["roll"].optional_quantity(measure::angle, any_turn)},
      .mark_count = read_integer(table["mark_count"], 6, 200),
      .frames_before = read_integer(table["frames_before"], 1, 10'000),
      .flaws = read_flaws(table)};
  camera.noise = table["noise"]
                     .optional_quantity(measure::temperature_difference, {0, 10, "from 0 to 10 K"})
                     .value_or(camera.noise);
  camera.mark_error = table["mark_error"]
                          .optional_quantity(measure::pixels, {0, 20, "from 0 to 20 pixels"})
                          .value_or(camera.mark_error);
  camera.seed = read_integer(table["seed"], 0, 1'000'000'000).value_or(camera.seed);

  const Placement& placement = camera.placement;
  if (const double far = placement.position ? norm(*placement.position) : placement.distance.value_or(0);
      far >= 20)
    warnings.push_back(
        fmt::format("{}: {:g} m is unlikely. If the numbers are in mm, write them with that unit.",
                    table[placement.position ? "position" : "distance"].place(), far));
  return camera;
}

}  // namespace htc3d
