#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <nlohmann/json.hpp>
#include <set>

#include "cases/report_table.h"
#include "cases/toml/document.h"
#include "cases/toml/key.h"
#include "core/spelling.h"
#include "core/text.h"
#include "drawing/markup.h"
#include "studies/study.h"
#include "studies/study_output.h"
#include "tables/table.h"

namespace htc3d {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_runs = 2000, longest_name = 100;
constexpr double air_prandtl = 0.71;

bool is_one_dimensional(const Key& method, bool otherwise) {
  return method ? method.one_of({"3d", "1d"}) == 1 : otherwise;
}

/// The file's name, or its folder's where the file has only the `usual` one.
std::string telling_name(const fs::path& file, const std::string& usual) {
  return (file.stem() == usual ? fs::absolute(file).lexically_normal().parent_path().filename() : file.stem())
      .string();
}

std::string default_name(const StudyRun& run) {
  const std::string surface = file_stem(run.surface, "run"),
                    own = file_stem(telling_name(run.case_file, "case"), "run");
  return own.starts_with(surface) ? own : fmt::format("{}-{}", surface, own);
}

void name_runs(std::vector<StudyRun>& runs, const std::vector<Key>& tables) {
  const std::vector<std::string> outputs = study_file_names();
  std::set<std::string> taken(outputs.begin(), outputs.end());
  for (std::size_t index = 0; index < runs.size(); ++index) {
    const Key name = tables[index]["name"];
    if (!name) continue;
    const std::string& text = runs[index].name = name.name();
    if (file_stem(text) != lower_case(text))
      throw name.refusal(
          fmt::format("names the run's folder, so use only letters, digits and single dashes, as in \"{}\"",
                      file_stem(text)));
    if (!taken.insert(lower_case(text)).second)
      throw name.refusal(
          fmt::format("\"{}\" is taken by another run or by the results; choose another", text));
  }
  for (StudyRun& run : runs) {
    if (!run.name.empty()) continue;
    const std::string stem = run.name = default_name(run);
    for (int number = 2; !taken.insert(run.name).second; ++number)
      run.name = fmt::format("{}-{}", stem, number);
  }
}

StudyRun read_run(const Key& table, bool one_dimensional) {
  StudyRun run{.case_file = table["case"].path(),
               .surface = std::string(trimmed(table["surface"].name())),
               .x_offset = table["x_offset"].optional_quantity(measure::length, range::any).value_or(0),
               .one_dimensional = is_one_dimensional(table["method"], one_dimensional)};
  if (run.surface.empty() || run.surface.size() > longest_name)
    throw table["surface"].refusal(fmt::format("give a name of 1 to {} characters", longest_name));
  if (std::abs(run.x_offset) > 50)
    throw table["x_offset"].refusal(fmt::format(
        "{0:g} m is longer than any duct; a bare number is in metres, so write \"{0:g} mm\" if that is meant",
        run.x_offset));
  for (const Key& change : table["set"].items()) run.overrides.push_back(change.text());
  return run;
}

std::vector<Performance> json_rows(const fs::path& file, const std::string& text) {
  const nlohmann::json json = nlohmann::json::parse(text, nullptr, false);
  if (!json.is_object() || !json.contains("rows") || !json["rows"].is_array())
    throw InputError(
        fmt::format("{}: is not whole JSON with a list \"rows\"; give the reduction.json that "
                    "`htc3d reduce` writes, or a table",
                    file.string()));
  std::vector<Performance> rows;
  for (const nlohmann::json& row : json["rows"]) {
    const auto figure = [&](const std::string& key) {
      return row.contains(key) && row[key].is_number() ? row[key].get<double>() : no_value;
    };
    const auto share = [&](const std::string& key) {
      return std::fmax(0, figure(key + "_sigma") / figure(key));
    };
    // The rig's own ratios hold its choice of smooth duct, length scale and adjustment for one rough wall.
    rows.push_back({figure("reynolds"),
                    figure("prandtl"),
                    figure("nusselt"),
                    figure("friction"),
                    figure("nusselt") / figure("nusselt_ratio"),
                    figure("friction") / figure("friction_ratio"),
                    {share("reynolds"), share("nusselt"), share("friction"), share("nusselt_ratio"),
                     share("friction_ratio")}});
  }
  return rows;
}

std::vector<Performance> table_rows(const fs::path& file, const std::string& place) {
  const Table table = read_table(file);
  std::vector<Performance> rows(table.lines.size());
  for (const auto& [name, member] : {std::pair("reynolds", &Performance::reynolds),
                                     {"nusselt", &Performance::nusselt},
                                     {"friction", &Performance::friction},
                                     {"prandtl", &Performance::prandtl}}) {
    const std::string wanted = name;
    const bool optional = member == &Performance::friction || member == &Performance::prandtl;
    if (optional && std::none_of(table.names.begin(), table.names.end(),
                                 [&](const std::string& own) { return lower_case(own).starts_with(wanted); }))
      continue;
    const std::vector<double>& column = table.column(wanted, place);
    const Unit unit = table.stated_unit(&column - table.columns.data(), measure::number).value_or(Unit{});
    for (std::size_t row = 0; row < rows.size(); ++row)
      rows[row].*member = static_cast<double>(unit.scale) * column[row];
  }
  return rows;
}

MeasuredSeries read_series(const Key& table, Study& study) {
  const fs::path file = study.inputs.emplace_back(table["file"].path());
  const std::string place = table["file"].place();
  std::error_code ignored;
  if (!fs::is_regular_file(file, ignored))
    throw table["file"].refusal(
        fmt::format("there is no file {}; give its path from the study file", file.string()));
  const std::vector<Performance> rows = lower_case(file.extension().string()) == ".json"
                                            ? json_rows(file, read_text(file))
                                            : table_rows(file, place);

  MeasuredSeries series{table["name"] ? table["name"].name() : telling_name(file, "reduction")};
  const auto positive = [](double value) { return value > 0 && value < 1e12; };
  for (const Performance& row : rows) {
    if (!positive(row.reynolds) || !positive(row.nusselt)) continue;
    Performance& drawn = series.rows.emplace_back(
        against_correlations(row.reynolds, positive(row.prandtl) ? row.prandtl : air_prandtl, row.nusselt,
                             positive(row.friction) ? row.friction : no_value));
    drawn.sigma = row.sigma;
    if (positive(row.smooth_nusselt)) drawn.smooth_nusselt = row.smooth_nusselt;
    if (positive(row.smooth_friction)) drawn.smooth_friction = row.smooth_friction;
  }
  if (series.rows.empty())
    throw InputError(
        fmt::format("{}: no row of {} has both a positive reynolds and nusselt; give the result of a "
                    "heated test",
                    place, file.string()));
  if (series.rows.size() < rows.size())
    study.warnings.push_back(
        fmt::format("{}: {} of the {} rows of {} lack reynolds or nusselt, and are not drawn.", place,
                    rows.size() - series.rows.size(), rows.size(), file.string()));
  return series;
}

void check_surfaces(const Study& study, const Key& top, Warnings& warnings) {
  std::vector<std::string> surfaces;
  for (const StudyRun& run : study.runs) {
    if (std::find(surfaces.begin(), surfaces.end(), run.surface) != surfaces.end()) continue;
    for (const std::string& known : surfaces)
      if (lower_case(known) == lower_case(run.surface))
        warnings.push_back(
            fmt::format("\"{}\" and \"{}\" count as two surfaces. Spell them alike if they are one.", known,
                        run.surface));
    surfaces.push_back(run.surface);
  }
  const std::string& reference = study.settings.reference;
  if (top["reference"] && std::find(surfaces.begin(), surfaces.end(), reference) == surfaces.end())
    throw top["reference"].refusal(fmt::format("no run has the surface \"{}\"; {}", reference,
                                               spelling_hint(reference, surfaces, "surfaces")));
}

}  // namespace

