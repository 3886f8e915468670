#include "conduction/problem.h"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "htc3d/core/error.h"

namespace htc3d {
namespace {

std::vector<std::uint16_t> assign_materials(const Mesh& mesh, const std::vector<Material>& materials) {
  constexpr auto none = std::numeric_limits<std::uint16_t>::max();
  if (materials.size() == 1 && materials[0].region.empty())
    return std::vector<std::uint16_t>(mesh.tetrahedra.size(), 0);

  std::vector<std::uint16_t> material_of(mesh.tetrahedra.size(), none);
  for (std::size_t index = 0; index < materials.size(); ++index) {
    const std::string place = materials[index].origin.of("region");
    for (const auto cell : select_region(mesh, materials[index].region, place)) {
      if (material_of[cell] != none)
        throw InputError(fmt::format("{}: region \"{}\" overlaps region \"{}\". Give each part one material.",
                                     place, materials[index].region, materials[material_of[cell]].region));
      material_of[cell] = static_cast<std::uint16_t>(index);
    }
  }
  if (const auto missing = std::count(material_of.begin(), material_of.end(), none); missing > 0)
    throw InputError(fmt::format(
        "{}: {} of the mesh's {} tetrahedra have no material. Add a [[material]] for every region.",
        materials.back().origin.of("region"), missing, material_of.size()));
  return material_of;
}

}  // namespace

double Gas::operator()(double x, double time) const {
  const auto upper =
      std::find_if(probes.begin(), probes.end(), [x](const Probe& probe) { return probe.x > x; });
  if (upper == probes.begin()) return upper->temperature(time);
  const Probe& lower = *(upper - 1);
  if (upper == probes.end()) return lower.temperature(time);
  return std::lerp(lower.temperature(time), upper->temperature(time), (x - lower.x) / (upper->x - lower.x));
}

double Gas::per_recovery(double x, double time) const {
  if (recovery == Recovery::effectiveness) return coolant(time) - (*this)(x, time);
  return recovery == Recovery::offset ? 1 : 0;
}

double Gas::typical_drive(double x, double time) const {
  return (*this)(x, time) + (recovery == Recovery::effectiveness ? per_recovery(x, time) / 2 : 0);
}

void apply(const Boundary& boundary, Solid::Patch& patch) {
  const double value = boundary.kind == Boundary::Kind::heat_flux ? boundary.heat_flux : boundary.temperature;
  patch.kind = boundary.kind;
  patch.htc = boundary.htc;
  patch.value = [value](const Vector3&, double) { return value; };
}

Solid make_solid(const Mesh& mesh, const std::vector<std::uint32_t>& wetted_faces,
                 const std::vector<Material>& materials, const std::vector<Boundary>& boundaries) {
  Solid solid{materials, assign_materials(mesh, materials), {}};

  const std::string wetted = "the wetted surface";
  std::vector<const std::string*> taken_by(mesh.faces.size());
  for (const auto face : wetted_faces) taken_by[face] = &wetted;
  for (const Boundary& boundary : boundaries) {
    const std::string place = boundary.origin.of("group");
    auto faces = select_faces(mesh, {{boundary.group}, {}}, place);
    for (const auto face : faces) {
      if (taken_by[face] != nullptr)
        throw InputError(
            fmt::format("{}: group \"{}\" shares faces with {}. A face can have only one condition.", place,
                        boundary.group, *taken_by[face]));
      taken_by[face] = &boundary.group;
    }
    apply(boundary, solid.patches.emplace_back(Solid::Patch{.faces = std::move(faces)}));
  }
  return solid;
}

}  // namespace htc3d
