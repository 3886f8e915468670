#pragma once

#include "cases/case.h"
#include "cases/toml/key.h"

// The keys for what drives the wall besides the gas temperature. `gas` has its log and its probes.

namespace htc3d {

/// The name in `{ column = "NAME" }`, for a column of the gas log that holds `what`.
std::string read_log_column(const Key& table, const GasSettings& gas, const std::string& what);

LoggedFlow read_logged_flow(const Key& table, const GasSettings& gas);

RecoverySettings read_recovery(const Key& table, const GasSettings& gas);

}  // namespace htc3d
