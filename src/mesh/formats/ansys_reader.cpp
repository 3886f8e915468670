#include <fmt/format.h>

#include "core/numeral.h"
#include "core/text.h"
#include "mesh/formats/ansys_elements.h"
#include "mesh/formats/mesh_formats.h"

namespace htc3d {
namespace {

using Number = NumberedMesh::Number;
using Fields = std::vector<std::string_view>;

constexpr std::size_t npos = std::string_view::npos, most_fields = 100;
constexpr std::string_view digits = "0123456789";

bool is_whole(std::string_view text) { return !text.empty() && text.find_first_not_of(digits) == npos; }

/// The columns of a block's lines.
struct Layout {
  std::vector<std::size_t> widths;
  std::size_t integers = 0;  ///< how many of the fields are whole numbers, which come first

  [[nodiscard]] Fields split(std::string_view text) const {
    text = text.substr(0, text.find('!'));
    Fields fields;
    if (text.find(',') != npos) {
      fields = split_at_commas(text);
    } else {
      for (std::size_t i = 0, at = 0; i < widths.size() && at < text.size(); at += widths[i++])
        fields.push_back(trimmed(text.substr(at, widths[i])));
    }
    while (!fields.empty() && fields.back().empty()) fields.pop_back();
    return fields;
  }
};

/// The blocks of an archive, and the few commands that say what they mean. No command is carried out.
class AnsysReader {
 public:
  AnsysReader(std::string_view content, const std::string& source) : deck_(content, source) {}

  RawMesh read() && {
    while (next_ < lines_.size()) {
      std::string_view text = lines_[next_++].text;
      text = trimmed(text.substr(0, text.find('!')));
      if (starts_with_word(text, "/com") || starts_with_word(text, "/title")) continue;
      for (std::size_t start = 0, end = 0; start < text.size(); start = end + 1) {
        end = std::min(text.find('$', start), text.size());
        read_command(split_at_commas(text.substr(start, end - start)));
      }
    }
    RawMesh mesh = std::move(mesh_).finish({.in_elements = end_of_elements_ == lines_.size()});
    mesh.unit = unit_;
    return mesh;
  }

 private:
  [[nodiscard]] const Deck::Line& line() const { return lines_[next_ - 1]; }
  [[nodiscard]] Number number(std::string_view text) const { return deck_.number(line(), text); }

  /// A command's argument, which may name a parameter. One that only Ansys could work out is 0.
  [[nodiscard]] Number value(std::string_view text) const {
    const auto found = parameters_.find(lower_case(text));
    if (found != parameters_.end()) return found->second;
    text = text.substr(0, text.find('.'));
    return is_whole(text) && text.size() < 10 ? number(text) : 0;
  }

  void read_command(Fields fields) {
    fields.resize(std::max<std::size_t>(fields.size(), 4));
    const std::string name = lower_case(fields[0]);
    if (name == "nblock") {
      read_nodes();
    } else if (name == "eblock") {
      read_elements(lower_case(fields[2]));
    } else if (name == "cmblock") {
      read_component(fields[1], fields[2], number(fields[3]));
    } else if (name == "etblock") {
      const Layout layout = read_layout();
      for (Fields row; next_row(layout, row);) define_type(row, 0);
    } else if (name == "et") {
      define_type(fields, 1);
    } else if (name.starts_with("keyo") && value(fields[2]) == 1) {
      types_[value(fields[1])].first_option = value(fields[3]);
    } else if (name == "type" || name == "mat") {
      (name == "type" ? type_ : material_) = value(fields[1]);
    } else if (name == "*set") {
      const Number given = value(fields[2]);
      parameters_[lower_case(fields[1])] = given;
    } else if (name == "/units") {
      read_unit(lower_case(fields[1]), fields[2]);
    } else if ((name == "e" || name == "en") && fields[3] != "-1" &&
               (starts_with_word(fields[1], "r5") || types_[type_].is_solid())) {
      deck_.fail(line(), "elements are given one by one, and only blocks of them are read",
                 "Read the file into Ansys, and write it with CDWRITE in the blocked format.");
    }
  }

  void read_unit(const std::string& system, std::string_view factor) {
    static const std::map<std::string, double> lengths{{"si", 1},      {"mks", 1},    {"umks", 1e-6},
                                                       {"cgs", 1e-2},  {"mpa", 1e-3}, {"bft", 0.3048},
                                                       {"bin", 0.0254}};
    if (lengths.contains(system)) unit_ = {lengths.at(system), deck_.place(line())};
    // For millimetres some write 1000 and others 0.001, and no plate is drawn in kilometres.
    if (const double ratio = system == "user" ? parse_numeral(factor).value_or(0) : 0; ratio > 0)
      unit_ = {std::min(ratio, 1 / ratio), deck_.place(line())};
  }

  /// From the fields at `first`: the type's number, "87" or "SOLID87", and the options.
  void define_type(Fields fields, std::size_t first) {
    fields.resize(first + 3);
    const std::string_view name = fields[first + 1];
    types_[value(fields[first])] = {value(name.substr(std::min(name.find_first_of(digits), name.size()))),
                                    value(fields[first + 2])};
  }

  const Deck::Line& take_line() {
    if (next_ == lines_.size())
      deck_.fail(line(), "the file ends within a block", "The file is cut off: copy or export it again.");
    return lines_[next_++];
  }

