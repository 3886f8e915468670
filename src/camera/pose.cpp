#include "camera/pose.h"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "camera/marks.h"
#include "camera/resection.h"
#include "htc3d/core/error.h"

namespace htc3d {
namespace {

constexpr double least_noise = 0.3;  // pixels: marks are seldom picked better, however well a few of them fit
constexpr double significance =
    12;  // a further parameter must lower the squared errors by this many variances
constexpr double loosest_focal_length = 0.15;  // relative standard deviation
constexpr double largest_amplification = 10;   // of the marks' noise, anywhere on the surface in view

/// Whether the surface turns its outside to `eye`. A closed surface shows equal solid angles of its two
/// sides, and counts as doing so.
bool faces(const Surface& surface, const Vector3& eye) {
  double outside = 0, inside = 0;
  for (const Triangle& triangle : surface.triangles) {
    const Vector3 &a = surface.nodes[triangle[0]], &b = surface.nodes[triangle[1]],
                  &c = surface.nodes[triangle[2]];
    const Vector3 sight = eye - (1.0 / 3) * (a + b + c);
    const double angle = dot(cross(b - a, c - a), sight) / (dot(sight, sight) * norm(sight));
    (angle > 0 ? outside : inside) += std::abs(angle);
  }
  return outside > 0.8 * inside;
}

class PoseFitter {
 public:
  PoseFitter(const std::vector<Mark>& marks, const CameraSettings& settings, int width, int height,
             const Surface& wetted, Warnings& warnings)
      : marks_(marks),
        settings_(settings),
        width_(width),
        height_(height),
        wetted_(wetted),
        warnings_(warnings),
        file_(settings.marks.string()),
        resection_(marks),
        surface_(spread_of(wetted.nodes)) {}

  Pose fit() {
    if (settings_.focal_length) return finish(with_square_pixels(), Pose::Method::known_focal_length);
    check_general_position(marks_, file_);
    if (surface_is_flat() && marks_lie_in_surface_plane())
      return finish(on_flat_plate(), Pose::Method::homography);
    if (marks_show_relief()) return finish(from_relief(), Pose::Method::dlt);
    return finish(from_perspective(), Pose::Method::homography);
  }

 private:
  [[nodiscard]] std::string mirror_advice() const {
    return settings_.mirrored
               ? fmt::format(" Check {}, and that u counts columns from the left and v rows from the top.",
                             settings_.origin.of("mirrored"))
               : "";
  }

  [[nodiscard]] bool surface_is_flat() const { return surface_.extents[2] < flat_relief * surface_.radius(); }

  [[nodiscard]] bool marks_lie_in_surface_plane() const {
    return std::all_of(marks_.begin(), marks_.end(), [&](const Mark& mark) {
      return std::abs(dot(mark.point - surface_.centre, surface_.axes[2])) <
             5 * flat_relief * surface_.radius();
    });
  }

  /// Whether the marks stand a pixel or more out of their plane.
  [[nodiscard]] bool marks_show_relief() const {
    return resection_.points().extents[2] * resection_.pixels().radius() > resection_.points().radius();
  }

  [[nodiscard]] int redundancy(const Freedom& freedom) const {
    return 2 * marks_.size() - freedom.parameters();
  }

  /// The variance of a mark's u or v.
  [[nodiscard]] double variance(const CameraFit& fit) const {
    return std::max(fit.cost / std::max(redundancy(fit.freedom), 1), least_noise * least_noise);
  }

  [[nodiscard]] bool fixes_focal_length(const CameraFit& fit) const {
    return resection_.focal_length_deviation(fit) * std::sqrt(variance(fit)) < loosest_focal_length;
  }

  /// The best-fitting cameras on the outer side of the surface, best first. A mirrored image is assumed only
  /// if the settings say so, or leave it open and it fits clearly better.
  [[nodiscard]] std::vector<CameraFit> outer_minima() const {
    const Camera lens = lens_of(settings_, width_, height_);
    const auto search = [&](bool mirrored) {
      std::vector<CameraFit> fits = resection_.search(lens, mirrored);
      std::erase_if(fits, [&](const CameraFit& fit) { return !faces(wetted_, fit.camera.centre); });
      return fits;
    };
    if (settings_.mirrored) return search(*settings_.mirrored);
    std::vector<CameraFit> direct = search(false);
    const double good_enough = marks_.size();
    if (!direct.empty() && direct[0].cost < good_enough) return direct;
    std::vector<CameraFit> mirrored = search(true);
    return direct.empty() || (!mirrored.empty() && 4 * mirrored[0].cost < direct[0].cost) ? mirrored : direct;
  }

