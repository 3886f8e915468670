#include <fmt/format.h>

#include <span>

#include "mesh/formats/gmsh_format.h"
#include "mesh/formats/gmsh_stream.h"
#include "mesh/formats/node_numbers.h"

namespace htc3d {
namespace {

struct ElementType {
  int number, dimension, nodes;
  const char* solid = "";  ///< the name of a solid that cannot be used
};

// clang-format off
constexpr ElementType element_types[] = {
    {4, 3, 4}, {11, 3, 10}, {15, 0, 1},
    {2, 2, 3}, {9, 2, 6}, {20, 2, 9}, {21, 2, 10}, {22, 2, 12}, {23, 2, 15}, {24, 2, 15}, {25, 2, 21},
    {3, 2, 4}, {10, 2, 9}, {16, 2, 8}, {36, 2, 16}, {37, 2, 25}, {38, 2, 36},
    {1, 1, 2}, {8, 1, 3}, {26, 1, 4}, {27, 1, 5}, {28, 1, 6},
    {5, 3, 8, "hexahedra"}, {12, 3, 27, "hexahedra"}, {17, 3, 20, "hexahedra"},
    {92, 3, 64, "hexahedra"}, {93, 3, 125, "hexahedra"},
    {6, 3, 6, "prisms"}, {13, 3, 18, "prisms"}, {18, 3, 15, "prisms"},
    {7, 3, 5, "pyramids"}, {14, 3, 14, "pyramids"}, {19, 3, 13, "pyramids"},
    {29, 3, 20, "tetrahedra of order 3"}, {30, 3, 35, "tetrahedra of order 4"},
    {31, 3, 56, "tetrahedra of order 5"}};
// clang-format on

constexpr std::size_t most_groups_of_an_entity = 1000;

class GmshReader {
 public:
  GmshReader(std::string_view content, const std::string& source) : in_(content, source) {}

  RawMesh read() && {
    for (std::string_view name = in_.next_section(); !name.empty(); name = in_.next_section()) {
      if (read_section(name))
        in_.end_section();
      else
        in_.skip_section();
    }
    for (auto& [key, group] : groups_) {
      group.tag = key.second;
      if (key.first == 2 || key.first == 3)
        (key.first == 2 ? mesh_.triangle_groups : mesh_.regions).push_back(std::move(group));
    }
    return std::move(mesh_);
  }

 private:
  using Key = std::pair<int, int>;  // a dimension and a tag

  bool read_section(std::string_view name) {
    if (name == "MeshFormat")
      read_format();
    else if (name == "PhysicalNames")
      read_names();
    else if (name == "Entities" || name == "PartitionedEntities")
      read_entities(name != "Entities");
    else if (name == "Nodes" || name == "ParametricNodes")
      read_nodes(name != "Nodes");
    else if (name == "Elements")
      version2_ ? read_element_list() : read_element_blocks();
    else if (name == "NOD")
      refuse_version(1);
    else
      return false;
    return true;
  }

  [[noreturn]] void refuse_version(double version) const {
    in_.fail(fmt::format("version {:.1f} of Gmsh's format is not read", version),
             "Save the mesh as version 4.1 or 2.2 (gmsh -format msh41).");
  }

  void read_format() {
    const double version = in_.text_real();
    version2_ = version >= 2 && version < 3;
    if (!version2_ && version != 4.1) refuse_version(version);
    const bool binary = in_.text_integer() != 0;
    const int size_bytes = in_.text_integer();
    in_.rest_of_line();
    if (binary) in_.start_binary(version2_ ? 4 : size_bytes);
  }

  /// A count on a line of its own, which is text in a binary file too.
  std::size_t count_line() {
    const int count = in_.text_integer();
    if (count < 0) in_.fail("a count is negative");
    in_.rest_of_line();
    return in_.plausible(count);
  }

  std::size_t count() { return in_.plausible(in_.size()); }

  void skip_integers(std::size_t count) {
    for (; count > 0; --count) in_.integer();
  }

  void skip_reals(int count) {
    for (; count > 0; --count) in_.real();
  }

  /// The sign of a tag only gives an orientation.
  Group* group(int dimension, int tag) {
    if (tag == std::numeric_limits<int>::min()) in_.fail("a group's tag is out of range");
    return &groups_[{dimension, std::abs(tag)}];
  }

  void read_names() {
    for (std::size_t left = count_line(); left > 0; --left) {
      const int dimension = in_.text_integer(), tag = in_.text_integer();
      std::string_view name = in_.rest_of_line();
      if (name.size() > 1 && name.front() == '"' && name.back() == '"')
        name = name.substr(1, name.size() - 2);
      group(dimension, tag)->name = name;
    }
  }

  void read_entities(bool partitioned) {
    if (partitioned) {
      in_.size();
      skip_integers(2 * count());  // ghost entities
    }
    const std::array<std::size_t, 4> counts{count(), count(), count(), count()};
    for (int dimension = 0; dimension < 4; ++dimension)
      for (std::size_t i = 0; i < counts[dimension]; ++i) read_entity(dimension, partitioned);
  }

