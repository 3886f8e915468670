#include "results/summary.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <numbers>
#include <numeric>

#include "htc3d/core/version.h"

namespace htc3d {
namespace {

using Json = nlohmann::ordered_json;

double rms(const std::vector<double>& values) {
  return std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 0.0) / values.size());
}

Json to_json(const CameraSummary& camera) {
  Json pixels{{"on_plate", camera.on_plate}, {"good", camera.good}};
  for (std::size_t fault = 0; fault < pixel_faults.size(); ++fault)
    pixels[std::string(pixel_faults[fault].key)] = camera.rejected[fault];
  Json json{{"width", camera.width},
            {"height", camera.height},
            {"frames", camera.frames},
            {"start_frame", camera.start_frame},
            {"fitted_frames", camera.fitted_frames},
            {"frozen_frames", camera.frozen_frames},
            {"pixels", pixels},
            {"motion", largest_shift(camera.shifts)},
            {"blur", camera.blur},
            {"pose_method", camera.pose_method},
            {"reprojection_rms", rms(camera.mark_errors)},
            {"reprojection_errors", camera.mark_errors},
            {"focal_length", camera.focal_length},
            {"run", camera.run}};
  if (camera.start_doubt > 0)
    json["found_start"] = {{"time_shift", camera.time_shift}, {"sigma", camera.start_doubt}};
  if (camera.match) json["roughness"]["correlation"] = camera.match->correlation;
  if (camera.pose_method == "roughness")
    json["roughness"].update({{"score", camera.match->score},
                              {"rival_score", camera.match->rival_score},
                              {"sigma", camera.match->doubt}});
  return json;
}

Json to_json(const RangeAverage& mean, const Summary& summary) {
  const std::optional<Flow>& flow = summary.setup.flow;
  Json json{{"from", mean.from},
            {"to", mean.to},
            {"seen_share", mean.seen_share},
            {"htc_wetted", mean.wetted},
            {"htc_projected", mean.projected}};
  if (flow) {
    json["nusselt_wetted"] = nusselt_number(*flow, mean.wetted);
    json["nusselt_projected"] = nusselt_number(*flow, mean.projected);
  }
  if (summary.recovery) json[summary.estimate->recovery->name()] = mean.recovery;
  return json;
}

Json to_json(const Contribution& part, const Summary& summary) {
  Json json{{"input", part.input}, {"htc_local", part.local}, {"htc_mean", part.mean}};
  if (summary.setup.flow) json.update({{"nusselt_mean", part.nusselt}, {"reynolds", part.reynolds}});
  if (const auto& recovery = summary.estimate->recovery)
    json.update({{recovery->name() + "_local", part.recovery_local},
                 {recovery->name() + "_mean", part.recovery_mean}});
  return json;
}

void add_uncertainty(Json& json, const Summary& summary) {
  const Estimate& estimate = *summary.estimate;
  const auto& flow = summary.setup.flow;
  const Contribution all = total(estimate.budget);
  json["error_bar_gradients"] = estimate.error_bar_gradients;
  json["htc_mean_sigma"] = all.mean * summary.htc->value;
  if (flow) {
    json["nusselt_mean_sigma"] = all.nusselt * nusselt_number(*flow, summary.htc->value);
    json["reynolds_sigma"] = all.reynolds * flow->reynolds;
  }
  if (estimate.recovery) json[estimate.recovery->name() + "_mean_sigma"] = all.recovery_mean;
  Json& uncertainty = json["uncertainty"];
  for (const Contribution& part : estimate.budget) uncertainty["budget"].push_back(to_json(part, summary));
  uncertainty["total"] = to_json(all, summary);
  if (estimate.monte_carlo) uncertainty["monte_carlo"] = to_json(*estimate.monte_carlo, summary);
}

Json runs_json(const Summary& summary) {
  Json runs = Json::array();
  for (const RunResidual& residual : summary.estimate->runs) {
    const RunSetup& run = summary.setup.runs[runs.size()];
    runs.push_back({{"case", run.file.string()},
                    {"title", run.title},
                    {"initial_temperature", run.initial_temperature},
                    {"end", run.end},
                    {"residual_rms", residual.rms},
                    {"residual_median", residual.typical},
                    {"noise", residual.noise},
                    {"htc_excess", residual.htc_excess},
                    {"htc_scatter", residual.htc_scatter}});
  }
  return runs;
}

