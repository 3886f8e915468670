#include "cases/report_table.h"

#include <fmt/format.h>

#include "cases/toml/key.h"

namespace htc3d {

std::vector<std::string> report_keys(const std::vector<std::string>& fields) {
  std::vector<std::string> keys;
  for (const std::string& field : fields)
    for (const char* end : {"from", "to"}) keys.push_back(fmt::format("report.{}.{}", field, end));
  return keys;
}

ColourRanges read_report(const Key& table) {
  ColourRanges ranges;
  if (table && !table.is_table()) throw table.refusal("must be a table, such as { nusselt.to = 120 }");
  for (const std::string& field : table.keys()) {
    const Key key = table[field];
    const Measure& kind = field == "htc"               ? measure::htc
                          : field == "recovery_offset" ? measure::temperature_difference
                                                       : measure::number;
    const ColourRange colours{key["from"].optional_quantity(kind, range::any),
                              key["to"].optional_quantity(kind, range::any)};
    if (colours.from && colours.to && *colours.from >= *colours.to)
      throw key.refusal("`from` must be less than `to`");
    if (colours.from || colours.to) ranges[field] = colours;
  }
  return ranges;
}

std::string format_report(const ColourRanges& ranges) {
  std::string text = ranges.empty() ? "" : "\n[report]\n";
  for (const auto& [field, colours] : ranges) {
    if (colours.from) text += fmt::format("{}.from = {}\n", field, *colours.from);
    if (colours.to) text += fmt::format("{}.to = {}\n", field, *colours.to);
  }
  return text;
}

}  // namespace htc3d
