#include "jobs/synth/virtual_view.h"

#include <fmt/format.h>

#include <algorithm>
#include <boost/random/mersenne_twister.hpp>
#include <boost/random/normal_distribution.hpp>
#include <cmath>
#include <deque>
#include <numeric>

#include "camera/plate_outline.h"
#include "conduction/time_grid.h"
#include "core/stop.h"
#include "htc3d/core/error.h"
#include "infrared/recording.h"
#include "infrared/region.h"
#include "jobs/experiment/reflected_light.h"

namespace htc3d {
namespace {

constexpr FrameSize default_size{320, 256};
constexpr int default_frames = 100, default_frames_before = 5, default_marks = 16;
constexpr std::size_t lit_frames = 2;

/// Cameras and frames get noise of their own from one seed. Stream 0 is that of the marks.
std::uint64_t seed_of(const VirtualView& virtual_view, std::size_t stream) {
  return static_cast<std::uint64_t>(virtual_view.settings.seed) << 32 ^ virtual_view.camera << 22 ^ stream;
}

/// Sets the image's size, the rate, and the frames.
void plan_frames(VirtualView& virtual_view, double end, Warnings& warnings) {
  FilmSettings& film = virtual_view.table.film;
  FrameSize size = default_size;
  int before = default_frames_before;
  if (is_recorded(virtual_view.table)) {
    const Film real(film, warnings);
    const std::vector<double>& times = real.times();
    virtual_view.recording = real.files();
    size = {real.width(), real.height()};
    before = static_cast<int>(real.start_frame());
    if (!film.rate && times.size() > 1)
      film.rate = static_cast<double>(times.size() - 1) / (times.back() - times.front());
  } else if (!film.frames.empty()) {
    warnings.push_back(
        fmt::format("{}: there is no recording {} to take the image's size from, so that of "
                    "[camera.virtual] holds.",
                    film.origin.of("frames"), film.frames.string()));
  }
  size = virtual_view.settings.size.value_or(size);
  virtual_view.optics.width = size.width;
  virtual_view.optics.height = size.height;
  if (!film.rate) film.rate = default_frames / end;

  if (virtual_view.table.finds_start) film.start = default_frames_before;
  if (int* start = std::get_if<int>(&film.start))
    before = *start = virtual_view.settings.frames_before.value_or(*start);
  virtual_view.start_frame = virtual_view.settings.frames_before.value_or(before);
  const double after = std::floor(end * *film.rate * (1 + 1e-9)),
               frames = static_cast<double>(virtual_view.start_frame) + 1 + after;
  if (after <= lit_frames || frames > most_frames)
    throw InputError(
        fmt::format("{}: {:g} Hz for {:g} s gives {:.0f} frames after the start and {:.0f} in all, where at "
                    "least {} and at "
                    "most {} can be filmed; change the rate or time.end",
                    film.origin.of("rate"), *film.rate, end, after, frames, lit_frames + 1, most_frames));
  virtual_view.frames = static_cast<std::size_t>(frames);
}

/// Places the camera, and gives the marks their exact pixels.
void aim(VirtualView& virtual_view, double unit, const RayCaster& caster, Warnings& warnings) {
  CameraSettings& lens = virtual_view.table.camera;
  Optics& optics = virtual_view.optics;
  const std::string place = lens.origin.of("virtual");
  std::error_code ignored;
  const bool marked =
      is_recorded(virtual_view.table) ? !lens.marks.empty() : std::filesystem::exists(lens.marks, ignored);
  if (marked && !virtual_view.settings.placement.is_given()) {
    virtual_view.marks = read_marks(lens.marks, unit);
    optics.camera =
        fit_pose(virtual_view.marks, lens, optics.width, optics.height, caster.wetted(), warnings).camera;
    for (Mark& mark : virtual_view.marks) mark.pixel = project(optics.camera, mark.point);
  } else {
    optics.camera = place_camera(virtual_view.settings.placement, lens, optics.width, optics.height,
                                 caster.wetted(), place);
    lens.focal_length = optics.camera.focal_u;
  }
  const auto count = static_cast<std::size_t>(virtual_view.settings.mark_count.value_or(default_marks));
  std::vector<Mark> spread = spread_marks(caster, optics, count);
  if (spread.size() < count)
    throw InputError(
        fmt::format("{}: the camera sees {} of the wetted surface; check where it stands and looks, "
                    "the units, and that mesh.wetted names the filmed side",
                    place, spread.empty() ? "nothing" : "too little"));
  if (virtual_view.marks.empty() || virtual_view.settings.mark_count) virtual_view.marks = std::move(spread);
}

/// The same view with `fineness` times as many pixels each way.
Optics finer(Optics optics, int fineness) {
  Camera& camera = optics.camera;
  for (double* length : {&camera.focal_u, &camera.focal_v, &camera.skew, &optics.blur}) *length *= fineness;
  for (double* place : {&camera.principal_point.u, &camera.principal_point.v})
    *place = fineness * (*place + 0.5) - 0.5;
  optics.width *= fineness;
  optics.height *= fineness;
  return optics;
}

/// The images of the signal at the solver's steps. Those between follow by the same interpolation in time as
/// the temperature, so the surface is mapped to the pixels once a step rather than once a frame.
class StepImages {
 public:
  StepImages(const VirtualView& virtual_view, const Detector& detector, Specimen& specimen,
             const InitialTemperature& initial, const SurfaceHistory& kelvin)
      : detector_(detector),
        kelvin_(kelvin),
        communicator_(specimen.communicator()),
        background_(detector.signal(virtual_view.initial)),
        reflections_(reflections_of(virtual_view.table.film, specimen)),
        wall_(kelvin.steps(), virtual_view.initial),
        room_(virtual_view.initial) {
    const int fineness = SimulatedFlaws::fineness(virtual_view.settings.flaws);
    const Optics optics = finer(virtual_view.optics, fineness);
    const auto [first, last] = communicator_.share(optics.pixel_count());
    std::vector<std::uint32_t> pixels(last - first);
    std::iota(pixels.begin(), pixels.end(), first);
    map_ = reflections_ ? reflections_->aim(optics, pixels, fineness == 1)
                        : map_pixels(specimen.caster(), optics, pixels, fineness == 1);
    if (reflections_) {
      wall_ = virtual_duct_wall(virtual_view, specimen.caster(), kelvin);
      room_ = virtual_view.table.film.radiation->ambient;
    }
    at_rest_ = rises([&](std::size_t node) { return initial.mean() + initial.excess(node); }, wall_[0]);
  }

