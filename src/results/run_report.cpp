#include "results/run_report.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "drawing/interactive/field_view.h"
#include "drawing/markup.h"
#include "drawing/page.h"
#include "drawing/svg.h"
#include "mesh/mesh_file.h"
#include "results/fit_sections.h"
#include "results/plan_view.h"
#include "results/recovery_kinds.h"
#include "results/source_names.h"

namespace htc3d {
namespace {

const char* const htc_unit = "W/(m2 K)";

/// Four digits at least, and never a power of ten for a Reynolds number or a boiling HTC.
std::string rounded(double value) {
  if (!std::isfinite(value)) return "–";
  return value >= 999.5 ? fmt::format("{:.0f}", value) : fmt::format("{:#.4g}", value);
}

std::string percent(double share, int decimals = 0) {
  return fmt::format("{:.{}f} %", 100 * share, decimals);
}

std::string with_error(double value, double error) {
  if (!(error > 0) || !std::isfinite(error)) return rounded(value);
  const int decimals = std::clamp(1 - static_cast<int>(std::floor(std::log10(error))), 0, 4);
  return fmt::format("{:.{}f} ± {:.{}f}", value, decimals, error, decimals);
}

/// The sections of the report that show fields on the surface.
class Report {
 public:
  Report(Page& page, const Summary& summary, const Surface& wetted, double unit)
      : page_(page),
        summary_(summary),
        estimate_(*summary.estimate),
        flow_(summary.setup.flow),
        kind_(estimate_.recovery ? &recovery_kind(estimate_.recovery->name()) : nullptr),
        direction_(summary.setup.direction),
        wetted_(wetted),
        unit_(unit),
        plan_(wetted, unit, direction_, estimate_.seen),
        strips_(strips_of(estimate_.htc, estimate_.seen)) {}

  void headlines() {
    const Average& htc = *summary_.htc;
    const Contribution sigma = total(estimate_.budget);
    std::vector<Page::Headline> results{
        {"Mean HTC", with_error(htc.value, sigma.mean * htc.value), "W/(m² K), on the seen wetted area"}};
    if (flow_)
      results.push_back(
          {"Mean Nu",
           with_error(nusselt_number(*flow_, htc.value), sigma.nusselt * nusselt_number(*flow_, htc.value)),
           fmt::format("at Re {:.0f}", flow_->reynolds)});
    if (kind_ != nullptr)
      results.push_back({kind_->axis.label, with_error(summary_.recovery.value(), sigma.recovery_mean),
                         kind_->axis.unit + (kind_->axis.unit.empty() ? "" : ", ") + "mean of what is seen"});
    results.push_back({"Seen", percent(htc.seen_share), "of the wetted area"});
    results.push_back({"Residual", fmt::format("{:.3f} K", estimate_.residual_rms),
                       summary_.one_dimensional ? "RMS, by the 1D method"
                       : estimate_.converged    ? "RMS; the fit converged"
                                                : "RMS; the fit did NOT converge"});
    page_.headlines(results);
    if (estimate_.budget.empty()) return;
    const bool has_inputs = std::any_of(estimate_.budget.begin(), estimate_.budget.end(),
                                        [](const Contribution& source) { return source.is_input(); });
    page_.paragraph(
        has_inputs ? "Each ± is one standard deviation, from the fit, any physics left out and the case's "
                     "[uncertainty] table."
                   : "Each ± is one standard deviation from the fit and from any physics left out. The case "
                     "has no [uncertainty] "
                     "table, so the material, the gas temperature and the calibration count as exact: the "
                     "true uncertainty is larger.");
  }

  void maps() {
    page_.heading("Heat transfer");
    FieldMap map = map_of(htc_axis(), estimate_.htc, estimate_.seen);
    map.wide = true;
    std::string caption = "The heat transfer coefficient (HTC) on the wetted surface, from above.";
    if (plan_.is_cropped()) caption += " The maps are cropped to the part of the plate that is seen.";
    if (assumes_direction()) caption += " The flow is taken to run along +x; flow.direction changes that.";
    page_.figure("htc", caption + " A pointed end of a colour bar means that some values lie beyond it.",
                 map);
    if (!flow_) return;
    map.value = nusselt_axis();
    for (float& value : map.values) value = static_cast<float>(nusselt_number(*flow_, value));
    page_.figure(
        "nusselt",
        fmt::format("The Nusselt number, h {0} / k, with {0} = {1:.4g} mm and k = {2:.4g} W/(m K). The "
                    "flow runs along {3}.",
                    "D" + lowered("h"), 1e3 * flow_->hydraulic_diameter, flow_->conductivity,
                    direction_.name()),
        map);
  }

