#pragma once

#include "infrared/recording.h"

namespace htc3d {

/// The files whose names match the last part of `pattern`, as one recording in which frame 9 comes before
/// frame 10. Warns of a gap in their numbers.
std::unique_ptr<Recording> open_file_sequence(const std::filesystem::path& pattern,
                                              const RecordingOptions& options);

/// The name with its numbers padded to one length, so that it sorts in natural order.
std::string natural_key(std::string_view name);

}  // namespace htc3d