  /// The image on the root, at the initial temperature.
  [[nodiscard]] std::vector<float> at_rest() const {
    std::vector<float> image = at_rest_;
    for (float& signal : image) signal += background_;
    return image;
  }

  /// The image on the root. Stencils must come in the order of time, on every rank.
  std::vector<float> interpolate(const TimeStencil& stencil) {
    while (next_ < stencil.first + stencil.weights.size()) {
      if (held_.size() == stencil.weights.size()) held_.pop_front();
      held_.push_back(rises([&](std::size_t node) { return kelvin_[node][next_]; }, wall_[next_]));
      ++next_;
    }
    std::vector<float> image(at_rest_.size(), background_);
    for (std::size_t k = 0; k < held_.size(); ++k) {
      const auto weight = static_cast<float>(stencil.weights[k]);
      std::transform(held_[k].begin(), held_[k].end(), image.begin(), image.begin(),
                     [weight](float rise, float sum) { return sum + weight * rise; });
    }
    return image;
  }

 private:
  /// Above the background, which the rest of a partly covered pixel sees. On the root.
  template <class Kelvin>
  [[nodiscard]] std::vector<float> rises(const Kelvin& kelvin_at, double wall) const {
    std::vector<float> at_nodes(kelvin_.nodes()), mine(map_.footprints.size());
    for (std::size_t node = 0; node < at_nodes.size(); ++node)
      at_nodes[node] = detector_.signal(kelvin_at(node)) - background_;
    for (std::size_t pixel = 0; pixel < mine.size(); ++pixel)
      for (const PixelMap::Entry& entry : map_.row(pixel)) mine[pixel] += entry.weight * at_nodes[entry.node];
    if (reflections_) {
      const std::vector<double> reflected =
          reflections_->image(std::vector<double>(at_nodes.begin(), at_nodes.end()),
                              detector_.signal(wall) - background_, detector_.signal(room_) - background_);
      for (std::size_t pixel = 0; pixel < mine.size(); ++pixel)
        mine[pixel] += static_cast<float>(reflected[pixel]);
    }
    return communicator_.concatenate_on_root(mine);
  }

