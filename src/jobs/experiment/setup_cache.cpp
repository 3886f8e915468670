#include "jobs/experiment/setup_cache.h"

#include "mesh/mesh_file.h"
#include "results/averages.h"

namespace htc3d {

SpecimenKey::SpecimenKey(const Case& a_case, KnownChecksums& checksums)
    : unit(a_case.mesh.unit),
      wetted_groups(a_case.mesh.wetted.groups),
      wetted_side(a_case.mesh.wetted.side),
      degree(a_case.solver.degree),
      refine(a_case.solver.refine),
      detail(view_factor_detail(a_case)) {
  for (const Material& material : a_case.materials) regions.push_back(material.region);
  for (const Boundary& boundary : a_case.boundaries) boundaries.emplace_back(boundary.group, boundary.kind);
  try {
    for (const std::filesystem::path& file : mesh_files(a_case.mesh.file)) mesh += checksums.of(file);
  } catch (const std::runtime_error&) {
    mesh = a_case.mesh.file.string();  // reading it will tell the user what is wrong
  }
}

Specimen& SetupCache::specimen(const Case& a_case, const Communicator& communicator, Warnings& warnings) {
  std::optional<SpecimenKey> key;
  if (use_ == Use::again) communicator.agree([&] { key.emplace(a_case, checksums_); });
  if (communicator.max(key && key == key_ ? 0 : 1) > 0) {
    key_.reset();
    specimen_.reset();
    mesh_warnings_.clear();
    specimen_ = std::make_unique<Specimen>(read_case_mesh(a_case, communicator, mesh_warnings_), a_case,
                                           communicator, use_ == Use::again);
    key_ = key;
    ++readings_;
  }
  check_developed_range(specimen_->wetted(), a_case.flow, a_case.gas.direction);
  warnings.insert(warnings.end(), mesh_warnings_.begin(), mesh_warnings_.end());
  return *specimen_;
}

}  // namespace htc3d
