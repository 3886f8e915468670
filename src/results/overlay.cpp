#include "results/overlay.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "core/units.h"
#include "drawing/picture.h"

namespace htc3d {
namespace {

using Align = Picture::Align;
using Point = Picture::Point;

constexpr int left_margin = 70, top_margin = 40, bottom_margin = 56, side_panel = 290, bar_height = 260;
constexpr double grid_opacity = 0.3;
constexpr Colour mark_colour{255, 40, 40}, no_value{128, 128, 128};

struct Tint {
  PixelState state;
  std::string_view label;
  Colour colour;
  double opacity;
};

// Hues that the colour map lacks.
constexpr std::array tints{Tint{PixelState::outside_region, "outside the region", {110, 110, 110}, 0.75},
                           Tint{PixelState::flash, "flash", {255, 200, 210}, 0.9},
                           Tint{PixelState::dead, "dead", black, 1},
                           Tint{PixelState::saturated, "saturated", {255, 0, 255}, 1},
                           Tint{PixelState::absurd, "absurd", {255, 130, 0}, 1},
                           Tint{PixelState::blemish, "blemish", {200, 0, 0}, 1},
                           Tint{PixelState::line, "spoiled line", {120, 60, 20}, 1},
                           Tint{PixelState::moved, "lost to motion", {200, 200, 200}, 1}};

PixelState state_of(const Overlay& overlay, std::size_t pixel) {
  return overlay.pixels.empty() ? PixelState::good : overlay.pixels[pixel];
}

/// The range of the colours in K, from the pixels in use, less a few outliers.
std::array<double, 2> colour_range(const Overlay& overlay) {
  std::vector<float> values;
  for (const bool only_good : {true, false}) {
    for (std::size_t i = 0; i < overlay.frame.size(); ++i)
      if (std::isfinite(overlay.frame[i]) && (!only_good || state_of(overlay, i) == PixelState::good))
        values.push_back(overlay.frame[i]);
    if (!values.empty()) break;
  }
  if (values.empty()) return {zero_celsius, zero_celsius + 1};
  std::sort(values.begin(), values.end());
  const double low = values[values.size() / 500], high = values[values.size() - 1 - values.size() / 500];
  const double padding = std::max(0.0, std::max(0.1, 1e-5 * std::abs(high)) - (high - low)) / 2;
  return {low - padding, high + padding};
}

/// Where an image point lies on the enlarged frame.
Point enlarged(const ImagePoint& point, int zoom) {
  return {(point.u + 0.5) * zoom - 0.5, (point.v + 0.5) * zoom - 0.5};
}

void draw_pixels(Picture& picture, const Overlay& overlay, int zoom, const std::array<double, 2>& range) {
  for (int v = 0; v < overlay.height; ++v)
    for (int u = 0; u < overlay.width; ++u) {
      const std::size_t pixel = static_cast<std::size_t>(v) * overlay.width + u;
      const float kelvin = overlay.frame[pixel];
      Colour colour =
          std::isfinite(kelvin) ? colour_map((kelvin - range[0]) / (range[1] - range[0])) : no_value;
      for (const Tint& tint : tints)
        if (tint.state == state_of(overlay, pixel)) colour = mix(colour, tint.colour, tint.opacity);
      picture.fill(u * zoom, v * zoom, zoom, zoom, colour);
    }
}

void draw_edges(Picture& picture, const Overlay& overlay, int zoom) {
  // As one layer, so that a fine mesh veils the frame and never hides it.
  Picture layer(picture.width(), picture.height(), black);
  for (const auto& [from, to] : overlay.edges)
    layer.line(enlarged(from, zoom), enlarged(to, zoom), white, 0.8);
  for (int y = 0; y < picture.height(); ++y)
    for (int x = 0; x < picture.width(); ++x) picture.paint(x, y, white, 0.5 * layer.at(x, y).red / 255);
}

void draw_given_mark(Picture& picture, Point centre) {
  picture.ring(centre, 7, white, 3.5);
  picture.ring(centre, 7, mark_colour, 2);
}

void draw_reprojection(Picture& picture, Point centre) {
  picture.cross(centre, 4, white, 3.5);
  picture.cross(centre, 4, black, 1.5);
}

void draw_marks(Picture& picture, const Overlay& overlay, int zoom) {
  for (std::size_t i = 0; i < overlay.marks.size(); ++i) {
    const Point given = enlarged(overlay.marks[i].given, zoom),
                fitted = enlarged(overlay.marks[i].reprojected, zoom);
    picture.line(given, fitted, mark_colour, 1.5);
    draw_given_mark(picture, given);
    draw_reprojection(picture, fitted);

    // The number stays on the frame even where its mark lies at the edge or beyond.
    const std::string number = std::to_string(i + 1);
    const int width = picture.text_width(number) + 4, height = 16;
    const double x = given.x + 10 + width < picture.width() ? given.x + 10 : given.x - 10 - width;
    const auto left = static_cast<int>(std::fmax(0, std::fmin(x, picture.width() - width)));
    const auto top = static_cast<int>(std::fmax(0, std::fmin(given.y - 20, picture.height() - height)));
    picture.fill(left, top, width, height, white);
    picture.text({left + 2.0, top + height / 2.0}, number, black);
  }
}

void draw_axes(Picture& picture, const Overlay& overlay, int zoom) {
  const int width = overlay.width * zoom, height = overlay.height * zoom;
  const double bottom = top_margin + height;
  for (const double u : axis_ticks(0, overlay.width - 1, std::min(width / 70, overlay.width - 1))) {
    const double x = std::round(left_margin + enlarged({u, 0}, zoom).x);
    picture.line({x, bottom}, {x, bottom + 5}, black);
    if (overlay.as_stored) picture.line({x, top_margin}, {x, bottom}, white, 1, grid_opacity);
    picture.text({x, bottom + 17}, fmt::format("{:g}", u), black, Align::centre);
  }
  for (const double v : axis_ticks(0, overlay.height - 1, std::min(height / 60, overlay.height - 1))) {
    const double y = std::round(top_margin + enlarged({0, v}, zoom).y);
    picture.line({left_margin - 6, y}, {left_margin - 1, y}, black);
    if (overlay.as_stored)
      picture.line({left_margin, y}, {left_margin + width - 1.0, y}, white, 1, grid_opacity);
    picture.text({left_margin - 10, y}, fmt::format("{:g}", v), black, Align::right);
  }
  picture.text({left_margin + width / 2.0, bottom + 40}, "u (pixels)", black, Align::centre);
  picture.text({8, top_margin + height / 2.0}, "v", black);
}

void draw_colour_bar(Picture& picture, int left, const std::array<double, 2>& range, bool as_stored) {
  constexpr int width = 22;
  for (int row = 0; row < bar_height; ++row)
    picture.fill(left, top_margin + row, width, 1, colour_map(1 - row / (bar_height - 1.0)));
  const double zero = as_stored ? 0 : zero_celsius;
  const double low = range[0] - zero, high = range[1] - zero, right = left + width;
  for (const double tick : axis_ticks(low, high, 8)) {
    const double y = std::round(top_margin + (bar_height - 1) * (high - tick) / (high - low));
    picture.line({right, y}, {right + 4, y}, black);
    picture.text({right + 9, y}, fmt::format("{:g}{}", tick, as_stored ? "" : " °C"), black);
  }
}

void draw_legend(Picture& picture, int left, const Overlay& overlay) {
  int y = top_margin + bar_height + 10;
  const auto add_row = [&](const std::string& label) {
    y += 26;
    picture.text({left + 31.0, 1.0 * y}, label, black);
    return Point{left + 10.0, 1.0 * y};
  };
  const auto swatch = [&](Colour colour) { picture.fill(left, y - 8, 21, 17, colour); };
  draw_given_mark(picture, add_row("mark, as given"));
  draw_reprojection(picture, add_row("mark, by the fitted camera"));
  const Point edge = add_row("mesh edge");
  swatch(colour_map(0.4));
  picture.line({edge.x - 10, edge.y + 6}, {edge.x + 10, edge.y - 6}, white);
  for (const Tint& tint : tints)
    if (const auto count = std::count(overlay.pixels.begin(), overlay.pixels.end(), tint.state); count > 0) {
      add_row(fmt::format("{}: {} px", tint.label, count));
      swatch(mix(colour_map(0.5), tint.colour, tint.opacity));
    }
}

/// The curved edges of the wetted surface that the camera sees, each in two pieces.
std::vector<std::array<ImagePoint, 2>> visible_edges(const RayCaster& caster, const Camera& camera) {
  const Surface& surface = caster.wetted();
  constexpr std::array<std::array<double, 2>, 3> near_edges{{{0.48, 0.04}, {0.48, 0.48}, {0.04, 0.48}}};
  std::vector<std::array<ImagePoint, 2>> edges;
  std::vector<bool> drawn(surface.nodes.size());
  for (std::uint32_t index = 0; index < surface.triangles.size(); ++index)
    for (std::size_t edge = 0; edge < near_edges.size(); ++edge) {
      const Triangle& triangle = surface.triangles[index];
      const NodeIndex middle = triangle[3 + edge];
      if (drawn[middle] || caster.view_cosine(camera, {index, near_edges[edge][0], near_edges[edge][1]}) == 0)
        continue;
      drawn[middle] = true;
      for (const NodeIndex end : {triangle[edge], triangle[(edge + 1) % 3]})
        edges.push_back({project(camera, surface.nodes[end]), project(camera, surface.nodes[middle])});
    }
  return edges;
}

}  // namespace

std::vector<Overlay> make_overlays(const std::vector<View>& views, const Observations& observations,
                                   const RayCaster& caster, double end, std::size_t first_camera) {
  std::vector<Overlay> overlays;
  for (std::size_t index = 0; index < views.size(); ++index) {
    const View& view = views[index];
    const Camera& camera = (observations.empty() ? view.optics : observations[index].optics).camera;
    Overlay& overlay = overlays.emplace_back(Overlay{
        fmt::format("Camera {} at {:g} s", first_camera + index, end), view.optics.width, view.optics.height,
        view.survey.last_frame, view.survey.pixels, visible_edges(caster, camera)});
    for (const Mark& mark : view.marks) overlay.marks.push_back({mark.pixel, project(camera, mark.point)});
  }
  return overlays;
}

void write_overlay(const std::filesystem::path& file, const Overlay& overlay) {
  if (overlay.width < 1 || overlay.height < 1 ||
      overlay.frame.size() != static_cast<std::size_t>(overlay.width) * overlay.height ||
      (!overlay.pixels.empty() && overlay.pixels.size() != overlay.frame.size()))
    throw std::invalid_argument("an overlay needs a value and a state for each pixel");
  const int zoom = std::max(1, 1400 / std::max(overlay.width, overlay.height));
  const std::array<double, 2> range = colour_range(overlay);
  Picture frame(overlay.width * zoom, overlay.height * zoom);
  draw_pixels(frame, overlay, zoom, range);
  draw_edges(frame, overlay, zoom);
  draw_marks(frame, overlay, zoom);

  constexpr int legend_height = 310;
  Picture picture(left_margin + frame.width() + side_panel,
                  top_margin + std::max(frame.height() + bottom_margin, bar_height + legend_height));
  picture.paste(left_margin, top_margin, frame);
  picture.text({left_margin, top_margin / 2.0}, overlay.title, black);
  draw_axes(picture, overlay, zoom);
  const int panel = left_margin + frame.width() + 24;
  draw_colour_bar(picture, panel, range, overlay.as_stored);
  if (!overlay.as_stored) draw_legend(picture, panel, overlay);
  picture.save(file);
}

}  // namespace htc3d
