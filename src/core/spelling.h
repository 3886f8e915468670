#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace htc3d {

/// The known name that `name` is most likely a slip for, if any is close.
std::optional<std::string> nearest_name(std::string_view name, const std::vector<std::string>& known);

/// The end of a message about an unknown name: `did you mean "rate"? Known keys: frames, rate`, where
/// `plural` is "keys".
std::string spelling_hint(std::string_view name, const std::vector<std::string>& known,
                          std::string_view plural);

}  // namespace htc3d