  /// A Fortran format such as (3i9,6e21.13e3).
  Layout read_layout() {
    const std::string format = lower_case(trimmed(take_line().text));
    const auto refuse = [&] {
      deck_.fail(line(), fmt::format("expected a format such as (19i9) but found \"{:.30}\"", format));
    };
    if (!format.starts_with('(') || format.find(')') == npos) refuse();
    Layout layout;
    for (std::string_view item : split_at_commas(std::string_view(format).substr(1, format.find(')') - 1))) {
      const std::size_t letter = item.find_first_not_of(digits);
      if (letter == npos) refuse();
      const std::string_view width = item.substr(std::min(item.find_first_of(digits, letter), item.size()));
      const Number repeats = letter == 0 ? 1 : number(item.substr(0, letter));
      if (layout.widths.size() + repeats > most_fields) refuse();
      layout.widths.insert(layout.widths.end(), repeats, number(width.substr(0, width.find('.'))));
      if (item[letter] == 'i') layout.integers += repeats;
    }
    if (layout.integers == 0) refuse();
    return layout;
  }

  /// False at the end of the block, which -1 or the next command marks.
  bool next_row(const Layout& layout, Fields& row) {
    const std::string_view text = trimmed(take_line().text);
    if (text.starts_with("-1")) return false;
    if (digits.find(text[0]) == npos) {
      --next_;
      return false;
    }
    row = layout.split(line().text);
    if (row.empty()) deck_.fail(line(), "the line does not fit the block's format");
    return true;
  }

  void read_nodes() {
    const Layout layout = read_layout();
    for (Fields row; next_row(layout, row);) {
      row.resize(layout.integers + 3);  // zeros at the end are left out
      const auto coordinate = [&](std::size_t axis) {
        return deck_.real(line(), row[layout.integers + axis]);
      };
      mesh_.add_node(number(row[0]), {coordinate(0), coordinate(1), coordinate(2)});
    }
  }

  /// An element's nodes follow 11 attributes in the form "solid", its number in "compact", and else 5.
  void read_elements(const std::string& form) {
    const Layout layout = read_layout();
    const bool full = form == "solid", compact = form == "compact";
    const std::size_t attributes = full ? 11 : compact ? 1 : 5;
    for (Fields row; next_row(layout, row);) {
      const Deck::Line& first = line();
      std::vector<Number> values;
      const auto add_row = [&] {
        for (const std::string_view field : row) values.push_back(field.empty() ? 0 : number(field));
      };
      const auto add_next_row = [&] {
        if (!next_row(layout, row)) deck_.fail(line(), "the block ends within an element");
        add_row();
      };
      for (add_row(); values.size() <= attributes;) add_next_row();
      const Number label = values[full ? 10 : 0], type_number = compact ? type_ : values[1];
      const Number material = compact ? material_ : values[full ? 0 : 3];
      const AnsysType& type = types_[type_number];
      if (type.code == 0)
        deck_.fail(first, fmt::format("element {} is of type {}, which no ET defines", label, type_number));
      const auto nodes = [&] { return values.size() - attributes; };
      // Where no count is given, a brick with more nodes than its corners has 20.
      const std::size_t count = full                                                     ? values[8]
                                : type.shape() == AnsysType::Shape::brick && nodes() > 8 ? 20
                                                                                         : nodes();
      while (nodes() < count && row.size() >= layout.widths.size()) add_next_row();
      if (full && nodes() < count)
        deck_.fail(line(), fmt::format("element {} has {} of its {} nodes", label, nodes(), count));
      add_ansys_element(label, type, std::span(values).subspan(attributes, std::min(count, nodes())), first,
                        mesh_);
      NumberedMesh::Set& set = mesh_.set(
          type.is_solid() ? fmt::format("material {}", material) : fmt::format("type {}", type_number),
          first);
      set.tag = static_cast<int>(std::min<Number>(type.is_solid() ? material : type_number, 2'000'000'000));
      append(set.elements, label);
    }
    end_of_elements_ = next_;
  }

  /// A negative entry ends a range that the entry before it starts.
  void read_component(std::string_view name, std::string_view kind, Number count) {
    const bool of_nodes = starts_with_word(kind, "node");
    if (count == 0 || !(of_nodes || starts_with_word(kind, "elem"))) return;
    NumberedMesh::Set& set = mesh_.set(std::string(name), line());
    std::vector<NumberedMesh::Range>& ranges = of_nodes ? set.nodes : set.elements;
    const Layout layout = read_layout();
    for (Number taken = 0; taken < count;)
      for (const std::string_view field : layout.split(take_line().text)) {
        if (taken++ >= count) break;
        if (field.starts_with('-') && taken > 1)
          ranges.back().last = number(field.substr(1));
        else
          append(ranges, number(field));
      }
  }

  Deck deck_;
  const std::vector<Deck::Line>& lines_ = deck_.lines();
  NumberedMesh mesh_{deck_};
  std::size_t next_ = 0, end_of_elements_ = 0;
  std::map<Number, AnsysType> types_;
  std::map<std::string, Number> parameters_;
  Number type_ = 1, material_ = 1;  ///< the current ones
  std::optional<StatedUnit> unit_;
};

}  // namespace

bool is_ansys(std::string_view start) {
  const std::vector<std::string_view> lines = first_lines(start);
  return std::any_of(lines.begin(), lines.end(), [](std::string_view line) {
    return starts_with_word(line, "nblock,") || starts_with_word(line, "/prep7") ||
           starts_with_word(line, "/com,ansys release");
  });
}

RawMesh parse_ansys(std::string_view content, const std::string& source) {
  return AnsysReader(content, source).read();
}

}  // namespace htc3d
