#include "conduction/elements/mesh_piece.h"

#include <gtest/gtest.h>

#include "conduction/rig.h"
#include "core/rank_messages.h"

namespace htc3d::test {
namespace {

TEST(ParallelMeshPiece, EachRankGetsItsShareOfAMeshThatOnlyTheRootHolds) {
  const Communicator world(MPI_COMM_WORLD);
  const Mesh mesh = box_mesh(spaced(0, 6, 30), spaced(0, 1, 3), spaced(-1, 0, 2));
  const auto wetted = select_faces(mesh, {{"wetted"}, {}}, "");
  const Solid solid = make_solid(mesh, wetted, {plain_material(1, 1, 1)}, {{"back"}});
  const MeshPiece piece =
      world.is_root() ? deal_out(mesh, wetted, solid, world) : deal_out({}, {}, {}, world);

  Mesh own{.nodes = piece.mesh.nodes};
  for (std::size_t cell = 0; cell < piece.homes.size(); ++cell)
    if (piece.homes[cell].rank == world.rank()) own.tetrahedra.push_back(piece.mesh.tetrahedra[cell]);
  EXPECT_NEAR(volume(own), 6.0 / world.size(), 1e-9);
  EXPECT_LT(volume(piece.mesh), 1.3 * 6 / world.size());
  ASSERT_EQ(piece.patches.size(), 2);
  EXPECT_GE(piece.wetted_triangles.size(), wetted.size() / world.size());
  for (std::size_t place = 0; place < piece.wetted_triangles.size(); ++place)
    for (int node = 0; node < 6; ++node)
      EXPECT_EQ(piece.whole_nodes[piece.mesh.faces[piece.patches[0][place]][node]],
                mesh.faces[wetted[piece.wetted_triangles[place]]][node]);
}

TEST(ParallelMeshPiece, ABroadcastReplacesTheOtherRanksValues) {
  const Communicator world(MPI_COMM_WORLD);
  std::vector<std::string> words(2 + world.rank(), world.is_root() ? "root" : "");
  std::vector<double> none(world.rank());
  broadcast(world, words, none);
  EXPECT_EQ(words, std::vector<std::string>(2, "root"));
  EXPECT_TRUE(none.empty());
}

}  // namespace
}  // namespace htc3d::test
