#include <fmt/format.h>
#include <fmt/ranges.h>

#include "htc3d/core/error.h"
#include "mesh/curved.h"
#include "mesh/raw_mesh.h"
#include "mesh/topology.h"

namespace htc3d {
namespace {

constexpr double coincidence = 1e-9;  // of the mesh's diagonal
constexpr double flatness = 1e-11;    // volume over the cube of the longest edge
constexpr double largest_coordinate = 1e30;
constexpr std::size_t most_tetrahedra = 400'000'000;  // their edges are counted in 32 bits

void check_shapes(const RawMesh& raw, const std::string& source) {
  std::vector<std::string> others;
  others.reserve(raw.other_solids.size());
  std::size_t total = 0;
  for (const auto& [shape, count] : raw.other_solids) {
    others.push_back(fmt::format("{} {}", count, shape));
    total += count;
  }
  if (!others.empty())
    throw InputError(fmt::format(
        "{}: the mesh has {} {}. Mesh the whole solid with tetrahedra of 4 or 10 nodes.", source,
        raw.tetrahedra.empty() ? "no tetrahedra that can be used, but"
                               : fmt::format("mixed elements: {} tetrahedra and", raw.tetrahedra.size()),
        others.size() == 1 ? others[0]
                           : fmt::format("{} other solids ({})", total, fmt::join(others, ", "))));
  if (raw.tetrahedra.empty())
    throw InputError(fmt::format(
        "{}: {}no volume elements. Mesh the solid in 3D with tetrahedra; in Gmsh, put the volume in a "
        "physical group too, or it is not saved.",
        source,
        raw.surface_elements > 0
            ? fmt::format("this is a 2D mesh, with {} surface elements and ", raw.surface_elements)
            : "the mesh has "));
  if (raw.tetrahedra.size() > most_tetrahedra)
    throw InputError(
        fmt::format("{}: the mesh has more than {} tetrahedra. Use a coarser one.", source, most_tetrahedra));
}

void check_coordinates(const RawMesh& raw, const std::string& source) {
  for (const Tetrahedron& tetrahedron : raw.tetrahedra)
    for (const NodeIndex node : tetrahedron)
      if (node != no_node &&
          !(dot(raw.nodes[node], raw.nodes[node]) < largest_coordinate * largest_coordinate))
        throw InputError(
            fmt::format("{}: a node lies at {}, which is not a finite position. Export the mesh again.",
                        source, to_text(raw.nodes[node])));
}

/// For each node, the corner that takes its place: itself, unless it coincides with another.
std::vector<NodeIndex> coincident_corners(const RawMesh& raw) {
  std::vector<bool> is_corner(raw.nodes.size());
  for (const Tetrahedron& tetrahedron : raw.tetrahedra)
    for (int i = 0; i < 4; ++i) is_corner[tetrahedron[i]] = true;
  // Along a direction that no grid favours, only coincident nodes come close together.
  const Vector3 direction = normalised({1, std::sqrt(2.0), std::exp(1.0)});
  std::vector<std::pair<double, NodeIndex>> along;
  std::vector<Vector3> corners;
  for (NodeIndex node = 0; node < raw.nodes.size(); ++node) {
    if (!is_corner[node]) continue;
    along.emplace_back(dot(direction, raw.nodes[node]), node);
    corners.push_back(raw.nodes[node]);
  }
  std::sort(along.begin(), along.end());
  const BoundingBox box = bounding_box(corners);
  const double tolerance = coincidence * norm(box.high - box.low);

  std::vector<NodeIndex> kept(raw.nodes.size());
  std::iota(kept.begin(), kept.end(), 0);
  for (std::size_t i = 0; i < along.size(); ++i) {
    const auto [position, node] = along[i];
    if (kept[node] != node) continue;
    for (std::size_t j = i + 1; j < along.size() && along[j].first - position <= tolerance; ++j)
      if (norm(raw.nodes[along[j].second] - raw.nodes[node]) <= tolerance) kept[along[j].second] = node;
  }
  return kept;
}

void merge_coincident_corners(RawMesh& raw, const std::string& source, Warnings& warnings) {
  const std::vector<NodeIndex> kept = coincident_corners(raw);
  std::size_t merged = 0;
  for (NodeIndex node = 0; node < kept.size(); ++node) merged += kept[node] != node;
  if (merged == 0) return;
  for (Tetrahedron& tetrahedron : raw.tetrahedra)
    for (int i = 0; i < 4; ++i) tetrahedron[i] = kept[tetrahedron[i]];
  for (auto& triangle : raw.triangles)
    for (NodeIndex& node : triangle) node = kept[node];
  for (Group& set : raw.node_sets)
    for (NodeIndex& node : set.members) node = kept[node];
  warnings.push_back(fmt::format(
      "{}: {} nodes coincide with others and were merged with them, so heat flows across. If a gap is meant, "
      "give it a width.",
      source, merged));
}

/// Some formats list an element again for each region that holds it, which deserves no warning.
void merge_repeated_tetrahedra(RawMesh& raw, const std::string& source, Warnings& warnings) {
  const std::size_t count = raw.tetrahedra.size();
  const auto sorted = sorted_simplices<4>(count, raw.nodes.size(), [&](std::uint32_t i) {
    const Tetrahedron& t = raw.tetrahedra[i];
    return std::array{t[0], t[1], t[2], t[3]};
  });
  std::vector<std::uint32_t> first(count);
  for (std::size_t i = 0; i < count; ++i)
    first[sorted[i].owner] =
        i > 0 && sorted[i].corners == sorted[i - 1].corners ? first[sorted[i - 1].owner] : sorted[i].owner;
  std::vector<const Group*> region_of(count);
  for (const Group& region : raw.regions)
    for (const std::uint32_t member : region.members) region_of[member] = &region;

  std::vector<std::uint32_t> index(count);
  std::uint32_t kept = 0, repeated = 0;
  for (std::uint32_t i = 0; i < count; ++i) {
    index[i] = first[i] == i ? kept++ : index[first[i]];
    if (first[i] == i) raw.tetrahedra[index[i]] = raw.tetrahedra[i];
    if (first[i] != i && region_of[i] == region_of[first[i]]) ++repeated;
  }
  raw.tetrahedra.resize(kept);
  for (Group& region : raw.regions) {
    for (std::uint32_t& member : region.members) member = index[member];
    sort_members(region);
  }
  if (repeated > 0)
    warnings.push_back(
        fmt::format("{}: {} tetrahedra repeat others, and were left out of the mesh.", source, repeated));
}

void orient_tetrahedra(RawMesh& raw, const std::string& source, Warnings& warnings) {
  std::size_t inverted = 0;
  for (Tetrahedron& t : raw.tetrahedra) {
    double longest = 0;
    for (const auto& [a, b] : tetrahedron_edges) {
      const Vector3 edge = raw.nodes[t[a]] - raw.nodes[t[b]];
      longest = std::max(longest, dot(edge, edge));
    }
    const double size = straight_volume(raw.nodes, t);
    if (!(std::abs(size) > flatness * longest * std::sqrt(longest)))
      throw InputError(fmt::format(
          "{}: the tetrahedron with corners {}, {}, {} and {} is flat. Mesh again with the mesher's "
          "optimisation on, and save coordinates with all their digits.",
          source, to_text(raw.nodes[t[0]]), to_text(raw.nodes[t[1]]), to_text(raw.nodes[t[2]]),
          to_text(raw.nodes[t[3]])));
    if (size > 0) continue;
    t = {t[0], t[2], t[1], t[3], t[6], t[5], t[4], t[7], t[9], t[8]};
    ++inverted;
  }
  if (inverted > 0)
    warnings.push_back(fmt::format(
        "{}: {} tetrahedra had their nodes in inverted order, and were turned round.", source, inverted));
}

/// Gives each edge one node: the first that the file has for it, or else a new one at its middle.
void complete_edges(Mesh& mesh, const std::string& source) {
  const auto edges = sorted_simplices<2>(6 * mesh.tetrahedra.size(), mesh.nodes.size(), [&](std::uint32_t i) {
    const auto [a, b] = tetrahedron_edges[i % 6];
    return std::array{mesh.tetrahedra[i / 6][a], mesh.tetrahedra[i / 6][b]};
  });
  const auto node_on = [&](const Simplex<2>& edge) -> NodeIndex& {
    return mesh.tetrahedra[edge.owner / 6][4 + edge.owner % 6];
  };
  std::vector<bool> taken(mesh.nodes.size());
  for (const Simplex<2>& edge : edges) taken[edge.corners[0]] = taken[edge.corners[1]] = true;

  for (std::size_t first = 0, end = 0; first < edges.size(); first = end) {
    const auto ends = edges[first].corners;
    NodeIndex node = no_node;
    for (; end < edges.size() && edges[end].corners == ends; ++end)
      node = std::min(node, node_on(edges[end]));
    if (node == no_node) {
      node = mesh.nodes.size();
      mesh.nodes.push_back(0.5 * (mesh.nodes[ends[0]] + mesh.nodes[ends[1]]));
    } else if (taken[node]) {
      throw InputError(
          fmt::format("{}: the node at {} lies on an edge of one tetrahedron but elsewhere in another, so "
                      "they do not fit "
                      "together. Mesh again without hanging nodes.",
                      source, to_text(mesh.nodes[node])));
    } else {
      taken[node] = true;
    }
    for (std::size_t i = first; i < end; ++i) node_on(edges[i]) = node;
  }
}

void drop_unused_nodes(Mesh& mesh) {
  std::vector<NodeIndex> index(mesh.nodes.size(), no_node);
  for (const Tetrahedron& tetrahedron : mesh.tetrahedra)
    for (const NodeIndex node : tetrahedron) index[node] = 0;
  NodeIndex kept = 0;
  for (NodeIndex node = 0; node < index.size(); ++node) {
    if (index[node] == no_node) continue;
    index[node] = kept;
    mesh.nodes[kept++] = mesh.nodes[node];
  }
  mesh.nodes.resize(kept);
  for (Tetrahedron& tetrahedron : mesh.tetrahedra)
    for (NodeIndex& node : tetrahedron) node = index[node];
  for (Triangle& face : mesh.faces)
    for (NodeIndex& node : face) node = index[node];
}

}  // namespace

Mesh build_mesh(RawMesh raw, double unit, const std::string& source, Warnings& warnings) {
  if (!(unit > 0 && std::isfinite(unit)))
    throw InputError(fmt::format("{}: the mesh's unit must be a positive length, such as \"mm\".", source));
  check_shapes(raw, source);
  warnings.insert(warnings.end(), raw.warnings.begin(), raw.warnings.end());
  check_coordinates(raw, source);
  merge_coincident_corners(raw, source, warnings);
  merge_repeated_tetrahedra(raw, source, warnings);
  orient_tetrahedra(raw, source, warnings);

  const bool linear = std::all_of(raw.tetrahedra.begin(), raw.tetrahedra.end(), [](const Tetrahedron& t) {
    return std::count(t.begin(), t.end(), no_node) == 6;
  });
  Mesh mesh{.nodes = std::move(raw.nodes),
            .tetrahedra = std::move(raw.tetrahedra),
            .regions = std::move(raw.regions),
            .order = linear ? 1 : 2};
  complete_edges(mesh, source);
  find_boundary(mesh, raw, source, warnings);
  drop_unused_nodes(mesh);
  if (const std::vector<std::uint32_t> mended = straighten_tangled(mesh); !mended.empty())
    warnings.push_back(
        fmt::format("{}: {} curved tetrahedra fold over or nearly so, the first near {}. Their edges were "
                    "straightened as "
                    "far as needed. A finer mesh there would keep the shape.",
                    source, mended.size(), to_text(mesh.nodes[mesh.tetrahedra[mended[0]][0]])));
  for (Vector3& node : mesh.nodes) node = unit * node;
  return mesh;
}

}  // namespace htc3d
