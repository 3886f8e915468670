#pragma once

#include <array>
#include <string>

#include "drawing/plot.h"

namespace htc3d {

/// How reports show one kind of recovery field.
struct RecoveryKind {
  std::string name;    ///< of its array, its columns and its range under [report]
  std::string figure;  ///< the start of its figures' names
  Axis axis;
  std::string meaning;  ///< a sentence without its full stop
  std::optional<double> neutral;
};

const std::array<RecoveryKind, 2>& recovery_kinds();

/// The kind of this name, which must be one of them.
const RecoveryKind& recovery_kind(const std::string& name);

}  // namespace htc3d