Study read_study(const fs::path& file, const std::vector<std::string>& overrides) {
  Schema schema{.keys = report_keys({"nusselt", "ratio", "effectiveness", "recovery_offset"})};
  schema.keys.insert(
      schema.keys.end(),
      {"title", "reference", "reynolds_tolerance", "method", "developed.from", "developed.to", "run.case",
       "run.surface", "run.x_offset", "run.name", "run.method", "run.set", "series.file", "series.name"});
  const Document document = read_document(file, overrides, schema);
  const Key top(document.top);
  Study study{.inputs = document.base_files};
  study.inputs.push_back(file);

  StudySettings& settings = study.settings;
  settings.title = top["title"] ? top["title"].text() : "Study";
  if (top["reference"]) settings.reference = trimmed(top["reference"].name());
  settings.reynolds_tolerance =
      top["reynolds_tolerance"]
          .optional_quantity(measure::number, {0, 0.2, "a share from 0 to 0.2, as \"3 %\""})
          .value_or(settings.reynolds_tolerance);
  if (const Key developed = top["developed"]) {
    settings.developed = {
        developed["from"].optional_quantity(measure::length, range::any).value_or(-INFINITY),
        developed["to"].optional_quantity(measure::length, range::any).value_or(INFINITY)};
    if ((*settings.developed)[0] >= (*settings.developed)[1])
      throw developed.refusal("`from` must be less than `to`");
  }

  settings.colours = read_report(top["report"]);

  const std::vector<Key> tables = top["run"].items();
  if (tables.empty()) throw top["run"].refusal("missing; add a [[run]] with a case and a surface");
  if (tables.size() > most_runs)
    throw top["run"].refusal(
        fmt::format("there are {} runs, and the limit is {}; split the study", tables.size(), most_runs));
  const bool one_dimensional = is_one_dimensional(top["method"], false);
  for (const Key& table : tables) study.runs.push_back(read_run(table, one_dimensional));
  name_runs(study.runs, tables);
  check_surfaces(study, top, study.warnings);
  for (const Key& table : top["series"].items()) study.series.push_back(read_series(table, study));
  return study;
}

}  // namespace htc3d
