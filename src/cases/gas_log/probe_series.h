#pragma once

#include "cases/case.h"

namespace htc3d {

struct ProbeReading {
  double time = 0;   ///< s on the log's scale, and later since the start
  double value = 0;  ///< in the log's unit
  std::size_t line = 0;
};

/// One probe's column on its way to a history.
struct ProbeSeries {
  std::string place;    ///< `gas.csv, column "inlet"`
  std::string heading;  ///< as the file has it
  std::vector<ProbeReading> readings;
  std::vector<ProbeReading> dropped, repeated;  ///< as faulty; for having the time of the one before
};

/// Refuses values, or a heading, that contradict the unit of the settings.
void check_unit(const ProbeSeries& series, const GasSettings& settings, Warnings& warnings);

/// Leaves out empty cells and what an open thermocouple gives.
void drop_faults(ProbeSeries& series, const Unit& unit);

/// The same for the column of `gas.flow`, in a test from `start` on the log's scale that lasts `length`. A
/// column that is far from the nominal flow is an InputError.
void drop_flow_faults(ProbeSeries& series, const GasSettings& settings, double start, double length,
                      Warnings& warnings);

void average_repeats(ProbeSeries& series);

/// Reports what was mended between time 0 and `end`. A probe that is open for most of it is an InputError.
void report_mending(ProbeSeries& series, double end, bool first_probe, Warnings& warnings);

}  // namespace htc3d
