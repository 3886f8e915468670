#include "camera/ray_caster.h"

#if HTC3D_EMBREE == 3
#include <embree3/rtcore.h>
#else
#include <embree4/rtcore.h>
#endif

#include <algorithm>
#include <limits>
#include <numeric>

#include "htc3d/core/error.h"

namespace htc3d {
namespace {

constexpr std::uint32_t not_wetted = UINT32_MAX;

/// Four pieces along each edge leave a sixteenth of the face's bulge, far below a pixel.
int pieces_along(const Surface& surface, std::uint32_t triangle) {
  return is_flat(surface, triangle) ? 1 : 4;
}

/// How each node moves when all faces move out by 1. On a sharp edge that is further than 1.
std::vector<Vector3> unit_offsets(const Surface& surface) {
  std::vector<Vector3> offsets = node_normals(surface);
  std::vector<double> cosines(offsets.size()), counts(offsets.size());
  for (std::uint32_t triangle = 0; triangle < surface.triangles.size(); ++triangle)
    for (int k = 0; k < 6; ++k) {
      const auto [along_a, along_b] = tangents(surface, {triangle, node_places[k][0], node_places[k][1]});
      const Vector3 normal = cross(along_a, along_b);
      const NodeIndex node = surface.triangles[triangle][k];
      cosines[node] += dot(offsets[node], normal) / (norm(normal) + 1e-300);
      counts[node] += 1;
    }
  constexpr double least_cosine = 0.5;
  for (std::size_t node = 0; node < offsets.size(); ++node)
    offsets[node] = (1 / std::max(cosines[node] / counts[node], least_cosine)) * offsets[node];
  return offsets;
}

Surface whole_boundary(const Mesh& mesh) {
  std::vector<std::uint32_t> all(mesh.faces.size());
  std::iota(all.begin(), all.end(), 0U);
  return extract_surface(mesh, all);
}

std::vector<std::uint32_t> places_in(const std::vector<std::uint32_t>& wetted_faces, std::size_t faces) {
  std::vector<std::uint32_t> places(faces, not_wetted);
  for (std::uint32_t index = 0; index < wetted_faces.size(); ++index) places[wetted_faces[index]] = index;
  return places;
}

bool is_seen(const RayCaster::Hit& hit) { return hit.point.triangle != not_wetted && hit.cosine > 0; }

}  // namespace

/// Embree works in single precision, so the scene is moved into the unit ball and rays start just outside it.
struct RayCaster::Scene {
  std::unique_ptr<RTCDeviceTy, decltype(&rtcReleaseDevice)> device{rtcNewDevice("threads=1"),
                                                                   rtcReleaseDevice};
  std::unique_ptr<RTCSceneTy, decltype(&rtcReleaseScene)> handle{nullptr, rtcReleaseScene};
  Surface boundary;
  std::vector<std::uint32_t> in_wetted;  ///< for each of its triangles
  Vector3 centre;
  double radius = 0;

  void check() const {
    if (const RTCError error = rtcGetDeviceError(device.get()); error != RTC_ERROR_NONE)
      throw Failure("Embree failed with code " + std::to_string(error));
  }

  /// Each face is a square grid, whose points beyond the diagonal are folded onto that. So a hit's place on
  /// the grid is its place on the face, and the scene takes a quarter of the memory that triangles would.
  void build() {
    check();
    handle.reset(rtcNewScene(device.get()));
    const std::unique_ptr<RTCGeometryTy, decltype(&rtcReleaseGeometry)> geometry(
        rtcNewGeometry(device.get(), RTC_GEOMETRY_TYPE_GRID), rtcReleaseGeometry);
    const auto faces = static_cast<std::uint32_t>(in_wetted.size());
    auto* grids = static_cast<RTCGrid*>(rtcSetNewGeometryBuffer(geometry.get(), RTC_BUFFER_TYPE_GRID, 0,
                                                                RTC_FORMAT_GRID, sizeof(RTCGrid), faces));
    check();
    unsigned count = 0;
    for (std::uint32_t face = 0; face < faces; ++face) {
      const auto side = static_cast<unsigned short>(pieces_along(boundary, face) + 1);
      grids[face] = {count, side, side, side};
      count += side * side;
    }
    auto* vertices = static_cast<float*>(rtcSetNewGeometryBuffer(
        geometry.get(), RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3, 3 * sizeof(float), count));
    check();
    for (std::uint32_t face = 0; face < faces; ++face)
      for (int pieces = grids[face].width - 1, j = 0; j <= pieces; ++j)
        for (int i = 0; i <= pieces; ++i) {
          const SurfacePoint place{face, 1.0 * std::min(i, pieces - j) / pieces, 1.0 * j / pieces};
          const Vector3 point = (1 / radius) * (position(boundary, place) - centre);
          for (int axis = 0; axis < 3; ++axis) *vertices++ = static_cast<float>(point[axis]);
        }
    rtcCommitGeometry(geometry.get());
    rtcAttachGeometry(handle.get(), geometry.get());
    rtcSetSceneFlags(handle.get(), RTC_SCENE_FLAG_ROBUST);
    rtcCommitScene(handle.get());
    check();
  }

