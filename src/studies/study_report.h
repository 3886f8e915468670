#pragma once

#include <filesystem>

#include "studies/study_maps.h"
#include "studies/study_results.h"

namespace htc3d {

/// Writes `report.html` and its `figures`.
void write_study_report(const std::filesystem::path& directory, const StudyResults& study,
                        const StudyMaps& maps);

}  // namespace htc3d