  void read_entity(int dimension, bool partitioned) {
    std::vector<Group*>& groups = entity_groups_[{dimension, in_.integer()}];
    int parent_dimension = dimension;
    if (partitioned) {
      parent_dimension = in_.integer();
      in_.integer();
      skip_integers(count());
    }
    skip_reals(dimension == 0 ? 3 : 6);
    for (std::size_t left = count(); left > 0; --left) {
      const int tag = in_.integer();
      // A surface between partitions carries the tags of the volume that it cuts.
      if (parent_dimension == dimension) groups.push_back(group(dimension, tag));
    }
    if (groups.size() > most_groups_of_an_entity)
      in_.fail(fmt::format("an entity is in more than {} groups", most_groups_of_an_entity),
               "Save the mesh with fewer groups.");
    if (dimension > 0) skip_integers(count());
  }

  /// The number of blocks. The totals that follow it are not needed, and some writers get them wrong.
  std::size_t block_count() {
    const std::size_t blocks = count();
    for (int i = 0; i < 3; ++i) in_.size();
    return blocks;
  }

  void read_nodes(bool parametric) {
    version2_ ? read_node_list(parametric) : read_node_blocks();
    if (const auto repeated = numbers_.sort()) in_.fail(fmt::format("node {} is defined twice", *repeated));
  }

  void read_position() { mesh_.nodes.push_back({in_.real(), in_.real(), in_.real()}); }

  void read_node_list(bool parametric) {
    for (std::size_t left = count_line(); left > 0; --left) {
      numbers_.add(in_.size());
      read_position();
      if (!parametric) continue;
      const int dimension = in_.integer();
      in_.integer();
      skip_reals(dimension < 3 ? dimension : 0);
    }
  }

  void read_node_blocks() {
    for (std::size_t blocks = block_count(); blocks > 0; --blocks) {
      const int dimension = in_.integer();
      in_.integer();
      const bool parametric = in_.integer() != 0;
      const std::size_t nodes = count();
      for (std::size_t i = 0; i < nodes; ++i) numbers_.add(in_.size());
      for (std::size_t i = 0; i < nodes; ++i) {
        read_position();
        skip_reals(parametric ? dimension : 0);
      }
    }
  }

  const ElementType& read_type() {
    const int number = in_.integer();
    for (const ElementType& type : element_types)
      if (type.number == number) return type;
    in_.fail(fmt::format("elements of Gmsh's type {} cannot be used", number),
             "Mesh the solid with tetrahedra of 4 or 10 nodes.");
  }

  void read_element_list() {
    for (std::size_t left = count_line(); left > 0;) {
      // Text gives each element its own type and number of tags; binary gives them once for a run.
      if (!in_.binary()) in_.size();
      const ElementType& type = read_type();
      const std::size_t run = in_.binary() ? count() : 1, tags = count();
      if (run > left) in_.fail("there are more elements than announced");
      for (std::size_t i = 0; i < run; ++i, --left) {
        if (in_.binary()) in_.size();
        const int physical = tags > 0 ? in_.integer() : 0;
        if (tags > 0) skip_integers(tags - 1);
        Group* const holder = physical == 0 ? nullptr : group(type.dimension, physical);
        read_element(type, {&holder, holder == nullptr ? 0U : 1U});
      }
    }
  }

  void read_element_blocks() {
    for (std::size_t blocks = block_count(); blocks > 0; --blocks) {
      const int dimension = in_.integer(), entity = in_.integer();
      const ElementType& type = read_type();
      if (dimension != type.dimension) in_.fail("elements differ in dimension from their entity");
      const std::vector<Group*>& groups = entity_groups_[{dimension, entity}];
      for (std::size_t left = count(); left > 0; --left) {
        in_.size();
        read_element(type, groups);
      }
    }
  }

  NodeIndex read_node() {
    const std::uint64_t number = in_.size();
    const NodeIndex node = numbers_.find(number);
    if (node == no_node) in_.fail(fmt::format("an element uses node {}, which is not defined", number));
    return node;
  }

  void read_element(const ElementType& type, std::span<Group* const> groups) {
    const bool tetrahedron = type.number == gmsh_tetrahedron4 || type.number == gmsh_tetrahedron10;
    const bool triangle = (type.number == gmsh_triangle3 || type.number == gmsh_triangle6) && !groups.empty();
    const int wanted = tetrahedron ? type.nodes : triangle ? 3 : 0;
    Tetrahedron nodes;
    nodes.fill(no_node);
    for (int i = 0; i < wanted; ++i) nodes[i] = read_node();
    for (int i = wanted; i < type.nodes; ++i) in_.size();

    if (type.dimension == 2) ++mesh_.surface_elements;
    if (tetrahedron) {
      for (Group* region : groups) region->members.push_back(mesh_.tetrahedra.size());
      mesh_.tetrahedra.push_back(swap_gmsh_order(nodes));
    } else if (triangle) {
      for (Group* surface : groups) surface->members.push_back(mesh_.triangles.size());
      mesh_.triangles.push_back({nodes[0], nodes[1], nodes[2]});
    } else if (type.dimension == 3) {
      ++mesh_.other_solids[type.solid];
    }
  }

  GmshStream in_;
  bool version2_ = false;
  RawMesh mesh_;
  NodeNumbers numbers_;
  std::map<Key, Group> groups_;
  std::map<Key, std::vector<Group*>> entity_groups_;
};

}  // namespace

bool is_gmsh(std::string_view start) {
  GmshStream in(start, "");
  for (std::string_view name = in.next_section(); !name.empty(); name = in.next_section())
    if (name == "MeshFormat" || name == "NOD") return true;
  return false;
}

RawMesh parse_gmsh(std::string_view content, const std::string& source) {
  return GmshReader(content, source).read();
}

}  // namespace htc3d