  void in_three_dimensions() {
    FieldView view{&wetted_, unit_, direction_, estimate_.seen, {{htc_axis(), estimate_.htc}}};
    if (flow_) {
      view.fields.push_back({nusselt_axis(), estimate_.htc});
      for (double& value : view.fields.back().values) value = nusselt_number(*flow_, value);
    }
    if (!estimate_.htc_sigma.empty()) view.fields.push_back({sigma_axis(), sigma_in_percent()});
    if (kind_ != nullptr)
      view.fields.push_back({coloured(kind_->axis, kind_->name), estimate_.recovery->values});
    if (!estimate_.radiative_share.empty())
      view.fields.push_back({{"Radiative share", "%"}, radiative_percent()});
    view.fields.push_back({residual_axis(), estimate_.residual});
    page_.view(view);
  }

  void radiation() {
    if (estimate_.radiative_share.empty()) return;
    FieldMap map = map_of({"Radiative share", "%"}, radiative_percent(), estimate_.seen);
    map.neutral = 0;
    page_.figure(
        "radiative-share",
        "Radiation's share of the heat that crosses the surface during the test. It is negative where "
        "it works against the gas. The HTC does not include it.",
        map);
  }

  void averages() {
    page_.heading("Averages");
    page_.paragraph(
        "Lateral means are taken across the plate. On wetted area they give the heat per unit of true "
        "surface, "
        "over the part that is seen. On projected area they give the heat per unit of plan, with the fitted "
        "HTC "
        "on the flanks that are hidden. The global and developed values are means of the lateral means.");
    Averages means = range_averages(strips_, flow_);
    Page::Row header{"", "Global"};
    std::vector<Page::Row> rows{
        {fmt::format("Range of {} [{}]", direction_.coordinate(), length_unit_name(unit_))},
        {"Seen share of the wetted area"},
        {"HTC on wetted area [W/(m² K)]"},
        {"HTC on projected area [W/(m² K)]"}};
    if (flow_) rows.insert(rows.end(), {{"Nu on wetted area"}, {"Nu on projected area"}});
    if (kind_ != nullptr) {
      rows.push_back({svg::typeset_heading(kind_->axis)});
      const Averages own = range_averages(strips_of(estimate_.recovery->values, estimate_.seen), flow_);
      means.global.recovery = own.global.wetted;
      if (means.developed) means.developed->recovery = own.developed->wetted;
    }
    add_column(rows, means.global);
    if (means.developed) {
      header.emplace_back("Developed");
      add_column(rows, *means.developed);
    }
    page_.table(header, rows);

    Plot profile{x_axis(), {"HTC", htc_unit}, {lateral("on wetted area", strips_)}};
    profile.relief = plan_.relief();
    Series projected{.label = "on projected area", .x = profile.series[0].x, .below = true};
    for (const Strip& strip : strips_) projected.y.push_back(strip.projected);
    if (!estimate_.htc_sigma.empty())
      for (const Strip& sigma : strips_of(estimate_.htc_sigma, estimate_.seen)) {
        profile.series[0].y_error.push_back(sigma.average.value);
        projected.y_error.push_back(sigma.projected);
      }
    if (std::any_of(strips_.begin(), strips_.end(),
                    [](const Strip& strip) { return strip.area_ratio > 1.001; }))
      profile.series.push_back(std::move(projected));
    if (means.developed)
      profile.spans = {{"developed", means.developed->from / unit_, means.developed->to / unit_}};
    std::string caption = "The lateral mean of the HTC, over what is seen.";
    if (!estimate_.htc_sigma.empty())
      caption +=
          " The band is the lateral mean of the local standard deviation, which bounds that of the mean.";
    if (profile.series.size() > 1)
      caption += " On projected area it is taken in steps of about two elements.";
    if (profile.relief) caption += " The grey shape is the lateral mean of the surface's height.";
    page_.figure("htc-profile", caption, profile);
    if (flow_) {
      profile.y = {"Nu"};
      for (Series& series : profile.series)
        for (auto* values : {&series.y, &series.y_error})
          for (double& value : *values) value = nusselt_number(*flow_, value);
      page_.figure("nusselt-profile", "The same as a Nusselt number.", profile);
    }
  }

