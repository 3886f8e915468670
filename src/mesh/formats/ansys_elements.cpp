#include "mesh/formats/ansys_elements.h"

#include <fmt/format.h>

namespace htc3d {
namespace {

using Number = NumberedMesh::Number;
using Shape = AnsysType::Shape;

constexpr Number mesh200 = 200;

bool is_among(Number code, std::initializer_list<Number> codes) {
  return std::find(codes.begin(), codes.end(), code) != codes.end();
}

}  // namespace

Shape AnsysType::shape() const {
  const auto is_meshed_as = [&](Number linear) { return code == mesh200 && first_option / 2 == linear / 2; };
  if (is_meshed_as(8) ||
      is_among(code, {72, 87, 92, 98, 119, 123, 127, 148, 168, 187, 217, 221, 227, 232, 237, 240, 285, 291}))
    return Shape::tetrahedron;
  if (is_meshed_as(10) ||
      is_among(code, {5,   30,  45,  46,  62,  64,  65,  69,  70,  73,  80,  90,  95,  96,  97,  117, 120,
                      122, 142, 164, 185, 186, 190, 215, 216, 220, 225, 226, 231, 236, 239, 278, 279}))
    return Shape::brick;
  if (is_meshed_as(4) || is_among(code, {2, 35})) return Shape::triangle;
  if (is_meshed_as(6) ||
      is_among(code, {13,  28,  41,  42,  43,  55,  57,  63,  75,  77,  78,  82,  93,  131, 132,
                      152, 154, 157, 163, 170, 173, 174, 181, 182, 183, 223, 252, 281, 292, 293}))
    return Shape::quadrangle;
  return Shape::other;
}

void add_ansys_element(Number number, const AnsysType& type, std::span<const Number> nodes,
                       const Deck::Line& line, NumberedMesh& mesh) {
  std::array<Number, 20> n{};
  std::copy_n(nodes.begin(), std::min(nodes.size(), n.size()), n.begin());
  const Shape shape = type.shape();
  if (shape == Shape::tetrahedron) {
    mesh.add_tetrahedron(number, {n[0], n[1], n[2], n[3], n[4], n[5], n[6], n[7], n[8], n[9]}, line);
  } else if (shape == Shape::brick) {
    const bool narrow_base = n[2] == n[3], apex = n[4] == n[5] && n[5] == n[6] && n[6] == n[7];
    if (narrow_base && apex)
      mesh.add_tetrahedron(number, {n[0], n[1], n[2], n[4], n[8], n[9], n[11], n[16], n[17], n[18]}, line);
    else
      mesh.count_other_solid(apex ? "pyramids" : narrow_base ? "prisms" : "hexahedra");
  } else if (shape == Shape::other) {
    // No beam, spring or mass has so many nodes, and a part of the solid must not go missing.
    if (n[4] != 0) mesh.count_other_solid(fmt::format("of Ansys's type {}", type.code));
  } else if (n[2] != 0 && (shape == Shape::triangle || n[3] == n[2] || n[3] == 0)) {
    mesh.add_triangle(number, {n[0], n[1], n[2]}, line);
  } else {
    mesh.count_other_surface_element();
  }
}

}  // namespace htc3d
