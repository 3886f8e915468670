#include "results/estimate_files.h"

#include <fmt/format.h>

#include <cmath>

#include "core/files.h"
#include "drawing/markup.h"
#include "results/averages.h"
#include "results/vtk_files.h"

namespace htc3d {
namespace {

std::vector<CornerArray> surface_arrays(const Estimate& estimate, const std::optional<Flow>& flow) {
  std::vector<CornerArray> arrays{
      {"htc", "W/(m2 K)", estimate.htc}, {"seen", "", estimate.seen}, {"residual", "K", estimate.residual}};
  if (!estimate.htc_sigma.empty()) arrays.push_back({"htc_sigma", "W/(m2 K)", estimate.htc_sigma});
  if (const auto& recovery = estimate.recovery) {
    arrays.push_back({recovery->name(), recovery->unit(), recovery->values});
    arrays.push_back({recovery->name() + "_sigma", recovery->unit(), recovery->sigma});
  }
  if (!estimate.htc_1d.empty()) arrays.push_back({"htc_1d", "W/(m2 K)", estimate.htc_1d});
  if (!estimate.radiative_share.empty()) arrays.push_back({"radiative_share", "", estimate.radiative_share});
  if (!flow) return arrays;
  for (const auto& [name, convert] : {std::pair("nusselt", &nusselt_number), {"stanton", &stanton}}) {
    CornerArray& array = arrays.emplace_back(CornerArray{name, "", estimate.htc});
    for (double& value : array.values) value = convert(*flow, value);
  }
  return arrays;
}

/// Strips that no camera sees have no row.
std::string profile_table(const Surface& wetted, double unit, const Estimate& estimate,
                          const std::optional<Flow>& flow, const Direction& direction) {
  const std::vector<Strip> strips = lateral_averages(wetted, estimate.htc, estimate.seen, direction);
  const auto sigmas = estimate.htc_sigma.empty()
                          ? std::vector<Strip>()
                          : lateral_averages(wetted, estimate.htc_sigma, estimate.seen, direction);
  std::vector<std::pair<std::string, std::vector<Strip>>> more;
  if (const auto& recovery = estimate.recovery)
    more = {
        {recovery->name(), lateral_averages(wetted, recovery->values, estimate.seen, direction)},
        {recovery->name() + "_sigma", lateral_averages(wetted, recovery->sigma, estimate.seen, direction)}};
  std::string header, rows;
  for (std::size_t index = 0; index < strips.size(); ++index) {
    const Strip& strip = strips[index];
    std::vector<std::pair<std::string, double>> cells{{"x", strip.x / unit}};
    const auto add = [&](const std::string& suffix, double htc) {
      cells.emplace_back("htc" + suffix, htc);
      if (flow) cells.emplace_back("nusselt" + suffix, nusselt_number(*flow, htc));
    };
    add("", strip.average.value);
    cells.emplace_back("seen", strip.average.seen_share);
    if (!sigmas.empty()) add("_sigma", sigmas[index].average.value);
    add("_projected", strip.projected);
    if (!sigmas.empty()) add("_projected_sigma", sigmas[index].projected);
    cells.emplace_back("area_ratio", strip.area_ratio);
    for (const auto& [name, means] : more) cells.emplace_back(name, means[index].average.value);
    for (const auto& [name, value] : cells) {
      const char end = name == cells.back().first ? '\n' : ',';
      if (index == 0) header += name + end;
      if (!std::isnan(strip.average.value)) rows += csv_number(value) + end;
    }
  }
  return header + rows;
}

std::string history_table(const std::vector<Iteration>& history) {
  std::string text =
      "iteration,residual_rms,htc_mean,change,misfit,penalty,cost,cost_after,reweighted,hessian_products\n";
  for (const Iteration& row : history)
    text += fmt::format("{},{:.6g},{:.7g},{:.4g},{:.7g},{:.7g},{:.7g},{:.7g},{:d},{}\n", row.number,
                        row.residual_rms, row.htc_mean, row.change, row.misfit, row.penalty,
                        row.misfit + row.penalty, row.cost_after, row.learnt, row.products);
  return text;
}

}  // namespace

EstimateFiles encode_estimate(const Surface& wetted, double unit, const Estimate& estimate,
                              const std::optional<Flow>& flow, const Direction& direction,
                              const std::vector<CornerArray>& more_arrays) {
  std::vector<CornerArray> arrays = surface_arrays(estimate, flow);
  arrays.insert(arrays.end(), more_arrays.begin(), more_arrays.end());
  return {encode_surface(wetted, unit, arrays), profile_table(wetted, unit, estimate, flow, direction),
          history_table(estimate.history)};
}

void EstimateFiles::write(const std::filesystem::path& directory) const {
  write_file(directory / "surface.vtu", surface);
  write_file(directory / "profile.csv", profile);
  write_file(directory / "history.csv", history);
}

}  // namespace htc3d
