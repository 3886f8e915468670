#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "core/diagnostics.h"

namespace htc3d {

struct FieldView;

/// Builds `report.html`: one file that needs no network and prints well, with the warnings first. Each
/// figure is also saved as `figures/NAME.svg`, with its numbers in `figures/NAME.csv`. All text is plain,
/// but for `raised` and `lowered` (markup.h).
class Page {
 public:
  using Row = std::vector<std::string>;

  /// `directory` must exist.
  Page(std::filesystem::path directory, std::string_view title, const Warnings& warnings);

  void heading(std::string_view text);
  void paragraph(std::string_view text);

  struct Headline {
    std::string label, value, note;
  };
  /// A row of a few main results in large type.
  void headlines(const std::vector<Headline>& results);

  /// The first cell of a row names it. `header` may be empty. `links` may give, row by row, a page beside
  /// this one to which the name leads.
  void table(const Row& header, const std::vector<Row>& rows, const std::vector<std::string>& links = {});

  /// Adds a Plot, a BarChart, a FieldMap or a MapSheet, and writes its files. Narrow figures stand two
  /// abreast. `name` is made safe for a file, and different from the names before it.
  template <class Chart>
  void figure(std::string_view name, std::string_view caption, const Chart& chart) {
    add_figure(name, caption, to_svg(chart), to_csv(chart));
  }

  /// Writes a figure's files, and returns the name that they got. It waits for `fold`.
  template <class Chart>
  std::string detail(std::string_view name, const Chart& chart) {
    return add_detail(name, to_svg(chart), to_csv(chart));
  }
  /// Adds the details so far, which show only after a click on `summary`.
  void fold(std::string_view summary);

  /// Adds the view, which shows on a screen only. A page can hold one.
  void view(const FieldView& view);

  void save() const;

 private:
  std::string add_detail(std::string_view name, const std::string& svg, const std::string& csv);
  std::string write_figure(std::string_view name, const std::string& svg, const std::string& csv);
  void add_figure(std::string_view name, std::string_view caption, const std::string& svg,
                  const std::string& csv);

  std::filesystem::path directory_;
  std::string title_, body_, details_;
  std::vector<std::string> figures_;
  int shown_figures_ = 0;
};

}  // namespace htc3d
