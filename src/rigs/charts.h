#pragma once

#include <string>
#include <vector>

#include "rigs/hot_wire.h"
#include "rigs/profile.h"
#include "rigs/reduction.h"
#include "rigs/slice_stack.h"
#include "rigs/slices.h"

// What each rig's report shows.

namespace htc3d::rigs {

/// f and Nu along Re beside the smooth duct's, and Nu/Nu0 along f/f0. They go before the charts there are.
void add_performance_charts(Reduction& reduction);

/// For each of these figures, the inputs' shares of its variance, as a mean over the rows.
void add_budget_charts(const std::vector<std::string>& figures, Reduction& reduction);

Chart htc_map_chart(const std::string& row, std::vector<float> htc, FrameSize size);

Chart calibration_chart(const HotWire& wire, const std::vector<double>& voltages,
                        const std::vector<double>& velocities);

struct NamedProfile {
  std::string name;
  WallProfile profile;
};
/// The profiles, of which there is at least one, against the smooth laws. `symbol` is "u+" or "θ+".
Chart wall_units_chart(const std::string& quantity, const std::string& symbol,
                       const std::vector<NamedProfile>& profiles);

/// The outlines over the middle slice, and each channel's diameter along its length.
std::vector<Chart> slice_charts(const SliceStack& stack, const std::vector<ChannelShape>& shapes,
                                double voxel);

}  // namespace htc3d::rigs
