#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "drawing/field_map.h"
#include "drawing/page.h"
#include "studies/study_results.h"

namespace htc3d {

/// The maps of a study's report. All maps of one quantity share their colours and their frame, which are
/// known only after the last operating point. Until then the maps wait in files, and take no memory.
class StudyMaps {
 public:
  /// The files wait in `directory`. Keeps a reference to the study.
  StudyMaps(std::filesystem::path directory, const StudyResults& study);

  /// `load` gives the surfaces of the point's runs, for their outline.
  void add(std::size_t point, const PointMaps& maps, const std::function<RunField(const RunRecord&)>& load);

  /// Adds sheets of small maps, with each map alone folded away under them, and removes the waiting files.
  void add_to(Page& page) const;

 private:
  struct Quantity {
    std::string name;  ///< of its figures, and of its range under [report]
    Axis axis;
    std::string caption;
    std::optional<double> neutral;
  };
  /// The maps of one quantity.
  struct Set {
    Quantity quantity;
    std::vector<std::size_t> points;
    std::vector<float> limits;  ///< of the colours that each map would have on its own
    std::array<std::size_t, 2> first{SIZE_MAX, SIZE_MAX}, last{};  ///< the columns and rows that hold values
  };

  void keep(const Quantity& quantity, std::size_t point, const std::vector<double>& values,
            const PlanMap& seen);
  [[nodiscard]] FieldMap frame_of(const Set& set) const;
  [[nodiscard]] FieldMap filled(FieldMap map, const Set& set, std::size_t point) const;
  void add_sheets(Page& page, const Set& set) const;
  [[nodiscard]] std::filesystem::path waiting(const std::string& name, std::size_t point) const;

  std::filesystem::path directory_;
  const StudyResults& study_;
  std::vector<Set> sets_;
  std::map<std::size_t, std::string> outline_labels_;  ///< by point
};

}  // namespace htc3d
