#include "drawing/page.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/files.h"
#include "drawing/interactive/field_view.h"
#include "drawing/markup.h"
#include "htc3d/core/version.h"

namespace htc3d {
namespace {

constexpr std::string_view style = R"(
body { font: 15px/1.45 Helvetica, Arial, "Liberation Sans", sans-serif; color: #222; background: #fff;
  max-width: 960px; margin: 2em auto; padding: 0 1em; overflow-wrap: break-word; }
h1 { font-size: 1.7em; line-height: 1.2; margin: 0 0 .6em; }
h2 { font-size: 1.2em; margin: 1.6em 0 .6em; padding-bottom: .2em; border-bottom: 1px solid #bbb; break-after: avoid; }
.warnings { border-left: 5px solid #d55e00; background: #fdf1e7; padding: .6em 1em; margin: 1em 0; }
.warnings h2 { border: 0; margin: 0; }
.warnings ul { margin: 0; padding-left: 1.2em; }
.headlines { display: flex; flex-wrap: wrap; gap: .7em; margin: 1em 0; }
.headlines div { flex: 1 1 9em; border: 1px solid #ccc; border-radius: 4px; padding: .5em .8em; }
.headlines b { display: block; font-size: 1.45em; }
small, figcaption code, footer { color: #595959; font-size: .85em; }
figure { display: inline-table; vertical-align: top; margin: .4em 1% 1em 0; width: 49%; break-inside: avoid; }
figure.wide { width: 99%; }
figure > svg { display: block; max-width: 100%; height: auto; margin: 0 auto; }
figcaption { font-size: .88em; margin: .3em 1em 0 0; }
table { border-collapse: collapse; margin: .8em 0; font-size: .92em; border-block: 1.5px solid #222; }
thead { border-bottom: 1px solid #222; }
th, td { padding: .2em 1.6em .2em .2em; text-align: left; vertical-align: top; font-variant-numeric: tabular-nums; }
tbody th { font-weight: normal; }
tr { break-inside: avoid; }
details { margin-bottom: 1.5em; }
summary { cursor: pointer; font-size: .88em; }
sup, sub { line-height: 0; }
figcaption code { white-space: nowrap; }
footer { margin-top: 2em; }
@media screen and (max-width: 700px) { figure { width: 99%; } table { overflow-wrap: anywhere; } }
@page { margin: 15mm; }
@media print { body { font-size: 9.5pt; margin: 0; padding: 0; max-width: none; }
  figure > svg { max-height: 220mm; } h2 + p { break-after: avoid; } details:not([open]) { display: none; } }
)";

std::string typeset(std::string_view text) {
  std::string html;
  for (const auto& [words, level] : text_pieces(text))
    html += level == TextPiece::Level::normal
                ? escape_markup(words)
                : fmt::format("<{0}>{1}</{0}>", level == TextPiece::Level::raised ? "sup" : "sub",
                              escape_markup(words));
  return html;
}

bool is_wide(const std::string& svg) {
  constexpr std::string_view attribute = " width=\"";
  return std::stoi(svg.substr(svg.find(attribute) + attribute.size(), 8)) > 560;
}

/// No line break follows, as a space between two figures would push the second down.
std::string figure_element(const std::string& stem, const std::string& svg, const std::string& caption) {
  return fmt::format(
      "<figure id=\"{0}\"{1}>\n{2}<figcaption>{3}<code>figures/{0}.svg</code></figcaption>\n</figure>", stem,
      is_wide(svg) ? " class=\"wide\"" : "", svg, caption);
}

}  // namespace

Page::Page(std::filesystem::path directory, std::string_view title, const Warnings& warnings)
    : directory_(std::move(directory)), title_(escape_markup(title)) {
  if (warnings.empty()) return;
  body_ = "<section class=\"warnings\">\n<h2>Warnings</h2>\n<ul>\n";
  for (const std::string& warning : warnings) body_ += fmt::format("<li>{}</li>\n", escape_markup(warning));
  body_ += "</ul>\n</section>\n";
}

void Page::heading(std::string_view text) { body_ += fmt::format("<h2>{}</h2>\n", typeset(text)); }

void Page::paragraph(std::string_view text) { body_ += fmt::format("<p>{}</p>\n", typeset(text)); }

void Page::headlines(const std::vector<Headline>& results) {
  body_ += "<div class=\"headlines\">\n";
  for (const Headline& result : results)
    body_ += fmt::format("<div>{}<b>{}</b><small>{}</small></div>\n", escape_markup(result.label),
                         typeset(result.value), typeset(result.note));
  body_ += "</div>\n";
}

void Page::table(const Row& header, const std::vector<Row>& rows, const std::vector<std::string>& links) {
  body_ += "<table>\n";
  if (!header.empty()) {
    body_ += "<thead><tr>";
    for (const std::string& cell : header) body_ += fmt::format("<th>{}</th>", typeset(cell));
    body_ += "</tr></thead>\n";
  }
  body_ += "<tbody>\n";
  for (std::size_t row = 0; row < rows.size(); ++row) {
    body_ += "<tr>";
    for (std::size_t column = 0; column < rows[row].size(); ++column) {
      std::string cell = typeset(rows[row][column]);
      if (column == 0 && row < links.size() && !links[row].empty())
        cell = fmt::format("<a href=\"./{}\">{}</a>", escape_markup(links[row]), cell);
      body_ += fmt::format("<{0}>{1}</{0}>", column == 0 ? "th" : "td", cell);
    }
    body_ += "</tr>\n";
  }
  body_ += "</tbody>\n</table>\n";
}

std::string Page::write_figure(std::string_view name, const std::string& svg, const std::string& csv) {
  std::string stem = file_stem(name);
  for (int copy = 2; std::find(figures_.begin(), figures_.end(), stem) != figures_.end(); ++copy)
    stem = fmt::format("{}-{}", file_stem(name), copy);
  figures_.push_back(stem);
  const std::filesystem::path folder = directory_ / "figures";
  std::filesystem::create_directory(folder);
  write_file(folder / (stem + ".svg"), svg);
  write_file(folder / (stem + ".csv"), csv);
  return stem;
}

void Page::add_figure(std::string_view name, std::string_view caption, const std::string& svg,
                      const std::string& csv) {
  body_ += figure_element(write_figure(name, svg, csv), svg,
                          fmt::format("<b>Figure {}.</b> {} ", ++shown_figures_, typeset(caption)));
}

std::string Page::add_detail(std::string_view name, const std::string& svg, const std::string& csv) {
  std::string stem = write_figure(name, svg, csv);
  details_ += figure_element(stem, svg, "");
  return stem;
}

void Page::fold(std::string_view summary) {
  body_ += fmt::format("<details><summary>{}</summary>\n{}</details>\n", typeset(summary),
                       std::exchange(details_, ""));
}

void Page::view(const FieldView& view) { body_ += to_html(view); }

void Page::save() const {
  // The empty icon keeps a browser from asking a server for one.
  write_file(
      directory_ / "report.html",
      fmt::format("<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
                  "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
                  "<link rel=\"icon\" href=\"data:,\">\n<title>{0}</title>\n<style>{1}</style>\n</head>\n"
                  "<body>\n<h1>{0}</h1>\n{2}\n<footer>Written by htc3d {3}.{4}</footer>\n</body>\n</html>\n",
                  title_, style, body_, version(),
                  figures_.empty() ? "" : " Each figure's numbers are in a CSV file of the same name."));
}

}  // namespace htc3d
