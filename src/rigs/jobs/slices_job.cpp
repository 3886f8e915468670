#include <fmt/format.h>

#include "rigs/charts.h"
#include "rigs/jobs/rig_file.h"
#include "rigs/jobs/rig_jobs.h"

namespace htc3d::rigs {
namespace {

RigKeys slices_keys() {
  return {.rig = "slices",
          .quantities = {{"scan.voxel", measure::length, {1e-9, 0.01, "from 1 nm to 10 mm"}}},
          .biases = {{"scan.wall", measure::length}},
          .schema = {.keys = {"scan.images", "scan.box", "scan.first", "scan.last", "scan.channels",
                              "scan.threshold", "scan.smoothing", "scan.variable", "scan.time_axis"}}};
}

StackSettings read_stack(const Key& table) {
  constexpr int last_slice = 1'000'000;
  StackSettings settings{
      .images = table["images"].path(),
      .light_channels = table["channels"] && table["channels"].one_of({"dark", "light"}) == 1,
      .threshold = table["threshold"].optional_quantity(measure::number, range::any),
      .smoothing = table["smoothing"].optional_quantity(measure::pixels, {0, 20, "from 0 to 20 pixels"}),
      .origin = table.origin()};
  if (table["variable"]) settings.reading.variable = table["variable"].name();
  if (table["time_axis"])
    settings.reading.time_axis = static_cast<TimeAxis>(table["time_axis"].one_of({"first", "last"}));
  if (table["box"]) settings.box = read_pixel_box(table["box"]);
  if (table["first"]) settings.first = table["first"].integer(0, last_slice);
  if (table["last"]) settings.last = table["last"].integer(0, last_slice);
  return settings;
}

}  // namespace

Reduction reduce_slices_file(const std::filesystem::path& path, const std::vector<std::string>& overrides) {
  const RigFile file(path, overrides, slices_keys());
  for (const Key& key : {file["points"], file["names"]})
    if (key) throw key.refusal("the rows of a scan are the channels that it shows; remove this key");
  if (file["scan.voxel"].is_list()) throw file["scan.voxel"].refusal("give one length, the side of a pixel");
  if (const Key wall = file["uncertainty.scan.wall"]; wall && read_deviation(wall, measure::length).is_share)
    throw wall.refusal("give how far the wall may be misplaced as a length, such as \"3.5 um\"");
  Reduction reduction = file.begin_reduction();
  reduction.headline = {"area",   "perimeter", "hydraulic_diameter", "circularity", "concentricity",
                        "runout", "Ra"};
  RigRow row(file, 0);
  ScanScale scale;
  row.read(scale.voxel, "scan.voxel");
  row.read(scale.wall, "scan.wall");

  const SliceStack stack = trace_channels(read_stack(file["scan"]), reduction.warnings);
  reduction.inputs.insert(reduction.inputs.end(), stack.files.begin(), stack.files.end());
  std::vector<ChannelShape> shapes, whole;
  for (const ChannelOutlines& channel : stack.channels) {
    const ChannelShape& shape = shapes.emplace_back(measure_channel(channel.contours));
    ReducedRow& reduced = reduction.rows.emplace_back(ReducedRow{fmt::format("channel {}", shapes.size())});
    if (2 * channel.slices.size() < stack.slices) {
      reduced.error = fmt::format(
          "the opening at u = {:.0f}, v = {:.0f} shows in only {} of the {} slices, from slice {}; if it is "
          "no "
          "blocked channel, leave it out with scan.box, scan.first and scan.last",
          shape.axis.real(), shape.axis.imag(), channel.slices.size(), stack.slices, channel.slices.front());
      continue;
    }
    reduced.warnings = channel_doubts(shape, stack.slices);
    reduced.figures = row.propagate([&] { return reduce_channel(shape, scale); }, reduced.warnings);
    whole.push_back(shape);
  }
  if (!whole.empty())
    reduction.overall = row.propagate([&] { return reduce_channels(whole, scale); }, reduction.warnings);
  reduction.overall.add("threshold", stack.threshold);
  reduction.charts = slice_charts(stack, shapes, scale.voxel);
  add_budget_charts({"hydraulic_diameter"}, reduction);
  return reduction;
}

}  // namespace htc3d::rigs