std::string describe_runs(const Summary& summary) {
  const std::vector<RunResidual>& runs = summary.estimate->runs;
  std::string text;
  for (std::size_t run = 0; run < runs.size() && runs.size() > 1; ++run)
    text += fmt::format("Run {:<6} residual {:.3f} K RMS, and {:.3f} K in a typical pixel: {}\n", run,
                        runs[run].rms, runs[run].typical, summary.setup.runs[run].file.string());
  return text;
}

std::string describe_recovery(const Summary& summary) {
  if (!summary.recovery) return "";
  const Contribution all = total(summary.estimate->budget);
  return summary.estimate->recovery->is_effectiveness
             ? fmt::format(
                   "Recovery   the mean effectiveness is {:.3f}; sigma {:.3f} at a point, {:.3f} of the "
                   "mean\n",
                   *summary.recovery, all.recovery_local, all.recovery_mean)
             : fmt::format(
                   "Recovery   the mean offset from the gas is {:+.2f} K; sigma {:.2f} K at a point, {:.2f} "
                   "K of the mean\n",
                   *summary.recovery, all.recovery_local, all.recovery_mean);
}

std::string describe_uncertainty(const Estimate& estimate) {
  const auto row = [](const std::string& name, const Contribution& part) {
    return fmt::format("           {:5.2f} % at a point, {:5.2f} % of the mean: {}\n", 100 * part.local,
                       100 * part.mean, name);
  };
  const Contribution all = total(estimate.budget);
  const bool has_inputs = std::any_of(estimate.budget.begin(), estimate.budget.end(),
                                      [](const Contribution& part) { return part.is_input(); });
  const bool listed = has_inputs || estimate.budget.size() > 1;
  std::string text = fmt::format(
      "Sigma      {:.2g} % at a point, {:.2g} % of the mean{}{}\n", 100 * all.local, 100 * all.mean,
      has_inputs ? "" : ", if the inputs are exact (see [uncertainty])", listed ? ", from" : "");
  if (listed)
    for (const Contribution& part : estimate.budget) text += row(part.input, part);
  if (estimate.monte_carlo) text += row("all inputs, by Monte Carlo", *estimate.monte_carlo);
  return text;
}

std::string describe(const CameraSummary& camera, std::size_t index) {
  std::string text = fmt::format(
      "Camera {}   {} frames of {} x {}; the start is frame {}, and {} are fitted\n"
      "           {} pixels on the plate, {} of them good; rejected: {}\n",
      index, camera.frames, camera.width, camera.height, camera.start_frame, camera.fitted_frames,
      camera.on_plate, camera.good, htc3d::describe(camera.rejected));
  if (camera.start_doubt > 0) text += "           " + describe_found_start(camera) + "\n";
  for (const std::string& line : describe_pose(camera)) text += "           " + line + "\n";
  if (!camera.shifts.empty())
    text += fmt::format("           the image moves by up to {:.2f} pixels, which is taken out\n",
                        largest_shift(camera.shifts));
  if (camera.pose_method == "roughness") return text;
  constexpr std::size_t per_line = 8;
  for (std::size_t mark = 0; mark < camera.mark_errors.size(); ++mark)
    text += fmt::format("{}{:>4}: {:.2f}{}", mark % per_line == 0 ? "           mark" : "", mark + 1,
                        camera.mark_errors[mark],
                        (mark + 1) % per_line == 0 || mark + 1 == camera.mark_errors.size() ? "\n" : "");
  return text;
}

}  // namespace

std::string describe_found_start(const CameraSummary& camera) {
  if (!(camera.start_doubt > 0)) return "";
  return fmt::format("the film shows the start {:.3f} s {} frame {}, with a sigma of {:.2g} s",
                     std::abs(camera.time_shift), camera.time_shift > 0 ? "before" : "after",
                     camera.start_frame, camera.start_doubt);
}

std::vector<std::string> describe_pose(const CameraSummary& camera) {
  const double degrees = camera.tilt * 180 / std::numbers::pi;
  const std::optional<RoughnessMatch>& match = camera.match;
  if (camera.pose_method == "roughness")
    return {fmt::format("placed by the roughness to {:.2f} pixels, {:.1f} deg from z, with a focal length of "
                        "{:.0f} pixels",
                        match->doubt, degrees, camera.focal_length),
            fmt::format("the match scores {:.2f}, and the best other place {:.2f}", match->score,
                        match->rival_score)};
  std::vector lines{
      fmt::format("placed by {} marks ({}), {:.1f} deg from z; reprojection error {:.2f} pixels RMS",
                  camera.mark_errors.size(), camera.pose_method, degrees, rms(camera.mark_errors))};
  if (match)
    lines.push_back(
        fmt::format("the mesh's roughness has a correlation of {:.2f} with the film", match->correlation));
  return lines;
}

