#include <fmt/format.h>

#include <array>
#include <cstdio>
#include <optional>

#include "cli/commands.h"
#include "core/spelling.h"
#include "htc3d/core/error.h"
#include "rigs/jobs/rig_jobs.h"
#include "rigs/reduction_files.h"

namespace htc3d::cli {
namespace {

using namespace rigs;

Reduction reduce(const Arguments& arguments) {
  const std::vector<std::string> names{"steady", "coupon", "profile", "slices"};
  constexpr std::array jobs{reduce_steady_file, reduce_coupon_file, reduce_profile_file, reduce_slices_file};
  const std::string& rig = arguments.value("rig");
  for (std::size_t i = 0; i < jobs.size(); ++i)
    if (names[i] == rig) return jobs[i](arguments.value("file"), arguments.values("set"));
  throw InputError(fmt::format("reduce: unknown rig \"{}\"; {}", rig, spelling_hint(rig, names, "rigs")));
}

ExitStatus run(const Arguments& arguments, const Communicator& communicator) {
  bool failed = false;
  communicator.on_root([&] {
    std::optional<Output> output;
    if (arguments.has("output"))
      output.emplace(arguments.value("output"), reduction_names(), Output::Paths{arguments.value("file")});
    const Reduction reduction = reduce(arguments);
    if (output) write_reduction(reduction, *output);
    print_warnings(reduction.all_warnings(), communicator);
    for (const ReducedRow& row : reduction.rows)
      if (!row.error.empty())
        fmt::print(stderr, "htc3d: error: {}: {}: {}\n", arguments.value("file"), row.label(), row.error);
    print(arguments.has("json") ? to_json(reduction) : describe(reduction), communicator);
    failed = reduction.has_failed_rows();
  });
  return communicator.max(failed ? 1.0 : 0.0) > 0 ? ExitStatus::failed : ExitStatus::done;
}

}  // namespace

Command reduce_command() {
  return {.name = "reduce",
          .summary = "reduce a companion rig's test: steady, coupon, profile or slices",
          .details =
              "  steady   HTC maps, f and Nu of a heated plate, from steady infrared frames\n"
              "  coupon   Re, f, h and Nu of a channel coupon, from its operating points\n"
              "  profile  a boundary layer in wall units, and its roughness shifts\n"
              "  slices   the size, shape and roughness of channels, from CT slices\n\n"
              "A row that is impossible is reported, the others are reduced, and the exit status is 1.\n"
              "docs/rigs.md lists the keys, and cases/rigs has an example of each.",
          .example = "htc3d reduce coupon cases/rigs/coupon.toml -o results/coupon",
          .options = {{Option::Kind::operand, "rig", "RIG", "steady, coupon, profile or slices"},
                      {Option::Kind::operand, "file", "FILE", "the rig's TOML file"},
                      {Option::Kind::optional, "output", "DIR",
                       "a folder for reduction.json, reduction.csv, report.html and the plots", 'o'},
                      {Option::Kind::repeatable, "set", "KEY=VALUE",
                       "as if written in the file, such as uncertainty.method=monte_carlo"},
                      json_option()},
          .run = run};
}

}  // namespace htc3d::cli
