#include "meshing/solid.h"

#include <fmt/format.h>
#include <gmsh.h>

#include <numbers>
#include <random>

#include "htc3d/core/error.h"
#include "mesh/curved.h"
#include "meshing/gmsh_session.h"
#include "meshing/scanned_plate.h"
#include "meshing/skin/stl.h"
#include "support/plates.h"
#include "support/scratch.h"
#include "support/sizes.h"

namespace htc3d::test {
namespace {

namespace fs = std::filesystem;
namespace occ = gmsh::model::occ;
using std::numbers::pi;

constexpr double mm = 1e-3;

std::string facet_text(const Vector3& a, const Vector3& b, const Vector3& c) {
  std::string text = " facet normal 0 0 0\n  outer loop\n";
  for (const Vector3& p : {a, b, c}) text += fmt::format("   vertex {:e} {:e} {:e}\n", p.x, p.y, p.z);
  return text + "  endloop\n endfacet\n";
}

/// Twelve facets, half of them turned inwards.
std::string box_facets(const Vector3& low, const Vector3& high, int count = 12) {
  std::string text;
  for (int i = 0; i < count; ++i) {
    const int axis = i / 4, along = (axis + 1 + i % 2) % 3;
    Vector3 from = low, to = high;
    from[axis] = to[axis] = i % 4 < 2 ? low[axis] : high[axis];
    Vector3 corner = from;
    corner[along] = to[along];
    text += facet_text(from, corner, to);
  }
  return text;
}

std::string stl_text(const std::string& facets) { return "solid plate\n" + facets + "endsolid plate\n"; }

class SolidFile : public testing::Test {
 protected:
  Mesh mesh_of(const fs::path& file, double element_size = 1.5 * mm) {
    return mesh_solid({.file = file, .element_size = element_size}, warnings).mesh;
  }

  Mesh mesh_of_text(const std::string& content) { return mesh_of(scratch.write("plate.stl", content)); }

  /// As Gmsh writes the model that `draw` makes: STEP, or STL of facets about 0.3 mm long.
  fs::path drawn(const std::string& name, const std::function<void()>& draw) {
    const GmshSession session;
    session.run([&] {
      draw();
      occ::synchronize();
    });
    if (name.ends_with(".stl")) session.generate(2, [](const Vector3&) { return 0.3 * mm; });
    session.run([&] { gmsh::write(scratch.path() / name); });
    return scratch.path() / name;
  }

  /// Meshes the model from STEP and from STL, and hands each mesh to `check`.
  void in_both_formats(const std::function<void()>& draw, const std::function<void(const Mesh&)>& check) {
    for (const std::string name : {"solid.step", "solid.stl"}) {
      SCOPED_TRACE(name);
      const Mesh mesh = mesh_of(drawn(name, draw));
      EXPECT_TRUE(is_valid(mesh));
      check(mesh);
    }
  }

