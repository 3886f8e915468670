#include "studies/study_maps.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <set>
#include <span>

#include "core/files.h"
#include "htc3d/core/error.h"
#include "inverse/estimate.h"
#include "results/plan_view.h"

namespace htc3d {
namespace {

namespace fs = std::filesystem;
using Line = std::array<FieldMap::Point, 2>;

constexpr double millimetre = 1e-3;
constexpr float not_seen = -HUGE_VALF;  ///< in a waiting file
constexpr std::size_t most_panels = 24;

template <class Item>
void put_aside(const fs::path& file, const std::vector<Item>& items) {
  write_file(file, std::string(reinterpret_cast<const char*>(items.data()), items.size() * sizeof(Item)));
}

template <class Item>
std::vector<Item> take_up(const fs::path& file) {
  std::vector<Item> items(fs::file_size(file) / sizeof(Item));
  std::ifstream stream(file, std::ios::binary);
  if (!stream.read(reinterpret_cast<char*>(items.data()),
                   static_cast<std::streamsize>(items.size() * sizeof(Item))))
    throw Failure(fmt::format("{}: cannot be read back", file.string()));
  return items;
}

/// A few surfaces with about as many maps each get a column each. Otherwise the panels fill rows, in as many
/// columns as suit their shape.
void arrange(MapSheet& sheet, const std::vector<std::size_t>& surfaces) {
  FieldMap& first = sheet.panels.front().map;
  const double length = (first.high.x - first.low.x) / (first.high.y - first.low.y);
  const int count = static_cast<int>(surfaces.size()), most = length > 8 ? 1 : length > 2.5 ? 2 : 4;
  const std::set<std::size_t> different(surfaces.begin(), surfaces.end());
  const auto per_surface = [&](std::size_t surface) {
    return std::count(surfaces.begin(), surfaces.end(), surface);
  };
  const bool by_surface = different.size() > 1 && std::ssize(different) <= (most == 2 ? 3 : most) &&
                          std::all_of(different.begin(), different.end(), [&](std::size_t surface) {
                            return std::abs(per_surface(surface) - per_surface(surfaces[0])) <= 1;
                          });
  const int rows = (count + most - 1) / most, columns = (count + rows - 1) / rows;
  for (int index = 0; index < count; ++index) {
    MapSheet::Panel& panel = sheet.panels[index];
    const std::size_t surface = surfaces[index];
    panel.column = by_surface ? static_cast<int>(std::distance(different.begin(), different.find(surface)))
                              : index % columns;
    panel.row = by_surface ? static_cast<int>(std::count(surfaces.begin(), surfaces.begin() + index, surface))
                           : index / columns;
  }
  first.wide = first.wide || count > 1;
}

}  // namespace

StudyMaps::StudyMaps(fs::path directory, const StudyResults& study)
    : directory_(std::move(directory)), study_(study) {}

fs::path StudyMaps::waiting(const std::string& name, std::size_t point) const {
  return directory_ / fmt::format("{}-{}.waiting", name, point);
}

void StudyMaps::add(std::size_t point, const PointMaps& maps,
                    const std::function<RunField(const RunRecord&)>& load) {
  const PlanMap& mean = maps.nusselt.mean;
  keep({"nusselt", {"Nu"}, "Nu, as the mean of the runs at each operating point."}, point, mean.value, mean);
  keep({"ratio",
        {"Nu / Nu of the reference"},
        fmt::format("Nu over that of “{}” at the same place and the same Re.", study_.settings.reference),
        1},
       point, maps.ratio, mean);
  if (maps.recovery) {
    const RecoveryKind& kind = recovery_kind(study_.points[point].recovery.name);
    keep({kind.name, kind.axis, kind.meaning + ".", kind.neutral}, point, maps.recovery->value,
         *maps.recovery);
  }
  if (maps.nusselt.repeatability)
    keep({"deviation",
          {.label = "s.d. of Nu", .low = 0},
          "The standard deviation of Nu where runs overlap. Where only one run looks, the map is blank."},
         point, maps.nusselt.deviation, mean);

  std::vector<Line> lines;
  std::set<double> offsets;
  for (const std::size_t index : study_.points[point].runs) {
    const RunRecord& run = study_.runs[index];
    if (!offsets.insert(run.x_offset).second) continue;  // a repeat
    const Surface wetted = load(run).wetted;
    const PlanView view(wetted, millimetre);
    const auto in_plan = [&](const Vector3& place) {
      return FieldMap::Point{(place.x + run.x_offset) / millimetre, place[study_.grid.across] / millimetre};
    };
    for (const auto& [from, to] : view.outline()) lines.push_back({in_plan(from), in_plan(to)});
    if (!view.outline().empty()) outline_labels_[point] = view.outline_label();
  }
  put_aside(waiting("outline", point), lines);
}

void StudyMaps::keep(const Quantity& quantity, std::size_t point, const std::vector<double>& values,
                     const PlanMap& seen) {
  std::vector<float> cells(values.begin(), values.end()), shown;
  for (std::size_t cell = 0; cell < cells.size(); ++cell)
    if (seen.seen_area[cell] < least_seen * seen.area[cell])
      cells[cell] = not_seen;
    else if (std::isfinite(cells[cell]))
      shown.push_back(cells[cell]);
  if (shown.empty()) return;
  put_aside(waiting(quantity.name, point), cells);

  auto set = std::find_if(sets_.begin(), sets_.end(),
                          [&](const Set& known) { return known.quantity.name == quantity.name; });
  if (set == sets_.end()) set = sets_.insert(set, {quantity});
  set->points.insert(std::upper_bound(set->points.begin(), set->points.end(), point), point);
  const Axis own = with_colour_limits({}, std::move(shown));
  set->limits.insert(set->limits.end(), {static_cast<float>(*own.low), static_cast<float>(*own.high)});
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    if (!std::isfinite(cells[cell])) continue;
    const std::array place{cell % study_.grid.columns, cell / study_.grid.columns};
    for (const std::size_t axis : {0, 1}) {
      set->first[axis] = std::min(set->first[axis], place[axis]);
      set->last[axis] = std::max(set->last[axis], place[axis]);
    }
  }
}

