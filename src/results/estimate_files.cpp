#include "results/estimate_files.h"

#include <fmt/format.h>

#include <cmath>

#include "core/files.h"
#include "results/averages.h"
#include "results/vtk_files.h"

namespace htc3d {
namespace {

std::vector<CornerArray> surface_arrays(const Estimate& estimate, const std::optional<Flow>& flow) {
  std::vector<CornerArray> arrays{
      {"htc", "W/(m2 K)", estimate.htc}, {"seen", "", estimate.seen}, {"residual", "K", estimate.residual}};
  if (!flow) return arrays;
  for (const auto& [name, convert] : {std::pair("nusselt", &nusselt), {"stanton", &stanton}}) {
    CornerArray& array = arrays.emplace_back(CornerArray{name, "", estimate.htc});
    for (double& value : array.values) value = convert(*flow, value);
  }
  return arrays;
}

/// Strips that no camera sees have no row.
std::string profile_table(const std::vector<Strip>& strips, double unit, const std::optional<Flow>& flow) {
  std::string text = flow ? "x,htc,nusselt,seen\n" : "x,htc,seen\n";
  for (const auto& [x, htc] : strips) {
    if (std::isnan(htc.value)) continue;
    text += fmt::format("{:.7g},{:.7g},", x / unit, htc.value);
    if (flow) text += fmt::format("{:.7g},", nusselt(*flow, htc.value));
    text += fmt::format("{:.4f}\n", htc.seen_share);
  }
  return text;
}

std::string history_table(const std::vector<Iteration>& history) {
  std::string text = "iteration,residual_rms,htc_mean,change,misfit,penalty\n";
  for (const Iteration& row : history)
    text += fmt::format("{},{:.6g},{:.7g},{:.4g},{:.7g},{:.7g}\n", row.number, row.residual_rms, row.htc_mean,
                        row.change, row.misfit, row.penalty);
  return text;
}

}  // namespace

void write_estimate(const std::filesystem::path& directory, const Surface& wetted, double unit,
                    const Estimate& estimate, const std::optional<Flow>& flow,
                    const std::vector<CornerArray>& more_arrays) {
  std::vector<CornerArray> arrays = surface_arrays(estimate, flow);
  arrays.insert(arrays.end(), more_arrays.begin(), more_arrays.end());
  write_surface(directory / "surface.vtu", wetted, unit, arrays);
  write_file(directory / "profile.csv",
             profile_table(lateral_averages(wetted, estimate.htc, estimate.seen), unit, flow));
  write_file(directory / "history.csv", history_table(estimate.history));
}

}  // namespace htc3d
