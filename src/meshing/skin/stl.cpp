#include "meshing/skin/stl.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cstring>

#include "core/text.h"
#include "htc3d/core/error.h"
#include "mesh/topology.h"

namespace htc3d {
namespace {

constexpr std::size_t header_bytes = 84, facet_bytes = 50;
constexpr std::uintmax_t largest_bytes = 500 << 20;
constexpr double seam_tolerance = 2e-6;  // of the diagonal
constexpr int divisions = 3;

using Corners = std::vector<Vector3>;  // three for each facet

std::uintmax_t claimed_facets(std::string_view bytes) {
  std::uint32_t count = 0;
  if (bytes.size() >= header_bytes) std::memcpy(&count, &bytes[header_bytes - sizeof count], sizeof count);
  return count;
}

/// Many binary files start with "solid" too, so only the length tells. Some have a few bytes to spare.
bool is_binary(std::string_view start, std::uintmax_t size) {
  return size >= header_bytes + facet_bytes && (size - header_bytes) / facet_bytes == claimed_facets(start);
}

bool is_text(std::string_view start) {
  std::string letters = lower_case(start.substr(0, 400));
  std::erase_if(letters, [](char c) { return c <= ' ' || c > '~'; });  // blanks, and any encoding's marks
  return letters.starts_with("solid") && letters.find("facet") != std::string::npos;
}

Corners binary_corners(std::string_view bytes) {
  Corners corners;
  for (std::size_t facet = 0; facet < claimed_facets(bytes); ++facet) {
    std::array<float, 12> numbers{};
    std::memcpy(numbers.data(), &bytes[header_bytes + facet * facet_bytes], sizeof numbers);
    for (int i = 3; i < 12; i += 3) corners.push_back({numbers[i], numbers[i + 1], numbers[i + 2]});
  }
  return corners;
}

std::string_view next_word(std::string_view& text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t\n"), text.size()));
  const std::string_view word = text.substr(0, text.find_first_of(" \t\n"));
  text.remove_prefix(word.size());
  return word;
}

std::optional<double> as_number(std::string_view word) {
  std::string plain(word.substr(word.starts_with('+') ? 1 : 0));
  std::replace(plain.begin(), plain.end(), ',', '.');
  double number = 0;
  const auto [end, error] = std::from_chars(plain.data(), plain.data() + plain.size(), number);
  return error == std::errc() && *end == '\0' ? std::optional(number) : std::nullopt;
}

Corners text_corners(const std::string& text, const std::string& source) {
  Corners corners;
  std::string_view rest = text;
  const auto refusal = [&](std::string_view cause) {
    return InputError(fmt::format("{}:{}: {}; export the STL file again", source,
                                  1 + std::count(text.data(), rest.data(), '\n'), cause));
  };
  for (std::string_view word = next_word(rest); !word.empty(); word = next_word(rest)) {
    if (word != "loop") continue;
    std::string_view after = rest;
    if (const std::string_view next = next_word(after); next == "facet" || next == "solid")
      continue;  // a name
    if (after.empty() && corners.size() >= 3) break;
    for (int corner = 0; corner < 3; ++corner) {
      if (next_word(rest) != "vertex") throw refusal("a facet has fewer than three vertices");
      Vector3& point = corners.emplace_back();
      for (int axis = 0; axis < 3; ++axis) {
        const std::optional<double> number = as_number(next_word(rest));
        if (!number) throw refusal("a vertex needs three numbers");
        point[axis] = *number;
      }
    }
    if (next_word(rest) != "endloop") throw refusal("a facet does not end after three vertices");
  }
  return corners;
}

/// Joins corners within `tolerance`, and drops facets that thereby vanish or repeat others.
Skin welded(const Corners& corners, double tolerance) {
  // Along a direction that no grid favours, only coincident corners come close together.
  const Vector3 direction = normalised({1, std::sqrt(2.0), std::exp(1.0)});
  std::vector<std::pair<double, NodeIndex>> along(corners.size());
  for (NodeIndex i = 0; i < corners.size(); ++i) along[i] = {dot(direction, corners[i]), i};
  std::sort(along.begin(), along.end());
  Skin skin;
  std::vector<NodeIndex> index(corners.size(), no_node);
  for (std::size_t i = 0; i < along.size(); ++i) {
    const auto [position, corner] = along[i];
    if (index[corner] != no_node) continue;
    for (std::size_t j = i; j < along.size() && along[j].first - position <= tolerance; ++j)
      if (norm(corners[along[j].second] - corners[corner]) <= tolerance)
        index[along[j].second] = skin.points.size();
    skin.points.push_back(corners[corner]);
  }
  for (std::size_t i = 0; i < corners.size(); i += 3)
    if (const Facet f = rising(Facet{index[i], index[i + 1], index[i + 2]}); f[0] != f[1] && f[1] != f[2])
      skin.facets.push_back(f);
  std::sort(skin.facets.begin(), skin.facets.end());
  skin.facets.erase(std::unique(skin.facets.begin(), skin.facets.end()), skin.facets.end());
  return skin;
}

Corners read_corners(const std::filesystem::path& file) {
  const std::uintmax_t size = input_file_size(file);
  if (size > largest_bytes)
    throw InputError(fmt::format("{}: is larger than {} MB; export it with fewer facets", file.string(),
                                 largest_bytes >> 20));
  const std::string bytes = read_first_bytes(file, size);
  if (is_binary(bytes, size)) return binary_corners(bytes);
  if (is_text(bytes)) return text_corners(lower_case(decode_text(bytes, file.string())), file.string());
  throw InputError(file.string() + ": is not STL, or is cut off; export the solid again");
}

/// The weights come out the same from either side of an edge, and so do the points.
Vector3 point_on(const Mesh& mesh, const Triangle& face, int i, int j) {
  const std::array<int, 3> steps{divisions - i - j, i, j};
  std::array<std::pair<NodeIndex, int>, 6> terms;
  for (int k = 0; k < 3; ++k) {
    terms[k] = {face[k], steps[k] * (2 * steps[k] - divisions)};
    terms[3 + k] = {face[3 + k], 4 * steps[k] * steps[(k + 1) % 3]};
  }
  std::sort(terms.begin(), terms.end());
  Vector3 sum;
  for (const auto& [node, weight] : terms) sum += weight * mesh.nodes[node];
  return (1e3 / (divisions * divisions)) * sum;
}

void append_facet(std::string& bytes, const Vector3& a, const Vector3& b, const Vector3& c) {
  const Vector3 area = cross(b - a, c - a);
  for (const Vector3& vector : {norm(area) > 0 ? normalised(area) : area, a, b, c})
    for (int axis = 0; axis < 3; ++axis) {
      const auto number = static_cast<float>(vector[axis]);
      bytes.append(reinterpret_cast<const char*>(&number), sizeof number);
    }
  bytes.append(2, '\0');
}

}  // namespace

bool is_stl(std::string_view start, std::uintmax_t size) { return is_binary(start, size) || is_text(start); }

Skin read_stl(const std::filesystem::path& file, double unit) {
  const Corners corners = read_corners(file);
  if (corners.empty() ||
      !std::all_of(corners.begin(), corners.end(), [](const Vector3& p) { return norm(p) < 1e30; }))
    throw InputError(file.string() +
                     ": has no facets, or a vertex that is not finite; export the solid again");
  Skin skin = welded(corners, 0);
  if (!unpaired_edges(skin).empty()) {
    const BoundingBox box = bounding_box(corners);
    skin = welded(corners, seam_tolerance * norm(box.high - box.low));
  }
  if (const std::vector<Edge> open = unpaired_edges(skin); !open.empty())
    throw InputError(
        fmt::format("{}: the surface is open or not watertight: {} edges do not have exactly two facets, the "
                    "first at {}. "
                    "Export one closed solid, or close the holes with a mesh repair tool",
                    file.string(), open.size(), to_text(skin.points[open[0].first])));
  if (skin.facets.empty())
    throw InputError(file.string() + ": no facet has any area; export the solid again");
  for (Vector3& point : skin.points) point = unit * point;
  return skin;
}

std::string format_stl(const Mesh& mesh) {
  std::string bytes = fmt::format("{:80}", "A plate from htc3d, in mm");
  const auto count = static_cast<std::uint32_t>(divisions * divisions * mesh.faces.size());
  bytes.append(reinterpret_cast<const char*>(&count), sizeof count);
  for (const Triangle& face : mesh.faces) {
    const auto at = [&](int i, int j) { return point_on(mesh, face, i, j); };
    for (int i = 0; i < divisions; ++i)
      for (int j = 0; i + j < divisions; ++j) {
        append_facet(bytes, at(i, j), at(i + 1, j), at(i, j + 1));
        if (i + j + 1 < divisions) append_facet(bytes, at(i + 1, j), at(i + 1, j + 1), at(i, j + 1));
      }
  }
  return bytes;
}

}  // namespace htc3d
