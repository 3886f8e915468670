#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "core/text.h"
#include "mesh/formats/deck.h"
#include "mesh/formats/mesh_formats.h"

namespace htc3d {
namespace {

using Number = std::uint64_t;
using Members = std::vector<std::uint32_t>;

constexpr std::size_t npos = std::string_view::npos, most_selections = 10'000;
constexpr std::string_view export_mesh =
    "In COMSOL, export one mesh from its Mesh node, in version 4.4's format.";

/// The file holds a mesh and its selections, each a list of numbers and strings. Comments follow a #.
class ComsolReader {
 public:
  ComsolReader(std::string_view content, const std::string& source) : deck_(content, source) {}

  RawMesh read() && {
    skip_words(2);  // the format's version
    const Number objects = number();
    for (Number i = 0; i < objects; ++i) string();
    for (Number types = number(); types > 0; --types) string();
    for (Number i = 0; i < objects; ++i) {
      skip_words(3);
      const std::string_view name = string();
      if (name == "Mesh" && !has_mesh_)
        read_mesh();
      else if (name == "Selection")
        read_selection();
      else
        deck_.fail(line(),
                   name == "Mesh" ? "the file holds several meshes"
                                  : fmt::format("the file holds a {:.30}, which is not a mesh", name),
                   export_mesh);
    }
    add_groups();
    return std::move(mesh_);
  }

 private:
  struct Selection {
    std::string name;
    Number dimension = 0;
    std::set<Number> entities;
  };

  [[nodiscard]] const Deck::Line& line() const { return lines_[next_ - 1]; }

  /// What is left of the current line, or else the next line that is not a comment.
  std::string_view rest() {
    while (rest_.empty() || rest_.starts_with('#')) {
      if (next_ == lines_.size())
        deck_.fail(lines_.empty() ? Deck::Line{} : line(), "the file ends in the middle of the mesh",
                   "The file is cut off: copy or export it again.");
      rest_ = trimmed(lines_[next_++].text);
    }
    return rest_;
  }

  std::string_view take(std::size_t length) {
    const std::string_view taken = rest_.substr(0, length);
    rest_ = trimmed(rest_.substr(taken.size()));
    return taken;
  }

  std::string_view word() { return take(rest().find_first_of(" \t#")); }

  Number number() {
    const std::string_view text = word();
    return deck_.number(line(), text);
  }

  void skip_words(Number count) {
    for (; count > 0; --count) word();
  }

  void skip_lines(Number count) {
    for (; count > 0; --count) take(rest().size());
  }

  /// Its length comes first, and counts letters, of which some take several bytes.
  std::string_view string() {
    const Number length = number();
    const bool plain = std::all_of(rest_.begin(), rest_.end(), [](char c) { return (c & 0x80) == 0; });
    return trimmed(take(plain ? length : rest_.find('#', length)));
  }

  void read_mesh() {
    has_mesh_ = true;
    const Number version = number();
    if (version > 4)
      deck_.fail(line(), fmt::format("a COMSOL mesh of version {} is not read", version), export_mesh);
    const Number dimensions = number();
    if (dimensions == 0) return;
    if (dimensions > 3) deck_.fail(line(), fmt::format("the mesh has {} dimensions", dimensions));
    const Number nodes = number();
    first_node_ = number();
    for (Number i = 0; i < nodes; ++i) {
      Vector3& node = mesh_.nodes.emplace_back();
      for (Number axis = 0; axis < dimensions; ++axis) {
        const std::string_view text = word();
        node[axis] = deck_.real(line(), text);
      }
    }
    for (Number types = number(); types > 0; --types) read_elements(version);
  }

  NodeIndex node() {
    const Number label = number();
    if (label - first_node_ >= mesh_.nodes.size())
      deck_.fail(line(), fmt::format("an element uses node {}, which is not defined", label));
    return label - first_node_;
  }

