#include "rigs/reduction_files.h"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "core/files.h"
#include "drawing/markup.h"
#include "drawing/page.h"
#include "htc3d/core/version.h"
#include "rigs/plain_names.h"

namespace htc3d::rigs {
namespace {

using Json = nlohmann::ordered_json;

constexpr int json_format = 1;

void add_figures(const Figures& figures, Json& object) {
  Json budgets;
  for (const Figure& figure : figures.all) {
    object[figure.name] = figure.value;
    if (figure.sigma) object[figure.name + "_sigma"] = *figure.sigma;
    for (const auto& [input, share] : figure.budget) budgets[figure.name][input] = share;
  }
  if (!budgets.is_null()) object["budget"] = std::move(budgets);
}

std::string rows_csv(const Reduction& reduction) {
  std::vector<std::string> names;
  for (const ReducedRow& row : reduction.rows) {
    auto next = names.begin();  // so that a figure that earlier rows lack keeps its place
    for (const Figure& figure : row.figures.all) {
      const auto known = std::find(names.begin(), names.end(), figure.name);
      next = (known != names.end() ? known : names.insert(next, figure.name)) + 1;
    }
  }
  const bool sigmas = !reduction.propagation.empty();
  std::string text = "name";
  for (const std::string& name : names) text += sigmas ? fmt::format(",{0},{0}_sigma", name) : "," + name;
  text += ",error\n";
  for (const ReducedRow& row : reduction.rows) {
    text += csv_text(row.name);
    for (const std::string& name : names) {
      const Figure* figure = row.figures.find(name);
      text += "," + csv_number(row.figures[name]);
      if (sigmas) text += "," + csv_number(figure != nullptr ? figure->sigma.value_or(NAN) : NAN);
    }
    text += fmt::format(",{}\n", csv_text(row.error));
  }
  return text;
}

std::string budget_csv(const Reduction& reduction) {
  std::string text = "name,figure,input,share\n";
  for (const ReducedRow& row : reduction.rows)
    for (const Figure& figure : row.figures.all)
      for (const auto& [input, share] : figure.budget)
        text += fmt::format("{},{},{},{}\n", csv_text(row.name), figure.name, input, csv_number(share));
  return text;
}

void write_report(const Reduction& reduction, const std::filesystem::path& directory) {
  Warnings doubts;
  for (const ReducedRow& row : reduction.rows)
    if (!row.error.empty()) doubts.push_back(fmt::format("{} is not reduced: {}.", row.label(), row.error));
  for (std::string& warning : reduction.all_warnings()) doubts.push_back(std::move(warning));
  Page page(directory, reduction.title.empty() ? "htc3d reduce " + reduction.rig : reduction.title, doubts);
  const std::vector<Page::Row> table = headline_table(reduction);
  page.table(table.front(), {table.begin() + 1, table.end()});
  if (!reduction.propagation.empty())
    page.paragraph(fmt::format("± is one standard deviation, by {}.",
                               reduction.propagation == "taylor" ? "the Taylor sum" : "Monte Carlo"));
  if (!reduction.overall.all.empty()) {
    std::vector<Page::Row> overall;
    overall.reserve(reduction.overall.all.size());
    for (const Figure& figure : reduction.overall.all)
      overall.push_back({figure_name(figure.name), with_sigma(figure)});
    page.table({"overall", "in SI units"}, overall);
  }
  for (const Chart& chart : reduction.charts)
    std::visit([&](const auto& drawing) { page.figure(chart.name, chart.caption, drawing); }, chart.drawing);
  page.save();
}

}  // namespace

std::string to_json(const Reduction& reduction) {
  Json json{{"format", json_format},
            {"version", std::string(version())},
            {"rig", reduction.rig},
            {"title", reduction.title}};
  if (!reduction.propagation.empty()) json["propagation"] = reduction.propagation;
  json["rows"] = Json::array();
  for (const ReducedRow& row : reduction.rows) {
    Json& object = json["rows"].emplace_back(Json{{"name", row.name}});
    if (row.line > 0) object["line"] = row.line;
    if (!row.error.empty()) object["error"] = row.error;
    add_figures(row.figures, object);
    if (!row.warnings.empty()) object["warnings"] = row.warnings;
  }
  add_figures(reduction.overall, json["overall"] = Json::object());
  json["warnings"] = reduction.all_warnings();
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::vector<std::string> reduction_names() {
  // The figures' names come from the rows, so a file in the way of one shows only when they are written.
  return {"reduction.json", "reduction.csv", "budget.csv", "report.html", "figures/"};
}

void write_reduction(const Reduction& reduction, Output& output) {
  output.spare(reduction.inputs);
  write_file(output.path("reduction.json"), to_json(reduction));
  write_file(output.path("reduction.csv"), rows_csv(reduction));
  // Both come even when empty, so that none is left from an earlier run.
  write_file(output.path("budget.csv"), budget_csv(reduction));
  std::filesystem::create_directory(output.path("figures"));
  write_report(reduction, output.path());
  output.commit();
}

}  // namespace htc3d::rigs