  Scratch scratch;
  Warnings warnings;
};

/// The first body with the others added, and then the `holes` cut out.
void combine(const std::vector<int>& bodies, const std::vector<int>& holes = {}) {
  gmsh::vectorpair solid{{3, bodies.front()}};
  std::vector<gmsh::vectorpair> origins;
  for (std::size_t i = 1; i < bodies.size(); ++i)
    occ::fuse(gmsh::vectorpair(solid), {{3, bodies[i]}}, solid, origins);
  for (const int hole : holes) occ::cut(gmsh::vectorpair(solid), {{3, hole}}, solid, origins);
}

/// 10 x 6 x 4, below z = 0.
int block() { return occ::addBox(0, 0, -4, 10, 6, 4); }

/// A pin of radius 1.5 and height 2, and a hemispherical dimple of radius 1.5, on a block of 10 x 6 x 3.
void pin_and_dimple() {
  gmsh::vectorpair fused, cut;
  std::vector<gmsh::vectorpair> origins;
  occ::fuse({{3, occ::addBox(0, 0, -3, 10, 6, 3)}}, {{3, occ::addCylinder(2.5, 3, 0, 0, 0, 2, 1.5)}}, fused,
            origins);
  occ::cut(fused, {{3, occ::addSphere(7, 3, 0, 1.5)}}, cut, origins);
}

TEST_F(SolidFile, PinAndDimpleHaveTheirClosedFormSizesFromStepAndStl) {
  for (const auto& [name, tolerance] : {std::pair{"pin.step", 0.1}, {"pin.stl", 0.3}}) {
    SCOPED_TRACE(name);
    const Mesh mesh = mesh_of(drawn(name, pin_and_dimple));
    EXPECT_TRUE(is_valid(mesh));
    EXPECT_NEAR(mm3(mesh), 180 + 4.5 * pi - 2.25 * pi, tolerance);
    EXPECT_NEAR(mm2(mesh, "wetted"), 60 + 6 * pi + 2.25 * pi, tolerance);
    EXPECT_NEAR(mm2(mesh, "sides"), 96, 1e-4);
    EXPECT_NEAR(mm2(mesh, "back"), 60, 1e-4);
  }
  EXPECT_EQ(warnings, Warnings{});
}

TEST_F(SolidFile, FoilKeepsItsEdges) {
  const auto check = [](const Mesh& mesh) {
    EXPECT_NEAR(mm3(mesh), 6, 1e-5);
    EXPECT_NEAR(mm2(mesh, "wetted"), 60, 1e-5);
    EXPECT_NEAR(mm2(mesh, "sides"), 3.2, 1e-5);
  };
  in_both_formats([] { occ::addBox(0, 0, -0.1, 10, 6, 0.1); }, check);
  check(mesh_of_text(stl_text(box_facets({}, {10, 6, 0.1}))));
  EXPECT_EQ(warnings, Warnings{});
}

TEST_F(SolidFile, RoundFoilKeepsItsRimDry) {
  in_both_formats([] { occ::addCylinder(0, 0, -0.1, 0, 0, 0.1, 5); },
                  [](const Mesh& mesh) {
                    EXPECT_NEAR(mm3(mesh), 2.5 * pi, 0.02);
                    EXPECT_NEAR(mm2(mesh, "wetted"), 25 * pi, 0.1);
                    EXPECT_NEAR(mm2(mesh, "sides"), pi, 0.02);
                  });
  EXPECT_EQ(warnings, Warnings{});
}

TEST_F(SolidFile, ThinFinAndLowStepKeepTheirEdges) {
  in_both_formats(
      [] {
        combine({block(), occ::addBox(2, 1, 0, 0.1, 4, 2), occ::addBox(5, 0, 0, 3, 6, 0.08)});
      },
      [](const Mesh& mesh) {
        EXPECT_NEAR(mm3(mesh), 240 + 0.8 + 1.44, 1e-3);
        EXPECT_NEAR(mm2(mesh, "wetted"), 60 + 16.4 + 0.96, 1e-3);
      });
}

TEST_F(SolidFile, HolesAndPocketsInTheBackAndTheSidesStayDry) {
  in_both_formats(
      [] {
        combine({block()}, {occ::addCylinder(2, 3, -4, 0, 0, 3, 1), occ::addBox(4, 1, -4, 3, 4, 2),
                            occ::addBox(8, 2, -3, 2, 2, 1)});
      },
      [](const Mesh& mesh) {
        EXPECT_NEAR(mm2(mesh, "wetted"), 60, 1e-4);
        EXPECT_NEAR(mm2(mesh, "back"), 60 + 6 * pi + 28, 0.2);
        EXPECT_NEAR(mm2(mesh, "sides"), 128 + 12, 1e-4);
      });
  EXPECT_EQ(warnings, Warnings{});
}

TEST_F(SolidFile, UndercutsAndThroughHolesAreWetted) {
  // A table on one leg, and a hole that leans by 45 degrees, whose section is 1 x 1 in the plan.
  in_both_formats(
      [] {
        const int hole = occ::addBox(-std::sqrt(0.125), 1, -10, std::sqrt(0.5), 1, 20);
        occ::rotate({{3, hole}}, 0, 0, 0, 0, 1, 0, pi / 4);
        occ::translate({{3, hole}}, 8, 0, 0);
        combine({block(), occ::addBox(2, 3, 0, 1, 1, 1), occ::addBox(1, 2, 1, 3, 3, 1)},
                {hole, occ::addCylinder(7, 4, -4, 0, 0, 4, 1)});
      },
      [](const Mesh& mesh) {
        const double table = 4 + 16 + 12, leaning = 8 + 8 * std::sqrt(2.0) - 1, upright = 8 * pi - pi;
        EXPECT_NEAR(mm2(mesh, "wetted"), 60 + table + leaning + upright, 0.2);
        EXPECT_NEAR(mm2(mesh, "back"), 60 - 1 - pi, 0.1);
      });
  EXPECT_EQ(warnings, Warnings{});
}

TEST_F(SolidFile, TapIsWettedButNotThePocketThatItLeadsTo) {
  in_both_formats(
      [] {
        combine({block()}, {occ::addBox(4, 2, -4, 1, 1, 4), occ::addBox(2, 1, -4, 6, 4, 2)});
      },
      [](const Mesh& mesh) { EXPECT_NEAR(mm2(mesh, "wetted"), 60 - 1 + 8, 1e-4); });
  EXPECT_EQ(warnings, Warnings{});
}

TEST_F(SolidFile, OuterWallOfARoundOrTurnedPlateIsDryWithItsHoles) {
  in_both_formats(
      [] {
        combine({occ::addCylinder(0, 0, -4, 0, 0, 4, 5), occ::addBox(-1, -1, 0, 2, 2, 1)},
                {occ::addCylinder(0, 2, -2, 0, 4, 0, 0.8)});
      },
      [](const Mesh& mesh) {
        EXPECT_NEAR(mm2(mesh, "wetted"), 25 * pi + 8, 0.1);
        EXPECT_NEAR(mm2(mesh, "back"), 25 * pi, 0.1);
      });
  in_both_formats(
      [] {
        occ::rotate({{3, block()}}, 0, 0, 0, 0, 0, 1, 0.5);
      },
      [](const Mesh& mesh) {
        EXPECT_NEAR(mm2(mesh, "wetted"), 60, 1e-3);
        EXPECT_NEAR(mm2(mesh, "sides"), 128, 1e-3);
      });
  EXPECT_EQ(warnings, Warnings{});
}

TEST_F(SolidFile, DraftedWallIsASideAndASlopeIsWetted) {
  in_both_formats([] { occ::addCone(0, 0, -4, 0, 0, 4, 4.2, 4); },
                  [](const Mesh& mesh) { EXPECT_NEAR(mm2(mesh, "wetted"), 16 * pi, 0.1); });
  in_both_formats([] { occ::addCone(0, 0, -4, 0, 0, 4, 5, 2); },
                  [](const Mesh& mesh) { EXPECT_NEAR(mm2(mesh, "wetted"), 4 * pi + 35 * pi, 0.3); });
}

TEST_F(SolidFile, SolidThatLooksAnotherWayGetsAWarning) {
  const auto warning_of = [&](const std::function<void()>& draw) {
    warnings.clear();
    mesh_of(drawn("turned.step", draw), 3 * mm);
    return warnings.size() == 1 ? warnings[0] : "";
  };
  const std::vector<std::pair<std::string, std::function<void()>>> solids{
      {"along +y",
       [] {
         combine({block(), occ::addBox(2, 6, -4, 1, 1, 4)});
       }},
      {"along -x", [] { combine({occ::addBox(0, 0, 0, 3, 8, 8)}, {occ::addSphere(0, 4, 4, 2)}); }},
      {"along -z",
       [] {
         combine({block(), occ::addCylinder(5, 3, -5, 0, 0, 1, 1)});
       }},
      {"thinnest along y", [] { occ::addBox(0, 0, 0, 10, 1, 8); }},
      {"no flat back", [] {
         occ::rotate({{3, block()}}, 0, 0, 0, 1, 0, 0, 0.2);
       }}};
  for (const auto& [words, draw] : solids) {
    const std::string warning = warning_of(draw);
    EXPECT_NE(warning.find(words), std::string::npos) << words << ": " << warning;
  }
}

TEST_F(SolidFile, UpNamesTheRoughFaceAndTheSolidKeepsItsPlace) {
  for (const std::string name : {"solid.step", "solid.stl"}) {
    SCOPED_TRACE(name);
    // A rib on the face of 10 x 4 that looks along -y.
    const fs::path file = drawn(name, [] { combine({block(), occ::addBox(2, -1, -4, 1, 1, 4)}); });
    const Mesh mesh = mesh_solid({.file = file, .element_size = 2 * mm, .up = {1, -1}}, warnings).mesh;
    EXPECT_TRUE(is_valid(mesh));
    EXPECT_NEAR(mm2(mesh, "wetted"), 48, 1e-4);
    EXPECT_NEAR(mm2(mesh, "back"), 40, 1e-4);
    EXPECT_NEAR(norm(bounding_box(mesh.nodes).low - mm * Vector3{0, -1, -4}), 0, 1e-9);
    EXPECT_EQ(warnings, Warnings{});
    Warnings doubts;
    mesh_solid({.file = file, .element_size = 2 * mm, .up = {0, -1}}, doubts);
    ASSERT_EQ(doubts.size(), 1);
    EXPECT_NE(doubts[0].find("along -y, but the gas is taken to come from -x"), std::string::npos)
        << doubts[0];
  }
}

TEST_F(SolidFile, FilletsAreWettedWhole) {
  // A block whose two long upper edges are rounded with a radius of 1.5. Flat facets have a little less area.
  in_both_formats(
      [] {
        combine({occ::addBox(0, 0, -4, 10, 6, 2.5), occ::addBox(0, 1.5, -4, 10, 3, 4),
                 occ::addCylinder(0, 1.5, -1.5, 10, 0, 0, 1.5),
                 occ::addCylinder(0, 4.5, -1.5, 10, 0, 0, 1.5)});
      },
      [](const Mesh& mesh) { EXPECT_NEAR(mm2(mesh, "wetted"), 30 + 15 * pi, 0.25); });
  // A block with all its edges rounded with a radius of 1.
  in_both_formats(
      [] {
        gmsh::vectorpair rounded;
        occ::fillet({block()}, {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}, {1}, rounded);
      },
      [](const Mesh& mesh) { EXPECT_NEAR(mm2(mesh, "wetted"), 32 + 12 * pi + 2 * pi, 0.5); });
  // A round plate of radius 5 with its upper edge rounded with a radius of 1, by Pappus's rule.
  in_both_formats(
      [] {
        combine({occ::addCylinder(0, 0, -4, 0, 0, 3, 5), occ::addCylinder(0, 0, -4, 0, 0, 4, 4),
                 occ::addTorus(0, 0, -1, 4, 1)});
      },
      [](const Mesh& mesh) { EXPECT_NEAR(mm2(mesh, "wetted"), 16 * pi + pi * pi * (4 + 2 / pi), 0.5); });
  // The same with a wall that leans by 0.1 rad, and stays dry. The fillet ends where it meets it.
  const double sine = std::sin(0.1), cosine = std::cos(0.1);
  in_both_formats(
      [&] {
        combine({occ::addCone(0, 0, -4, 0, 0, 3 + sine, 4 + cosine + (3 + sine) * sine / cosine, 4 + cosine),
                 occ::addCylinder(0, 0, -4, 0, 0, 4, 4), occ::addTorus(0, 0, -1, 4, 1)});
      },
      [&](const Mesh& mesh) {
        EXPECT_NEAR(mm2(mesh, "wetted"), 16 * pi + 2 * pi * (4 * (pi / 2 - 0.1) + 1 - sine), 0.5);
      });
}

TEST_F(SolidFile, ASideOfAMeshLeavesOutPocketsThatOpenElsewhere) {
  Mesh mesh = mesh_of(drawn("pockets.step", [] {
    combine({block()}, {occ::addBox(4, 1, -4, 3, 4, 2), occ::addBox(8, 2, -3, 2, 2, 1),
                        occ::addBox(1, 1, -1, 2, 2, 1), occ::addCylinder(2, 0, -2.5, 0, 6, 0, 0.8)});
  }));
  mesh.face_groups = {{"top", 1, select_faces(mesh, {.side = "+z"}, "")},
                      {"under", 2, select_faces(mesh, {.side = "-z"}, "")}};
  EXPECT_NEAR(mm2(mesh, "top"), 60 + 8, 1e-6);
  EXPECT_NEAR(mm2(mesh, "under"), 60 + 28, 1e-6);

  // No face of a lying cylinder lies in a plane of its box but its ends.
  mesh = mesh_of(drawn("rod.step", [] { occ::addCylinder(0, 0, 0, 8, 0, 0, 2); }));
  mesh.face_groups = {{"round", 1, select_faces(mesh, {.side = "+z"}, "")}};
  EXPECT_NEAR(mm2(mesh, "round"), 32 * pi, 0.1);
}

TEST_F(SolidFile, WettedFacesAreAddedAndRemovedByGroupOrByBox) {
  // The tap, 1 x 1 in section, leads through the block.
  const auto draw = [] { combine({block()}, {occ::addBox(4, 2, -4, 1, 1, 4)}); };
  const BoundingBox tap{mm * Vector3{3, 1, -4}, mm * Vector3{6, 4, 0}},
      end{mm * Vector3{9.9, 0, -4}, mm * Vector3{11, 6, 0}};
  for (const std::string name : {"solid.step", "solid.stl"}) {
    SCOPED_TRACE(name);
    const fs::path file = drawn(name, draw);
    const auto with = [&](const std::vector<WettingChange>& changes, Direction up = {2, 1}) {
      return mesh_solid({.file = file, .element_size = mm, .up = up, .wetted = changes}, warnings).mesh;
    };
    const Mesh all_round = with({{PlateBoundary::sides}, {PlateBoundary::back}});
    EXPECT_NEAR(mm2(all_round, "wetted"), 248 - 2 + 16, 1e-4);
    // Triangles with sides of 1 have an area of 0.43, on the back as on the top.
    EXPECT_GT(all_round.face_groups[0].members.size(), 262 / 0.55);
    EXPECT_NEAR(mm2(with({{end}}), "wetted"), 59 + 16 + 24, 1e-4);
    EXPECT_NEAR(mm2(with({{end}}, {1, -1}), "wetted"), 40 + 24, 1e-4);
    // An STL file has no faces, so the box must not hold any of the top's facets.
    const BoundingBox tight{mm * Vector3{4, 2, -4}, mm * Vector3{5, 3, 0}};
    EXPECT_NEAR(mm2(with({{name.ends_with("stl") ? tight : tap, false}}), "wetted"), 59, 1e-4);
    EXPECT_TRUE(refuses(
        [&] {
          with({{BoundingBox{{1, 1, 1}, {2, 2, 2}}, true, "here"}});
        },
        {"here: no face", "(10, 6, 0) mm"}));
    EXPECT_TRUE(refuses([&] { with({{PlateBoundary::wetted, false, "here"}}); }, {"here", "no face wetted"}));
  }
  EXPECT_EQ(warnings, Warnings{});
}

std::map<std::string, double> region_volumes(const Mesh& mesh) {
  std::map<std::string, double> volumes;
  for (const Group& region : mesh.regions)
    for (const std::uint32_t member : region.members)
      volumes[region.name] += 1e9 * curved_volume(mesh.nodes, mesh.tetrahedra[member]);
  return volumes;
}

TEST_F(SolidFile, EachBodyIsARegionAndTheSmallerOneKeepsAnOverlap) {
  const Mesh mesh = mesh_of(drawn("bodies.step", [] {
    combine({block()}, {occ::addSphere(2, 3, -2.5, 1)});  // with a cavity
    occ::addBox(0, 0, -5, 10, 6, 1);                      // a backing
    occ::addBox(4, 0, -4, 1, 6, 5);                       // a rib that cuts the block in two
    occ::addSphere(7.5, 3, 0, 1.5);                       // half sunk
    occ::addCylinder(6, 3, -3, 3, 0, 0, 0.6);             // wholly within
  }));
  EXPECT_TRUE(is_valid(mesh));
  const std::map<std::string, double> expected{{"body1", 240 - 24 - 2.25 * pi - 1.08 * pi},
                                               {"body2", 60},
                                               {"body3", 30},
                                               {"body4", 4.5 * pi},
                                               {"body5", 1.08 * pi}};
  ASSERT_EQ(mesh.regions.size(), expected.size());
  for (const auto& [name, size] : region_volumes(mesh))
    EXPECT_NEAR(size / expected.at(name), 1, 0.003) << name;
  EXPECT_NEAR(mm2(mesh, "wetted"), 60 + 12 + 2.25 * pi, 0.05);
  // A face between two bodies that did not share it would count here twice.
  EXPECT_NEAR(mm2(mesh, "sides") + mm2(mesh, "back"), 160 + 2 + 60, 1e-4);
  ASSERT_EQ(warnings.size(), 1);
  EXPECT_NE(warnings[0].find("cavities"), std::string::npos);
}

TEST_F(SolidFile, BodiesThatCannotBeMeshedApartAreUnitedAndSeparateOnesRefused) {
  const Mesh mesh = mesh_of(drawn("closed.step",
                                  [] {
                                    combine({block()}, {occ::addBox(2, 2, -4, 2, 2, 1)});
                                    occ::addBox(0, 0, -5, 10, 6, 1);
                                  }),
                            3 * mm);
  EXPECT_NEAR(region_volumes(mesh).at("plate"), 300, 1e-6);
  ASSERT_EQ(warnings.size(), 2);
  EXPECT_NE(warnings[0].find("2 bodies could not be meshed apart"), std::string::npos);
  for (const double gap : {0, 1})
    EXPECT_TRUE(refuses(
        [&] {
          mesh_of(drawn("apart.step", [&] {
            block();
            occ::addBox(10 + gap, 0, 0, 2, 6, 2);
          }));
        },
        {"separate bodies"}))
        << gap;
}

TEST_F(SolidFile, StepSolidHasItsExactMeasuresWithItsCavityFilled) {
  const fs::path file = drawn("hollow.step", [] {
    combine({block()}, {occ::addSphere(3, 3, -2, 1.5), occ::addCylinder(7, 3, -1, 0, 0, 1, 1)});
  });
  const Measures solid = mesh_solid({.file = file, .element_size = 1.5 * mm}, warnings).solid;
  EXPECT_NEAR(1e9 * solid.volume, 240 - pi, 0.2);
  EXPECT_NEAR(1e6 * solid.wetted_area, 60 + 2 * pi, 1e-6);
  EXPECT_NEAR(1e6 * solid.area, 248 + 2 * pi, 1e-6);
}

TEST_F(SolidFile, WrittenStepAndStlHoldThePlateWithItsSpheres) {
  // One hemisphere and a half of one, both of radius 2.
  const Plate plate{
      mm * Vector3{10, 6, 3}, mm, {{mm * Vector3{6, 3, 0}, 2 * mm}, {mm * Vector3{0, 3, 0}, 2 * mm}}};
  const PlateMesh made = mesh_spheres(plate, "p", warnings);
  write_step(plate, made, scratch.path() / "plate.step");
  EXPECT_NEAR(mm3(mesh_of(scratch.path() / "plate.step")), 180 + 8 * pi, 0.1);
  // Flat facets of side s = 1/3 lie inside a sphere, by s^2 / (8 r) on average.
  EXPECT_NEAR(mm3(mesh_of(scratch.write("plate.stl", format_stl(made.mesh)))), 180 + 8 * pi - 12 * pi / 144,
              0.1);
}

TEST_F(SolidFile, StlOfTwelveFacetsKeepsItsEdgesAndItsPlace) {
  const fs::path file = scratch.write("box.stl", stl_text(box_facets({1, 2, 3}, {3, 3, 3.5})));
  const Mesh mesh = mesh_solid({.file = file, .unit = 0.01, .element_size = 2 * mm}, warnings).mesh;
  EXPECT_NEAR(mm3(mesh), 1000, 1e-6);
  EXPECT_NEAR(mm2(mesh, "wetted"), 200, 1e-6);
  EXPECT_NEAR(bounding_box(mesh.nodes).low.z, 0.03, 1e-12);
  EXPECT_GT(select_faces(mesh, {{"wetted"}}, "").size(), 80);
}

TEST_F(SolidFile, OpenStlIsRefusedWithThePlaceOfTheHole) {
  EXPECT_TRUE(refuses(
      [&] {
        mesh_of_text(stl_text(box_facets({}, {6, 4, 2}, 11)));
      },
      {"plate.stl", "open", "3 edges", "the first at"}));
}

TEST_F(SolidFile, SeparateBodiesAreRefusedAndCavitiesAreFilledWithAWarning) {
  const std::string box = box_facets({}, {6, 4, 3});
  EXPECT_TRUE(refuses(
      [&] {
        mesh_of_text(stl_text(box + box_facets({7, 0, 0}, {8, 1, 1})));
      },
      {"separate bodies"}));
  EXPECT_NEAR(mm3(mesh_of_text(stl_text(box + box_facets({1, 1, 1}, {2, 2, 2})))), 72, 1e-6);
  ASSERT_EQ(warnings.size(), 1);
  EXPECT_NE(warnings[0].find("cavities"), std::string::npos);
}

TEST_F(SolidFile, BodyThatStandsOutOfAnotherIsNotTakenForACavity) {
  for (const double from : {0.5, 2.5})
    EXPECT_TRUE(refuses(
        [&] {
          mesh_of_text(stl_text(box_facets({}, {6, 4, 3}) + box_facets({1, 1, from}, {2, 2, 3.5})));
        },
        {"unite"}));
}

TEST_F(SolidFile, CutOffFilesAreRefused) {
  const std::string binary = format_stl(mesh_plate({{1, 1, 1}, 1}));
  const std::string step = read_bytes(drawn("pin.step", pin_and_dimple));
  for (const std::string& whole : {binary, step, stl_text(box_facets({}, {6, 4, 2}))})
    for (int tenths = 0; tenths < 10; ++tenths)
      EXPECT_TRUE(refuses([&] { mesh_of_text(whole.substr(0, whole.size() * tenths / 10)); }, {"plate.stl"}))
          << tenths;
}

TEST_F(SolidFile, StlWithAByteChangedIsReadOrRefused) {
  std::mt19937 random(3);
  int refused = 0;
  for (int trial = 0; trial < 200; ++trial) {
    std::string text = stl_text(box_facets({}, {6, 4, 2}));
    text[random() % text.size()] = static_cast<char>(' ' + random() % 95);
    try {
      EXPECT_EQ(read_stl(scratch.write("plate.stl", text), mm).facets.size(), 12);
    } catch (const InputError&) {
      ++refused;
    }
  }
  EXPECT_GT(refused, 50);
}

TEST_F(SolidFile, GmshScriptsAreNeverRun) {
  const fs::path mark = scratch.path() / "mark.txt";
  const std::string script = fmt::format("Printf(\"ran\") > \"{}\";\n", mark.string());
  EXPECT_TRUE(refuses([&] { mesh_of(scratch.write("script.step", script)); }, {"neither STEP nor STL"}));
  scratch.write("box.step.opt", script);
  EXPECT_NEAR(mm3(mesh_of(drawn("box.step", [] { occ::addBox(0, 0, 0, 4, 3, 2); }))), 24, 1e-6);
  EXPECT_FALSE(fs::exists(mark));
}

/// Points 0.05 mm apart, with heights in mm as a function of x and y in mm.
HeightMap map_of(std::size_t nx, std::size_t ny, const std::function<double(double, double)>& height) {
  HeightMap map{nx, ny, 0.05 * mm, 0.05 * mm, std::vector<double>(nx * ny), true};
  for (std::size_t j = 0; j < ny; ++j)
    for (std::size_t i = 0; i < nx; ++i) map.at(i, j) = mm * height(0.05 * i, 0.05 * j);
  return map;
}

TEST(ScannedPlate, MirroredHalfWaveHasTheAreaOfASineWave) {
  // The length of 0.1 sin(2 pi x) over a period is 1.092384, an elliptic integral. This is five times as
  // large.
  const HeightMap half_wave = map_of(51, 10, [](double x, double) { return 0.5 * std::cos(2 * pi * x / 5); });
  const Mesh mesh = mesh_scan({mm * Vector3{10, 4, 3}, 0.7 * mm, half_wave}, "scan").mesh;
  EXPECT_TRUE(is_valid(mesh));
  EXPECT_NEAR(mm3(mesh), 120, 0.03);
  EXPECT_NEAR(mm2(mesh, "wetted"), 40 * 1.092384, 0.1);
  EXPECT_NEAR(mm2(mesh, "back"), 40, 1e-6);
}

TEST(ScannedPlate, ThinSheetKeepsItsEdges) {
  const HeightMap map = map_of(51, 10, [](double x, double) { return 0.02 * std::cos(2 * pi * x / 5); });
  const Mesh mesh = mesh_scan({mm * Vector3{20, 10, 0.08}, 1.5 * mm, map}, "scan").mesh;
  EXPECT_NEAR(mm3(mesh), 16, 0.1);
  EXPECT_NEAR(mm2(mesh, "wetted"), 200, 0.1);
}

TEST(ScannedPlate, CliffsAndNoiseMesh) {
  std::mt19937 random(1);
  std::normal_distribution<double> noise(0, 0.1);
  const HeightMap map = map_of(161, 121, [&](double x, double y) {
    return noise(random) + (std::abs(x - 4) < 1.525 && std::abs(y - 3) < 1.025 ? 2 : 0);
  });
  const Mesh mesh = mesh_scan({mm * Vector3{8, 6, 2}, 0.7 * mm, map}, "scan").mesh;
  EXPECT_TRUE(is_valid(mesh));
  EXPECT_NEAR(mm3(mesh), 96 + 2 * 3.05 * 2.05, 0.4);
}

TEST(ScannedPlate, ValleysDeeperThanThePlateAreRefused) {
  const HeightMap map = map_of(40, 40, [](double x, double) { return -2 * x; });
  EXPECT_TRUE(refuses([&] { mesh_scan({mm * Vector3{2, 2, 2}, mm, map}, "scan"); }, {"scan", "2 mm thick"}));
}

}  // namespace
}  // namespace htc3d::test
