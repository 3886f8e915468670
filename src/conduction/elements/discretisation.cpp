#include "conduction/elements/discretisation.h"

#include <algorithm>

#include "conduction/elements/assembly.h"

namespace htc3d {
namespace {

constexpr auto absent = Subdomain::absent;
using FaceList = std::vector<std::uint32_t>;

std::vector<Triangle> renumber(const Mesh& mesh, const FaceList& faces, const LocalIndices& index) {
  std::vector<Triangle> triangles(faces.size());
  for (std::size_t face = 0; face < faces.size(); ++face)
    for (int node = 0; node < 6; ++node) triangles[face][node] = index[mesh.faces[faces[face]][node]];
  return triangles;
}

/// The nodes of the space that lie on any of these faces.
std::vector<std::uint32_t> nodes_on(const Mesh& mesh, const FaceList& faces, const LocalIndices& local) {
  std::vector<std::uint32_t> nodes;
  for (const auto face : faces)
    for (const NodeIndex node : mesh.faces[face])
      if (local[node] != absent) nodes.push_back(local[node]);
  std::sort(nodes.begin(), nodes.end());
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  return nodes;
}

Level make_level(const MeshPiece& piece, const Solid& solid, const Subdomain& subdomain,
                 const std::vector<FaceList>& patches, int degree, const Communicator& communicator) {
  const Mesh& mesh = piece.mesh;
  Level level{make_space(mesh, subdomain, degree, communicator)};
  level.matrices =
      communicator.agree([&] { return assemble(piece, solid.materials.size(), subdomain, level.space); });
  const LocalIndices local = local_indices(level.space.nodes, mesh.nodes.size());
  level.fixed.resize(level.space.size());
  for (std::size_t patch = 0; patch < solid.patches.size(); ++patch)
    if (solid.patches[patch].kind == Boundary::Kind::fixed_temperature)
      for (const auto node : nodes_on(mesh, piece.patches[patch + 1], local)) level.fixed[node] = true;
  for (const FaceList& faces : patches) {
    level.faces.emplace_back(renumber(mesh, faces, local), degree);
    level.face_positions.push_back(level.faces.back().positions(level.space, level.fixed));
  }
  return level;
}

Transfer make_transfer(const Mesh& mesh, const Subdomain& subdomain, const Space& fine, const Space& coarse) {
  const LocalIndices in_fine = local_indices(fine.nodes, mesh.nodes.size());
  const LocalIndices in_coarse = local_indices(coarse.nodes, mesh.nodes.size());
  Transfer transfer;
  for (const NodeIndex node : coarse.nodes)
    transfer.fine_of_coarse.push_back(node == absent ? 0 : in_fine[node]);

  transfer.parents.resize(fine.owned);
  for (std::uint32_t corner = 0; corner < coarse.owned; ++corner)
    transfer.parents[transfer.fine_of_coarse[corner]] = {corner, corner};
  std::vector<std::vector<std::uint32_t>> around(coarse.owned);
  std::vector<bool> done(fine.size());
  for (const auto index : subdomain.cells)
    for (std::size_t edge = 0; edge < tetrahedron_edges.size(); ++edge) {
      const Tetrahedron& cell = mesh.tetrahedra[index];
      const std::uint32_t middle = in_fine[cell[4 + edge]];
      if (done[middle]) continue;
      done[middle] = true;
      const std::array ends{in_coarse[cell[tetrahedron_edges[edge][0]]],
                            in_coarse[cell[tetrahedron_edges[edge][1]]]};
      if (middle < fine.owned) transfer.parents[middle] = ends;
      for (const auto end : ends)
        if (end < coarse.owned) around[end].push_back(middle);
    }
  transfer.edge_starts.push_back(0);
  for (const auto& edges : around) {
    transfer.edges.insert(transfer.edges.end(), edges.begin(), edges.end());
    transfer.edge_starts.push_back(transfer.edges.size());
  }
  return transfer;
}

}  // namespace

Discretisation discretise(const Mesh& whole, const std::vector<std::uint32_t>& wetted_faces,
                          const Surface& wetted, const Solid& solid, int degree,
                          const Communicator& communicator) {
  const MeshPiece piece = deal_out(whole, wetted_faces, solid, communicator);
  const Mesh& mesh = piece.mesh;
  const Subdomain subdomain = distribute(mesh, piece.homes, degree, communicator);
  const auto is_foreign = [&](std::uint32_t face) {
    return std::none_of(mesh.faces[face].begin(), mesh.faces[face].end(),
                        [&](NodeIndex node) { return subdomain.owns(node); });
  };
  std::vector<FaceList> faces = piece.patches;
  for (FaceList& list : faces) std::erase_if(list, is_foreign);

  Discretisation result{.communicator = communicator,
                        .unknowns = static_cast<std::size_t>(communicator.sum(subdomain.owned_count))};
  LocalIndices on_surface(mesh.nodes.size(), absent);
  for (std::size_t place = 0; place < piece.wetted_triangles.size(); ++place) {
    const std::uint32_t face = piece.patches[0][place], triangle = piece.wetted_triangles[place];
    if (is_foreign(face)) continue;
    result.wetted_triangles.push_back(triangle);
    for (int node = 0; node < 6; ++node)
      on_surface[mesh.faces[face][node]] = wetted.triangles[triangle][node];
  }
  for (int level = degree; level >= 1; --level)
    result.levels.push_back(make_level(piece, solid, subdomain, faces, level, communicator));
  const Space& space = result.space();
  if (degree == 2) result.transfer = make_transfer(mesh, subdomain, space, result.levels[1].space);

  for (const NodeIndex node : space.nodes) result.points.push_back(mesh.nodes[node == absent ? 0 : node]);
  const LocalIndices local = local_indices(space.nodes, mesh.nodes.size());
  for (std::size_t patch = 0; patch < faces.size(); ++patch)
    result.patches.push_back({face_weights(mesh, faces[patch]),
                              nodes_on(mesh, patch == 0 ? faces[0] : piece.patches[patch], local)});
  for (std::uint32_t node = 0; node < space.owned; ++node)
    if (const auto index = on_surface[space.nodes[node]]; index != absent)
      result.wetted_nodes.push_back({node, index});
  // The piece's numbering ends with it.
  for (Level& level : result.levels)
    for (NodeIndex& node : level.space.nodes)
      if (node != absent) node = piece.whole_nodes[node];
  return result;
}

}  // namespace htc3d