  void read_elements(Number version) {
    const std::string_view type = string();
    const Number width = number();
    const bool solid = type == "tet" || type == "tet2", triangle = type == "tri" || type == "tri2";
    if (width == 0 || (solid && width != (type == "tet" ? 4 : 10)) || (triangle && width < 3))
      deck_.fail(line(), fmt::format("an element of the type {:.30} has {} nodes", type, width));
    const Number count = number();
    const std::size_t first = solid ? mesh_.tetrahedra.size() : mesh_.triangles.size();
    for (Number i = 0; i < count; ++i) {
      Tetrahedron n;
      n.fill(no_node);
      for (Number k = 0; k < width; ++k) n[std::min<Number>(k, 9)] = node();
      std::swap(n[5], n[6]);  // COMSOL lists the edge 02 before 12
      if (solid) mesh_.tetrahedra.push_back(n);
      if (triangle) mesh_.triangles.push_back({n[0], n[1], n[2]});
    }
    if (triangle || type.starts_with("quad"))
      mesh_.surface_elements += count;
    else if (!solid && count > 0 && type != "vtx" && !type.starts_with("edg"))
      mesh_.other_solids[type.starts_with("hex")     ? "hexahedra"
                         : type.starts_with("prism") ? "prisms"
                         : type.starts_with("pyr")   ? "pyramids"
                                                     : fmt::format("of the type {:.30}", type)] += count;

    // Older versions give each element's place on the geometry, and the domains on its two sides.
    const std::size_t comment = rest().find('#');
    const bool older = comment == npos ? version < 4 : rest_.find("parameter", comment) != npos;
    if (older) {
      number();
      skip_lines(number());
    }
    const Number entities = number();
    if (entities != 0 && entities != count)
      deck_.fail(line(), fmt::format("{} elements have {} entity numbers", count, entities));
    for (Number i = 0; i < entities; ++i) {
      const std::string_view text = word();
      if ((solid || triangle) && text != "-1")
        (solid ? domains_ : boundaries_)[deck_.number(line(), text)].push_back(first + i);
    }
    if (older) skip_lines(number());
  }

  void read_selection() {
    if (selections_.size() == most_selections)
      deck_.fail(line(), fmt::format("the mesh has more than {} selections", most_selections),
                 "Export it with fewer.");
    Selection& selection = selections_.emplace_back();
    number();  // the version
    selection.name = string();
    string();  // the mesh's tag
    selection.dimension = number();
    for (Number count = number(); count > 0; --count) selection.entities.insert(number());
  }

  void add_groups() {
    std::size_t allowance = 1'000'000 + 100 * (mesh_.tetrahedra.size() + mesh_.triangles.size());
    for (const Selection& selection : selections_) {
      if (selection.dimension != 2 && selection.dimension != 3) continue;
      const std::map<Number, Members>& entities = selection.dimension == 3 ? domains_ : boundaries_;
      Members members;
      for (const Number entity : selection.entities)
        if (const auto found = entities.find(entity); found != entities.end())
          members.insert(members.end(), found->second.begin(), found->second.end());
      if (members.size() > allowance)
        deck_.fail(line(), "the selections list the mesh more than 100 times over", "Export it with fewer.");
      allowance -= members.size();
      (selection.dimension == 3 ? mesh_.regions : mesh_.triangle_groups)
          .push_back({selection.name, {}, std::move(members)});
    }
    const auto numbered = [](const char* noun, Number entity, Members& members) {
      return Group{fmt::format("{} {}", noun, entity),
                   static_cast<int>(std::min<Number>(entity, 2'000'000'000)), std::move(members)};
    };
    for (auto& [entity, members] : domains_) mesh_.regions.push_back(numbered("domain", entity, members));
    // The file counts boundaries from 0, but COMSOL shows them from 1.
    for (auto& [entity, members] : boundaries_)
      mesh_.triangle_groups.push_back(numbered("boundary", entity + 1, members));
  }

  Deck deck_;
  const std::vector<Deck::Line>& lines_ = deck_.lines();
  std::size_t next_ = 0;
  std::string_view rest_;  ///< of the current line
  RawMesh mesh_;
  bool has_mesh_ = false;
  Number first_node_ = 0;
  std::map<Number, Members> domains_, boundaries_;
  std::vector<Selection> selections_;
};

}  // namespace

bool is_comsol(std::string_view start) {
  std::vector<std::string_view> lines = first_lines(start);
  for (std::string_view& line : lines) line = trimmed(line.substr(0, line.find('#')));
  std::erase(lines, std::string_view());
  return !lines.empty() && lines[0] == "0 1" && std::count(lines.begin(), lines.end(), "3 obj") > 0;
}

RawMesh parse_comsol(std::string_view content, const std::string& source) {
  return ComsolReader(content, source).read();
}

}  // namespace htc3d
