#include <fmt/format.h>

#include <span>

#include "core/text.h"
#include "mesh/axes.h"
#include "mesh/formats/abaqus_blocks.h"
#include "mesh/formats/mesh_formats.h"
#include "mesh/formats/numbered_mesh.h"

namespace htc3d {
namespace {

using Number = NumberedMesh::Number;
using Ranges = std::vector<NumberedMesh::Range>;
using Blocks = std::span<const AbaqusBlock>;

struct ElementType {
  std::size_t nodes = 0;  ///< 0 where it does not matter
  int dimension = 1;
};

/// A solid is named as C3D10, DC3D4 or C3D8R, and a surface element as S3, STRI65, CPS6 or SFM3D3.
ElementType element_type(const std::string& name) {
  const auto count_after = [&](std::size_t at) {
    std::size_t count = 0;
    for (; at < name.size() && name[at] >= '0' && name[at] <= '9' && count < 10; ++at)
      count = 10 * count + (name[at] - '0');
    return count;
  };
  for (const std::string_view solid : {"c3d", "dc3d", "dcc3d", "ac3d", "f3d", "fc3d", "coh3d", "sc"})
    if (name.starts_with(solid)) return {count_after(solid.size()), 3};
  if (name.starts_with("stri")) return {name.starts_with("stri6") ? 6U : 3U, 2};
  for (const std::string_view surface :
       {"sfm3d", "m3d", "r3d", "dc2d", "dcax", "cpeg", "cps", "cpe", "cgax", "cax", "ds", "s"})
    if (name.starts_with(surface) && count_after(surface.size()) >= 3)
      return {count_after(surface.size()), 2};
  return {};
}

/// A part's own numbers and names, where it is placed in the assembly.
struct Scope {
  std::string prefix;  ///< of its sets' names: the instance's name and a point
  Number offset = 0;   ///< of its numbers
  Axes placement;
};

class AbaqusReader {
 public:
  AbaqusReader(std::string_view content, const std::string& source)
      : deck_(content, source, abaqus_include) {}

  RawMesh read() && {
    const std::vector<AbaqusBlock> blocks = abaqus_blocks(deck_);
    const auto is_assembly = [](const AbaqusBlock& block) { return block.keyword == "assembly"; };
    const bool assembled = std::any_of(blocks.begin(), blocks.end(), is_assembly);
    for (std::size_t i = 0; i < blocks.size(); ++i) {
      const AbaqusBlock& block = blocks[i];
      if (block.keyword == "assembly") (void)inner_blocks(Blocks(blocks).subspan(i));
      if (block.keyword != "part" && block.keyword != "instance") {
        read_block(block, {});
        continue;
      }
      const Blocks inner = inner_blocks(Blocks(blocks).subspan(i));
      i += inner.size() + 1;
      if (block.keyword == "part") parts_[lower_case(block["name"])] = inner;
      if (block.keyword == "instance" || !assembled) read_instance(block, inner);
    }
    const std::string last = blocks.empty() ? "" : blocks.back().keyword;
    const bool in_mesh =
        last == "node" || last == "element" || last == "nset" || last == "elset" || last == "surface";
    // Some writers end their last list with a comma, and no line end.
    const bool cut = in_mesh && deck_.ends_within_line() && !deck_.lines().back().text.ends_with(',');
    return std::move(mesh_).finish({cut, last == "element"});
  }

 private:
  /// Those between the first block and the one that ends it.
  [[nodiscard]] Blocks inner_blocks(Blocks blocks) const {
    const std::string closing = "end" + blocks[0].keyword;
    for (std::size_t i = 1; i < blocks.size() && blocks[i].keyword != blocks[0].keyword; ++i)
      if (blocks[i].keyword == closing) return blocks.subspan(1, i - 1);
    deck_.fail(*blocks[0].line, fmt::format("this {} is never ended", blocks[0].keyword),
               "The file is cut off: copy or export it again.");
  }

  /// The numbers of a line, padded with zeros.
  [[nodiscard]] std::array<double, 9> reals(const Deck::Line& line, std::size_t skipped = 0) const {
    const std::vector<std::string_view> fields = split_at_commas(line.text);
    std::array<double, 9> values{};
    for (std::size_t i = 0; i < values.size() && i + skipped < fields.size(); ++i)
      values[i] = deck_.real(line, fields[i + skipped]);
    return values;
  }

