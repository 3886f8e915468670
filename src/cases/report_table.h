#pragma once

#include <string>
#include <vector>

#include "results/colour_ranges.h"

// The [report] table of a case or a study.

namespace htc3d {

class Key;

/// The keys of the table for these fields, as "report.htc.from".
std::vector<std::string> report_keys(const std::vector<std::string>& fields);

ColourRanges read_report(const Key& table);

/// The table as TOML, or nothing if no range is fixed.
std::string format_report(const ColourRanges& ranges);

}  // namespace htc3d
