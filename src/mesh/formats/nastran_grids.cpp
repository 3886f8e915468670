#include "mesh/formats/nastran_grids.h"

#include <fmt/format.h>

namespace htc3d {

Vector3 NastranGrids::point(const NastranCard& card, std::size_t field) const {
  const auto real = [&](std::size_t i) { return deck_.real(*card.line, card[field + i]); };
  return {real(0), real(1), real(2)};
}

bool NastranGrids::read(const NastranCard& card) {
  const auto number = [&](std::size_t field) { return deck_.number(*card.line, card[field]); };
  const auto number_or_0 = [&](std::size_t field) { return card[field].empty() ? 0 : number(field); };
  const std::string& name = card.name;
  if (name == "grid") {
    grids_.push_back(
        {number(0), card[1].empty() ? std::nullopt : std::optional(number(1)), point(card, 2), card.line});
    numbers_.add(grids_.back().number);
  } else if (name == "grdset") {
    default_system_ = number_or_0(1);
  } else if (name == "cord2r" || name == "cord2c" || name == "cord2s") {
    systems_[number(0)] = {
        name.back(), card.line, {}, number_or_0(1), {point(card, 2), point(card, 5), point(card, 8)}};
  } else if (name == "cord1r" || name == "cord1c" || name == "cord1s") {
    for (const std::size_t i : {0, 4})
      if (!card[i].empty())
        systems_[number(i)] = {name.back(), card.line,
                               std::array{number(i + 1), number(i + 2), number(i + 3)}};
  } else {
    return false;
  }
  return true;
}

Axes NastranGrids::find_axes(const System& system, int depth) {
  if (depth > 100) deck_.fail(*system.line, "this system of coordinates is defined in terms of itself");
  std::array<Vector3, 3> points;
  for (std::size_t i = 0; i < 3; ++i) {
    const NodeIndex grid = system.grids ? numbers_.find((*system.grids)[i]) : 0;
    if (grid == no_node) deck_.fail(*system.line, fmt::format("node {} is not defined", (*system.grids)[i]));
    points[i] = system.grids ? to_basic(grids_[grid], depth + 1)
                             : to_basic(system.reference, system.points[i], *system.line, depth + 1);
  }
  const Vector3 z = normalised(points[1] - points[0]), y = normalised(cross(z, points[2] - points[0]));
  if (!std::isfinite(norm(y)))
    deck_.fail(*system.line, "the three points of this system of coordinates are in line");
  return {points[0], cross(y, z), y, z};
}

Vector3 NastranGrids::to_basic(Number number, Vector3 point, const Deck::Line& line, int depth) {
  if (number == 0) return point;
  const auto found = systems_.find(number);
  if (found == systems_.end())
    deck_.fail(line,
               fmt::format("the system of coordinates {} is not defined by a CORD1 or CORD2 card", number),
               "Export the mesh with its systems, or with nodes in the basic one.");
  System& system = found->second;
  if (!system.axes) system.axes = find_axes(system, depth);
  const double from_pole = radians_a_degree * point.y;
  if (system.kind == 's') point = {point.x * std::sin(from_pole), point.z, point.x * std::cos(from_pole)};
  return system.axes->to_global(system.kind == 'r' ? point : from_cylindrical(point));
}

Vector3 NastranGrids::to_basic(const Grid& grid, int depth) {
  return to_basic(grid.system.value_or(default_system_), grid.position, *grid.line, depth);
}

void NastranGrids::place(NumberedMesh& mesh) {
  (void)numbers_.sort();  // the mesh reports a repeated number
  for (const Grid& grid : grids_) mesh.add_node(grid.number, to_basic(grid, 0));
}

}  // namespace htc3d