  const Detector& detector_;
  const SurfaceHistory& kelvin_;
  const Communicator& communicator_;
  float background_;
  std::optional<Reflections> reflections_;
  std::vector<double> wall_;  ///< K, by step
  double room_;               ///< K
  PixelMap map_;
  std::vector<float> at_rest_;
  std::deque<std::vector<float>> held_;
  std::size_t next_ = 0;
};

}  // namespace

bool is_recorded(const ViewSettings& table) {
  const std::filesystem::path& frames = table.film.frames;
  std::error_code ignored;
  return frames.string().find('*') != std::string::npos || std::filesystem::exists(frames, ignored);
}

VirtualView set_up_virtual_view(const Case& a_case, std::size_t camera, const RayCaster& caster,
                                Warnings& warnings) {
  const ViewSettings& table = a_case.views[camera];
  VirtualView virtual_view{.table = table,
                           .settings = table.virtual_camera.value_or(VirtualCamera()),
                           .camera = camera,
                           .optics = {.blur = table.camera.blur.value_or(0)},
                           .initial = *a_case.initial_temperature};
  plan_frames(virtual_view, *a_case.time.end, warnings);
  aim(virtual_view, a_case.mesh.unit, caster, warnings);
  virtual_view.table.virtual_camera.reset();

  boost::random::mt19937_64 random(seed_of(virtual_view, 0));
  boost::random::normal_distribution<double> normal;
  for (Mark& mark : virtual_view.marks)
    for (double* value : {&mark.pixel.u, &mark.pixel.v})
      *value += virtual_view.settings.mark_error * normal(random);

  // Boxes that leave the image are refused now, and not after the solve.
  std::ignore = virtual_view.detector();
  std::ignore = region_pixels(table.film.region, virtual_view.size(), table.film.origin.of("region"));
  return virtual_view;
}

std::vector<double> virtual_duct_wall(const VirtualView& virtual_view, const RayCaster& caster,
                                      const SurfaceHistory& kelvin) {
  const FilmSettings& film = virtual_view.table.film;
  const Box* patch = std::get_if<Box>(&film.radiation->wall);
  if (patch == nullptr) return std::vector(kelvin.steps(), std::get<double>(film.radiation->wall));
  const auto inside = pixels_in(*patch, virtual_view.size(), film.origin.of("radiation.wall_patch"));
  const std::vector<std::uint32_t> pixels(inside.begin(), inside.end());
  std::vector<double> wall(kelvin.steps(), virtual_view.initial);
  for (const auto [node, weight] : map_pixels(caster, virtual_view.optics, pixels).entries)
    for (std::size_t step = 0; step < wall.size(); ++step)
      wall[step] += weight * (kelvin[node][step] - virtual_view.initial) / static_cast<double>(pixels.size());
  return wall;
}

void film_virtual_view(const VirtualView& virtual_view, Specimen& specimen, const InitialTemperature& initial,
                       const SurfaceHistory& kelvin, const std::vector<double>& times,
                       const std::filesystem::path& file) {
  const RayCaster& caster = specimen.caster();
  const Communicator& communicator = specimen.communicator();
  const Detector detector = virtual_view.detector();
  float highest = 0;
  for (std::size_t node = 0; node < kelvin.nodes(); ++node)
    for (const double temperature : kelvin[node]) highest = std::max(highest, detector.signal(temperature));
  std::optional<TiffWriter> writer;
  communicator.on_root(
      [&] { writer.emplace(file, virtual_view.size(), detector.samples(highest), virtual_view.frames); });

  std::vector<double> frame_times(virtual_view.frames);
  for (std::size_t frame = 0; frame < virtual_view.frames; ++frame)
    frame_times[frame] = virtual_view.time(frame);
  const std::vector<std::uint32_t> on_plate = outline_plate(caster, virtual_view.optics, communicator).pixels;
  const SimulatedFlaws flaws(virtual_view.settings.flaws, detector, virtual_view.size(), on_plate,
                             frame_times, virtual_view.initial,
                             seed_of(virtual_view, virtual_view.frames + 1));
  StepImages steps(virtual_view, detector, specimen, initial, kelvin);
  std::vector<float> image;
  for (std::size_t frame = 0; frame < virtual_view.frames; ++frame) {
    stop_if_asked(communicator);
    std::vector<float> scene = frame > virtual_view.start_frame
                                   ? steps.interpolate(time_stencil(times, frame_times[frame]))
                                   : steps.at_rest();
    communicator.on_root([&] {
      if (!flaws.is_frozen(frame)) {
        image = flaws.detect(frame, std::move(scene));
        detector.expose(image,
                        frame >= virtual_view.start_frame && frame < virtual_view.start_frame + lit_frames,
                        seed_of(virtual_view, frame + 1));
        flaws.store(image);
      }
      writer->append(image);
    });
  }
}

}  // namespace htc3d
