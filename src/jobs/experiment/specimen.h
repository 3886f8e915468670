#pragma once

#include <optional>

#include "camera/kept_pixel_map.h"
#include "cases/case.h"
#include "conduction/elements/discretisation.h"
#include "conduction/slab.h"
#include "one_dimensional/flat_wall.h"
#include "radiation/view_factors.h"

namespace htc3d {

/// The case's mesh, refined if the case asks for that. The root reads it, and it is empty on the other ranks.
/// Collective.
Mesh read_case_mesh(const Case& a_case, const Communicator& communicator, Warnings& warnings);

/// How finely the view factors must be known for the case's materials.
ViewFactors::Detail view_factor_detail(const Case& a_case);

/// The solid that is tested: all that follows from its mesh, and from which of the mesh's groups are wetted,
/// hold a material or have a condition. It serves any case that differs from its own only in values.
class Specimen {
 public:
  /// Collective. Only the root needs the mesh. With `keeps_pixel_maps`, a later run spares the rays of a
  /// camera that has not moved.
  Specimen(Mesh mesh, const Case& a_case, const Communicator& communicator, bool keeps_pixel_maps = false);
  Specimen(const Specimen&) = delete;
  Specimen& operator=(const Specimen&) = delete;

  [[nodiscard]] const Communicator& communicator() const { return communicator_; }
  [[nodiscard]] const Surface& wetted() const { return outside_.wetted; }
  /// The HTC's space, which may jump at sharp edges and between materials. See FieldSpace for `halved`.
  [[nodiscard]] FieldSpace space(std::vector<bool> halved) const {
    return {outside_.wetted, outside_.wetted_materials, std::move(halved)};
  }
  [[nodiscard]] const RayCaster& caster() const { return caster_; }
  [[nodiscard]] const WallShape& shape() const { return outside_.shape; }
  [[nodiscard]] const FlatWall& flat_wall() const { return outside_.flat_wall; }
  [[nodiscard]] std::size_t tetrahedra() const { return outside_.tetrahedra; }
  [[nodiscard]] double volume() const { return outside_.volume; }  ///< m3

  /// The materials and the boundary conditions with the values of this case. It has no `material_of`.
  [[nodiscard]] Solid solid(const Case& a_case) const;

  /// The elements, which the first call builds and shares out. Collective.
  const Discretisation& discretisation();

  /// Those of the wetted surface, which the first call finds. Collective.
  const ViewFactors& view_factors();
  const ViewFactors& rough_view_factors();

  /// Null on the other ranks, which never hold it.
  [[nodiscard]] const Mesh* mesh_on_root() const { return communicator_.is_root() ? &mesh_ : nullptr; }

  /// Null unless the specimen keeps them.
  KeptPixelMap* kept_pixel_map(std::size_t camera);

 private:
  /// What every rank knows of the mesh.
  struct Outside {
    Mesh boundary;  ///< the mesh's faces, without its tetrahedra
    std::vector<std::uint32_t> wetted_faces;
    Surface wetted;
    std::vector<std::uint16_t> wetted_materials;  ///< by triangle
    WallShape shape;
    FlatWall flat_wall;
    std::size_t tetrahedra = 0;
    double volume = 0;
  };
  /// Grades `mesh_` and fills `solid_`, on the root.
  Outside survey(const Case& a_case);

  Communicator communicator_;
  int degree_;
  ViewFactors::Detail detail_;
  Mesh mesh_;
  Solid solid_;  ///< with cells and faces on the root only
  Outside outside_;
  RayCaster caster_;
  std::optional<Discretisation> discretisation_;
  std::optional<ViewFactors> view_factors_, rough_view_factors_;
  std::optional<std::vector<KeptPixelMap>> pixel_maps_;
};

}  // namespace htc3d