  /// A translation, then a rotation about the line through two points.
  [[nodiscard]] Axes placement(const AbaqusBlock& instance) const {
    Axes axes;
    if (instance.data.empty()) return axes;
    const std::array<double, 9> shift = reals(*instance.data[0]);
    axes.origin = {shift[0], shift[1], shift[2]};
    const std::array<double, 9> turn =
        instance.data.size() > 1 ? reals(*instance.data[1]) : std::array<double, 9>{};
    if (turn[6] == 0) return axes;
    const Vector3 a{turn[0], turn[1], turn[2]}, axis = normalised(Vector3{turn[3], turn[4], turn[5]} - a);
    const double cosine = std::cos(radians_a_degree * turn[6]), sine = std::sin(radians_a_degree * turn[6]);
    const auto turned = [&](const Vector3& v) {
      return cosine * v + sine * cross(axis, v) + (1 - cosine) * dot(axis, v) * axis;
    };
    return {a + turned(axes.origin - a), turned(axes.x), turned(axes.y), turned(axes.z)};
  }

  void read_instance(const AbaqusBlock& block, Blocks inner) {
    const std::string name = block["name"];
    const Scope scope{name + ".", ++instance_count_ << 40,
                      block.keyword == "instance" ? placement(block) : Axes{}};
    instances_[lower_case(name)] = scope;
    if (block.keyword == "instance") {
      const auto part = parts_.find(lower_case(block["part"]));
      if (part == parts_.end())
        deck_.fail(*block.line, fmt::format("the part \"{:.80}\" is not defined", block["part"]));
      for (const AbaqusBlock& of_part : part->second) read_block(of_part, scope);
    }
    for (const AbaqusBlock& own : inner) read_block(own, scope);
    system_ = {};
  }

