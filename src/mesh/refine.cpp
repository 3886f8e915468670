#include "mesh/refine.h"

#include <fmt/format.h>

#include "htc3d/core/error.h"
#include "mesh/topology.h"

namespace htc3d {
namespace {

/// The corners of a child, as places in its parent's list of nodes.
using Child = std::array<int, 4>;

/// Cutting off the corners leaves an octahedron, which is split along one of its three diagonals.
constexpr std::array<Child, 4> corner_children{{{0, 4, 6, 7}, {4, 1, 5, 8}, {6, 5, 2, 9}, {7, 8, 9, 3}}};
constexpr std::array<std::array<Child, 4>, 3> inner_children{
    {{{{4, 9, 5, 6}, {4, 9, 6, 7}, {4, 9, 7, 8}, {4, 9, 8, 5}}},
     {{{5, 7, 6, 4}, {5, 7, 9, 6}, {5, 7, 8, 9}, {5, 7, 4, 8}}},
     {{{6, 8, 4, 5}, {6, 8, 5, 9}, {6, 8, 9, 7}, {6, 8, 7, 4}}}}};

/// The shortest diagonal keeps the children's shapes from getting worse with each level.
std::array<Child, 8> children_of(const std::vector<Vector3>& nodes, const Tetrahedron& parent) {
  const auto diagonal = [&](const std::array<Child, 4>& inner) {
    return norm(nodes[parent[inner[0][0]]] - nodes[parent[inner[0][1]]]);
  };
  const auto& inner =
      *std::min_element(inner_children.begin(), inner_children.end(),
                        [&](const auto& a, const auto& b) { return diagonal(a) < diagonal(b); });
  std::array<Child, 8> children{};
  std::copy(inner.begin(), inner.end(),
            std::copy(corner_children.begin(), corner_children.end(), children.begin()));
  return children;
}

/// The parent's quadratic map, half way between two of its nodes.
Vector3 half_way(const std::vector<Vector3>& nodes, const Tetrahedron& parent, int from, int to) {
  std::array<double, 4> shares{};
  for (const int node : {from, to})
    for (const int corner : node < 4 ? std::array{node, node} : tetrahedron_edges[node - 4])
      shares[corner] += 0.25;
  Vector3 point;
  for (int corner = 0; corner < 4; ++corner)
    point += shares[corner] * (2 * shares[corner] - 1) * nodes[parent[corner]];
  for (int edge = 0; edge < 6; ++edge)
    point +=
        4 * shares[tetrahedron_edges[edge][0]] * shares[tetrahedron_edges[edge][1]] * nodes[parent[4 + edge]];
  return point;
}

/// Gives each edge of `fine` its node. Returns the edges, sorted, each with that node as its owner.
std::vector<Simplex<2>> add_edge_nodes(Mesh& fine, const Mesh& coarse) {
  const auto uses =
      sorted_simplices<2>(6 * fine.tetrahedra.size(), coarse.nodes.size(), [&](std::uint32_t use) {
        const Tetrahedron& child = fine.tetrahedra[use / 6];
        return std::array{child[tetrahedron_edges[use % 6][0]], child[tetrahedron_edges[use % 6][1]]};
      });
  std::vector<Simplex<2>> edges;
  for (const Simplex<2>& use : uses) {
    if (edges.empty() || edges.back().corners != use.corners) {
      const Tetrahedron& parent = coarse.tetrahedra[use.owner / 6 / 8];
      const auto place = [&](int end) {
        return static_cast<int>(std::find(parent.begin(), parent.end(), use.corners[end]) - parent.begin());
      };
      edges.push_back({use.corners, static_cast<NodeIndex>(fine.nodes.size())});
      fine.nodes.push_back(half_way(coarse.nodes, parent, place(0), place(1)));
    }
    fine.tetrahedra[use.owner / 6][4 + use.owner % 6] = edges.back().owner;
  }
  return edges;
}

std::vector<Group> split(std::vector<Group> groups, std::uint32_t children) {
  for (Group& group : groups) {
    std::vector<std::uint32_t> members;
    members.reserve(children * group.members.size());
    for (const std::uint32_t parent : group.members)
      for (std::uint32_t child = 0; child < children; ++child) members.push_back(children * parent + child);
    group.members = std::move(members);
    group.interior *= children;
  }
  return groups;
}

}  // namespace

Mesh refine(const Mesh& mesh) {
  if (mesh.tetrahedra.size() > no_node / (6 * 8))
    throw InputError(fmt::format("a mesh of {} tetrahedra is too large to refine. Ask for fewer levels.",
                                 mesh.tetrahedra.size()));
  Mesh fine{.nodes = mesh.nodes,
            .face_groups = split(mesh.face_groups, 4),
            .regions = split(mesh.regions, 8),
            .order = mesh.order};
  fine.tetrahedra.reserve(8 * mesh.tetrahedra.size());
  for (const Tetrahedron& parent : mesh.tetrahedra)
    for (const auto& [a, b, c, d] : children_of(mesh.nodes, parent))
      fine.tetrahedra.push_back({parent[a], parent[b], parent[c], parent[d]});

  const std::vector<Simplex<2>> edges = add_edge_nodes(fine, mesh);
  const auto between = [&](NodeIndex a, NodeIndex b) {
    return std::lower_bound(edges.begin(), edges.end(), Simplex<2>{rising<2>({a, b}), 0})->owner;
  };
  fine.faces.reserve(4 * mesh.faces.size());
  for (const Triangle& f : mesh.faces)
    for (const auto& [a, b, c] :
         {std::array{f[0], f[3], f[5]}, {f[3], f[1], f[4]}, {f[5], f[4], f[2]}, {f[3], f[4], f[5]}})
      fine.faces.push_back({a, b, c, between(a, b), between(b, c), between(c, a)});
  return fine;
}

}  // namespace htc3d
