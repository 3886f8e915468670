#include "jobs/marking/mark_job.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <numeric>

#include "camera/marks.h"
#include "core/files.h"
#include "core/least_squares.h"
#include "core/output/output.h"
#include "drawing/interactive/page_scripts.h"
#include "drawing/interactive/surface_model.h"
#include "htc3d/core/error.h"
#include "infrared/flash.h"
#include "infrared/region.h"
#include "jobs/marking/frame_choice.h"
#include "mesh/mesh_file.h"

namespace htc3d {
namespace {

using nlohmann::json;

/// What the frames in a page may hold together: 36 frames of 640 x 512, which take about 15 MB.
constexpr std::size_t most_page_pixels = 12'000'000, fewest_page_frames = 6;

/// The result of `read`, or nothing and a warning. The page is where a user mends marks, region and start, so
/// a fault in them must not stand in its way.
template <class Read>
auto unless_faulty(const Read& read, std::string_view consequence, Warnings& warnings) {
  try {
    return std::optional(read());
  } catch (const InputError& error) {
    warnings.push_back(fmt::format("{}, since {}", consequence, error.what()));
    return std::optional<decltype(read())>();
  }
}

std::vector<float> finite_values(std::vector<float> values) {
  std::erase_if(values, [](float value) { return !std::isfinite(value); });
  return values;
}

std::vector<double> frame_means(Recording& recording) {
  std::vector<double> means;
  std::vector<float> values(recording.size().pixels());
  for (std::size_t frame = 0; frame < recording.count(); ++frame) {
    recording.read(frame, values);
    const std::vector<float> known = finite_values(values);
    means.push_back(std::reduce(known.begin(), known.end(), 0.0) / static_cast<double>(known.size()));
  }
  return means;
}

/// The `StoredFrame` of web/film.js. Its levels span all but the outer thousandth of the pixels. They are
/// finer than a screen's, so that the difference of two frames still shows its detail.
json frame_model(Recording& recording, std::size_t frame) {
  constexpr float steps = 1022;
  std::vector<float> values(recording.size().pixels());
  recording.read(frame, values);
  const std::vector<float> known = finite_values(values);
  const float low = quantile(known, 0.001), range = quantile(known, 0.999) - low;
  const float step = range > 0 ? range / steps : 1;
  std::vector<std::uint16_t> levels(values.size());
  for (std::size_t pixel = 0; pixel < values.size(); ++pixel)
    if (std::isfinite(values[pixel]))
      levels[pixel] = 1 + std::lround(std::clamp((values[pixel] - low) / step, 0.0F, steps));
  return {{"number", frame}, {"low", low}, {"step", step}, {"levels", packed(levels)}};
}

std::size_t given_start(const std::variant<int, Box>& start, const MarkingCase& a_case,
                        Recording& recording) {
  const std::string place = a_case.camera.origin.of("start");
  if (const Box* flash = std::get_if<Box>(&start))
    return find_flash(recording, *flash, a_case.values.value_or(FilmSettings::Values::kelvin), place);
  const auto frame = static_cast<std::size_t>(std::get<int>(start));
  if (frame >= recording.count())
    throw InputError(fmt::format("{}: the last frame is {}", place, recording.count() - 1));
  return frame;
}

/// The `StoredFilm` of web/film.js.
json film_model(const MarkingCase& a_case, Recording& recording, Warnings& warnings) {
  std::optional<std::size_t> start;
  if (a_case.start)
    start = unless_faulty([&] { return given_start(*a_case.start, a_case, recording); },
                          "The page shows no start", warnings);
  const std::vector<double> means = frame_means(recording);
  json film{{"width", recording.size().width},
            {"height", recording.size().height},
            {"means", means},
            {"start", start ? json(*start) : json()}};
  const std::size_t most = std::max(most_page_pixels / recording.size().pixels(), fewest_page_frames);
  for (const std::size_t frame : choose_frames(recording.count(), start.value_or(likely_start(means)), most))
    film["frames"].push_back(frame_model(recording, frame));
  return film;
}

/// The `Setting` of web/marks.js.
json setting_model(const CameraSettings& camera, FrameSize size, const Surface& wetted) {
  Vector3 outwards;
  double area = 0;
  for (std::uint32_t triangle = 0; triangle < wetted.triangles.size(); ++triangle) {
    const auto [along_a, along_b] = tangents(wetted, {triangle, 1.0 / 3, 1.0 / 3});
    outwards += cross(along_a, along_b);
    area += norm(cross(along_a, along_b));
  }
  // The normals of a tube cancel.
  outwards = norm(outwards) > 0.1 * area ? normalised(outwards) : Vector3{};
  const Spread spread = spread_of(wetted.nodes);
  const ImagePoint middle =
      camera.principal_point.value_or(ImagePoint{(size.width - 1) / 2.0, (size.height - 1) / 2.0});
  return {{"lens",
           {{"focalLength", camera.focal_length ? json(*camera.focal_length) : json()},
            {"principalPoint", {{"u", middle.u}, {"v", middle.v}}},
            {"distortion", camera.distortion.value_or(std::array<double, 2>{})}}},
          {"mirrored", camera.mirrored ? json(*camera.mirrored) : json()},
          {"outwards", {outwards.x, outwards.y, outwards.z}},
          {"flat", spread.extents[2] < flat_relief * spread.radius()},
          {"tolerance", mark_tolerance(size.width, size.height)}};
}

/// Rows of x, y, z, u and v. Their file may be yet to be saved from the page.
json given_marks(const MarkingCase& a_case, Warnings& warnings) {
  json rows = json::array();
  if (!std::filesystem::exists(a_case.camera.marks)) return rows;
  const auto marks = unless_faulty([&] { return read_marks(a_case.camera.marks, a_case.mesh.unit); },
                                   "The page starts without marks", warnings);
  // Rounded, so that the change of unit leaves the digits as they were typed.
  const auto typed = [&](double length) {
    return std::stod(fmt::format("{:.14g}", length / a_case.mesh.unit));
  };
  for (const auto& [point, pixel] : marks.value_or(std::vector<Mark>()))
    rows.push_back({typed(point.x), typed(point.y), typed(point.z), pixel.u, pixel.v});
  return rows;
}

std::vector<std::uint8_t> given_region(const MarkingCase& a_case, FrameSize size, Warnings& warnings) {
  const std::vector<bool> inside =
      unless_faulty([&] { return region_pixels(a_case.region, size, a_case.camera.origin.of("region")); },
                    "The page starts with the whole frame", warnings)
          .value_or(std::vector(size.pixels(), true));
  return {inside.begin(), inside.end()};
}

std::vector<std::uint32_t> other_faces(const Mesh& mesh, const std::vector<std::uint32_t>& faces) {
  std::vector<std::uint32_t> others;
  for (std::uint32_t face = 0; face < mesh.faces.size(); ++face)
    if (!std::binary_search(faces.begin(), faces.end(), face)) others.push_back(face);
  return others;
}

}  // namespace

void write_mark_page(const MarkingCase& a_case, const std::filesystem::path& file, Warnings& warnings) {
  Output output(file, a_case.files);
  output.spare(mesh_files(a_case.mesh.file));
  const Mesh mesh = read_mesh(a_case.mesh.file, a_case.mesh.unit, warnings);
  const std::vector<std::uint32_t> faces =
      select_faces(mesh, a_case.mesh.wetted, a_case.mesh.origin.of("wetted"));
  const Surface wetted = extract_surface(mesh, faces);
  const std::unique_ptr<Recording> recording = open_recording(a_case.frames, warnings, a_case.reading);
  output.spare(recording->files());

  const Scene scene = scene_of(mesh.nodes, plan_axes(wetted), a_case.mesh.unit);
  json content{{"title", a_case.title.empty() ? a_case.frames.filename().string() : a_case.title},
               {"camera", a_case.camera_number},
               {"scene", scene_model(scene)},
               {"wetted", surface_model(wetted, scene, Detail::elements)},
               {"dry", surface_model(extract_surface(mesh, other_faces(mesh, faces)), scene, Detail::nodes)},
               {"film", film_model(a_case, *recording, warnings)},
               {"setting", setting_model(a_case.camera, recording->size(), wetted)},
               {"marks", given_marks(a_case, warnings)},
               {"region", packed(given_region(a_case, recording->size(), warnings))}};
  content["warnings"] = warnings;

  std::string page(web_file("mark.html"));
  page.insert(page.rfind("</body>"), page_scripts("mark", content));
  write_file(output.path(file.filename()), page);
  output.commit();
}

}  // namespace htc3d