  CameraFit with_square_pixels() {
    const std::vector<CameraFit> fits = outer_minima();
    if (fits.empty())
      throw InputError(
          fmt::format("{}: no camera on the outer side of the wetted surface sees the marks so. Check that "
                      "each row pairs a "
                      "point with its own pixel, and that the right surface is named as wetted.{}",
                      file_, mirror_advice()));
    if (!surface_is_flat()) warn_of_rival(fits);
    return fits[0];
  }

  /// From afar, a plane looks the same when it is tilted the opposite way. Relief on it does not.
  void warn_of_rival(const std::vector<CameraFit>& fits) {
    const auto sight = [&](const CameraFit& fit) { return normalised(fit.camera.centre - surface_.centre); };
    for (const CameraFit& rival : fits) {
      if (rival.cost > fits[0].cost + 6 * variance(fits[0])) return;
      const double degrees =
          std::acos(std::min(dot(sight(rival), sight(fits[0])), 1.0)) * 180 / std::numbers::pi;
      if (degrees < 5) continue;
      warnings_.push_back(fmt::format(
          "{}: two views {:.0f} degrees apart fit the marks about equally well, so the camera may be in the "
          "wrong one. Add marks at other heights, such as the tops of roughness elements.",
          file_, degrees));
      return;
    }
  }

  /// Fits more of the lens's parameters only while that lowers the marks' errors significantly. With shallow
  /// relief, all eleven of the DLT would follow the noise.
  CameraFit from_relief() {
    if (marks_.size() < 6)
      throw InputError(
          fmt::format("{}: too few marks: {}, where at least 6 are needed if they are not in one plane. Add "
                      "marks, or give {}.",
                      file_, marks_.size(), settings_.origin.of("focal_length")));
    CameraFit best = with_square_pixels();
    const bool shift = !settings_.principal_point;
    for (const Freedom& freedom : {Freedom{true, true}, Freedom{true, false, shift},
                                   Freedom{true, true, shift}, Freedom{true, true, shift, true}})
      best = better_of(best, resection_.refine(best.camera, freedom));
    if (shift) best = better_of(best, resection_.refine(resection_.dlt(), {true, true, true, true}));
    return best;
  }

  [[nodiscard]] CameraFit better_of(const CameraFit& plain, const CameraFit& rich) const {
    const int added = rich.freedom.parameters() - plain.freedom.parameters();
    const bool demanded = plain.cost - rich.cost > significance * std::max(added, 1) * variance(rich);
    return demanded && faces(wetted_, rich.camera.centre) ? rich : plain;
  }

  CameraFit from_perspective() {
    const CameraFit fit = with_square_pixels();
    if (fixes_focal_length(fit)) return fit;
    throw InputError(fmt::format(
        "{}: the marks lie in one plane but the wetted surface {}, and they show too little perspective, or "
        "fit "
        "too badly ({:.2g} pixels RMS), to fix the camera. Give {} in pixels, or add marks at other heights.",
        file_, surface_is_flat() ? "lies in another" : "is not flat", std::sqrt(fit.cost / marks_.size()),
        settings_.origin.of("focal_length")));
  }

  /// The camera's distance comes from the marks' perspective if they show enough of it. Otherwise the camera
  /// is put straight above the plate.
  [[nodiscard]] CameraFit on_flat_plate() const {
    Vector3 above = surface_.centre + 20 * surface_.radius() * surface_.axes[2];
    if (!faces(wetted_, above)) above = 2 * surface_.centre - above;
    const CameraFit face_on = resection_.homography(surface_, above);
    if (!std::isfinite(face_on.cost))
      throw InputError(fmt::format(
          "{}: no view of a flat plate shows the marks in this order. Check that each row pairs a point with "
          "its own pixel.",
          file_));
    const std::vector<CameraFit> fits = outer_minima();
    if (fits.empty() || !fixes_focal_length(fits[0]) ||
        fits[0].cost - face_on.cost > significance * variance(face_on))
      return face_on;
    return resection_.homography(surface_, fits[0].camera.centre);
  }

  [[nodiscard]] bool in_image(const ImagePoint& pixel) const {
    return pixel.u >= -1 && pixel.u <= width_ && pixel.v >= -1 && pixel.v <= height_;
  }

