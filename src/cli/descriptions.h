#pragma once

// What `info` says of each kind of file. The same figures are printed as text or as JSON.

#include <nlohmann/json.hpp>

#include "infrared/recording.h"

namespace htc3d::cli {

using Figures = nlohmann::ordered_json;

Figures describe_recording(Recording& recording, Warnings& warnings);
Figures describe_log(const std::filesystem::path& file, Warnings& warnings);
Figures describe_mesh(const std::filesystem::path& file, Warnings& warnings);
Figures describe_heights(const std::filesystem::path& file, Warnings& warnings);

/// A line for each figure, and a table for each list of objects.
std::string as_text(const Figures& figures);
std::string as_json(Figures figures, const Warnings& warnings);

}  // namespace htc3d::cli
