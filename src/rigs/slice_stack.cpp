#include "rigs/slice_stack.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "htc3d/core/error.h"
#include "infrared/recording.h"

namespace htc3d::rigs {
namespace {

constexpr double least_area = 12;  ///< pixels
constexpr double pore_share = 0.1;
constexpr std::size_t most_openings = 2000;

/// The part of each slice that is used, with the channels dark.
class Slices {
 public:
  Slices(Recording& recording, const StackSettings& settings)
      : box(settings.box.value_or(Box{0, 0, recording.size().width, recording.size().height})),
        sign(settings.light_channels ? -1 : 1),
        first(settings.first.value_or(0)),
        last(settings.last.value_or(static_cast<int>(recording.count()) - 1)),
        recording_(recording),
        pixels_(pixels_in(box, recording.size(), settings.origin.of("box"))) {
    if (first > last || last >= recording.count())
      throw InputError(fmt::format(
          "{}: slices {} to {} are not among those from 0 to {}; choose some that are",
          settings.origin.of(settings.last ? "last" : "first"), first, last, recording.count() - 1));
  }

  [[nodiscard]] std::vector<float> read(std::size_t slice) const {
    std::vector<float> whole(recording_.size().pixels()), part(pixels_.size());
    recording_.read(slice, whole);
    for (std::size_t i = 0; i < part.size(); ++i) part[i] = sign * whole[pixels_[i]];
    return part;
  }

  /// The sorted greys of a few slices along the stack.
  [[nodiscard]] std::vector<float> sample() const {
    std::vector<float> greys;
    const std::size_t stride = pixels_.size() / 200'000 + 1;
    for (std::size_t slice = first; slice <= last; slice += (last - first) / 5 + 1) {
      const std::vector<float> image = read(slice);
      for (std::size_t i = 0; i < image.size(); i += stride)
        if (std::isfinite(image[i])) greys.push_back(image[i]);
    }
    std::sort(greys.begin(), greys.end());
    return greys;
  }

  Box box;
  float sign;
  std::size_t first, last;

 private:
  Recording& recording_;
  std::vector<std::size_t> pixels_;
};

struct Greys {
  double air = 0, metal = 0;
  bool only_two = false;

  [[nodiscard]] double halfway() const { return (air + metal) / 2; }
};

/// The medians on either side of their own midpoint. Blur moves neither them nor the wall at that level.
Greys find_greys(const std::vector<float>& sorted) {
  if (sorted.empty()) return {};
  const std::size_t tail = sorted.size() / 5000;
  Greys greys{sorted[tail], sorted[sorted.size() - 1 - tail],
              std::upper_bound(sorted.begin(), sorted.end(), sorted.front()) ==
                  std::lower_bound(sorted.begin(), sorted.end(), sorted.back())};
  for (int iteration = 0; iteration < 50; ++iteration) {
    const std::size_t dark = std::lower_bound(sorted.begin(), sorted.end(), greys.halfway()) - sorted.begin();
    greys.air = sorted[dark / 2];
    greys.metal = sorted[(dark + sorted.size()) / 2];
  }
  return greys;
}

struct Opening {
  Contour contour;
  Section section;
};

/// Largest first.
std::vector<Opening> find_openings(const Slices& slices, std::size_t slice, double level) {
  std::vector<Opening> openings;
  for (Contour& contour : trace_contours(slices.read(slice), {slices.box.width, slices.box.height}, level)) {
    for (std::complex<double>& point : contour) point += std::complex<double>(slices.box.u, slices.box.v);
    if (const Section section = measure_section(contour); section.area >= least_area)
      openings.push_back({std::move(contour), section});
  }
  std::sort(openings.begin(), openings.end(),
            [](const Opening& a, const Opening& b) { return a.section.area > b.section.area; });
  return openings;
}

struct Track {
  ChannelOutlines outlines;
  Section latest;
  double area_sum = 0;

