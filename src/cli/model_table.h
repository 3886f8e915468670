#pragma once

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>
#include <string>

#include "htc3d/correlations/duct_flow.h"

namespace htc3d::cli {

inline nlohmann::ordered_json models_as_json(const std::vector<ModelResult>& models) {
  auto json = nlohmann::ordered_json::object();
  for (const ModelResult& model : models)
    json[std::string(model.name)] = {{"value", model.prediction.value}, {"valid", model.prediction.valid}};
  return json;
}

/// A titled table of the values over `unit`; nothing if there are none.
inline std::string models_as_text(const std::string& title, const std::vector<ModelResult>& models,
                                  double unit = 1) {
  std::string text = models.empty() ? "" : title + "\n";
  for (const auto& [name, prediction, source, range] : models) {
    const std::string value =
        std::isnan(prediction.value) ? "none" : fmt::format("{:.5g}", prediction.value / unit);
    text += fmt::format("  {:<26}{:<12}{}{}\n", name, value, source,
                        prediction.valid ? "" : fmt::format("; OUT OF RANGE: needs {}", range));
  }
  return text;
}

}  // namespace htc3d::cli