  /// `known` is the true field, or empty.
  void recovery(const std::vector<double>& known) {
    if (kind_ == nullptr) return;
    const RecoveryEstimate& field = *estimate_.recovery;
    const auto& [name, figure, axis, meaning, neutral] = *kind_;
    page_.heading(axis.label);
    FieldMap map = map_of(coloured(axis, name), field.values, estimate_.seen);
    map.wide = true;
    map.neutral = neutral;
    page_.figure(figure, meaning + ".", map);

    Plot profile{.x = x_axis(),
                 .y = axis,
                 .series = {lateral("recovered", strips_of(field.values, estimate_.seen))},
                 .level = 0,
                 .relief = plan_.relief()};
    if (!field.sigma.empty())
      profile.series[0].y_error = lateral("", strips_of(field.sigma, estimate_.seen)).y;
    if (!known.empty()) profile.series.push_back(lateral("known", strips_of(known, estimate_.seen)));
    page_.figure(figure + "-profile",
                 "Its lateral mean on wetted area, with that of its standard deviation as a band.", profile);
    if (!field.sigma.empty())
      page_.figure(figure + "-sigma", "Its standard deviation.",
                   map_of({"Standard deviation", axis.unit, false, 0}, field.sigma, estimate_.seen));
    if (known.empty()) return;
    std::vector<double> error = field.values;
    for (std::size_t corner = 0; corner < error.size(); ++corner) error[corner] -= known[corner];
    map = map_of({"Error", axis.unit}, error, estimate_.seen);
    map.neutral = 0;
    page_.figure(figure + "-error", "The recovered field less the known one of this simulated film.", map);
  }

  void uncertainty() {
    if (estimate_.htc_sigma.empty() && estimate_.budget.empty()) return;
    page_.heading("Uncertainty");
    if (!estimate_.htc_sigma.empty())
      page_.figure("htc-sigma", "One standard deviation of the local HTC, from the sources in the table.",
                   map_of(sigma_axis(), sigma_in_percent(), estimate_.seen));
    if (!estimate_.budget.empty()) budget();
  }

  void truth(const std::vector<double>& known, const TruthError& error) {
    page_.heading("Against the known field");
    const Comparison found = compare(estimate_.htc, known);
    page_.paragraph(fmt::format(
        "This film is simulated. Over the seen area the HTC is off by {} RMS, and its mean by {:+.2f} %.{}",
        percent(error.local, 2), 100 * error.mean,
        error.covered ? fmt::format(" On {} of that area the error is within two standard deviations.",
                                    percent(*error.covered))
                      : ""));
    page_.figure("error", "The recovered HTC less the known one, as a share of the known one.",
                 difference_map("Error", found));
    page_.figure("error-profile", "Lateral means on wetted area.",
                 profiles("recovered", estimate_.htc, "known", known, found));
  }

  void one_dimensional() {
    if (estimate_.htc_1d.empty()) return;
    page_.heading("The 1D method");
    const Comparison found = compare(estimate_.htc_1d, estimate_.htc);
    if (found.share == 0) {
      page_.paragraph("The semi-infinite wall, fitted pixel by pixel, applies nowhere in this test.");
      return;
    }
    page_.paragraph(fmt::format(
        "The semi-infinite wall, fitted pixel by pixel, gives an answer on {} of the wetted area. There it "
        "differs from the 3D answer by {} RMS, and its mean by {:+.1f} %. It leaves out curvature and "
        "conduction "
        "along the surface.",
        percent(found.share), percent(found.rms, 1), 100 * found.of_means));
    FieldMap map = difference_map("1D less 3D", found);
    map.hidden_label = "not seen, or no 1D answer";
    page_.figure("1d-difference", "The 1D HTC less the 3D one, as a share of the 3D one.", map);
    page_.figure("1d-profile", "Lateral means on wetted area, over the part that has both answers.",
                 profiles("3D", estimate_.htc, "1D", estimate_.htc_1d, found));
  }

  void residual() {
    page_.figure("residual", "The measured less the fitted temperature, as an RMS over time.",
                 map_of(residual_axis(), estimate_.residual, estimate_.seen));
  }

 private:
  /// A field against a reference, where both are numbers and the surface is seen.
  struct Comparison {
    std::vector<double> percent, where;
    double rms = 0, of_means = 0, share = 0;
  };