  [[nodiscard]] Vector3 start_of(const Vector3& origin, const Vector3& direction) const {
    const Vector3 start = (1 / radius) * (origin - centre);
    return start + std::max(0.0, -dot(start, direction) - 1.5) * direction;
  }

  /// For rays that run side by side.
  void intersect_together(const int* valid, RTCRayHit16& query) const {
#if RTC_VERSION_MAJOR == 3
    RTCIntersectContext context;
    rtcInitIntersectContext(&context);
    context.flags = RTC_INTERSECT_CONTEXT_FLAG_COHERENT;
    rtcIntersect16(valid, handle.get(), &context, &query);
#else
    RTCIntersectArguments arguments;
    rtcInitIntersectArguments(&arguments);
    arguments.flags = RTC_RAY_QUERY_FLAG_COHERENT;
    rtcIntersect16(valid, handle.get(), &query, &arguments);
#endif
  }

  [[nodiscard]] Hit to_hit(const RTCHit& found, const Vector3& place, const Vector3& direction) const {
    return {{in_wetted[found.primID], found.u, found.v},
            centre + radius * place,
            -dot(direction, normalised({found.Ng_x, found.Ng_y, found.Ng_z}))};
  }

  /// Follows so many `rays` from one `origin` in packets, and calls `visit(ray, hit)` for each that meets a
  /// face.
  template <class Direction, class Visit>
  void meet_together(const Vector3& origin, std::size_t rays, Direction direction_of, Visit visit) const {
    constexpr std::size_t packet = 16;
    std::array<Vector3, packet> starts, directions;
    for (std::size_t first = 0; first < rays; first += packet) {
      const std::size_t count = std::min(packet, rays - first);
      alignas(RTCRayHit16) std::array<int, packet> valid{};
      RTCRayHit16 query{};
      for (std::size_t k = 0; k < count; ++k) {
        const Vector3 direction = directions[k] = direction_of(first + k);
        const Vector3 start = starts[k] = start_of(origin, direction);
        valid[k] = dot(start, start) < 9 ? -1 : 0;
        query.ray.org_x[k] = static_cast<float>(start.x);
        query.ray.org_y[k] = static_cast<float>(start.y);
        query.ray.org_z[k] = static_cast<float>(start.z);
        query.ray.dir_x[k] = static_cast<float>(direction.x);
        query.ray.dir_y[k] = static_cast<float>(direction.y);
        query.ray.dir_z[k] = static_cast<float>(direction.z);
        query.ray.tfar[k] = std::numeric_limits<float>::infinity();
        query.ray.mask[k] = UINT32_MAX;
        query.hit.geomID[k] = RTC_INVALID_GEOMETRY_ID;
      }
      intersect_together(valid.data(), query);
      for (unsigned k = 0; k < count; ++k) {
        if (query.hit.geomID[k] == RTC_INVALID_GEOMETRY_ID) continue;
        visit(first + k, to_hit(rtcGetHitFromHitN(reinterpret_cast<RTCHitN*>(&query.hit), packet, k),
                                starts[k] + query.ray.tfar[k] * directions[k], directions[k]));
      }
    }
  }

