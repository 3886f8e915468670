#include "results/recovery_kinds.h"

#include <stdexcept>

namespace htc3d {

const std::array<RecoveryKind, 2>& recovery_kinds() {
  static const std::array<RecoveryKind, 2> kinds{
      {{"effectiveness",
        "effectiveness",
        {"Effectiveness"},
        "The film effectiveness: at 0 the gas drives the wall, and at 1 the coolant does"},
       {"recovery_offset",
        "recovery-offset",
        {"Recovery offset", "K"},
        "The temperature that drives the wall, less that of the gas",
        0}}};
  return kinds;
}

const RecoveryKind& recovery_kind(const std::string& name) {
  for (const RecoveryKind& kind : recovery_kinds())
    if (kind.name == name) return kind;
  throw std::invalid_argument("no recovery field is named " + name);
}

}  // namespace htc3d
