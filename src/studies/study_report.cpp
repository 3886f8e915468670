#include "studies/study_report.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "drawing/markup.h"
#include "drawing/page.h"
#include "drawing/svg.h"
#include "studies/study_tables.h"

namespace htc3d {
namespace {

using Style = Series::Style;
using Sigmas = Performance::Sigmas;

const std::string nu0 = "Nu" + lowered("0"), f0 = "f" + lowered("0");
const std::string htc_heading = "HTC [W/(m²\u00a0K)]";

/// With so many digits, and never with a power of ten.
std::string number(double value, int digits = 4) {
  if (!std::isfinite(value)) return "";
  const int before = value == 0 ? 1 : 1 + static_cast<int>(std::floor(std::log10(std::abs(value))));
  return fmt::format("{:.{}f}", value, std::clamp(digits - before, 0, 9));
}

std::string in_percent(double share, int decimals) {
  return std::isfinite(share) ? fmt::format("{:.{}f}\u00a0%", 100 * share, decimals) : "";
}

/// To two digits of the error, and with spaces at which a table's cell does not break.
std::string with_error(double value, double error) {
  if (!(error > 0) || !std::isfinite(value + error)) return number(value);
  const double least = std::max(error, 1e-5 * std::abs(value));
  const int decimals = std::max(0, 1 - static_cast<int>(std::floor(std::log10(least))));
  return fmt::format("{0:.{2}f}\u00a0±\u00a0{1:.{2}f}", value, error, decimals);
}

std::string reynolds_text(double reynolds) { return fmt::format("{:.0f}", reynolds); }

/// A table without the columns that no row fills.
void add_table(Page& page, Page::Row header, std::vector<Page::Row> rows,
               const std::vector<std::string>& links = {}) {
  if (rows.empty()) return;
  for (auto column = std::ssize(header) - 1; column > 0; --column) {
    if (std::any_of(rows.begin(), rows.end(), [&](const Page::Row& row) { return !row[column].empty(); }))
      continue;
    header.erase(header.begin() + column);
    for (Page::Row& row : rows) row.erase(row.begin() + column);
  }
  page.table(header, rows, links);
}

/// Adds the series unless it has nothing to draw.
void add(Plot& plot, Series series) {
  for (std::size_t k = 0; k < series.x.size(); ++k)
    if (std::isfinite(series.x[k] + series.y[k])) return plot.series.push_back(std::move(series));
}

/// One figure of an operating point, with its standard deviation as a share.
struct Quantity {
  Axis axis;
  std::function<double(const Performance&)> value;
  std::function<double(const Sigmas&)> sigma;

