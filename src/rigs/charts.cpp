#include "rigs/charts.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "drawing/markup.h"
#include "rigs/plain_names.h"

namespace htc3d::rigs {
namespace {

using Style = Series::Style;

/// One figure along another, in rising order, for the rows that have both.
Series series_of(const Reduction& reduction, const std::string& x, const std::string& y, std::string label,
                 Style style) {
  std::multimap<double, std::pair<const Figure*, const Figure*>> points;
  for (const ReducedRow& row : reduction.rows)
    if (const Figure* across = row.figures.find(x), *up = row.figures.find(y);
        across != nullptr && up != nullptr)
      points.insert({across->value, {across, up}});
  Series series{.label = std::move(label), .style = style};
  for (const auto& [value, figures] : points) {
    series.x.push_back(value);
    series.y.push_back(figures.second->value);
    if (style != Style::markers || reduction.propagation.empty()) continue;
    series.x_error.push_back(figures.first->sigma.value_or(0));
    series.y_error.push_back(figures.second->sigma.value_or(0));
  }
  return series;
}

Series curve(std::string label, double from, double to, Style style, const auto& function) {
  constexpr int steps = 60;
  Series series{.label = std::move(label), .style = style};
  for (int step = 0; step <= steps; ++step) {
    series.x.push_back(from * std::pow(to / from, static_cast<double>(step) / steps));
    series.y.push_back(function(series.x.back()));
  }
  return series;
}

FieldMap image_map(std::vector<float> values, FrameSize size, Axis value) {
  return {.x = {"u", "px"},
          .y = {"v", "px"},
          .value = std::move(value),
          .columns = size.width,
          .rows = size.height,
          .low = {-0.5, -0.5},
          .high = {size.width - 0.5, size.height - 0.5},
          .values = std::move(values),
          .y_down = true};
}

}  // namespace

void add_performance_charts(Reduction& reduction) {
  // With one rough wall the smooth duct's values belong to the adjusted diameter.
  const bool adjusted = std::any_of(reduction.rows.begin(), reduction.rows.end(), [](const ReducedRow& row) {
    return row.figures.find("adjusted_diameter") != nullptr;
  });
  const std::string prefix = adjusted ? "adjusted_" : "";
  const std::string note = adjusted ? ", adjusted to a duct that is rough all round." : ".";
  std::vector<Chart> charts;
  const auto add_along_reynolds = [&](const std::string& name, const std::string& symbol,
                                      const std::string& caption) {
    const Series measured =
        series_of(reduction, prefix + "reynolds", prefix + name, "this rig", Style::markers);
    Series smooth = series_of(reduction, prefix + "reynolds", name + "_smooth", "smooth duct", Style::dashed);
    if (name == "nusselt" && !smooth.y.empty()) {
      // Nu0 is on the hydraulic diameter, and Nu may be on another scale.
      const Figures& figures =
          std::find_if(reduction.rows.begin(), reduction.rows.end(), [](const auto& row) {
            return row.error.empty();
          })->figures;
      if (const double scale = figures["length_scale"] / figures["hydraulic_diameter"]; scale > 0)
        for (double& value : smooth.y) value *= scale;
    }
    if (measured.x.empty()) return;
    charts.push_back({name, caption + note, Plot{{"Re", "", true}, {symbol, "", true}, {measured, smooth}}});
  };
  add_along_reynolds("friction", "f", "The Darcy friction factor");
  add_along_reynolds("nusselt", "Nu", "The Nusselt number");

  const Series ratios = series_of(reduction, "friction_ratio", "nusselt_ratio", "this rig", Style::markers);
  if (!ratios.x.empty()) {
    Plot plot{{"f/f" + lowered("0")}, {"Nu/Nu" + lowered("0")}, {ratios}};
    const double from = std::clamp(ratios.x.front(), 0.01, 1.0), to = std::max(1.1 * ratios.x.back(), 1.5);
    plot.series.push_back(curve("GTP = 1", from, to, Style::dashed, [](double x) { return std::cbrt(x); }));
    const double a = reduction.overall["augmentation_factor"], b = reduction.overall["augmentation_exponent"];
    if (!std::isnan(a))
      plot.series.push_back(
          curve(fmt::format("{:.3f} (f/f{}){}", a, lowered("0"), raised(fmt::format("{:.4f}", b))), from, to,
                Style::line, [&](double x) { return a * std::pow(x, b); }));
    charts.push_back({"augmentation", "Heat transfer gained against friction paid" + note, std::move(plot)});
  }
  reduction.charts.insert(reduction.charts.begin(), charts.begin(), charts.end());
}

void add_budget_charts(const std::vector<std::string>& figures, Reduction& reduction) {
  for (const std::string& name : figures) {
    std::map<std::string, double> sums;
    double total = 0;
    for (const ReducedRow& row : reduction.rows)
      if (const Figure* figure = row.figures.find(name))
        for (const auto& [input, share] : figure->budget) sums[input] += share, total += share;
    if (sums.empty()) continue;
    BarChart chart{.value = {"share of the variance", "%"}};
    for (const auto& [input, sum] : sums)
      if (sum > 1e-3 * total) chart.bars.push_back({input_name(input), 100 * sum / total, input});
    std::stable_sort(chart.bars.begin(), chart.bars.end(),
                     [](const BarChart::Bar& a, const BarChart::Bar& b) { return a.value > b.value; });
    reduction.charts.push_back(
        {"budget-" + name,
         fmt::format("What makes the {} uncertain, as a mean over the rows.", figure_name(name)), chart});
  }
}

Chart htc_map_chart(const std::string& row, std::vector<float> htc, FrameSize size) {
  return {"htc-" + row, fmt::format("The HTC of {}. Masked pixels are blank.", row),
          image_map(std::move(htc), size, {"h", "W/(m2 K)"})};
}

Chart calibration_chart(const HotWire& wire, const std::vector<double>& voltages,
                        const std::vector<double>& velocities) {
  const auto [least, most] = std::minmax_element(voltages.begin(), voltages.end());
  const Series fit = curve(wire.law == HotWire::Law::king ? "King's law" : "polynomial", *least, *most,
                           Style::line, [&](double voltage) { return wire.velocity(voltage); });
  return {"calibration", "The hot wire's calibration.",
          Plot{{"E", "V"}, {"U", "m/s"}, {{"points", voltages, velocities, Style::markers}, fit}}};
}

Chart wall_units_chart(const std::string& quantity, const std::string& symbol,
                       const std::vector<NamedProfile>& profiles) {
  Plot plot{{"y+", "", true}, {symbol}};
  double highest = 30;
  for (const auto& [name, profile] : profiles) {
    plot.series.push_back({name, profile.y_plus, profile.values, Style::markers});
    highest = std::max(highest, *std::max_element(profile.y_plus.begin(), profile.y_plus.end()));
  }
  const WallProfile& first = profiles.front().profile;
  const std::size_t anchor = first.log_layer.front();
  plot.series.push_back(curve("smooth log law", 10, highest, Style::line, [&](double y_plus) {
    return first.log_law[anchor] + std::log(y_plus / first.y_plus[anchor]) / first.karman;
  }));
  plot.series.push_back(
      curve("sublayer", 1, 12, Style::dashed, [&](double y_plus) { return first.sublayer_slope * y_plus; }));
  return {quantity, fmt::format("The {} in wall units.", quantity), std::move(plot)};
}

std::vector<Chart> slice_charts(const SliceStack& stack, const std::vector<ChannelShape>& shapes,
                                double voxel) {
  FieldMap map = image_map(stack.middle_image, stack.size, {"grey"});
  map.wide = stack.size.width > 2 * stack.size.height;
  map.neutral = stack.threshold;
  map.marks.push_back({.label = "axis", .symbol = FieldMap::Marks::Symbol::cross});
  Plot diameters{{"slice"}, {"Dh", "mm"}};
  for (std::size_t k = 0; k < shapes.size(); ++k) {
    const ChannelOutlines& channel = stack.channels[k];
    map.marks[0].points.push_back({shapes[k].axis.real(), shapes[k].axis.imag()});
    map.marks[0].names.push_back(std::to_string(k + 1));
    Series& series = diameters.series.emplace_back(Series{fmt::format("channel {}", k + 1)});
    for (std::size_t i = 0; i < channel.slices.size(); ++i) {
      series.x.push_back(static_cast<double>(channel.slices[i]));
      series.y.push_back(4e3 * voxel * shapes[k].sections[i].area / shapes[k].sections[i].perimeter);
      if (channel.slices[i] != stack.middle) continue;
      std::complex<double> last = channel.contours[i].back();
      for (const std::complex<double> point : channel.contours[i]) {
        map.lines.push_back({{{last.real(), last.imag()}, {point.real(), point.imag()}}});
        last = point;
      }
    }
  }
  return {
      {"slice",
       fmt::format("Slice {}, with the walls in white, at the grey {:.6g}.", stack.middle, stack.threshold),
       std::move(map)},
      {"diameter", "The hydraulic diameter of each slice.", std::move(diameters)}};
}

}  // namespace htc3d::rigs
