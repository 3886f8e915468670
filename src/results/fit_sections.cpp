#include "results/fit_sections.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/units.h"
#include "drawing/field_map.h"
#include "drawing/plot.h"

namespace htc3d {
namespace {

using Style = Series::Style;
using Symbol = FieldMap::Marks::Symbol;

std::string sample_name(std::size_t index) {
  return index < 26 ? std::string(1, static_cast<char>('A' + index)) : fmt::format("S{}", index + 1);
}

/// At most `most` of a history's points, evenly spread.
template <class Value>
void fill(Series& series, const std::vector<double>& times, std::size_t most, const Value& value) {
  const std::size_t count = std::min(most, times.size());
  for (std::size_t point = 0; point < count; ++point) {
    const std::size_t frame = count == 1 ? 0 : point * (times.size() - 1) / (count - 1);
    series.x.push_back(times[frame]);
    series.y.push_back(value(frame));
  }
}

void add_sample(Plot& histories, Plot& differences, const SampleHistory& sample, const std::string& name) {
  const std::size_t colour = differences.series.size();
  Series measured{.label = name + " measured", .style = Style::markers, .colour = colour};
  Series fitted{.label = name + " fitted", .colour = colour, .in_legend = false};
  Series difference{.label = name, .style = Style::line_and_markers};
  fill(measured, sample.times, 20, [&](std::size_t frame) { return sample.measured[frame] - zero_celsius; });
  fill(fitted, sample.times, 500, [&](std::size_t frame) { return sample.fitted[frame] - zero_celsius; });
  fill(difference, sample.times, 500,
       [&](std::size_t frame) { return sample.measured[frame] - sample.fitted[frame]; });
  histories.series.insert(histories.series.end(), {fitted, measured});
  differences.series.push_back(std::move(difference));
}

/// The gas gets a panel of its own if the samples would shrink to a sliver beside it, as those of a metal do.
void add_gas(Plot& histories, const PiecewiseLinear& gas) {
  const auto spread = [&] {
    double least = HUGE_VAL, most = -HUGE_VAL;
    for (const Series& series : histories.series)
      for (const double celsius : series.y) {
        least = std::min(least, celsius);
        most = std::max(most, celsius);
      }
    return most - least;
  };
  const double of_samples = spread();
  Series& series = histories.series.emplace_back(
      Series{.label = "gas", .x = gas.knots(), .style = Style::dashed, .colour = neutral_colour});
  for (const double kelvin : gas.values()) series.y.push_back(kelvin - zero_celsius);
  series.below = 4 * of_samples < spread();
}

FieldMap frame_map(const Overlay& overlay) {
  FieldMap map{.x = {"u", "pixels"},
               .y = {"v", "pixels"},
               .value = {"Temperature", "degC"},
               .columns = overlay.width,
               .rows = overlay.height,
               .low = {-0.5, -0.5},
               .high = {overlay.width - 0.5, overlay.height - 0.5},
               .hidden_label = "pixel not used",
               .y_down = true,
               .wide = true,
               .marks = {{"mark, as given", Symbol::ring},
                         {"mark, by the fitted camera", Symbol::cross},
                         {"sample pixel", Symbol::square}}};
  for (const float kelvin : overlay.frame) map.values.push_back(static_cast<float>(kelvin - zero_celsius));
  for (const PixelState state : overlay.pixels) map.hidden.push_back(state != PixelState::good);
  for (const auto& [from, to] : overlay.edges) map.lines.push_back({{{from.u, from.v}, {to.u, to.v}}});
  for (const auto& [given, reprojected] : overlay.marks) {
    map.marks[0].points.push_back({given.u, given.v});
    map.marks[0].names.push_back(std::to_string(map.marks[0].points.size()));
    map.marks[1].points.push_back({reprojected.u, reprojected.v});
  }
  return map;
}

void add_motion(Page& page, const CameraSummary& camera, std::size_t index) {
  if (camera.shifts.empty()) return;
  Series along_u{"along u"}, along_v{.label = "along v", .style = Style::dashed};
  fill(along_u, camera.times, 2000, [&](std::size_t frame) { return camera.shifts[frame].u; });
  fill(along_v, camera.times, 2000, [&](std::size_t frame) { return camera.shifts[frame].v; });
  page.figure(
      fmt::format("motion-{}", index),
      fmt::format(
          "How far the image of camera {} lay from where it is in the last frame. The motion, of up to "
          "{:.2f} pixels, was taken out before the fit.",
          index, largest_shift(camera.shifts)),
      Plot{{"Time", "s"}, {"Shift", "pixels"}, {along_u, along_v}});
}

Page::Row camera_row(const CameraSummary& camera, std::size_t index) {
  std::vector<std::string> found = describe_pose(camera);
  if (camera.start_doubt > 0) found.push_back(describe_found_start(camera));
  return {fmt::format("Camera\u00a0{}", index),
          fmt::format(
              "{} × {} pixels; {} of {} frames are fitted, and frame {} is the start. Of {} pixels on the "
              "plate {} are good; rejected: {}. {} frames are frozen, and the image moves by up to {:.2f} "
              "pixels. It is {}.",
              camera.width, camera.height, camera.fitted_frames, camera.frames, camera.start_frame,
              camera.on_plate, camera.good, describe(camera.rejected), camera.frozen_frames,
              largest_shift(camera.shifts), fmt::join(found, "; "))};
}

}  // namespace

void add_convergence(Page& page, const std::vector<Iteration>& history) {
  if (history.size() < 2) return;
  Series residual{"residual, RMS [K]", {}, {}, Style::line_and_markers};
  Series change{"relative change of the HTC, RMS", {}, {}, Style::line_and_markers};
  for (const Iteration& iteration : history) {
    residual.x.push_back(iteration.number);
    residual.y.push_back(iteration.residual_rms);
    change.y.push_back(iteration.change);
  }
  change.x = residual.x;
  page.figure(
      "convergence", "Convergence. The fit stops when the change that a step asks for is small.",
      Plot{{.label = "Iteration", .whole = true}, {"Residual and change", "", true}, {residual, change}});
}

void add_run_residuals(Page& page, const Summary& summary) {
  const std::vector<RunResidual>& runs = summary.estimate->runs;
  if (runs.size() < 2) return;
  page.paragraph(fmt::format(
      "One set of fields is fitted to {} runs. The last column says by how much a run alone would change "
      "the HTC, and how widely that varies over its pixels.",
      runs.size()));
  std::vector<Page::Row> rows;
  for (std::size_t index = 0; index < runs.size(); ++index) {
    const RunResidual& run = runs[index];
    const RunSetup& setup = summary.setup.runs.at(index);
    rows.push_back(
        {std::to_string(index), (setup.file.parent_path().filename() / setup.file.filename()).string(),
         fmt::format("{:g} s, from {:.2f} °C", setup.end, setup.initial_temperature - zero_celsius),
         fmt::format("{:.3f}", run.rms), fmt::format("{:.3f}", run.typical),
         run.noise > 0 ? fmt::format("{:.3f}", run.noise) : "",
         fmt::format("{:+.1f}\u00a0±\u00a0{:.1f}\u00a0%", 100 * run.htc_excess, 100 * run.htc_scatter)});
  }
  page.table(
      {"Run", "Case", "Test", "Residual, RMS [K]", "Typical pixel [K]", "Noise [K]", "HTC of this run"},
      rows);
}

void add_samples(Page& page, const Summary& summary) {
  const SetupSummary& setup = summary.setup;
  const std::vector<SampleHistory>& samples = summary.estimate->samples;
  for (std::size_t run = 0; run < std::max<std::size_t>(setup.runs.size(), 1); ++run) {
    Plot histories{{"Time", "s"}, {"Temperature", "degC"}};
    Plot differences{.x = {"Time", "s"}, .y = {"Measured less fitted", "K"}, .level = 0};
    for (std::size_t index = 0; index < samples.size(); ++index)
      if (setup.runs.size() < 2 || setup.cameras.at(samples[index].camera).run == run)
        add_sample(histories, differences, samples[index], sample_name(index));
    if (histories.series.empty()) continue;
    if (!setup.runs.empty()) add_gas(histories, setup.runs[run].gas);
    const std::string suffix = run == 0 ? "" : fmt::format("-{}", run);
    page.figure("histories" + suffix,
                fmt::format("Sample pixels{}, which the camera's picture marks: some of the measured frames "
                            "(symbols) and the "
                            "fit (lines). The gas is that over the middle of the plate.",
                            setup.runs.size() > 1 ? fmt::format(" of run {}", run) : ""),
                histories);
    page.figure(
        "history-residuals" + suffix,
        "What the fit leaves at those pixels. A trend that all share points to the start time, the gas "
        "temperature or the material.",
        differences);
  }
}

void add_cameras(Page& page, const Summary& summary, const std::vector<Overlay>& overlays) {
  if (overlays.empty()) return;
  page.heading(overlays.size() == 1 ? "Camera" : "Cameras");
  const std::vector<SampleHistory>& samples = summary.estimate->samples;
  for (std::size_t camera = 0; camera < overlays.size(); ++camera) {
    FieldMap map = frame_map(overlays[camera]);
    for (std::size_t index = 0; index < samples.size(); ++index)
      if (samples[index].camera == camera) {
        map.marks[2].points.push_back({1.0 * samples[index].u, 1.0 * samples[index].v});
        map.marks[2].names.push_back(sample_name(index));
      }
    page.figure(fmt::format("camera-{}", camera),
                fmt::format("{}{}, with the mesh in white. Its outlines should follow those in the frame.",
                            overlays[camera].title,
                            summary.setup.runs.size() > 1
                                ? fmt::format(" of run {}", summary.setup.cameras[camera].run)
                                : ""),
                map);
    add_motion(page, summary.setup.cameras[camera], camera);
  }
}

void add_setup(Page& page, const Summary& summary) {
  const SetupSummary& setup = summary.setup;
  page.heading("The run");
  std::vector<Page::Row> rows{
      {"Mesh", fmt::format("{} tetrahedra; {:.6g} mm² of wetted surface with {} values of the HTC",
                           setup.tetrahedra, 1e6 * setup.wetted_area, setup.htc_unknowns)},
      {"Test", fmt::format("{:g} s, from {:.2f} °C", setup.end, setup.initial_temperature - zero_celsius)}};
  if (setup.runs.size() > 1) rows.pop_back();  // the table of the runs has each test
  if (setup.flow)
    rows.push_back({"Flow", fmt::format("Re {:.0f}, Pr {:.3g}", setup.flow->reynolds, setup.flow->prandtl)});
  for (std::size_t index = 0; index < setup.cameras.size(); ++index)
    rows.push_back(camera_row(setup.cameras[index], index));
  if (summary.unknowns > 0)
    rows.push_back({"Solve", fmt::format("{} unknowns over {} time steps; {} gradients", summary.unknowns,
                                         summary.time_steps, summary.estimate->history.size())});
  page.table({}, rows);

  // A recording may be thousands of files.
  constexpr std::size_t most_inputs = 12;
  rows.clear();
  for (std::size_t index = 0; index < std::min(most_inputs, summary.inputs.size()); ++index)
    rows.push_back(
        {summary.inputs[index].file.filename().string(), summary.inputs[index].sha256.substr(0, 16)});
  if (summary.inputs.size() > most_inputs)
    rows.push_back({fmt::format("and {} more", summary.inputs.size() - most_inputs), "in summary.json"});
  if (!rows.empty()) page.table({"Input", "Start of its SHA-256"}, rows);
}

}  // namespace htc3d
