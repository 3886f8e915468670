#pragma once

#include <string_view>

#include "infrared/recording.h"

namespace htc3d {

bool is_tiff(std::string_view first_bytes);

/// A TIFF or BigTIFF with a frame on each page, and one number a pixel.
std::unique_ptr<Recording> open_tiff(const std::filesystem::path& file, const RecordingOptions& options = {});

}  // namespace htc3d