  [[nodiscard]] Comparison compare(const std::vector<double>& field,
                                   const std::vector<double>& reference) const {
    Comparison found{field, estimate_.seen};
    std::vector<double> squares(field.size());
    for (std::size_t corner = 0; corner < field.size(); ++corner) {
      const double difference = field[corner] / reference[corner] - 1;
      found.percent[corner] = std::isfinite(difference) ? 100 * difference : NAN;
      squares[corner] = difference * difference;
      if (!std::isfinite(difference)) found.where[corner] = 0;
    }
    const auto mean = [&](const std::vector<double>& values) {
      return seen_average(wetted_, values, found.where);
    };
    const Average square = mean(squares);
    found.rms = std::sqrt(square.value);
    found.share = square.seen_share;
    found.of_means = mean(field).value / mean(reference).value - 1;
    return found;
  }

  [[nodiscard]] bool assumes_direction() const { return !flow_ && direction_ == Direction(); }

  [[nodiscard]] FieldMap map_of(const Axis& quantity, const std::vector<double>& field,
                                const std::vector<double>& seen) const {
    FieldMap map = plan_.map(quantity, field, seen);
    if (assumes_direction() && !map.arrow_label.empty()) map.arrow_label = "assumed flow";
    return map;
  }

  [[nodiscard]] FieldMap difference_map(const std::string& label, const Comparison& found) const {
    FieldMap map = map_of({label, "%"}, found.percent, found.where);
    map.neutral = 0;
    return map;
  }

  [[nodiscard]] Plot profiles(const std::string& label, std::vector<double> field,
                              const std::string& other_label, std::vector<double> other,
                              const Comparison& found) const {
    for (std::size_t corner = 0; corner < field.size(); ++corner)
      if (std::isnan(found.percent[corner])) field[corner] = other[corner] = NAN;
    Plot plot{
        x_axis(),
        {"HTC", htc_unit},
        {lateral(label, strips_of(field, found.where)), lateral(other_label, strips_of(other, found.where))}};
    plot.relief = plan_.relief();
    return plot;
  }

  [[nodiscard]] std::vector<double> radiative_percent() const {
    std::vector<double> shares = estimate_.radiative_share;
    for (double& share : shares) share *= 100;
    return shares;
  }

  void budget() {
    std::vector<Contribution> sources = estimate_.budget;
    std::stable_sort(sources.begin(), sources.end(),
                     [](const auto& a, const auto& b) { return a.mean > b.mean; });
    BarChart chart{{"Standard deviation of the mean HTC", "%"}};
    for (const Contribution& source : sources)
      chart.bars.push_back({source_name(source.input), 100 * source.mean, source.input});
    page_.figure("budget", "What each source adds to the uncertainty of the mean. Their squares add up.",
                 chart);

    for (Contribution& source : sources) source.input = source_name(source.input);
    if (sources.size() > 1)
      sources.emplace_back(total(estimate_.budget)).input = "All, as independent sources";
    if (estimate_.monte_carlo)
      sources.emplace_back(*estimate_.monte_carlo).input = "The inputs, by Monte Carlo";
    Page::Row header{"One standard deviation from", "Local HTC (RMS)", "Mean HTC"};
    if (flow_) header.emplace_back("Mean Nu");
    const bool moves_reynolds = total(estimate_.budget).reynolds > 0;
    if (moves_reynolds) header.emplace_back("Re");
    if (kind_ != nullptr)
      for (const char* which : {", local", ", mean"})
        header.push_back(svg::typeset_heading({kind_->axis.label + which, kind_->axis.unit}));
    std::vector<Page::Row> rows;
    for (const Contribution& source : sources) {
      Page::Row& row =
          rows.emplace_back(Page::Row{source.input, percent(source.local, 2), percent(source.mean, 2)});
      if (flow_) row.push_back(percent(source.nusselt, 2));
      if (moves_reynolds) row.push_back(percent(source.reynolds, 2));
      if (kind_ != nullptr)
        for (const double sigma : {source.recovery_local, source.recovery_mean})
          row.push_back(fmt::format("{:.4f}", sigma));
    }
    page_.table(header, rows);
  }