  [[nodiscard]] double area() const { return area_sum / static_cast<double>(outlines.slices.size()); }
  [[nodiscard]] double radius() const { return std::sqrt(area() / std::numbers::pi); }
};

/// The nearest track that the opening can continue, if any.
Track* find_track(std::vector<Track>& tracks, const Section& section, std::size_t slice) {
  Track* nearest = nullptr;
  double least = INFINITY;
  for (Track& track : tracks) {
    const double distance = std::norm(section.centroid - track.latest.centroid);
    const double growth = section.area / track.area();
    if (distance < std::min(least, std::max(section.area, track.area()) / std::numbers::pi) &&
        track.outlines.slices.back() != slice && growth > pore_share && growth < 1 / pore_share) {
      nearest = &track;
      least = distance;
    }
  }
  return nearest;
}

/// Without the pores, in rows from the top left.
std::vector<ChannelOutlines> select_channels(std::vector<Track> tracks) {
  const double usual = std::max_element(tracks.begin(), tracks.end(), [](const Track& a, const Track& b) {
                         return a.area_sum < b.area_sum;
                       })->area();
  std::erase_if(tracks, [&](const Track& track) { return track.area() < pore_share * usual; });
  std::sort(tracks.begin(), tracks.end(), [](const Track& a, const Track& b) {
    return a.latest.centroid.imag() < b.latest.centroid.imag();
  });
  for (auto row = tracks.begin(); row != tracks.end();) {
    const double bottom = row->latest.centroid.imag() + row->radius();
    const auto end = std::find_if(row, tracks.end(),
                                  [&](const Track& track) { return track.latest.centroid.imag() > bottom; });
    std::sort(row, end, [](const Track& a, const Track& b) {
      return a.latest.centroid.real() < b.latest.centroid.real();
    });
    row = end;
  }
  std::vector<ChannelOutlines> channels;
  channels.reserve(tracks.size());
  for (Track& track : tracks) channels.push_back(std::move(track.outlines));
  return channels;
}

}  // namespace

SliceStack trace_channels(const StackSettings& settings, Warnings& warnings) {
  const std::unique_ptr<Recording> recording = open_recording(settings.images, warnings, settings.reading);
  const Slices slices(*recording, settings);
  const Greys greys = find_greys(slices.sample());
  const double level = settings.threshold ? slices.sign * *settings.threshold : greys.halfway();
  const auto refusal = [&](std::string_view cause) {
    return InputError(fmt::format("{}: at the grey {:.6g}, {} shows {}; check threshold, channels and box",
                                  settings.origin.of("images"), slices.sign * level, settings.images.string(),
                                  cause));
  };

  std::vector<Track> tracks;
  double largest = 0;
  for (std::size_t slice = slices.first; slice <= slices.last; ++slice)
    for (const Opening& opening : find_openings(slices, slice, level)) {
      Track* track = find_track(tracks, opening.section, slice);
      largest = std::max(largest, track != nullptr ? track->area() : 0);
      if (track == nullptr && opening.section.area < pore_share * pore_share * largest) continue;
      if (track == nullptr) track = &tracks.emplace_back();
      if (tracks.size() > most_openings) throw refusal(fmt::format("over {} openings", most_openings));
      track->outlines.slices.push_back(slice);
      track->outlines.contours.push_back(
          smooth_contour(opening.contour, settings.smoothing.value_or(greys.only_two ? 2 : 1)));
      track->latest = opening.section;
      track->area_sum += opening.section.area;
    }
  if (tracks.empty()) throw refusal("no channel with metal all round it");

  SliceStack stack{.channels = select_channels(std::move(tracks)),
                   .slices = slices.last - slices.first + 1,
                   .threshold = slices.sign * level,
                   .size = recording->size(),
                   .middle = (slices.first + slices.last) / 2,
                   .middle_image = std::vector<float>(recording->size().pixels()),
                   .files = recording->files()};
  recording->read(stack.middle, stack.middle_image);
  if (greys.only_two)
    warnings.push_back(
        settings.images.string() +
        " has only two greys, which place the wall to half a pixel. For fine roughness, export "
        "the slices before thresholding.");
  else if (greys.metal - greys.air < 8 * image_noise(slices.read(stack.middle)))
    warnings.push_back(
        settings.images.string() +
        " is so noisy that noise adds to the perimeter and the roughness. Filter the slices, or "
        "raise smoothing.");
  return stack;
}

}  // namespace htc3d::rigs
