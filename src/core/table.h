#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/diagnostics.h"

namespace htc3d {

/// Columns of numbers from a logger, a spreadsheet or an editor.
struct Table {
  std::filesystem::path file;
  std::vector<std::string> names;            ///< of the columns; empty if the file has no header
  std::vector<std::vector<double>> columns;  ///< equally long; NaN where a cell is empty
  std::vector<std::size_t> lines;            ///< each row's line in the file, from 1

  /// The column of this name, in any letter case, or of this number, from 1. An unknown one is an
  /// InputError that starts with `place` and lists the known ones.
  [[nodiscard]] const std::vector<double>& column(const std::string& name, const std::string& place) const;

  /// The named columns, or the first ones in this order if the file has no header. An empty cell in them
  /// is an InputError.
  [[nodiscard]] std::vector<std::vector<double>> complete_columns(
      const std::vector<std::string>& wanted) const;
};

/// The one reader of every table.
Table read_table(const std::filesystem::path& file);

}  // namespace htc3d
