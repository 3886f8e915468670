#pragma once

#include <complex>
#include <span>
#include <vector>

#include "infrared/image.h"

namespace htc3d::rigs {

/// A closed outline, with each point as u + i v in pixels.
using Contour = std::vector<std::complex<double>>;

/// The outlines of the regions below `level` that lie wholly within the image, by marching squares. Each has
/// a positive area. Islands within them are ignored, and NaN counts as above the level.
std::vector<Contour> trace_contours(std::span<const float> image, FrameSize size, double level);

/// A traced outline with points half a pixel apart, and without the steps and the blur that pixels leave.
/// Waves longer than 10 `width` keep over 99 % of their height. A width of 0 changes nothing but the spacing.
Contour smooth_contour(const Contour& contour, double width);

struct Section {
  double area = 0, perimeter = 0;
  std::complex<double> centroid;
};

Section measure_section(const Contour& contour);

/// A piece of wall against the ellipse that fits its outline.
struct WallHeight {
  double height = 0;  ///< the shortest distance, positive into the channel, with a mean of 0
  double length = 0;  ///< along the ellipse
};

/// One for each point. The ellipse is the conic of least algebraic error; nothing if that is no ellipse.
std::vector<WallHeight> heights_above_ellipse(const Contour& contour);

}  // namespace htc3d::rigs