FieldMap StudyMaps::frame_of(const Set& set) const {
  const PlanGrid& grid = study_.grid;
  Axis axis = set.quantity.axis;
  if (const auto fixed = study_.settings.colours.find(set.quantity.name);
      fixed != study_.settings.colours.end()) {
    axis.low = fixed->second.from;
    axis.high = fixed->second.to;
  }
  const auto corner = [&](std::size_t column, std::size_t row) {
    return FieldMap::Point{(grid.x0 + column * grid.dx) / millimetre, (grid.y0 + row * grid.dy) / millimetre};
  };
  FieldMap map{.x = {"x", "mm"},
               .y = {grid.across == 1 ? "y" : "z", "mm"},
               .value = with_colour_limits(axis, set.limits, set.quantity.neutral),
               .columns = static_cast<int>(set.last[0] - set.first[0] + 1),
               .rows = static_cast<int>(set.last[1] - set.first[1] + 1),
               .low = corner(set.first[0], set.first[1]),
               .high = corner(set.last[0] + 1, set.last[1] + 1),
               .neutral = set.quantity.neutral,
               .arrow_label = "flow",
               .smooth = true};
  map.wide = map.high.x - map.low.x > 3 * (map.high.y - map.low.y);
  return map;
}

FieldMap StudyMaps::filled(FieldMap map, const Set& set, std::size_t point) const {
  const auto cells = take_up<float>(waiting(set.quantity.name, point));
  for (std::size_t row = set.first[1]; row <= set.last[1]; ++row)
    for (std::size_t column = set.first[0]; column <= set.last[0]; ++column) {
      map.values.push_back(cells.at(row * study_.grid.columns + column));
      map.hidden.push_back(map.values.back() == not_seen);
    }
  map.outline = take_up<Line>(waiting("outline", point));
  if (!map.outline.empty()) map.outline_label = outline_labels_.at(point);
  return map;
}

void StudyMaps::add_sheets(Page& page, const Set& set) const {
  const FieldMap frame = frame_of(set);
  std::string name = set.quantity.name;
  std::replace(name.begin(), name.end(), '_', '-');
  for (std::size_t first = 0; first < set.points.size(); first += most_panels) {
    MapSheet sheet;
    std::vector<std::size_t> surfaces;
    for (const std::size_t index :
         std::span(set.points).subspan(first, std::min(most_panels, set.points.size() - first))) {
      const OperatingPoint& point = study_.points[index];
      const double reynolds = point.performance.reynolds;
      MapSheet::Panel& panel = sheet.panels.emplace_back(MapSheet::Panel{
          .title = fmt::format("{}, Re {:.0f}", point.surface, reynolds), .map = filled(frame, set, index)});
      panel.numbers =
          page.detail(fmt::format("{}-re{:.0f}-{}", name, reynolds, point.surface), panel.map) + ".csv";
      surfaces.push_back(surface_index(study_, point.surface));
      fs::remove(waiting(set.quantity.name, index));
    }
    arrange(sheet, surfaces);
    page.figure("maps-" + name, set.quantity.caption, sheet);
    page.fold("Each of these maps alone");
  }
}

void StudyMaps::add_to(Page& page) const {
  if (!sets_.empty()) {
    page.heading("Maps");
    page.paragraph("All maps of one quantity have the same colours, and are cropped to where it is known.");
  }
  // The scatter among the runs comes after the results.
  for (const bool is_scatter : {false, true})
    for (const Set& set : sets_)
      if ((set.quantity.name == "deviation") == is_scatter) add_sheets(page, set);
  for (std::size_t point = 0; point < study_.points.size(); ++point) fs::remove(waiting("outline", point));
}

}  // namespace htc3d
