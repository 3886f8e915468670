#include "cases/drive_keys.h"

#include <algorithm>

namespace htc3d {

std::string read_log_column(const Key& table, const GasSettings& gas, const std::string& what) {
  std::string column = table["column"].name();
  if (gas.temperature)
    throw table.refusal("names a column, but the gas has no log; give gas.file, or a temperature here");
  if (column == gas.time_column)
    throw table["column"].refusal("is the column of times; name that of " + what);
  return column;
}

LoggedFlow read_logged_flow(const Key& table, const GasSettings& gas) {
  if (!table.is_table())
    throw table.refusal(
        R"(give the log's column and the flow that `htc` is for, as { column = "flow", nominal = 38 })");
  LoggedFlow flow{read_log_column(table, gas, "the flow")};
  if (std::any_of(gas.probes.begin(), gas.probes.end(),
                  [&](const auto& probe) { return probe.column == flow.column; }))
    throw table["column"].refusal("is a probe's column of temperatures; name that of the flow");
  const Key nominal = table["nominal"];
  if (!nominal || nominal.is_text())
    throw nominal.refusal(
        "give the flow that `htc` is for, as a plain number in the unit of the log's column");
  flow.nominal = nominal.quantity(measure::number, range::positive);
  flow.exponent = table["exponent"]
                      .optional_quantity(measure::number, {0.01, 2, "from 0.01 to 2"})
                      .value_or(flow.exponent);
  return flow;
}

RecoverySettings read_recovery(const Key& table, const GasSettings& gas) {
  RecoverySettings recovery{.stated_absent = table.is_false(), .origin = table.origin()};
  if (!table || recovery.stated_absent) return recovery;
  if (!table.is_table())
    throw table.refusal("give a table, as {} for an offset or { coolant = \"20 degC\" }, or false");
  const Key coolant = table["coolant"];
  recovery.kind = coolant ? Recovery::effectiveness : Recovery::offset;
  if (coolant.is_table())
    recovery.coolant_column = read_log_column(coolant, gas, "the coolant's temperature");
  else if (coolant)
    recovery.coolant = coolant.temperature();
  return recovery;
}

}  // namespace htc3d