  [[nodiscard]] double error(const Performance& row) const { return value(row) * sigma(row.sigma); }
  [[nodiscard]] std::string text(const Performance& row) const { return with_error(value(row), error(row)); }
};

namespace plotted {
const Quantity reynolds{{"Re", "", true}, &Performance::reynolds, &Sigmas::reynolds},
    nusselt{{"Nu", "", true}, &Performance::nusselt, &Sigmas::nusselt},
    friction{{"Darcy friction factor f", "", true}, &Performance::friction, &Sigmas::friction},
    nusselt_gain{{"Nu/" + nu0}, &Performance::nusselt_gain, &Sigmas::nusselt_gain},
    friction_gain{{"f/" + f0}, &Performance::friction_gain, &Sigmas::friction_gain},
    thermal_performance{{"TPF"}, &Performance::thermal_performance, &Sigmas::thermal_performance};
}  // namespace plotted

/// Each surface, and then each series from elsewhere, as markers of its own colour with their error bars.
Plot marker_plot(const StudyResults& study, const Quantity& x, const Quantity& y,
                 std::optional<double> level = {}) {
  std::vector<MeasuredSeries> all;
  for (const SurfaceFit& fit : study.surfaces) all.push_back({fit.surface});
  for (const OperatingPoint& point : study.points)
    all[surface_index(study, point.surface)].rows.push_back(point.performance);
  all.insert(all.end(), study.series.begin(), study.series.end());
  Plot plot{.x = x.axis, .y = y.axis, .level = level};
  for (std::size_t index = 0; index < all.size(); ++index) {
    Series series{.label = all[index].name, .style = Style::markers, .colour = index};
    for (const Performance& row : all[index].rows) {
      series.x.push_back(x.value(row));
      series.y.push_back(y.value(row));
      series.x_error.push_back(x.error(row));
      series.y_error.push_back(y.error(row));
    }
    if (std::none_of(series.x_error.begin(), series.x_error.end(), [](double error) { return error > 0; }))
      series.x_error.clear();
    add(plot, std::move(series));
  }
  return plot;
}

std::array<double, 2> x_range(const Plot& plot) {
  double least = no_value, most = no_value;
  for (const Series& series : plot.series)
    for (std::size_t k = 0; k < series.x.size(); ++k)
      if (std::isfinite(series.y[k])) {
        least = std::fmin(least, series.x[k]);
        most = std::fmax(most, series.x[k]);
      }
  return {least / 1.05, most * 1.05};
}

void add_curves(Plot& plot, const StudyResults& study, std::vector<Series> curves) {
  std::size_t colour = study.surfaces.size() + study.series.size();
  for (Series& curve : curves) {
    curve.colour = colour++;
    add(plot, std::move(curve));
  }
}

void add_laws(Page& page, const StudyResults& study) {
  page.heading("Nusselt number against Reynolds number");
  Plot plot = marker_plot(study, plotted::reynolds, plotted::nusselt);
  const auto [least, most] = x_range(plot);
  std::vector<Page::Row> rows;
  for (const auto& [surface, law] : study.surfaces) {
    if (!law) continue;
    Series line{.colour = surface_index(study, surface)};
    for (int k = 0; k <= 20; ++k) {
      const double reynolds =
          line.x.emplace_back(std::lerp(law->least_reynolds, law->most_reynolds, k / 20.0));
      line.y.push_back((*law)(reynolds));
      if (!std::isnan(law->m_sigma)) line.y_error.push_back(line.y.back() * law->relative_sigma(reynolds));
    }
    plot.series.push_back(std::move(line));
    rows.push_back({surface, with_error(law->c, law->c_sigma), with_error(law->m, law->m_sigma),
                    law->points > 2 ? in_percent(law->scatter, 2) : "", std::to_string(law->points),
                    fmt::format("{:.0f} to {:.0f}", law->least_reynolds, law->most_reynolds)});
  }
  add_curves(plot, study, smooth_nusselt_curves(least, most, study.points.front().performance.prandtl));
  page.figure("nusselt",
              "Mean Nu over the seen wetted area, with Nu = C Re" + raised("m") + " as solid lines.", plot);

  const std::string& reference = study.settings.reference;
  const Plot gains = marker_plot(study, plotted::reynolds, plotted::nusselt_gain, 1);
  if (!gains.series.empty())
    page.figure(
        "nusselt-gain",
        reference.empty()
            ? fmt::format("Nu over that of a smooth duct by Gnielinski{}.",
                          study.series.empty() ? "" : ", or by a series' own reduction")
            : fmt::format("Nu over that of “{}”{}.", reference,
                          study.series.empty() ? "" : "; for other rigs' series, over a smooth duct's"),
        gains);
  page.paragraph(
      "Each ±, bar and band is one standard deviation. An input that is not in its case's [uncertainty] "
      "table "
      "counts as exact. The errors of a surface and of the reference count as independent, which overstates "
      "that "
      "of their ratio if they share an input.");
  add_table(page, {"surface", "C", "m", "scatter", "points", "Re"}, rows);

  rows.clear();
  for (const OperatingPoint& point : study.points) {
    const Performance& own = point.performance;
    rows.push_back({point.surface, reynolds_text(own.reynolds), std::to_string(point.runs.size()),
                    number(point.htc_mean), with_error(own.nusselt, point.nusselt_sigma),
                    in_percent(point.nusselt_deviation / own.nusselt, 2), number(point.nusselt_projected),
                    number(point.nusselt_developed),
                    std::isnan(point.nusselt_ratio) ? "" : plotted::nusselt_gain.text(own),
                    in_percent(point.seen_share, 0)});
  }
  add_table(page,
            {"surface", "Re", "runs", htc_heading, "Nu, wetted area", "s.d. of repeats", "Nu, projected area",
             "Nu, developed", "Nu / reference", "seen"},
            rows);
}

void add_friction(Page& page, const StudyResults& study) {
  Plot friction = marker_plot(study, plotted::reynolds, plotted::friction);
  if (friction.series.empty()) return;
  page.heading("Heat transfer against friction");
  page.paragraph(fmt::format(
      "{0} and {1} are the reference surface's where it gives them, and otherwise those of Gnielinski and "
      "Colebrook. A series from htc3d reduce keeps its own ratios. The thermal performance factor is TPF = "
      "(Nu/{0}) / (f/{1}){2}.",
      nu0, f0, raised("1/3")));
  const auto [least, most] = x_range(friction);
  add_curves(friction, study, {smooth_friction_curve(least, most)});
  page.figure("friction", "The measured friction factors.", friction);

  Plot gains = marker_plot(study, plotted::friction_gain, plotted::nusselt_gain);
  if (!gains.series.empty()) {
    const auto [low, high] = x_range(gains);
    add_curves(gains, study,
               gain_curves(std::min(1.0, low), high, std::sqrt(least * most),
                           study.points.front().performance.prandtl));
    page.figure("gain-against-friction", "What is gained in heat transfer for what is lost in pressure.",
                gains);
    page.figure("thermal-performance",
                "The thermal performance factor. Above 1, a surface passes more heat than a smooth one for "
                "the same pumping power.",
                marker_plot(study, plotted::reynolds, plotted::thermal_performance, 1));
  }
  std::vector<Page::Row> rows;
  for (const OperatingPoint& point : study.points) {
    const Performance& own = point.performance;
    if (std::isnan(own.friction)) continue;
    Page::Row& row =
        rows.emplace_back(Page::Row{point.surface, reynolds_text(own.reynolds), plotted::friction.text(own),
                                    plotted::thermal_performance.text(own), number(own.nusselt)});
    for (std::string& prediction : rough_predictions(own)) row.push_back(std::move(prediction));
  }
  if (rows.empty()) return;
  page.paragraph(
      "Nu as measured, and as each model predicts it from the measured f. A value in brackets lies outside "
      "its model's range.");
  page.table({"surface", "Re", "f", "TPF", "Nu", "Gnielinski", "Norris", "Stafford", "Stimpson", "Wildgoose"},
             rows);
}

using Profile = std::vector<double> OperatingPoint::*;

/// An axis that holds one kind of profile of every point, so that the surfaces can be compared.
Axis common_axis(const StudyResults& study, Axis axis, Profile profile) {
  double least = no_value, most = no_value;
  for (const OperatingPoint& point : study.points)
    for (const double value : point.*profile) {
      least = std::fmin(least, value);
      most = std::fmax(most, value);
    }
  if (const double margin = 0.06 * std::max(most - least, 0.5 * std::abs(most)); margin > 0) {
    axis.low = least - margin;
    axis.high = most + margin;
  }
  return axis;
}

/// A line for each Reynolds number of a surface. Nothing if none has values.
std::optional<Plot> profile_plot(const StudyResults& study, const std::string& surface, const Axis& axis,
                                 Profile profile, Profile band = nullptr) {
  Plot plot{{"x", "mm"}, axis};
  std::vector<double> x = study.strips;
  for (double& place : x) place *= 1e3;
  const auto any_number = [](const std::vector<double>& values) {
    return std::any_of(values.begin(), values.end(), [](double value) { return std::isfinite(value); });
  };
  double first = no_value, last = no_value;
  for (const OperatingPoint& point : study.points) {
    if (point.surface != surface) continue;
    // A point without values keeps its turn, so that each Re has one colour and one dash in all plots.
    Series& series = plot.series.emplace_back();
    if (!any_number(point.*profile)) continue;
    series = {"Re " + reynolds_text(point.performance.reynolds), x, point.*profile};
    if (band != nullptr && any_number(point.*band)) series.y_error = point.*band;
    first = std::fmin(first, point.x_from);
    last = std::fmax(last, point.x_to);
  }
  if (std::isnan(first)) return {};
  if (const auto& range = study.settings.developed; range && (*range)[0] < last && (*range)[1] > first)
    plot.spans = {{"developed", 1e3 * std::max((*range)[0], first), 1e3 * std::min((*range)[1], last)}};
  return plot;
}

void add_profiles(Page& page, const StudyResults& study) {
  page.heading("Along the duct");
  const Axis nusselt = common_axis(study, {"Nu"}, &OperatingPoint::profile),
             ratio = common_axis(study, {"Nu / Nu of the reference"}, &OperatingPoint::ratio_profile);
  for (const SurfaceFit& fit : study.surfaces)
    if (const auto plot = profile_plot(study, fit.surface, nusselt, &OperatingPoint::profile,
                                       &OperatingPoint::deviation_profile))
      page.figure(
          "profile-" + fit.surface,
          fmt::format("“{}”: lateral means over the seen wetted area. A band is the standard deviation "
                      "of overlapping runs at a point.",
                      fit.surface),
          *plot);
  for (const SurfaceFit& fit : study.surfaces)
    if (auto plot = profile_plot(study, fit.surface, ratio, &OperatingPoint::ratio_profile);
        plot && fit.surface != study.settings.reference) {
      plot->level = 1;
      page.figure(
          "profile-ratio-" + fit.surface,
          fmt::format("The lateral means of “{}” over those of “{}”.", fit.surface, study.settings.reference),
          *plot);
    }
}

/// `study` is a copy, from which the points without this kind of field are removed.
void add_recovery(Page& page, StudyResults study, const RecoveryKind& kind) {
  std::erase_if(study.points, [&](const OperatingPoint& point) { return point.recovery.name != kind.name; });
  if (study.points.empty()) return;
  page.heading(kind.axis.label);
  Plot means{.x = plotted::reynolds.axis, .y = kind.axis, .level = 0};
  means.series.assign(study.surfaces.size(), {.style = Style::markers});
  std::vector<Page::Row> rows;
  for (const OperatingPoint& point : study.points) {
    Series& series = means.series[surface_index(study, point.surface)];
    series.label = point.surface;
    series.x.push_back(point.performance.reynolds);
    series.y.push_back(point.recovery.mean);
    series.y_error.push_back(point.recovery.sigma);
    rows.push_back({point.surface, reynolds_text(point.performance.reynolds),
                    with_error(point.recovery.mean, point.recovery.sigma)});
  }
  page.figure(kind.figure, kind.meaning + ". These are its means over the seen wetted area.", means);
  const Axis axis = common_axis(study, kind.axis, &OperatingPoint::recovery_profile);
  for (const SurfaceFit& fit : study.surfaces)
    if (const auto plot = profile_plot(study, fit.surface, axis, &OperatingPoint::recovery_profile))
      page.figure(kind.figure + "-profile-" + fit.surface,
                  fmt::format("“{}”: its lateral means.", fit.surface), *plot);
  page.table({"surface", "Re", svg::typeset_heading(kind.axis)}, rows);
}

void add_runs(Page& page, const StudyResults& study) {
  page.heading("Runs");
  page.paragraph("A name leads to the run's own report, in the folder of that name beside this page.");
  std::vector<Page::Row> rows;
  std::vector<std::string> links;
  for (const RunRecord& run : study.runs) {
    rows.push_back({run.name, run.surface, run.flow.reynolds > 0 ? reynolds_text(run.flow.reynolds) : "",
                    fmt::format("{:g}", 1e3 * run.x_offset), run.method,
                    with_error(run.htc_mean, run.htc_sigma), number(run.residual_rms, 2),
                    status_name(run.status)});
    // A fit that did not converge has failed, but has a report that says why.
    links.push_back(std::isnan(run.residual_rms) ? "" : run.name + "/report.html");
  }
  add_table(page, {"run", "surface", "Re", "x offset [mm]", "method", htc_heading, "residual [K]", "status"},
            rows, links);
}

}  // namespace

void write_study_report(const std::filesystem::path& directory, const StudyResults& study,
                        const StudyMaps& maps) {
  Page page(directory, study.settings.title, all_warnings(study));
  std::vector<Page::Headline> headlines;
  for (const auto& [surface, law] : study.surfaces)
    if (law)
      headlines.push_back(
          {surface, fmt::format("Nu = {} Re{}", number(law->c, 3), raised(fmt::format("{:.3f}", law->m))),
           fmt::format("exponent {}, for Re from {:.0f} to {:.0f}", with_error(law->m, law->m_sigma),
                       law->least_reynolds, law->most_reynolds)});
  if (!headlines.empty()) page.headlines(headlines);
  if (!study.points.empty()) {
    add_laws(page, study);
    add_friction(page, study);
    add_profiles(page, study);
    for (const RecoveryKind& kind : fitted_recoveries(study)) add_recovery(page, study, kind);
  }
  maps.add_to(page);
  add_runs(page, study);
  page.save();
}

}  // namespace htc3d
