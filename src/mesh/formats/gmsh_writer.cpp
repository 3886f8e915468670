#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "core/files.h"
#include "mesh/formats/gmsh_format.h"

namespace htc3d {
namespace {

/// Gmsh puts whole entities into groups, so each combination of groups becomes an entity: its tags, and
/// its elements.
using Entities = std::map<std::vector<int>, std::vector<std::uint32_t>>;

/// The groups that have members, each with a tag of its own.
std::vector<Group> tagged(std::vector<Group> groups) {
  std::erase_if(groups, [](const Group& group) { return group.members.empty(); });
  std::set<int> taken;
  for (Group& group : groups)
    if (group.tag && (*group.tag <= 0 || !taken.insert(*group.tag).second)) group.tag.reset();
  int next = 1;
  for (Group& group : groups)
    for (; !group.tag; ++next)
      if (!taken.contains(next)) group.tag = next;
  return groups;
}

Entities entities_of(const std::vector<Group>& groups, std::size_t elements) {
  std::vector<std::vector<int>> tags(elements);
  for (const Group& group : groups)
    for (const std::uint32_t member : group.members) tags[member].push_back(*group.tag);
  Entities entities;
  for (std::uint32_t i = 0; i < elements; ++i) entities[tags[i]].push_back(i);
  return entities;
}

/// Appends the values as numbers of the given type.
template <class Number, class... Values>
void put(std::string& out, Values... values) {
  const std::array numbers{static_cast<Number>(values)...};
  out.append(reinterpret_cast<const char*>(numbers.data()), sizeof numbers);
}

void put_names(std::string& out, const std::vector<Group>& surfaces, const std::vector<Group>& regions) {
  std::string lines;
  for (const int dimension : {2, 3})
    for (const Group& group : dimension == 2 ? surfaces : regions) {
      std::string name = group.name;
      std::replace_if(
          name.begin(), name.end(), [](char c) { return c == '"' || c == '\n' || c == '\r'; }, '_');
      if (!name.empty()) lines += fmt::format("{} {} \"{}\"\n", dimension, *group.tag, name);
    }
  out += fmt::format("$PhysicalNames\n{}\n{}$EndPhysicalNames\n",
                     std::count(lines.begin(), lines.end(), '\n'), lines);
}

void put_entities(std::string& out, const Entities& surfaces, const Entities& volumes, const Vector3& low,
                  const Vector3& high) {
  out += "$Entities\n";
  put<std::uint64_t>(out, 0, 0, surfaces.size(), volumes.size());
  for (const Entities* entities : {&surfaces, &volumes}) {
    int number = 0;
    for (const auto& [tags, elements] : *entities) {
      put<std::int32_t>(out, ++number);
      put<double>(out, low.x, low.y, low.z, high.x, high.y, high.z);
      put<std::uint64_t>(out, tags.size());
      for (const int tag : tags) put<std::int32_t>(out, tag);
      put<std::uint64_t>(out, 0);
    }
  }
  out += "\n$EndEntities\n";
}

void put_nodes(std::string& out, const std::vector<Vector3>& nodes, double unit) {
  out += "$Nodes\n";
  put<std::uint64_t>(out, 1, nodes.size(), 1, nodes.size());
  put<std::int32_t>(out, 3, 1, 0);
  put<std::uint64_t>(out, nodes.size());
  for (std::size_t i = 1; i <= nodes.size(); ++i) put<std::uint64_t>(out, i);
  for (const Vector3& node : nodes) put<double>(out, node.x / unit, node.y / unit, node.z / unit);
  out += "\n$EndNodes\n";
}

void put_elements(std::string& out, const Mesh& mesh, const Entities& surfaces, const Entities& volumes) {
  const std::size_t total = mesh.faces.size() + mesh.tetrahedra.size();
  out += "$Elements\n";
  put<std::uint64_t>(out, surfaces.size() + volumes.size(), total, 1, total);
  std::size_t number = 0;
  const auto put_blocks = [&](const Entities& entities, int dimension, int type, const auto& nodes_of) {
    int entity = 0;
    for (const auto& [tags, elements] : entities) {
      put<std::int32_t>(out, dimension, ++entity, type);
      put<std::uint64_t>(out, elements.size());
      for (const std::uint32_t element : elements) {
        put<std::uint64_t>(out, ++number);
        for (const NodeIndex node : nodes_of(element)) put<std::uint64_t>(out, node + 1);
      }
    }
  };
  put_blocks(surfaces, 2, gmsh_triangle6, [&](std::uint32_t i) { return mesh.faces[i]; });
  put_blocks(volumes, 3, gmsh_tetrahedron10,
             [&](std::uint32_t i) { return swap_gmsh_order(mesh.tetrahedra[i]); });
  out += "\n$EndElements\n";
}

}  // namespace

void write_gmsh(const Mesh& mesh, const std::filesystem::path& file, double unit) {
  const std::vector<Group> face_groups = tagged(mesh.face_groups), regions = tagged(mesh.regions);
  const Entities surfaces = entities_of(face_groups, mesh.faces.size());
  const Entities volumes = entities_of(regions, mesh.tetrahedra.size());
  const BoundingBox box = bounding_box(mesh.nodes);

  std::string out = "$MeshFormat\n4.1 1 8\n";
  put<std::int32_t>(out, 1);
  out += "\n$EndMeshFormat\n";
  put_names(out, face_groups, regions);
  put_entities(out, surfaces, volumes, (1 / unit) * box.low, (1 / unit) * box.high);
  put_nodes(out, mesh.nodes, unit);
  put_elements(out, mesh, surfaces, volumes);
  write_file(file, out);
}

}  // namespace htc3d