  void add_column(std::vector<Page::Row>& rows, const RangeAverage& mean) const {
    // Rounded, so that an end which is 0 but for rounding prints as 0.
    const auto place = [&](double x) { return std::round(x * 1e9) / 1e9 / unit_ + 0.0; };
    Page::Row cells{fmt::format("{:.5g} to {:.5g}", place(mean.from), place(mean.to)),
                    percent(mean.seen_share), rounded(mean.wetted), rounded(mean.projected)};
    if (flow_)
      cells.insert(cells.end(), {rounded(nusselt_number(*flow_, mean.wetted)),
                                 rounded(nusselt_number(*flow_, mean.projected))});
    if (kind_ != nullptr) cells.push_back(rounded(mean.recovery));
    for (std::size_t row = 0; row < rows.size(); ++row) rows[row].push_back(cells[row]);
  }

  /// The colours span the range that the case fixes for `field`, or else that of `other` times `factor`.
  [[nodiscard]] Axis coloured(Axis axis, const std::string& field, const std::string& other = "",
                              double factor = 1) const {
    const ColourRanges& fixed = summary_.setup.colours;
    const bool own = fixed.contains(field);
    if (!own && !fixed.contains(other)) return axis;
    const ColourRange& range = fixed.at(own ? field : other);
    if (range.from) axis.low = *range.from * (own ? 1 : factor);
    if (range.to) axis.high = *range.to * (own ? 1 : factor);
    return axis;
  }
  [[nodiscard]] Axis htc_axis() const {
    return flow_ ? coloured({"HTC", htc_unit}, "htc", "nusselt", 1 / nusselt_number(*flow_, 1))
                 : coloured({"HTC", htc_unit}, "htc");
  }
  [[nodiscard]] Axis nusselt_axis() const {
    return coloured({"Nu"}, "nusselt", "htc", nusselt_number(*flow_, 1));
  }
  static Axis sigma_axis() { return {"Standard deviation", "%", false, 0}; }
  static Axis residual_axis() { return {"Residual", "K", false, 0}; }

  [[nodiscard]] std::vector<double> sigma_in_percent() const {
    std::vector<double> share = estimate_.htc_sigma;
    for (std::size_t corner = 0; corner < share.size(); ++corner)
      share[corner] *= 100 / estimate_.htc[corner];
    return share;
  }

  [[nodiscard]] Axis x_axis() const { return {direction_.coordinate(), length_unit_name(unit_)}; }

  [[nodiscard]] std::vector<Strip> strips_of(const std::vector<double>& field,
                                             const std::vector<double>& seen) const {
    return lateral_averages(wetted_, field, seen, direction_);
  }

  [[nodiscard]] Series lateral(const std::string& label, const std::vector<Strip>& strips) const {
    Series series{label};
    for (const Strip& strip : strips) {
      series.x.push_back(strip.x / unit_);
      series.y.push_back(strip.average.value);
    }
    return series;
  }

  Page& page_;
  const Summary& summary_;
  const Estimate& estimate_;
  const std::optional<Flow>& flow_;
  const RecoveryKind* kind_;  ///< null without a recovery field
  Direction direction_;
  const Surface& wetted_;
  double unit_;
  PlanView plan_;
  std::vector<Strip> strips_;
};

}  // namespace

void write_report(const std::filesystem::path& directory, const Summary& summary, const Surface& wetted,
                  double unit, const std::vector<Overlay>& overlays, const std::optional<Truth>& truth) {
  Page page(directory, summary.setup.title.empty() ? "Heat transfer coefficient" : summary.setup.title,
            summary.warnings);
  Report report(page, summary, wetted, unit);
  report.headlines();
  report.maps();
  report.radiation();
  report.in_three_dimensions();
  report.averages();
  const std::vector<CornerArray> arrays =
      truth ? truth->arrays(*summary.estimate) : std::vector<CornerArray>();
  const auto known = [&](const std::string& field) {
    for (const CornerArray& array : arrays)
      if (array.name == field + "_true") return array.values;
    return std::vector<double>();
  };
  if (const auto& recovery = summary.estimate->recovery) report.recovery(known(recovery->name()));
  report.uncertainty();
  if (truth) report.truth(known("htc"), summary.truth.value());
  report.one_dimensional();
  page.heading("The fit");
  add_run_residuals(page, summary);
  report.residual();
  add_convergence(page, summary.estimate->history);
  add_samples(page, summary);
  add_cameras(page, summary, overlays);
  add_setup(page, summary);
  page.save();
}

}  // namespace htc3d
