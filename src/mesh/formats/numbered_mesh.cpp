#include "mesh/formats/numbered_mesh.h"

#include <fmt/format.h>

#include "core/text.h"
#include "htc3d/core/error.h"
#include "mesh/topology.h"

namespace htc3d {
namespace {

using Corners = std::array<NodeIndex, 3>;

constexpr std::size_t most_sets = 10'000;

/// Instances keep their number above the 40 bits of a number in the file.
NumberedMesh::Number as_written(NumberedMesh::Number number) { return number % (std::uint64_t{1} << 40); }

Corners face_opposite(const Tetrahedron& t, std::size_t corner) {
  return rising(Corners{t[(corner + 1) % 4], t[(corner + 2) % 4], t[(corner + 3) % 4]});
}

}  // namespace

void append(std::vector<NumberedMesh::Range>& ranges, NumberedMesh::Number number) {
  if (!ranges.empty() && ranges.back().step == 1 && ranges.back().last + 1 == number)
    ++ranges.back().last;
  else
    ranges.push_back({number, number});
}

void NumberedMesh::add_node(Number number, const Vector3& position) {
  numbers_.add(number);
  mesh_.nodes.push_back(position);
}

void NumberedMesh::add_tetrahedron(Number number, const std::array<Number, 10>& nodes,
                                   const Deck::Line& line) {
  elements_.push_back({number, nodes, &line, true});
}

void NumberedMesh::add_triangle(Number number, const std::array<Number, 3>& corners, const Deck::Line& line) {
  elements_.push_back({number, {corners[0], corners[1], corners[2]}, &line, false});
  ++mesh_.surface_elements;
}

NumberedMesh::Set& NumberedMesh::set(const std::string& key, const Deck::Line& line) {
  const auto [entry, is_new] = sets_.try_emplace(lower_case(key));
  if (is_new) entry->second.name = key;
  if (sets_.size() > most_sets)
    deck_.fail(line, fmt::format("the mesh has more than {} sets", most_sets), "Export it with fewer.");
  return entry->second;
}

const NumberedMesh::Set* NumberedMesh::find_set(const std::string& key) const {
  const auto found = sets_.find(lower_case(key));
  return found == sets_.end() ? nullptr : &found->second;
}

void NumberedMesh::link_elements() {
  if (const auto repeated = numbers_.sort())
    throw InputError(
        fmt::format("{}: node {} is defined twice. Number the nodes anew, and export the mesh again.",
                    deck_.source(), as_written(*repeated)));
  for (Element& element : elements_) {
    Tetrahedron nodes;
    for (std::size_t i = 0; i < (element.solid ? 10U : 3U); ++i) {
      const bool absent = i >= 4 && element.nodes[i] == 0;
      nodes[i] = absent ? no_node : numbers_.find(element.nodes[i]);
      if (!absent && nodes[i] == no_node)
        deck_.fail(*element.line, fmt::format("element {} uses node {}, which is not defined",
                                              as_written(element.number), as_written(element.nodes[i])));
    }
    element.index = element.solid ? mesh_.tetrahedra.size() : mesh_.triangles.size();
    if (element.solid)
      mesh_.tetrahedra.push_back(nodes);
    else
      mesh_.triangles.push_back({nodes[0], nodes[1], nodes[2]});
  }
  const auto by_number = [](const Element& a, const Element& b) { return a.number < b.number; };
  if (!std::is_sorted(elements_.begin(), elements_.end(), by_number))
    std::sort(elements_.begin(), elements_.end(), by_number);
  for (std::size_t i = 1; i < elements_.size() && !sets_.empty(); ++i)
    if (elements_[i].number == elements_[i - 1].number && elements_[i].solid && elements_[i - 1].solid)
      deck_.fail(*elements_[i].line,
                 fmt::format("element {} is defined twice", as_written(elements_[i].number)),
                 "Number the elements anew, and export the mesh again.");
}

void NumberedMesh::check_ending(Ending ending) {
  // Those are refused for what they hold, which says more.
  if (!mesh_.other_solids.empty() || (mesh_.tetrahedra.empty() && ending.signs < 2)) return;
  if (ending.in_elements) {
    std::vector<bool> used(mesh_.nodes.size());
    for (const Tetrahedron& tetrahedron : mesh_.tetrahedra)
      for (const NodeIndex node : tetrahedron)
        if (node != no_node) used[node] = true;
    ending.signs += std::count(used.begin(), used.end(), false) > 0;
  }
  if (ending.signs >= 2)
    deck_.fail(deck_.lines().back(), "the file ends in the middle of the mesh",
               "The file is cut off: copy or export it again.");
  if (ending.signs == 1)
    mesh_.warnings.push_back(fmt::format(
        "{}: the file ends abruptly, and may be cut off. Check the number of elements and the volume.",
        deck_.source()));
}

/// A few lines with ranges could otherwise ask for any amount of memory.
void NumberedMesh::count_member() {
  if (++members_ > 1'000'000 + 100 * (mesh_.nodes.size() + elements_.size()))
    throw InputError(deck_.source() +
                     ": the sets list the mesh more than 100 times over. Export it with fewer.");
}

template <class Visit>
void NumberedMesh::for_each_element(const Range& range, Visit visit) {
  auto element = std::partition_point(elements_.begin(), elements_.end(),
                                      [&](const Element& e) { return e.number < range.first; });
  for (; element != elements_.end() && element->number <= range.last; ++element) {
    count_member();
    if ((element->number - range.first) % range.step == 0) visit(*element);
  }
}

void NumberedMesh::add_faces(const Faces& faces, Group& group) {
  constexpr std::array<std::size_t, 5> opposite_of_side{0, 3, 2, 0, 1};
  for_each_element(faces.elements, [&](const Element& element) {
    if (!element.solid) return group.members.push_back(element.index);
    for (std::size_t corner = 0; corner < 4; ++corner) {
      const bool wanted = faces.side > 0
                              ? corner == opposite_of_side.at(faces.side)
                              : faces.opposite_node == 0 || faces.opposite_node == element.nodes[corner];
      if (!wanted) continue;
      group.members.push_back(mesh_.triangles.size());
      mesh_.triangles.push_back(face_opposite(mesh_.tetrahedra[element.index], corner));
    }
  });
}

void NumberedMesh::add_groups(const Set& set) {
  Group region{set.name, set.tag}, surface = region, nodes = region, whole = region;
  for (const Range& range : set.elements)
    for_each_element(range,
                     [&](const Element& e) { (e.solid ? region : surface).members.push_back(e.index); });
  for (const Faces& faces : set.faces)
    add_faces(faces, faces.side == 0 && faces.opposite_node == 0 ? whole : surface);
  std::map<Corners, std::pair<std::uint32_t, int>> uses;
  for (const std::uint32_t face : whole.members)
    ++uses.try_emplace(mesh_.triangles[face], face, 0).first->second.second;
  for (const auto& [corners, use] : uses)
    if (use.second == 1) surface.members.push_back(use.first);
  for (const auto& triangle : set.triangles) {
    const Corners corners{numbers_.find(triangle[0]), numbers_.find(triangle[1]), numbers_.find(triangle[2])};
    if (std::count(corners.begin(), corners.end(), no_node) > 0) continue;
    surface.members.push_back(mesh_.triangles.size());
    mesh_.triangles.push_back(corners);
  }
  if (surface.members.empty())
    for (const Range& range : set.nodes)
      for (const auto& [number, index] : numbers_.between(range.first, range.last)) {
        count_member();
        if ((number - range.first) % range.step == 0) nodes.members.push_back(index);
      }
  if (!region.members.empty()) mesh_.regions.push_back(std::move(region));
  if (!surface.members.empty()) mesh_.triangle_groups.push_back(std::move(surface));
  if (!nodes.members.empty()) mesh_.node_sets.push_back(std::move(nodes));
}

RawMesh NumberedMesh::finish(Ending ending) && {
  link_elements();
  check_ending(ending);
  for (const auto& [key, set] : sets_)
    if (!set.hidden) add_groups(set);
  return std::move(mesh_);
}

}  // namespace htc3d