  void check_errors(const std::vector<double>& errors, double cost) {
    const auto worst = std::max_element(errors.begin(), errors.end());
    const double rms = std::sqrt(cost / marks_.size());
    const std::string message = fmt::format(
        "{} is {:.1f} pixels from where the camera puts it, and all marks {:.1f} RMS. Check its x, y, z, u "
        "and v{}.",
        mark_name(marks_, worst - errors.begin()), *worst, rms,
        settings_.focal_length ? ", and the focal length" : "");
    if (rms > 0.1 * resection_.pixels().radius())
      throw InputError(fmt::format("{}: no camera fits the marks: {}{}", file_, message, mirror_advice()));
    if (*worst > mark_tolerance(width_, height_)) warnings_.push_back(fmt::format("{}: {}", file_, message));
  }

  void warn_of_extrapolation(const CameraFit& fit) {
    std::vector<Vector3> in_view;
    for (std::size_t i = 0; i < wetted_.corner_count; i += 1 + wetted_.corner_count / 500)
      if (dot(wetted_.nodes[i] - fit.camera.centre, fit.camera.axes[2]) > 0 &&
          in_image(project(fit.camera, wetted_.nodes[i])))
        in_view.push_back(wetted_.nodes[i]);
    const double amplification = resection_.image_deviation(fit, in_view);
    if (amplification > largest_amplification)
      warnings_.push_back(
          fmt::format("{}: the marks hold the camera loosely: an error of one pixel in them moves parts of "
                      "the plate by {:.0f} "
                      "pixels. Spread marks over the whole image, and over the heights of the surface.",
                      file_, amplification));
  }

  Pose finish(const CameraFit& fit, Pose::Method method) {
    Pose pose{fit.camera, method, resection_.errors(fit.camera)};
    if (settings_.mirrored && *settings_.mirrored != is_mirrored(fit.camera))
      throw InputError(fmt::format("{}: the marks show the plate {}mirrored.{}", file_,
                                   *settings_.mirrored ? "not " : "", mirror_advice()));
    check_errors(pose.errors, fit.cost);
    if (is_mirrored(fit.camera) && !settings_.mirrored)
      warnings_.push_back(fmt::format(
          "{}: the marks show the plate mirrored, and it was fitted so. If the camera looks through a mirror "
          "or flips its image, set mirrored = true. If not, check that u counts columns from the left and v "
          "rows from the top.",
          file_));
    const auto outside =
        std::find_if(marks_.begin(), marks_.end(), [&](const Mark& m) { return !in_image(m.pixel); });
    if (outside != marks_.end())
      warnings_.push_back(
          fmt::format("{}: {} lies outside the image of {} x {} pixels. Check that the marks were picked in "
                      "this recording.",
                      file_, mark_name(marks_, outside - marks_.begin()), width_, height_));
    compare_with_surface(marks_, wetted_, file_, warnings_);
    warn_of_extrapolation(fit);
    return pose;
  }

  const std::vector<Mark>& marks_;
  const CameraSettings& settings_;
  int width_, height_;
  const Surface& wetted_;
  Warnings& warnings_;
  std::string file_;
  Resection resection_;
  Spread surface_;
};

}  // namespace

void check_lens(const CameraSettings& settings) {
  if (settings.focal_length && !(*settings.focal_length > 0 && std::isfinite(*settings.focal_length)))
    throw InputError(
        fmt::format("{}: must be a positive number of pixels.", settings.origin.of("focal_length")));
  if (!settings.focal_length && settings.distortion && settings.distortion != std::array<double, 2>{})
    throw InputError(
        fmt::format("{}: k1 and k2 have a meaning only with a focal length. Give focal_length too.",
                    settings.origin.of("distortion")));
}

Camera lens_of(const CameraSettings& settings, int width, int height) {
  return {
      .focal_u = settings.focal_length.value_or(0),
      .focal_v = settings.focal_length.value_or(0),
      .principal_point = settings.principal_point.value_or(ImagePoint{(width - 1) / 2.0, (height - 1) / 2.0}),
      .distortion = settings.distortion.value_or(std::array<double, 2>{})};
}

Pose fit_pose(const std::vector<Mark>& marks, const CameraSettings& settings, int width, int height,
              const Surface& wetted, Warnings& warnings) {
  check_lens(settings);
  if (wetted.triangles.empty()) throw InputError("The wetted surface has no faces. Name a group that has.");
  check_marks(marks, settings.marks.string());
  return PoseFitter(marks, settings, width, height, wetted, warnings).fit();
}

}  // namespace htc3d
