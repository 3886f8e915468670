#include "conduction/elements/mesh_piece.h"

#include <algorithm>

#include "conduction/elements/partition.h"
#include "core/rank_messages.h"

namespace htc3d {
namespace {

MeshPiece cut(const Mesh& mesh, const std::vector<std::uint32_t>& wetted_faces, const Solid& solid,
              const Partition& partition, int rank) {
  std::vector<bool> touched(mesh.nodes.size());
  for (std::size_t cell = 0; cell < mesh.tetrahedra.size(); ++cell)
    if (partition.rank_of[cell] == rank)
      for (int corner = 0; corner < 4; ++corner) touched[mesh.tetrahedra[cell][corner]] = true;
  const auto is_touched = [&](NodeIndex node) -> bool { return touched[node]; };

  MeshPiece piece;
  std::vector<NodeIndex> in_piece(mesh.nodes.size(), Subdomain::absent);
  const auto renumbered = [&](auto nodes) {
    for (NodeIndex& node : nodes) {
      if (in_piece[node] == Subdomain::absent) {
        in_piece[node] = piece.whole_nodes.size();
        piece.whole_nodes.push_back(node);
        piece.mesh.nodes.push_back(mesh.nodes[node]);
      }
      node = in_piece[node];
    }
    return nodes;
  };
  for (std::uint32_t place = 0; place < partition.order.size(); ++place) {
    const std::uint32_t cell = partition.order[place];
    const Tetrahedron& nodes = mesh.tetrahedra[cell];
    if (std::none_of(nodes.begin(), nodes.begin() + 4, is_touched)) continue;
    piece.mesh.tetrahedra.push_back(renumbered(nodes));
    piece.homes.push_back({place, partition.rank_of[cell]});
    piece.material_of.push_back(solid.material_of[cell]);
  }

  for (const NodeIndex node : piece.whole_nodes) touched[node] = true;
  for (std::size_t patch = 0; patch <= solid.patches.size(); ++patch) {
    const std::vector<std::uint32_t>& faces = patch == 0 ? wetted_faces : solid.patches[patch - 1].faces;
    std::vector<std::uint32_t>& kept = piece.patches.emplace_back();
    for (std::uint32_t place = 0; place < faces.size(); ++place) {
      const Triangle& nodes = mesh.faces[faces[place]];
      if (std::none_of(nodes.begin(), nodes.end(), is_touched)) continue;
      kept.push_back(piece.mesh.faces.size());
      piece.mesh.faces.push_back(renumbered(nodes));
      if (patch == 0) piece.wetted_triangles.push_back(place);
    }
  }
  return piece;
}

}  // namespace

MeshPiece deal_out(const Mesh& mesh, const std::vector<std::uint32_t>& wetted_faces, const Solid& solid,
                   const Communicator& communicator) {
  Partition partition;
  communicator.on_root([&] { partition = partition_cells(mesh, communicator.size()); });
  MeshPiece piece;
  const auto with_members = [&](auto use) {
    use(piece.mesh.nodes, piece.mesh.tetrahedra, piece.mesh.faces, piece.homes, piece.material_of,
        piece.whole_nodes, piece.patches, piece.wetted_triangles);
  };
  if (!communicator.is_root()) {
    with_members([&](auto&... members) { receive(0, communicator).take(members...); });
    return piece;
  }
  for (int rank = 1; rank < communicator.size(); ++rank) {
    piece = cut(mesh, wetted_faces, solid, partition, rank);
    with_members([&](const auto&... members) { send(Message().put(members...), rank, communicator); });
  }
  return cut(mesh, wetted_faces, solid, partition, 0);
}

}  // namespace htc3d
