#include "rigs/slices.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "core/larger.h"

namespace htc3d::rigs {
namespace {

using std::numbers::pi;

void measure_roughness(const std::vector<Contour>& contours, ChannelShape& shape) {
  double length = 0, first = 0, second = 0, third = 0, fourth = 0;
  std::array<std::complex<double>, 2> lobes;
  for (std::size_t slice = 0; slice < contours.size(); ++slice) {
    const std::vector<WallHeight> heights = heights_above_ellipse(contours[slice]);
    for (std::size_t i = 0; i < heights.size(); ++i) {
      const auto [z, weight] = heights[i];
      length += weight;
      first += weight * std::abs(z);
      second += weight * z * z;
      third += weight * z * z * z;
      fourth += weight * z * z * z * z;
      std::complex<double> turn = contours[slice][i] - shape.sections[slice].centroid;
      turn /= std::sqrt(std::norm(turn));
      lobes[0] += weight * z * turn * turn * turn;
      lobes[1] += weight * z * turn * turn * turn * turn;
    }
  }
  shape.ra = first / length;
  shape.rq = std::sqrt(second / length);
  shape.skewness = third / length / std::pow(shape.rq, 3);
  shape.kurtosis = fourth / length / std::pow(shape.rq, 4);
  shape.lobed_share = 2 * (std::norm(lobes[0]) + std::norm(lobes[1])) / (second * length);
}

/// The mean section in metres, with its wall moved along its normal.
Section in_metres(const ChannelShape& shape, const ScanScale& scale) {
  const double perimeter = shape.perimeter * scale.voxel, move = scale.wall.offset;
  return {shape.area * scale.voxel * scale.voxel + perimeter * move + pi * move * move,
          perimeter + 2 * pi * move};
}

void add_size(const Section& section, Figures& figures) {
  figures.add("area", section.area);
  figures.add("perimeter", section.perimeter);
  figures.add("hydraulic_diameter", 4 * section.area / section.perimeter);
}

}  // namespace

ChannelShape measure_channel(const std::vector<Contour>& contours) {
  ChannelShape shape;
  const auto count = static_cast<double>(contours.size());
  double diameter = 0;
  for (const Contour& contour : contours) {
    const Section& section = shape.sections.emplace_back(measure_section(contour));
    shape.area += section.area / count;
    shape.perimeter += section.perimeter / count;
    shape.circularity += 4 * pi * section.area / (section.perimeter * section.perimeter) / count;
    shape.axis += section.centroid / count;
    diameter += 4 * section.area / section.perimeter / count;
  }
  double scatter = 0, nearest = INFINITY, farthest = 0;
  for (const Section& section : shape.sections) {
    shape.concentricity += std::abs(section.centroid - shape.axis) / count;
    scatter += std::pow(4 * section.area / section.perimeter - diameter, 2);
  }
  shape.diameter_spread = std::sqrt(scatter / (count - 1));
  for (const Contour& contour : contours)
    for (const std::complex<double> point : contour) {
      nearest = std::min(nearest, std::norm(point - shape.axis));
      farthest = larger(farthest, std::norm(point - shape.axis));
    }
  shape.runout = std::sqrt(farthest) - std::sqrt(nearest);
  measure_roughness(contours, shape);
  return shape;
}

Figures reduce_channel(const ChannelShape& shape, const ScanScale& scale) {
  Figures figures;
  add_size(in_metres(shape, scale), figures);
  figures.add("diameter_spread", shape.diameter_spread * scale.voxel);
  figures.add("circularity", shape.circularity);
  figures.add("concentricity", shape.concentricity * scale.voxel);
  figures.add("runout", shape.runout * scale.voxel);
  figures.add("Ra", shape.ra * scale.voxel);
  figures.add("Rq", shape.rq * scale.voxel);
  figures.add("Rsk", shape.skewness);
  figures.add("Rku", shape.kurtosis);
  figures.add("centre_u", shape.axis.real());
  figures.add("centre_v", shape.axis.imag());
  figures.add("slices", static_cast<double>(shape.sections.size()));
  return figures;
}

Figures reduce_channels(const std::vector<ChannelShape>& shapes, const ScanScale& scale) {
  Section total;
  for (const ChannelShape& shape : shapes) {
    const Section section = in_metres(shape, scale);
    total.area += section.area;
    total.perimeter += section.perimeter;
  }
  Figures figures;
  figures.add("channels", static_cast<double>(shapes.size()));
  add_size(total, figures);
  return figures;
}

Warnings channel_doubts(const ChannelShape& shape, std::size_t slices) {
  Warnings doubts;
  if (shape.sections.size() < slices)
    doubts.push_back(fmt::format(
        "it is missing from {} of the {} slices, where it is blocked, or open to the edge or a neighbour. "
        "Look at those slices, or set first and last.",
        slices - shape.sections.size(), slices));
  if (const double diameter = 4 * shape.area / shape.perimeter; diameter < 15)
    doubts.push_back(fmt::format(
        "it is only {:.0f} voxels wide, too few to show its roughness. Scan it more finely.", diameter));
  if (std::isnan(shape.ra) || (shape.lobed_share > 0.5 && shape.rq > 0.2))
    doubts.emplace_back(
        "it is not elliptical, so Ra and Rq measure its shape rather than its roughness. Use `htc3d "
        "roughness` on a height map of each wall.");
  return doubts;
}

}  // namespace htc3d::rigs
