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

/// A flat piece of a curved face, as the places of its corners on that face.
struct Facet {
  std::uint32_t triangle = 0;
  std::array<std::array<float, 2>, 3> corners{};
};

/// Four pieces along each edge leave a sixteenth of the face's bulge, far below a pixel.
void add_facets(const Surface& surface, std::uint32_t triangle, std::vector<Facet>& facets) {
  const int pieces = is_flat(surface, triangle) ? 1 : 4;
  const auto at = [pieces](int i, int j) {
    return std::array{static_cast<float>(i) / pieces, static_cast<float>(j) / pieces};
  };
  for (int i = 0; i < pieces; ++i)
    for (int j = 0; i + j < pieces; ++j) {
      facets.push_back({triangle, {at(i, j), at(i + 1, j), at(i, j + 1)}});
      if (i + j + 1 < pieces) facets.push_back({triangle, {at(i + 1, j), at(i + 1, j + 1), at(i, j + 1)}});
    }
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

}  // namespace

/// Embree works in single precision, so the scene is moved into the unit ball and rays start just outside it.
struct RayCaster::Scene {
  std::unique_ptr<RTCDeviceTy, decltype(&rtcReleaseDevice)> device{rtcNewDevice("threads=1"),
                                                                   rtcReleaseDevice};
  std::unique_ptr<RTCSceneTy, decltype(&rtcReleaseScene)> handle{nullptr, rtcReleaseScene};
  Surface boundary;
  std::vector<std::uint32_t> in_wetted;  ///< for each of its triangles
  std::vector<Facet> facets;
  Vector3 centre;
  double radius = 0;

  void check() const {
    if (const RTCError error = rtcGetDeviceError(device.get()); error != RTC_ERROR_NONE)
      throw Failure("Embree failed with code " + std::to_string(error));
  }

  void build() {
    check();
    handle.reset(rtcNewScene(device.get()));
    const std::unique_ptr<RTCGeometryTy, decltype(&rtcReleaseGeometry)> geometry(
        rtcNewGeometry(device.get(), RTC_GEOMETRY_TYPE_TRIANGLE), rtcReleaseGeometry);
    auto* vertices = static_cast<float*>(rtcSetNewGeometryBuffer(
        geometry.get(), RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3, 3 * sizeof(float), 3 * facets.size()));
    auto* indices = static_cast<unsigned*>(rtcSetNewGeometryBuffer(
        geometry.get(), RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3, 3 * sizeof(unsigned), facets.size()));
    check();
    std::iota(indices, indices + 3 * facets.size(), 0U);
    for (const Facet& facet : facets)
      for (const auto& [a, b] : facet.corners) {
        const Vector3 point = (1 / radius) * (position(boundary, {facet.triangle, a, b}) - centre);
        for (int axis = 0; axis < 3; ++axis) *vertices++ = static_cast<float>(point[axis]);
      }
    rtcCommitGeometry(geometry.get());
    rtcAttachGeometry(handle.get(), geometry.get());
    rtcSetSceneFlags(handle.get(), RTC_SCENE_FLAG_ROBUST);
    rtcCommitScene(handle.get());
    check();
  }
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
  for (std::uint32_t face = 0; face < scene.in_wetted.size(); ++face)
    add_facets(scene.boundary, face, scene.facets);
  scene.build();
  for (Facet& facet : scene.facets) facet.triangle = scene.in_wetted[facet.triangle];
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
  Vector3 start = (1 / scene_->radius) * (origin - scene_->centre);
  start += std::max(0.0, -dot(start, direction) - 1.5) * direction;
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

  const Facet& facet = scene_->facets[query.hit.primID];
  const double cosine = -dot(direction, normalised({query.hit.Ng_x, query.hit.Ng_y, query.hit.Ng_z}));
  const auto along = [&](int axis) {
    return (1.0 - query.hit.u - query.hit.v) * facet.corners[0][axis] + query.hit.u * facet.corners[1][axis] +
           query.hit.v * facet.corners[2][axis];
  };
  return Hit{{facet.triangle, along(0), along(1)},
             scene_->centre + scene_->radius * (start + query.ray.tfar * direction),
             cosine};
}

std::optional<RayCaster::Hit> RayCaster::cast(const Vector3& origin, const Vector3& direction) const {
  const auto hit = meet(origin, direction);
  return hit && hit->point.triangle != not_wetted && hit->cosine > 0 ? hit : std::nullopt;
}

std::optional<SurfacePoint> RayCaster::trace(const SurfacePoint& from, const Vector3& normal,
                                             const Vector3& direction) const {
  const double clearance = 2e-6 * scene_->radius;  // some tens of single precision's last digit
  auto hit = meet(position(*wetted_, from) + clearance * normal, direction);
  // A hollow face lies a little behind its flat pieces, so the ray first has to come out through those.
  if (hit && hit->cosine < 0) hit = meet(hit->position + clearance * (normal + direction), direction);
  if (!hit || hit->point.triangle == not_wetted || !(hit->cosine > 0)) return std::nullopt;
  return hit->point;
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
