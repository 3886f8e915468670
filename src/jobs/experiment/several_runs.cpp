#include "jobs/experiment/several_runs.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "htc3d/core/error.h"

namespace htc3d {
namespace {

/// The share by which two runs' HTC may differ and still be one field: about the error of a good fit.
constexpr double agreement = 0.02;

void check_specimen(const Case& first, const Case& other, KnownChecksums& checksums) {
  const SpecimenKey wanted(first, checksums), found(other, checksums);
  if (found.mesh != wanted.mesh)
    throw InputError(
        fmt::format("{}: {} is another mesh than {}, which {} has. The runs of one fit share one mesh: name "
                    "the same file in both, or fit them one by one.",
                    other.mesh.origin.of("file"), other.mesh.file.string(), first.mesh.file.string(),
                    first.file.string()));
  for (const auto& [same, what] :
       {std::pair(found.unit == wanted.unit, "mesh.unit"),
        {found.wetted_groups == wanted.wetted_groups && found.wetted_side == wanted.wetted_side,
         "mesh.wetted"},
        {found.regions == wanted.regions && found.detail == wanted.detail, "the materials"},
        {found.boundaries == wanted.boundaries, "the boundaries' groups and kinds"},
        {found.degree == wanted.degree, "solver.degree"},
        {found.refine == wanted.refine, "solver.refine"}})
    if (!same)
      throw InputError(
          fmt::format("{}: differs from {} in {}. The runs of one fit share that, so make it the same.",
                      other.file.string(), first.file.string(), what));
}

std::string recovery_of(const Case& a_case) {
  const Recovery kind = a_case.gas.recovery.kind;
  return kind == Recovery::none     ? "no [recovery]"
         : kind == Recovery::offset ? "[recovery] without a coolant"
                                    : "a recovery.coolant";
}

void check_pair(const Case& first, const Case& other) {
  if (first.flow && other.flow && std::abs(std::log(other.flow->reynolds / first.flow->reynolds)) > agreement)
    throw InputError(fmt::format(
        "{}: its Reynolds number is {:.0f}, and that of {} is {:.0f}. The runs of one fit share one HTC, so "
        "they may differ by {:g} % at most. Use htc3d study to compare Reynolds numbers.",
        other.file.string(), other.flow->reynolds, first.file.string(), first.flow->reynolds,
        100 * agreement));
  if (first.gas.recovery.kind != other.gas.recovery.kind)
    throw InputError(fmt::format(
        "{}: has {}, but {} has {}. The runs of one fit share that field, so give both the same kind. Where "
        "a run's coolant is as warm as the gas, give the gas's temperature or column as its coolant.",
        other.file.string(), recovery_of(other), first.file.string(), recovery_of(first)));
}

void doubt_repeated_film(const Case& first, const Case& other, Warnings& warnings) {
  const auto part_of = [](const Case& a_case, const FilmSettings& film) {
    const int* frame = std::get_if<int>(&film.start);
    return std::tuple(film.reading.variable, film.reading.channel, frame != nullptr ? *frame : -1,
                      a_case.gas.start);
  };
  for (const ViewSettings& view : other.views)
    for (const ViewSettings& earlier : first.views)
      if (std::error_code ignored;
          std::filesystem::equivalent(view.film.frames, earlier.film.frames, ignored) &&
          part_of(other, view.film) == part_of(first, earlier.film))
        warnings.push_back(
            fmt::format("{}: {} is the film of {} too. Counted twice, it makes the error bars too small; "
                        "give each run once.",
                        view.film.origin.of("frames"), view.film.frames.string(), first.file.string()));
}

}  // namespace

void check_runs_match(std::span<const Case> cases, KnownChecksums& checksums,
                      const Communicator& communicator, Warnings& warnings) {
  communicator.agree([&] {
    for (std::size_t run = 1; run < cases.size(); ++run) {
      check_specimen(cases.front(), cases[run], checksums);
      for (const Case& earlier : cases.first(run)) {
        check_pair(earlier, cases[run]);
        doubt_repeated_film(earlier, cases[run], warnings);
      }
    }
  });
}

void doubt_agreement(std::span<const Case> cases, const std::vector<RunResidual>& runs, Warnings& warnings) {
  constexpr std::string_view advice =
      "Check the flow, the gas and initial temperatures, the start and the marks, and fit the runs one by "
      "one to compare them.";
  // Of two runs, neither can be told to be the odd one.
  for (std::size_t run = runs.size() == 2 ? 1 : 0; run < runs.size() && runs.size() > 1; ++run) {
    std::vector<double> excesses;
    for (const RunResidual& other : runs)
      if (&other != &runs[run]) excesses.push_back(other.htc_excess);
    std::sort(excesses.begin(), excesses.end());
    // The nearer of the middle two, so that one odd run does not make its neighbours look odd.
    const double own = runs[run].htc_excess,
                 excess = own -
                          std::clamp(own, excesses[(excesses.size() - 1) / 2], excesses[excesses.size() / 2]);
    const double scatter =
        runs.size() == 2 ? runs[0].htc_scatter + runs[1].htc_scatter : runs[run].htc_scatter;
    const std::string rest = runs.size() == 2 ? cases.front().file.string() : "the other runs";
    if (std::abs(excess) > agreement)
      warnings.push_back(fmt::format(
          "{}: this run disagrees with {}: it asks for an HTC that is {:.1f} % {}. {}",
          cases[run].file.string(), rest, 100 * std::abs(excess), excess > 0 ? "higher" : "lower", advice));
    else if (scatter > agreement)
      warnings.push_back(
          fmt::format("{}: this run disagrees with {} on the HTC's pattern, by {:.1f} % at a pixel. {}",
                      cases[run].file.string(), rest, 100 * scatter, advice));
  }
}

}  // namespace htc3d