  /// How far a ray starts off a face: some tens of single precision's last digit.
  [[nodiscard]] double clearance() const { return 2e-6 * radius; }
};

RayCaster::RayCaster(const Mesh& mesh, const std::vector<std::uint32_t>& wetted_faces, const Surface& wetted)
    : RayCaster(wetted, whole_boundary(mesh), places_in(wetted_faces, mesh.faces.size())) {}

RayCaster::RayCaster(const Surface& wetted, Surface boundary, std::vector<std::uint32_t> in_wetted)
    : wetted_(&wetted), scene_(std::make_unique<Scene>()) {
  Scene& scene = *scene_;
  scene.boundary = std::move(boundary);
  scene.in_wetted = std::move(in_wetted);
  const std::vector<Vector3>& nodes = scene.boundary.nodes;
  for (const Vector3& node : nodes) scene.centre += (1.0 / nodes.size()) * node;
  for (const Vector3& node : nodes) scene.radius = std::max(scene.radius, norm(node - scene.centre));
  scene.build();
}

RayCaster RayCaster::thickened(double thickness) const {
  const std::vector<Vector3> offsets = unit_offsets(*wetted_);
  Surface boundary = scene_->boundary;
  for (std::size_t face = 0; face < boundary.triangles.size(); ++face)
    for (int k = 0; k < 6 && scene_->in_wetted[face] != not_wetted; ++k) {
      const NodeIndex node = wetted_->triangles[scene_->in_wetted[face]][k];
      boundary.nodes[boundary.triangles[face][k]] = wetted_->nodes[node] + thickness * offsets[node];
    }
  return {*wetted_, std::move(boundary), scene_->in_wetted};
}

RayCaster::RayCaster(RayCaster&&) noexcept = default;
RayCaster::~RayCaster() = default;

std::optional<RayCaster::Hit> RayCaster::meet(const Vector3& origin, const Vector3& direction) const {
  const Vector3 start = scene_->start_of(origin, direction);
  if (!(norm(start) < 3)) return std::nullopt;

  RTCRayHit query{};
  query.ray.org_x = static_cast<float>(start.x);
  query.ray.org_y = static_cast<float>(start.y);
  query.ray.org_z = static_cast<float>(start.z);
  query.ray.dir_x = static_cast<float>(direction.x);
  query.ray.dir_y = static_cast<float>(direction.y);
  query.ray.dir_z = static_cast<float>(direction.z);
  query.ray.tfar = std::numeric_limits<float>::infinity();
  query.ray.mask = UINT32_MAX;
  query.hit.geomID = RTC_INVALID_GEOMETRY_ID;
#if RTC_VERSION_MAJOR == 3
  RTCIntersectContext context;
  rtcInitIntersectContext(&context);
  rtcIntersect1(scene_->handle.get(), &context, &query);
#else
  rtcIntersect1(scene_->handle.get(), &query);
#endif
  if (query.hit.geomID == RTC_INVALID_GEOMETRY_ID) return std::nullopt;
  return scene_->to_hit(query.hit, start + query.ray.tfar * direction, direction);
}

std::optional<RayCaster::Hit> RayCaster::cast(const Vector3& origin, const Vector3& direction) const {
  const auto hit = meet(origin, direction);
  return hit && is_seen(*hit) ? hit : std::nullopt;
}

void RayCaster::cast(const Camera& camera, const ImagePoint& centre, std::span<const ImagePoint> offsets,
                     std::vector<std::optional<Hit>>& hits) const {
  // The distortion is taken to be linear over so few pixels.
  const auto at_unit_depth = [&](double du, double dv) {
    const Vector3 direction = ray_direction(camera, {centre.u + du, centre.v + dv});
    return (1 / dot(direction, camera.axes[2])) * direction;
  };
  const Vector3 middle = at_unit_depth(0, 0), along_u = at_unit_depth(1, 0) - middle,
                along_v = at_unit_depth(0, 1) - middle;
  hits.assign(offsets.size(), std::nullopt);
  scene_->meet_together(
      camera.centre, offsets.size(),
      [&](std::size_t ray) {
        return normalised(middle + offsets[ray].u * along_u + offsets[ray].v * along_v);
      },
      [&](std::size_t ray, const Hit& hit) {
        if (is_seen(hit)) hits[ray] = hit;
      });
}

std::optional<SurfacePoint> RayCaster::trace(const SurfacePoint& from, const Vector3& normal,
                                             const Vector3& direction) const {
  const double clearance = scene_->clearance();
  auto hit = meet(position(*wetted_, from) + clearance * normal, direction);
  // A hollow face lies a little behind its flat pieces, so the ray first has to come out through those.
  if (hit && hit->cosine < 0) hit = meet(hit->position + clearance * (normal + direction), direction);
  if (!hit || hit->point.triangle == not_wetted || !(hit->cosine > 0)) return std::nullopt;
  return hit->point;
}

std::size_t RayCaster::count_met(const SurfacePoint& from, const Vector3& normal,
                                 std::span<const Vector3> directions) const {
  std::size_t count = 0;
  scene_->meet_together(
      position(*wetted_, from) + scene_->clearance() * normal, directions.size(),
      [&](std::size_t ray) { return directions[ray]; },
      [&](std::size_t ray, const Hit& hit) {
        if (is_seen(hit) || (hit.cosine < 0 && trace(from, normal, directions[ray]))) ++count;
      });
  return count;
}

std::optional<RayCaster::Hit> RayCaster::cast(const Camera& camera, const ImagePoint& pixel) const {
  return cast(camera.centre, ray_direction(camera, pixel));
}

double RayCaster::view_cosine(const Camera& camera, const SurfacePoint& point) const {
  const Vector3 target = position(*wetted_, point), direction = normalised(target - camera.centre);
  const auto [along_a, along_b] = tangents(*wetted_, point);
  const double cosine = -dot(direction, normalised(cross(along_a, along_b)));
  if (!(cosine > 0) || dot(direction, camera.axes[2]) <= 0) return 0;
  const auto hit = cast(camera.centre, direction);
  return hit && norm(hit->position - target) < 0.25 * norm(along_a) ? cosine : 0;
}

}  // namespace htc3d
