#pragma once

#include <array>
#include <string>
#include <vector>

#include "drawing/picture.h"
#include "drawing/plot.h"

namespace htc3d {

/// A field on a grid of equal cells, drawn to scale with axes and a colour bar. `PlanView` (plan_view.h)
/// makes one of a field on a Surface.
struct FieldMap {
  using Point = Picture::Point;
  /// Points with one symbol.
  struct Marks {
    enum class Symbol { ring, cross, square };
    std::string label;  ///< for the legend
    Symbol symbol = Symbol::ring;
    std::vector<Point> points;
    std::vector<std::string> names;  ///< written beside the points; may be empty
  };

  Axis x, y;   ///< only their labels and units count
  Axis value;  ///< the colours span its limits: by default all but the outer 0.5 % of the cells shown
  int columns = 0, rows = 0;
  Point low, high;            ///< the grid's outer corners
  std::vector<float> values;  ///< row after row from `low`; NaN leaves a cell blank
  std::vector<bool> hidden;   ///< cells that are hatched instead; may be empty
  std::string hidden_label = "not seen";
  /// If values lie on both sides of this one, the colours go from blue through grey to yellow, not viridis.
  std::optional<double> neutral;
  bool y_down = false;                      ///< as in a camera's image
  bool wide = false;                        ///< a page's whole width, rather than half of it
  std::vector<std::array<Point, 2>> lines;  ///< a veil over the field, such as a mesh
  std::vector<Marks> marks;
  std::vector<std::array<Point, 2>> outline;  ///< of the geometry
  std::string outline_label;
  std::string arrow_label;  ///< if not empty, an arrow of this name points along x
  bool smooth = false;      ///< whether the cells sample a field that is interpolated between them
};

/// Small multiples: maps of one area on one colour scale. The first gives the axes and their settings.
struct MapSheet {
  struct Panel {
    std::string title;
    int row = 0, column = 0;
    FieldMap map;
    std::string numbers;  ///< the name of the file that holds its values
  };
  std::vector<Panel> panels;
};

/// The cells are one embedded picture; the rest is lines and text.
std::string to_svg(const FieldMap& map);
std::string to_svg(const MapSheet& sheet);

/// `quantity` with both of its limits, as a map of these values would choose them.
Axis with_colour_limits(Axis quantity, std::vector<float> values, std::optional<double> neutral = {});

/// The colours that a map would give some values, for a picture that is drawn elsewhere.
struct ColourBar {
  double low = 0, high = 1;  ///< the values of the first colour and of the last
  std::string svg;
};
ColourBar colour_bar_for(const Axis& quantity, std::vector<float> values, double height);

/// A matrix with x in the first row and y in the first column. Blank and hidden cells are empty.
std::string to_csv(const FieldMap& map);
/// The panels, each with the file of its numbers.
std::string to_csv(const MapSheet& sheet);

}  // namespace htc3d