  /// Instances, and sets of sets, could make a small file take any amount of time.
  void count_work(std::size_t items, const Deck::Line& line) {
    if ((work_ += items) > 100'000 + 100 * deck_.lines().size())
      deck_.fail(line, "instances and sets repeat the file more than 100 times over",
                 "Export the mesh flat, without parts.");
  }

  void read_block(const AbaqusBlock& block, const Scope& scope) {
    const std::string& keyword = block.keyword;
    count_work(1 + block.data.size(), *block.line);
    if (keyword == "node") read_nodes(block, scope);
    if (keyword == "element") read_elements(block, scope);
    if (keyword == "nset" || keyword == "elset") read_set(block, scope);
    if (keyword == "surface") read_surface(block, scope);
    if (keyword == "system") read_system(block);
    for (const char* generator : {"ngen", "nfill", "ncopy", "nmap", "elgen", "elcopy"})
      if (keyword == generator)
        deck_.fail(*block.line, fmt::format("*{} generates part of the mesh, which is not followed", keyword),
                   "Export the mesh with every node and element written out.");
  }

  /// The origin, a point on the x axis and one in the xy plane.
  void read_system(const AbaqusBlock& block) {
    system_ = {};
    if (block.data.empty()) return;
    const std::array<double, 9> a = reals(*block.data[0]);
    system_.origin = {a[0], a[1], a[2]};
    if (split_at_commas(block.data[0]->text).size() < 5) return;
    Vector3 x = Vector3{a[3], a[4], a[5]} - system_.origin;
    if (block.data.size() > 1) {
      const std::array<double, 9> c = reals(*block.data[1]);
      system_.z = normalised(cross(x, Vector3{c[0], c[1], c[2]} - system_.origin));
    }
    system_.y = normalised(cross(system_.z, x));
    system_.x = cross(system_.y, system_.z);
  }

  Ranges* named(const AbaqusBlock& block, const std::string& parameter, const Scope& scope) {
    if (block[parameter].empty()) return nullptr;
    NumberedMesh::Set& set = mesh_.set(scope.prefix + block[parameter], *block.line);
    return parameter == "nset" ? &set.nodes : &set.elements;
  }

  void read_nodes(const AbaqusBlock& block, const Scope& scope) {
    const std::string system = lower_case(block["system"]);
    Ranges* set = named(block, "nset", scope);
    for (const Deck::Line* line : block.data) {
      const Number number =
          scope.offset + deck_.number(*line, trimmed(line->text.substr(0, line->text.find(','))));
      const std::array<double, 9> x = reals(*line, 1);
      Vector3 point{x[0], x[1], x[2]};
      if (system == "s")
        point = {x[0] * std::cos(radians_a_degree * x[2]), x[1], x[0] * std::sin(radians_a_degree * x[2])};
      if (system == "s" || system == "c") point = from_cylindrical(point);
      mesh_.add_node(number, scope.placement.to_global(system_.to_global(point)));
      if (set != nullptr) append(*set, number);
    }
  }

  void add_element(const std::string& name, ElementType type, const std::vector<Number>& n,
                   const Deck::Line& line) {
    if (type.dimension == 2 && (type.nodes == 3 || type.nodes == 6)) {
      mesh_.add_triangle(n[0], {n[1], n[2], n[3]}, line);
    } else if (type.dimension == 2) {
      mesh_.count_other_surface_element();
    } else if (type.nodes == 4 || type.nodes == 10) {
      std::array<Number, 10> nodes{};
      std::copy_n(n.begin() + 1, type.nodes, nodes.begin());
      mesh_.add_tetrahedron(n[0], nodes, line);
    } else {
      const std::size_t count = type.nodes;
      mesh_.count_other_solid(count == 8 || count == 20 || count == 27 ? "hexahedra"
                              : count == 6 || count == 15              ? "prisms"
                              : count == 5 || count == 13              ? "pyramids"
                                                                       : "elements of type " + name);
    }
  }

  void read_elements(const AbaqusBlock& block, const Scope& scope) {
    const std::string name = block["type"];
    if (name.empty()) deck_.fail(*block.line, "the elements have no TYPE");
    const ElementType type = element_type(lower_case(name));
    if (type.nodes == 0) return;
    Ranges* set = named(block, "elset", scope);
    std::vector<Number> numbers;
    for (const Deck::Line* line : block.data) {
      for (const std::string_view field : split_at_commas(line->text))
        if (!field.empty()) numbers.push_back(scope.offset + deck_.number(*line, field));
      if (numbers.size() <= type.nodes && line != block.data.back()) continue;
      if (numbers.size() != type.nodes + 1)
        deck_.fail(*line,
                   fmt::format("an element of type {:.20} needs a number and {} nodes", name, type.nodes));
      add_element(name, type, numbers, *line);
      if (set != nullptr) append(*set, numbers[0]);
      numbers.clear();
    }
  }

  /// What a field stands for: a number or a set, either perhaps after an instance's name and a point.
  Ranges members(std::string_view field, bool nodes, const Scope& scope, const Deck::Line& line) {
    const std::string name = unquoted(field);
    const std::size_t point = name.rfind('.');
    const std::string last = name.substr(point + 1);
    if (!last.empty() && last.find_first_not_of("0123456789") == std::string::npos) {
      const auto instance =
          point == std::string::npos ? instances_.end() : instances_.find(lower_case(name.substr(0, point)));
      if (point == std::string::npos || instance != instances_.end()) {
        const Number number =
            (point == std::string::npos ? scope : instance->second).offset + deck_.number(line, last);
        return {{number, number}};
      }
    }
    const NumberedMesh::Set* set = mesh_.find_set(scope.prefix + name);
    if (set == nullptr) set = mesh_.find_set(name);
    // It may be a set of elements of a kind that is passed over.
    if (set == nullptr) return {};
    count_work((nodes ? set->nodes : set->elements).size(), line);
    return nodes ? set->nodes : set->elements;
  }

  void read_set(const AbaqusBlock& block, const Scope& scope) {
    Ranges* set = named(block, block.keyword, scope);
    if (set == nullptr) deck_.fail(*block.line, "the set has no name");
    const auto instance = instances_.find(lower_case(block["instance"]));
    if (!block["instance"].empty() && instance == instances_.end())
      deck_.fail(*block.line, fmt::format("the instance \"{:.80}\" is not defined", block["instance"]));
    const Scope& from = block["instance"].empty() ? scope : instance->second;
    if (block.parameters.contains("internal"))
      mesh_.set(scope.prefix + block[block.keyword], *block.line).hidden = true;
    for (const Deck::Line* line : block.data) {
      std::vector<std::string_view> fields = split_at_commas(line->text);
      if (block.parameters.contains("generate")) {
        fields.resize(3);
        const Number step = fields[2].empty() ? 1 : std::max<Number>(deck_.number(*line, fields[2]), 1);
        set->push_back({from.offset + deck_.number(*line, fields[0]),
                        from.offset + deck_.number(*line, fields[1]), step});
        continue;
      }
      for (const std::string_view field : fields)
        for (const NumberedMesh::Range& range : members(field, block.keyword == "nset", from, *line))
          set->push_back(range);
    }
  }

  void read_surface(const AbaqusBlock& block, const Scope& scope) {
    const std::string type = lower_case(block["type"]);
    if (!type.empty() && type != "element" && type != "node") return;
    NumberedMesh::Set& set = mesh_.set(scope.prefix + block["name"], *block.line);
    set.hidden = false;
    for (const Deck::Line* line : block.data) {
      const std::vector<std::string_view> fields = split_at_commas(line->text);
      const std::string label = fields.size() > 1 ? lower_case(fields[1]) : "";
      const int side =
          label.size() == 2 && label[0] == 's' && label[1] >= '1' && label[1] <= '4' ? label[1] - '0' : 0;
      for (const NumberedMesh::Range& range : members(fields[0], type == "node", scope, *line)) {
        if (type == "node")
          set.nodes.push_back(range);
        else
          set.faces.push_back({range, side});
      }
    }
  }

  Deck deck_;
  NumberedMesh mesh_{deck_};
  std::map<std::string, Blocks> parts_;
  std::map<std::string, Scope> instances_;
  Axes system_;
  Number instance_count_ = 0;
  std::size_t work_ = 0;
};

}  // namespace

RawMesh parse_abaqus(std::string_view content, const std::string& source) {
  return AbaqusReader(content, source).read();
}

}  // namespace htc3d
