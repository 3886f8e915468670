#include "studies/study_tables.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "drawing/markup.h"
#include "htc3d/core/version.h"

namespace htc3d {
namespace {

using Json = nlohmann::ordered_json;
using Status = RunRecord::Status;

/// `per_metre` is the count of the length unit in a metre.
Json row_of(const OperatingPoint& point, double per_metre) {
  const Performance& own = point.performance;
  return {{"surface", point.surface},
          {"reynolds", own.reynolds},
          {"htc_mean", point.htc_mean},
          {"nusselt_mean", own.nusselt},
          {"nusselt_sigma", point.nusselt_sigma},
          {"nusselt_deviation", point.nusselt_deviation},
          {"nusselt_projected", point.nusselt_projected},
          {"nusselt_developed", point.nusselt_developed},
          {"nusselt_ratio", point.nusselt_ratio},
          {"friction", own.friction},
          {"nusselt_smooth", own.smooth_nusselt},
          {"friction_smooth", own.smooth_friction},
          {"thermal_performance", own.thermal_performance()},
          {"seen_share", point.seen_share},
          {"x_from", point.x_from * per_metre},
          {"x_to", point.x_to * per_metre},
          {"runs", point.runs.size()}};
}

Json row_of(const RunRecord& run, double per_metre) {
  const bool has_flow = run.flow.reynolds > 0;
  return {{"name", run.name},
          {"surface", run.surface},
          {"status", status_name(run.status)},
          {"reynolds", has_flow ? run.flow.reynolds : no_value},
          {"htc_mean", run.htc_mean},
          {"htc_mean_sigma", run.htc_sigma},
          {"nusselt_mean", has_flow ? nusselt_number(run.flow, run.htc_mean) : no_value},
          {"residual_rms", run.residual_rms},
          {"seen_share", run.seen_share},
          {"x_offset", run.x_offset * per_metre},
          {"method", run.method},
          {"case", run.case_file},
          {"error", run.error}};
}

/// A point's row or a run's, with columns for each kind of recovery field in the study.
template <class Item>
Json whole_row(const std::vector<RecoveryKind>& kinds, const Item& item, double per_metre) {
  Json row = row_of(item, per_metre);
  for (const RecoveryKind& kind : kinds) {
    const RecoveryMean own = item.recovery.name == kind.name ? item.recovery : RecoveryMean();
    row[kind.name + "_mean"] = own.mean;
    row[kind.name + "_mean_sigma"] = own.sigma;
  }
  return row;
}

std::string number(double value, int digits = 7) {
  return std::isfinite(value) ? fmt::format("{:.{}g}", value, digits) : "";
}

template <class Item>
std::string table(const StudyResults& study, const std::vector<Item>& items) {
  const std::vector<RecoveryKind> kinds = fitted_recoveries(study);
  std::vector<std::string> cells;
  const Json blank = whole_row(kinds, Item{}, 1);
  for (const auto& column : blank.items()) cells.push_back(column.key());
  std::string text = fmt::format("{}\n", fmt::join(cells, ","));
  for (const Item& item : items) {
    cells.clear();
    for (const Json& cell : whole_row(kinds, item, 1e3))
      cells.push_back(cell.is_string() ? csv_text(cell.get<std::string>()) : number(cell.get<double>()));
    text += fmt::format("{}\n", fmt::join(cells, ","));
  }
  return text;
}

std::size_t count(const StudyResults& study, Status status) {
  return std::count_if(study.runs.begin(), study.runs.end(),
                       [status](const RunRecord& run) { return run.status == status; });
}

}  // namespace

std::string status_name(Status status) {
  return status == Status::solved ? "solved" : status == Status::unchanged ? "unchanged" : "failed";
}

std::string points_csv(const StudyResults& study) { return table(study, study.points); }

std::string runs_csv(const StudyResults& study) { return table(study, study.runs); }

std::string profiles_csv(const StudyResults& study) {
  std::string text = "surface,reynolds,x,htc,nusselt,nusselt_deviation,nusselt_ratio";
  const std::vector<RecoveryKind> kinds = fitted_recoveries(study);
  for (const RecoveryKind& kind : kinds) text += "," + kind.name;
  text += '\n';
  for (const OperatingPoint& point : study.points)
    for (std::size_t strip = 0; strip < point.profile.size(); ++strip) {
      const double value = point.profile[strip];
      if (std::isnan(value)) continue;
      text += fmt::format("{},{:.7g},{:.7g},{:.7g},{:.7g},{},{}", csv_text(point.surface),
                          point.performance.reynolds, 1e3 * study.strips[strip],
                          value * point.htc_mean / point.performance.nusselt, value,
                          number(point.deviation_profile[strip]),
                          point.ratio_profile.empty() ? "" : number(point.ratio_profile[strip]));
      for (const RecoveryKind& kind : kinds)
        text += "," + (point.recovery.name == kind.name ? number(point.recovery_profile[strip]) : "");
      text += '\n';
    }
  return text;
}

std::string to_json(const StudyResults& study) {
  const StudySettings& settings = study.settings;
  Json json{{"format", 1},
            {"version", version()},
            {"title", settings.title},
            {"reference", settings.reference.empty() ? Json() : Json(settings.reference)},
            {"fits", Json::object()},
            {"points", Json::array()},
            {"runs", Json::array()}};
  for (const auto& [surface, law] : study.surfaces)
    if (law)
      json["fits"][surface] = {{"C", law->c},
                               {"m", law->m},
                               {"C_sigma", law->c_sigma},
                               {"m_sigma", law->m_sigma},
                               {"correlation", law->correlation},
                               {"scatter", law->scatter},
                               {"points", law->points},
                               {"reynolds_from", law->least_reynolds},
                               {"reynolds_to", law->most_reynolds}};
  const std::vector<RecoveryKind> kinds = fitted_recoveries(study);
  for (const OperatingPoint& point : study.points) json["points"].push_back(whole_row(kinds, point, 1));
  for (const RunRecord& run : study.runs) json["runs"].push_back(whole_row(kinds, run, 1));
  for (const Status status : {Status::solved, Status::unchanged, Status::failed})
    json[status_name(status)] = count(study, status);
  json["warnings"] = all_warnings(study);
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::string describe(const StudyResults& study) {
  std::size_t width = 7;
  for (const SurfaceFit& fit : study.surfaces) width = std::max(width, fit.surface.size());
  const auto line = [width](const auto&... cells) {
    const std::string text =
        fmt::format("{1:<{0}} {2:>8} {3:>5} {4:>9} {5:>8} {6:>8} {7:>7}", width, cells...);
    return text.substr(0, text.find_last_not_of(' ') + 1) + "\n";
  };
  std::string text = study.points.empty() ? "" : line("surface", "Re", "runs", "HTC", "Nu", "Nu/ref", "TPF");
  for (const OperatingPoint& point : study.points)
    text += line(point.surface, std::lround(point.performance.reynolds), point.runs.size(),
                 number(point.htc_mean, 4), number(point.performance.nusselt, 4),
                 number(point.nusselt_ratio, 4), number(point.performance.thermal_performance(), 3));
  for (const auto& [surface, law] : study.surfaces)
    if (law)
      text += fmt::format("Fit        {}: Nu = {:.4g} Re^{:.4f}{}\n", surface, law->c, law->m,
                          std::isnan(law->m_sigma) ? "" : fmt::format(", exponent +- {:.4f}", law->m_sigma));
  return text + fmt::format("Runs       {} solved, {} unchanged, {} failed\n", count(study, Status::solved),
                            count(study, Status::unchanged), count(study, Status::failed));
}

Warnings all_warnings(const StudyResults& study) {
  Warnings warnings;
  for (const RunRecord& run : study.runs)
    if (run.status == Status::failed)
      warnings.push_back(fmt::format("run {} FAILED and is left out: {}", run.name, run.error));
  warnings.insert(warnings.end(), study.warnings.begin(), study.warnings.end());

  std::vector<std::pair<std::string, std::vector<std::string>>> texts;
  for (const RunRecord& run : study.runs)
    for (const std::string& warning : run.warnings) {
      const auto known =
          std::find_if(texts.begin(), texts.end(), [&](const auto& text) { return text.first == warning; });
      (known != texts.end() ? *known : texts.emplace_back(warning, Warnings())).second.push_back(run.name);
    }
  for (const auto& [warning, names] : texts)
    warnings.push_back(names.size() > 3
                           ? fmt::format("run {} and {} more: {}", names.front(), names.size() - 1, warning)
                           : fmt::format("run {}: {}", fmt::join(names, ", "), warning));
  return warnings;
}

}  // namespace htc3d
