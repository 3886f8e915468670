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
  /// Further rows of headings, such as units or groups; a column also answers to these.
  std::vector<std::vector<std::string>> other_names;
  /// The header is a comment line, which may be no header at all.
  bool names_from_comment = false;
  /// For each column, the message about its first bad cell, or nothing. Such a cell is NaN in `columns`,
  /// and an error only to those who ask for the column.
  std::vector<std::string> faults;

  /// The column of this name, in any letter case and with or without a unit in brackets, or of this number,
  /// from 1. An unknown one is an InputError that starts with `place` and lists the known ones. A bad cell
  /// in it is an InputError that names the line.
  [[nodiscard]] const std::vector<double>& column(const std::string& name, const std::string& place) const;

  /// The named columns, or the first ones in this order if the file has no header. An empty cell in them
  /// is an InputError.
  [[nodiscard]] std::vector<std::vector<double>> complete_columns(
      const std::vector<std::string>& wanted) const;
};

struct Sheet;

/// Finds the header and the numbers among the cells of `file`.
Table interpret_sheet(const Sheet& sheet, const std::filesystem::path& file);

/// The one reader of every table.
Table read_table(const std::filesystem::path& file);

}  // namespace htc3d
