#pragma once

#include <string>
#include <vector>

#include "drawing/field_map.h"
#include "mesh/direction.h"
#include "mesh/surface.h"
#include "meshing/top_view.h"
#include "results/outline.h"

namespace htc3d {

/// A surface seen from above (see `plan_axes`): its topmost point over each cell of a grid. Made once, it
/// gives a map of any field on the surface.
class PlanView {
 public:
  /// `unit` is the length of the axes' unit in metres. The grid follows the fineness of the mesh.
  /// `surface` must outlive the view. With `seen`, at the corners, the view is cropped to what is seen.
  PlanView(const Surface& surface, double unit, const Direction& flow = {},
           const std::vector<double>& seen = {});

  [[nodiscard]] bool is_cropped() const { return cropped_; }

  /// The lines that every map has, on the surface itself, and their name. They are the edges that show from
  /// above, or the contour of the mean height where the relief has few edges.
  [[nodiscard]] const std::vector<Segment>& outline() const { return outline_; }
  [[nodiscard]] const std::string& outline_label() const { return grid_.outline_label; }

  /// The mean height across the view, along x. Nothing for a flat surface.
  [[nodiscard]] std::optional<Plot::Relief> relief() const;

  /// `field` and `seen` are at the surface's corners. A NaN counts as not seen. Without `seen` nothing is
  /// marked as hidden.
  [[nodiscard]] FieldMap map(const Axis& quantity, const std::vector<double>& field,
                             const std::vector<double>& seen = {}) const;

 private:
  struct Hit {
    std::uint32_t triangle = 0;
    float a = 0, b = 0;
    float height = -HUGE_VALF;  ///< stays so over a cell with no surface
  };
  struct Corner;
  void draw(std::uint32_t triangle, const Corner& p, const Corner& q, const Corner& r);
  /// In the view's axes and unit.
  [[nodiscard]] Vector3 turned(const Vector3& point) const;
  [[nodiscard]] BoundingBox framing(const std::vector<double>& seen);
  [[nodiscard]] bool is_flat() const;
  [[nodiscard]] std::vector<Segment> visible(std::vector<Segment> lines) const;
  void trace_outline();

  const Surface* surface_;
  PlanAxes axes_;
  double unit_;
  bool cropped_ = false;
  std::vector<Segment> outline_;
  FieldMap grid_;
  std::vector<Hit> hits_;
};

}  // namespace htc3d
