#include "jobs/experiment/camera_pose.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "camera/placement.h"
#include "camera/search/camera_search.h"
#include "core/files.h"
#include "htc3d/core/error.h"
#include "infrared/change_image.h"

namespace htc3d {
namespace {

using Verdict = SearchResult::Verdict;

/// The film's change over a part of the test, given as shares of its length.
Raster searched_image(const Film& film, double from, double to, const Communicator& communicator) {
  const double end = film.settings().end.value_or(film.times().back());
  Raster image{film.width(), film.height()};
  image.values = communicator.agree([&] { return change_image(film, from * end, to * end); });
  return image;
}

/// The roughness shows best while heat has not yet spread far.
Raster early_image(const Film& film, const Communicator& communicator) {
  return searched_image(film, 0.05, 0.6, communicator);
}

/// As with marks, a mirror is assumed only where the case leaves that open and nothing else fits.
SearchResult search_both_ways(const CameraSearch& search, const CameraSettings& settings, const Film& film,
                              const Communicator& communicator) {
  check_lens(settings);
  Lens lens{lens_of(settings, film.width(), film.height()), !settings.focal_length,
            settings.mirrored.value_or(false)};
  // Any usual lens will do to start from.
  if (lens.fits_focal_length)
    lens.camera.focal_u = lens.camera.focal_v = 4 * std::hypot(film.width(), film.height());
  const SearchResult first = search.search(lens, communicator);
  if (first.verdict == Verdict::found || settings.mirrored) return first;
  lens.mirrored = true;
  const SearchResult second = search.search(lens, communicator);
  return second.verdict == Verdict::found && second.best.leads(first.best) ? second : first;
}

Pose search_pose(const Film& film, const CameraSettings& settings, const RayCaster& caster,
                 const Communicator& communicator, Warnings& warnings) {
  const auto refusal = [&](const std::string& cause) {
    return InputError(
        fmt::format("{}: missing, and the roughness cannot place the camera: {} Otherwise give marks.",
                    settings.origin.of("marks"), cause));
  };
  const std::string check_mesh = "Check that mesh.wetted names the filmed side.";
  const Relief relief(caster);
  if (!relief.is_plate())
    throw refusal("the wetted surface does not face one way, as a plate does. " + check_mesh);
  if (relief.is_flat()) throw refusal("the wetted surface is flat. " + check_mesh);
  const CameraSearch search(relief, early_image(film, communicator));
  if (!search.has_image())
    throw refusal("too few pixels warm or cool after the start. Check the start and the region.");
  const auto [verdict, best, rival] = search_both_ways(search, settings, film, communicator);
  if (verdict == Verdict::ambiguous)
    throw refusal(fmt::format(
        "it fits the film in more than one way, with scores of {:.2f} and {:.2f}, as a periodic or symmetric "
        "surface does, or one with few elements in view. Check that the mesh is that of the filmed plate.",
        best.score(), rival.score()));
  if (verdict == Verdict::no_match)
    throw refusal(
        fmt::format("no view of the mesh resembles the film; the best scores {:.2f}. Check that the mesh is "
                    "that of the filmed plate{}{}, and that the camera is within 45 deg of its normal.",
                    best.score(), settings.focal_length ? ", the focal length" : "",
                    settings.mirrored ? ", `mirrored`" : ""));

  // A film that shakes is steadied onto its last frame, so that is the one to match if it shows the
  // roughness.
  const bool free = !settings.focal_length;
  const CameraSearch late(relief, searched_image(film, 0.97, 1, communicator));
  const Resemblance at_end = late.refine(best.camera, 0, free);
  const PlacedCamera found =
      at_end.convinces() ? late.polish(at_end.camera, free) : search.polish(best.camera, free);
  if (!(found.doubt < 1))
    warnings.push_back(
        fmt::format("{}: missing, and the roughness places the camera only to {:.1f} pixels, as it has few "
                    "sharp edges. Look at "
                    "the overlay of htc3d check, and give marks if you can pick them better.",
                    settings.origin.of("marks"), found.doubt));
  if (is_mirrored(found.camera) && !settings.mirrored)
    warnings.push_back(fmt::format(
        "{}: the film shows the plate mirrored, and it was fitted so. If the camera looks through a mirror "
        "or "
        "flips its image, set mirrored = true. If not, check that the mesh is not the plate's mirror image.",
        settings.origin.table));
  return {.camera = found.camera,
          .method = Pose::Method::roughness,
          .match = RoughnessMatch{best.correlation, best.score(), rival.score(), found.doubt}};
}

void set_optics(View& view, const CameraSettings& settings) {
  view.optics = {view.pose.camera, view.film.width(), view.film.height(), settings.blur.value_or(0),
                 settings.max_angle.value_or(default_max_angle)};
  view.open = {!settings.focal_length, !settings.distortion, !settings.blur};
}

}  // namespace

void place_view(View& view, const CameraSettings& settings, double unit, const RayCaster& caster,
                const Communicator& communicator, Warnings& warnings) {
  if (settings.marks.empty()) {
    constexpr std::size_t count = 16;
    view.pose = search_pose(view.film, settings, caster, communicator, warnings);
    set_optics(view, settings);
    view.marks = spread_marks(caster, view.optics, count);
    view.pose.errors.resize(view.marks.size());
    return;
  }
  Warnings doubts;
  communicator.agree([&] {
    view.marks = read_marks(settings.marks, unit);
    view.pose =
        fit_pose(view.marks, settings, view.film.width(), view.film.height(), caster.wetted(), doubts);
  });
  for (const std::string& doubt : doubts) warnings.push_back(settings.origin.of("marks") + ": " + doubt);
  set_optics(view, settings);
}

void place_again(View& view, const View& earlier, const CameraSettings& settings, const Surface& wetted) {
  Warnings repeated;
  view.marks = earlier.marks;
  view.pose = settings.marks.empty() && !settings.focal_length
                  ? earlier.pose
                  : fit_pose(view.marks, settings, view.film.width(), view.film.height(), wetted, repeated);
  set_optics(view, settings);
}

void judge_marks(View& view, const CameraSettings& settings, const RayCaster& caster,
                 const Communicator& communicator, Warnings& warnings) {
  if (settings.marks.empty()) return;
  const Relief relief(caster);
  if (!relief.is_plate() || relief.is_flat()) return;
  const CameraSearch search(relief, early_image(view.film, communicator));
  if (!search.has_image()) return;
  const Resemblance marked = search.refine(view.pose.camera, 0, false);
  view.pose.match = RoughnessMatch{marked.correlation};
  if (marked.convinces()) return;
  const SearchResult result = search_both_ways(search, settings, view.film, communicator);
  if (result.verdict != Verdict::found || !result.best.leads(marked)) return;
  warnings.push_back(fmt::format(
      "{}: the marks put the plate {:.0f} pixels from where its roughness shows in the film: their view has "
      "a "
      "correlation of {:.2f}, and another one of {:.2f}. Check that each row pairs a point with its own "
      "pixel, "
      "as corners are easily entered half a turn round. Or leave the marks out, and the roughness places the "
      "camera.",
      settings.origin.of("marks"), search.distance(result.best.camera, view.pose.camera), marked.correlation,
      result.best.correlation));
  if (search.differ(result.best.camera, view.pose.camera)) view.pose.match->refutation = warnings.back();
}

std::string found_marks_name(std::size_t camera) {
  return camera == 0 ? "found-marks.csv" : fmt::format("found-marks-{}.csv", camera);
}

std::vector<std::string> with_found_marks(std::vector<std::string> names, std::span<const Case> runs) {
  std::size_t camera = 0;
  for (const Case& a_case : runs)
    for (const ViewSettings& view : a_case.views) {
      if (view.camera.marks.empty()) names.push_back(found_marks_name(camera));
      ++camera;
    }
  return names;
}

void write_found_marks(const std::filesystem::path& folder, const std::vector<View>& views, double unit,
                       std::size_t first_camera) {
  for (std::size_t camera = 0; camera < views.size(); ++camera)
    if (views[camera].pose.method == Pose::Method::roughness)
      write_file(folder / found_marks_name(first_camera + camera), format_marks(views[camera].marks, unit));
}

}  // namespace htc3d