CameraSummary summarise(const View& view) {
  const std::vector<Shift>& shifts = view.correction.steadying.shifts();
  Vector3 middle;
  for (const Mark& mark : view.marks) middle += (1.0 / view.marks.size()) * mark.point;
  const Vector3 back = view.optics.camera.centre - middle;
  const Pose::Method method = view.pose.method;
  return {view.film.width(),
          view.film.height(),
          view.film.times().size(),
          view.film.start_frame(),
          view.frames.size(),
          view.on_plate.size(),
          view.good.size(),
          count_rejected(view.survey, view.on_plate),
          static_cast<std::size_t>(std::count(view.survey.frozen.begin(), view.survey.frozen.end(), true)),
          {view.film.times().begin(), view.film.times().begin() + std::ssize(shifts)},
          shifts,
          method == Pose::Method::dlt          ? "DLT"
          : method == Pose::Method::roughness  ? "roughness"
          : method == Pose::Method::homography ? "homography"
                                               : "known focal length",
          view.pose.errors,
          norm(back),
          std::acos(normalised(back).z),
          view.optics.camera.focal_v,
          view.pose.match,
          view.time_shift,
          view.start_doubt,
          view.optics.blur};
}

std::string to_json(const Summary& summary) {
  const SetupSummary& setup = summary.setup;
  Json json{{"format", 1}, {"version", version()}, {"title", setup.title}};
  if (const auto& estimate = summary.estimate) {
    json["method"] = summary.one_dimensional ? "1d" : "3d";
    json["converged"] = estimate->converged;
    json["gradients"] = summary.one_dimensional ? 0 : estimate->history.size();
    json["hessian_products"] = hessian_products(estimate->history);
    json["residual_rms"] = estimate->residual_rms;
    json["residual_median"] = estimate->typical_residual;
    json["noise"] = estimate->noise;
    if (!estimate->budget.empty()) add_uncertainty(json, summary);
  }
  if (summary.htc) {
    json["htc_mean"] = summary.htc->value;
    if (summary.estimate) json["seen_share"] = summary.htc->seen_share;
    if (setup.flow) {
      json["nusselt_mean"] = nusselt_number(*setup.flow, summary.htc->value);
      json["stanton_mean"] = stanton(*setup.flow, summary.htc->value);
    }
  }
  if (summary.recovery) json[summary.estimate->recovery->name() + "_mean"] = *summary.recovery;
  if (const auto& truth = summary.truth)
    json["truth"] = {{"local_error", truth->local},
                     {"mean_error", truth->mean},
                     {"hidden_error", truth->hidden},
                     {"covered", truth->covered.value_or(NAN)},
                     {"htc_mean", truth->true_mean}};
  if (summary.truth && summary.truth->recovery) {
    const std::string name = summary.estimate->recovery->name();
    const RecoveryError& error = *summary.truth->recovery;
    json["truth"].update({{name + "_local_error", error.local},
                          {name + "_mean_error", error.mean},
                          {name + "_covered", error.covered}});
  }
  if (const auto& averages = summary.averages) {
    json["averages"]["global"] = to_json(averages->global, summary);
    if (averages->developed) json["averages"]["developed"] = to_json(*averages->developed, summary);
  }
  json["flow_direction"] = setup.direction.name();
  if (setup.flow) json["reynolds"] = setup.flow->reynolds;
  if (summary.surface_temperature) json["final_surface_temperature"] = *summary.surface_temperature;
  if (summary.taylor_order) json["taylor_order"] = *summary.taylor_order;
  json["initial_temperature"] = setup.initial_temperature;
  json["end"] = setup.end;
  json["tetrahedra"] = setup.tetrahedra;
  json["volume"] = setup.volume;
  json["wetted_area"] = setup.wetted_area;
  json["htc_unknowns"] = setup.htc_unknowns;
  if (summary.unknowns > 0 || summary.one_dimensional) {
    json["unknowns"] = summary.unknowns;
    json["time_steps"] = summary.time_steps;
  }
  if (summary.estimate && !summary.estimate->runs.empty()) json["runs"] = runs_json(summary);
  json["cameras"] = Json::array();
  for (const CameraSummary& camera : setup.cameras) json["cameras"].push_back(to_json(camera));
  if (summary.estimate)
    for (std::size_t index = 0; index < summary.estimate->timings.size(); ++index)
      json["cameras"][index]["time_shift"] = summary.estimate->timings[index].shift;
  if (summary.estimate)
    for (std::size_t index = 0; index < summary.estimate->lenses.size(); ++index) {
      const Estimate::Lens& lens = summary.estimate->lenses[index];
      json["cameras"][index].update({{"blur", lens.blur},
                                     {"focal_length", lens.focal_length},
                                     {"distortion", lens.distortion},
                                     {"extra_thickness", lens.thickness}});
    }
  json["ranks"] = summary.ranks;
  json["seconds"] = summary.seconds;
  for (const auto& [part, seconds] : summary.times) json["times"][part] = seconds;
  json["warnings"] = summary.warnings;
  for (const InputChecksum& input : summary.inputs)
    json["inputs"].push_back({{"file", input.file.string()}, {"sha256", input.sha256}});
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::string describe_setup(const SetupSummary& setup) {
  std::string text = setup.title.empty() ? "" : fmt::format("Case       {}\n", setup.title);
  text +=
      fmt::format("Mesh       {} tetrahedra, {:.6g} mm3; wetted area {:.6g} mm2 with {} values of the HTC\n",
                  setup.tetrahedra, setup.volume * 1e9, setup.wetted_area * 1e6, setup.htc_unknowns);
  text += fmt::format("Test       {:g} s, from {:.2f} K ({:.2f} degC)\n", setup.end,
                      setup.initial_temperature, setup.initial_temperature - 273.15);
  if (setup.flow)
    text +=
        fmt::format("Flow       Re {:.0f}, Pr {:.3g}, Dh {:.4g} mm, k {:.4g} W/(m K)\n", setup.flow->reynolds,
                    setup.flow->prandtl, setup.flow->hydraulic_diameter * 1e3, setup.flow->conductivity);
  for (std::size_t index = 0; index < setup.cameras.size(); ++index)
    text += describe(setup.cameras[index], index);
  return text;
}

std::string describe_result(const Summary& summary) {
  std::string text;
  if (const auto& estimate = summary.estimate) {
    if (summary.one_dimensional)
      text += fmt::format("Fit        each pixel as a semi-infinite wall; residual {:.3f} K RMS\n",
                          estimate->residual_rms);
    else
      text += fmt::format("Fit        {} after {} gradients; residual {:.3f} K RMS\n",
                          estimate->converged ? "converged" : "NOT CONVERGED", estimate->history.size(),
                          estimate->residual_rms);
    text += describe_runs(summary);
    text += fmt::format("Mean HTC   {:.4g} W/(m2 K) over the {:.0f} % of the wetted area that is seen\n",
                        summary.htc->value, 100 * summary.htc->seen_share);
    if (const auto& flow = summary.setup.flow)
      text += fmt::format("Mean Nu    {:.4g} at Re {:.0f}\n", nusselt_number(*flow, summary.htc->value),
                          flow->reynolds);
    if (!estimate->budget.empty()) text += describe_uncertainty(*estimate);
    text += describe_recovery(summary);
    for (std::size_t index = 0; index < estimate->timings.size(); ++index)
      if (const double shift = estimate->timings[index].shift; shift != 0)
        text += fmt::format("Start      camera {}'s start frame was taken at {:+.3g} s\n", index, shift);
  }
  if (summary.truth) text += describe(*summary.truth);
  if (summary.averages && summary.averages->developed) {
    const RangeAverage& mean = *summary.averages->developed;
    if (mean.seen_share > 0)
      text += fmt::format(
          "Developed  {:.4g} W/(m2 K) on wetted and {:.4g} on projected area, with {:.0f} % seen\n",
          mean.wetted, mean.projected, 100 * mean.seen_share);
  }
  if (summary.surface_temperature)
    text += fmt::format("Surface    {:.3f} K on average after {:g} s\n", *summary.surface_temperature,
                        summary.setup.end);
  if (summary.taylor_order)
    text += fmt::format("Gradient   Taylor order {:.3f}; an exact gradient gives 2\n", *summary.taylor_order);
  if (summary.unknowns > 0)
    text += fmt::format("Solved     {} unknowns over {} steps in {:.1f} s on {} rank{}\n", summary.unknowns,
                        summary.time_steps, summary.seconds, summary.ranks, summary.ranks == 1 ? "" : "s");
  return text;
}

}  // namespace htc3d
