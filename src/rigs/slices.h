#pragma once

#include <complex>
#include <vector>

#include "core/diagnostics.h"
#include "rigs/contour.h"
#include "rigs/figures.h"

// The shape of a printed channel, from its outline in CT slices (Wildgoose 2023).

namespace htc3d::rigs {

/// In pixels.
struct ChannelShape {
  std::vector<Section> sections;
  double area = 0, perimeter = 0;  ///< means over the slices
  double circularity = 0;          ///< the mean of 4 pi A / p^2
  double diameter_spread = 0;      ///< the standard deviation of 4 A / p among the slices
  std::complex<double> axis;       ///< the mean centroid
  double concentricity = 0;        ///< the mean distance of the centroids from the axis
  double runout = 0;               ///< the wall's greatest distance from the axis, less its least
  /// About each slice's own ellipse, with peaks into the channel; NaN if no ellipse fits.
  double ra = 0, rq = 0, skewness = 0, kurtosis = 0;
  /// The share of rq^2 that is three or four lobes, the same in all slices: corners rather than roughness.
  double lobed_share = 0;
};

ChannelShape measure_channel(const std::vector<Contour>& contours);

struct ScanScale {
  double voxel = 0;  ///< m
  Bias wall;         ///< its offset moves every wall into the metal, in m
};

/// One channel's figures, in metres. The hydraulic diameter is that of the mean area and perimeter.
Figures reduce_channel(const ChannelShape& shape, const ScanScale& scale);

/// The area and perimeter of all channels together, and their hydraulic diameter: what a coupon needs.
Figures reduce_channels(const std::vector<ChannelShape>& shapes, const ScanScale& scale);

Warnings channel_doubts(const ChannelShape& shape, std::size_t slices);

}  // namespace htc3d::rigs
