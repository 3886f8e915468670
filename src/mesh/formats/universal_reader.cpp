#include <fmt/format.h>

#include "core/text.h"
#include "mesh/formats/mesh_formats.h"
#include "mesh/formats/numbered_mesh.h"

namespace htc3d {
namespace {

using Number = NumberedMesh::Number;

constexpr Number tetrahedron4 = 111, tetrahedron10 = 118, node_entity = 7, element_entity = 8;

/// The mark stands in columns 5 and 6, where no field of a record ends.
bool is_delimiter(std::string_view line) { return trimmed(line) == "-1" && line.find('-') <= 4; }

const char* other_solid(Number type) {
  if (type == 119 || type == 312 || type == 313) return "pyramids";
  if ((type >= 101 && type <= 103) || (type >= 112 && type <= 114)) return "prisms";
  return (type >= 104 && type <= 106) || (type >= 115 && type <= 117) ? "hexahedra" : nullptr;
}

class UniversalReader {
 public:
  UniversalReader(std::string_view content, const std::string& source) : deck_(content, source) {}

  RawMesh read() && {
    while (next_ < lines_.size()) {
      if (!is_delimiter(lines_[next_++].text) || next_ == lines_.size() || is_delimiter(lines_[next_].text))
        continue;
      const std::string_view name = word();
      rest_ = {};
      if (name == "164" || name == "156") read_unit();
      while (!at_end_of_dataset()) read_record(name);
      ++next_;
    }
    if (properties_.size() > 1)
      for (const auto& [number, elements] : properties_)
        mesh_.set(fmt::format("property {}", number), line()).elements = elements;
    RawMesh mesh = std::move(mesh_).finish({});
    mesh.unit = unit_;
    if (mesh.unit) mesh.unit->is_default = from_salome_ && mesh.unit->metres == 1;
    return mesh;
  }

 private:
  [[nodiscard]] const Deck::Line& line() const { return lines_[next_ - 1]; }

  [[nodiscard]] bool at_end_of_dataset() const {
    if (next_ == lines_.size())
      deck_.fail(line(), "the file ends within a dataset", "The file is cut off: copy or export it again.");
    return is_delimiter(lines_[next_].text);
  }

  std::string_view take_line() {
    if (at_end_of_dataset()) deck_.fail(line(), "the dataset ends within a record");
    return trimmed(lines_[next_++].text);
  }

  /// The next word, on this line or the following.
  std::string_view word() {
    if (rest_.empty()) rest_ = take_line();
    const std::string_view found = rest_.substr(0, rest_.find_first_of(" \t"));
    rest_ = trimmed(rest_.substr(found.size()));
    return found;
  }

  Number number() {
    const std::string_view text = word();
    return deck_.number(line(), text);
  }

  double real() {
    const std::string_view text = word();
    return deck_.real(line(), text);
  }

  void skip(std::size_t words) {
    for (; words > 0; --words) word();
  }

  void read_record(std::string_view dataset) {
    if (dataset == "2411" || dataset == "781" || dataset == "15")
      read_node();
    else if (dataset == "2412" || dataset == "780" || dataset == "71")
      read_element(dataset);
    else if (dataset == "2467" || dataset == "2477" || dataset == "2452" || dataset == "2435")
      read_group(4);
    else if (dataset == "2432" || dataset == "2430" || dataset == "2429" || dataset == "2417")
      read_group(2);
    else if (take_line() == "SMESH_Mesh")
      from_salome_ = true;
    rest_ = {};
  }

  /// After the name of the system of units comes the number of its lengths in a metre.
  void read_unit() {
    take_line();
    if (at_end_of_dataset()) return;
    if (const double factor = real(); factor > 0) unit_ = {1 / factor, deck_.place(line())};
    rest_ = {};
  }

  void read_node() {
    const Number label = number();
    skip(3);
    mesh_.add_node(label, {real(), real(), real()});
  }

  void read_element(std::string_view dataset) {
    const Number label = number();
    const Deck::Line& first = line();
    if (dataset == "71") word();
    const Number type = number();
    if (dataset == "780") word();
    const Number property = number();
    skip(dataset == "780" ? 3 : 2);
    const Number count = number();
    // Rods, beams and pipes have a record for their orientation.
    if (type < 40 && dataset != "71") take_line();
    std::array<Number, 10> n{};
    for (Number i = 0; i < count; ++i) n[std::min<Number>(i, 9)] = number();

    const bool surface = type >= 41 && type <= 96;
    if (type == tetrahedron4 || type == tetrahedron10) {
      if (count != (type == tetrahedron4 ? 4 : 10))
        deck_.fail(first, fmt::format("a tetrahedron has {} nodes", count));
      if (type == tetrahedron10) n = {n[0], n[2], n[4], n[9], n[1], n[3], n[5], n[6], n[7], n[8]};
      mesh_.add_tetrahedron(label, n, first);
      append(properties_[property], label);
    } else if (surface && (count == 3 || count == 6)) {
      mesh_.add_triangle(label, {n[0], n[count / 3], n[2 * count / 3]}, first);
    } else if (surface) {
      mesh_.count_other_surface_element();
    } else if (const char* shape = other_solid(type)) {
      mesh_.count_other_solid(shape);
    }
  }

  void read_group(std::size_t fields_an_entity) {
    const Number tag = number();
    skip(6);
    const Number count = number();
    const bool named = !at_end_of_dataset() && lines_[next_].number == line().number + 1;
    const std::string_view name = named ? take_line() : "";
    NumberedMesh::Set& set = mesh_.set(fmt::format("{} {}", tag, name), line());
    set.name = name;
    set.tag = static_cast<int>(std::min<Number>(tag, 2'000'000'000));
    rest_ = {};
    for (Number i = 0; i < count; ++i) {
      const Number entity = number(), label = number();
      skip(fields_an_entity - 2);
      if (entity == node_entity) append(set.nodes, label);
      if (entity == element_entity) append(set.elements, label);
    }
  }

  Deck deck_;
  const std::vector<Deck::Line>& lines_ = deck_.lines();
  NumberedMesh mesh_{deck_};
  std::map<Number, std::vector<NumberedMesh::Range>> properties_;
  std::optional<StatedUnit> unit_;
  bool from_salome_ = false;
  std::size_t next_ = 0;
  std::string_view rest_;  ///< of the current line
};

}  // namespace

bool is_universal(std::string_view start) {
  const std::vector<std::string_view> lines = first_lines(start);
  if (lines.size() < 3 || lines[0] != "-1") return false;
  const auto is_dataset = [](std::string_view line) {
    line = trimmed(line.substr(0, line.find('%')));  // Code_Aster adds a comment
    return line.size() >= 2 && line.size() <= 4 &&
           line.find_first_not_of("0123456789") == std::string_view::npos;
  };
  // A column of numbers can start so too, but has no line of several words.
  return is_dataset(lines[1]) && std::any_of(lines.begin(), lines.end(), [](std::string_view line) {
           return line.find(' ') != std::string_view::npos;
         });
}

RawMesh parse_universal(std::string_view content, const std::string& source) {
  return UniversalReader(content, source).read();
}

}  // namespace htc3d
