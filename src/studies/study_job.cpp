#include "studies/study_job.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <chrono>
#include <set>

#include "core/stop.h"
#include "drawing/markup.h"
#include "htc3d/core/error.h"
#include "jobs/checkpoint.h"
#include "jobs/estimate_results.h"
#include "jobs/experiment/setup_cache.h"
#include "jobs/jobs.h"
#include "studies/study_folder.h"
#include "studies/study_output.h"

namespace htc3d {
namespace {

namespace fs = std::filesystem;
using Status = RunRecord::Status;

/// A barrier at which ranks sleep, since they may wait for a whole run. False if `patience` runs out first.
bool wait_for_all(MPI_Comm ranks, std::optional<std::chrono::seconds> patience = {}) {
  MPI_Request request = MPI_REQUEST_NULL;
  check_mpi(MPI_Ibarrier(ranks, &request));
  return completes(request, patience);
}

/// Some of the ranks, with a communicator of their own.
class Team {
 public:
  Team(const Communicator& all, int teams) : number_(all.rank() * teams / all.size()) {
    check_mpi(MPI_Comm_split(all.handle(), number_, all.rank(), &handle_));
    check_mpi(MPI_Comm_dup(handle_, &after_failure_));
  }
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;
  ~Team() {
    MPI_Comm_free(&after_failure_);
    MPI_Comm_free(&handle_);
  }

  [[nodiscard]] int number() const { return number_; }
  [[nodiscard]] Communicator communicator() const { return Communicator(handle_); }

  /// For a rank that has failed. If it did so alone, as by lack of memory, the others wait for it in the run.
  [[nodiscard]] bool all_failed() const { return wait_for_all(after_failure_, std::chrono::seconds(30)); }

 private:
  int number_;
  MPI_Comm handle_ = MPI_COMM_NULL;
  MPI_Comm after_failure_ = MPI_COMM_NULL;  ///< so that `all_failed` cannot meet a collective of the run
};

/// Tells every rank what became of the runs `mine`.
void share_outcomes(std::vector<RunRecord>& runs, const std::vector<std::size_t>& mine,
                    const Communicator& communicator) {
  struct Outcome {
    std::size_t run, length;
    Status status;
  };
  std::vector<Outcome> outcomes;
  std::vector<char> errors;
  for (const std::size_t run : mine) {
    outcomes.push_back({run, runs[run].error.size(), runs[run].status});
    errors.insert(errors.end(), runs[run].error.begin(), runs[run].error.end());
  }
  wait_for_all(communicator.handle());
  errors = communicator.concatenate(errors);
  auto next = errors.begin();
  for (const Outcome& outcome : communicator.concatenate(outcomes)) {
    runs[outcome.run].status = outcome.status;
    runs[outcome.run].error.assign(next, next + outcome.length);
    next += outcome.length;
  }
}

/// Records the error of `work` instead of passing it on.
template <class Work>
void attempt(RunRecord& run, const Work& work) {
  try {
    work();
    return;
  } catch (const Stopped&) {
    throw;
  } catch (const std::bad_alloc&) {
    run.error = "out of memory; give each run more ranks with --ranks-per-run, or use a coarser mesh";
  } catch (const std::exception& error) {
    run.error = error.what();
  }
  run.status = Status::failed;
}

/// A study on its way from the cases to the results of its runs.
class Runner {
 public:
  Runner(const Study& study, const StudyOptions& options, fs::path output, const Communicator& communicator)
      : study_(study), options_(options), output_(std::move(output)), all_(communicator) {
    for (const StudyRun& run : study.runs) {
      RunRecord& record = runs_.emplace_back(RunRecord{run.name, run.case_file.string(), run.surface,
                                                       run.one_dimensional ? "1d" : "3d", run.x_offset});
      Case& a_case = cases_.emplace_back();
      attempt(record, [&] {
        a_case = all_.agree([&] { return read_case(run.case_file, run.overrides); });
        if (!a_case.flow)
          throw InputError(fmt::format("{}: there is no [flow], so the run has no Reynolds number. Add one.",
                                       run.case_file.string()));
        record.flow = *a_case.flow;
        record.direction = a_case.gas.direction;
        record.friction_sigma = friction_sigma(a_case);
        record.unit = a_case.mesh.unit;
        record.status = Status::solved;
      });
    }
  }

  [[nodiscard]] std::vector<fs::path> inputs() const {
    std::vector<fs::path> inputs = study_.inputs;
    for (std::size_t run = 0; run < runs_.size(); ++run) {
      inputs.push_back(study_.runs[run].case_file);
      const std::vector<fs::path> files = input_files(cases_[run], {});
      inputs.insert(inputs.end(), files.begin(), files.end());
      for (const ViewSettings& view : cases_[run].views)
        inputs.insert(inputs.end(), {view.film.frames, view.camera.marks});
    }
    std::sort(inputs.begin(), inputs.end());
    inputs.erase(std::unique(inputs.begin(), inputs.end()), inputs.end());
    return inputs;
  }

  /// Refuses now what would stop a run later.
  void check_folders() const {
    const std::vector<fs::path> all_inputs = inputs();
    for (std::size_t run = 0; run < runs_.size(); ++run) {
      if (runs_[run].status == Status::unchanged) continue;
      std::vector<std::string> names = estimate_names({stamp_name});
      if (!study_.runs[run].one_dimensional) names.emplace_back(checkpoint_name);
      const JobOutput trial(folder(run), names, all_inputs, all_);
    }
  }

  /// The runs to solve, with those that share a mesh and a camera next to each other.
  std::vector<std::size_t> find_pending() {
    std::vector<std::size_t> mine, pending;
    const auto [first, last] = all_.share(options_.force ? 0 : runs_.size());
    for (std::size_t run = first; run < last; ++run)
      if (runs_[run].status == Status::solved &&
          is_up_to_date(folder(run), cases_[run], runs_[run].method, checksums_)) {
        runs_[run].status = Status::unchanged;
        mine.push_back(run);
      }
    share_outcomes(runs_, mine, all_);
    std::vector<std::optional<SpecimenKey>> keys(runs_.size());
    for (std::size_t run = 0; run < runs_.size(); ++run) {
      if (runs_[run].status != Status::solved) continue;
      pending.push_back(run);
      keys[run] = all_.agree([&] { return SpecimenKey(cases_[run], checksums_); });
    }
    std::stable_sort(pending.begin(), pending.end(), [&](auto a, auto b) { return keys[a] < keys[b]; });
    return pending;
  }

  void solve(const std::vector<std::size_t>& pending) {
    const StopSignals signals;
    Progress(all_.is_root() && !options_.quiet)
        .stage(fmt::format("Solving {} of {} runs", pending.size(), runs_.size()));
    const std::vector<Round> rounds =
        plan_rounds(pending.size(), all_.size(), options_.ranks_per_run.value_or(1));
    // Each team's first rank writes its runs, and the first of all ranks reads them.
    if (!rounds.empty() && rounds.front().teams > 1) check_shared_by_all(output_, all_);
    for (const Round& round : rounds) {
      const Team team(all_, round.teams);
      const std::size_t each = round.count / round.teams, first = round.first + each * team.number();
      SetupCache cache(SetupCache::Use::again, checksums_);
      std::vector<std::size_t> mine;
      for (std::size_t turn = first; turn < first + each; ++turn) {
        solve_one(pending[turn], team, cache, round.teams == 1);
        if (team.communicator().is_root()) mine.push_back(pending[turn]);
      }
      share_outcomes(runs_, mine, all_);
      stop_if_asked(all_);
    }
  }

  /// The runs, with what their folders hold.
  [[nodiscard]] std::vector<RunRecord> read_results() const {
    std::vector<RunRecord> runs = runs_;
    for (std::size_t run = 0; run < runs.size(); ++run)
      if (runs[run].status != Status::failed)
        attempt(runs[run], [&] {
          read_run_summary(folder(run), runs[run]);
          warn_of_other_instants(folder(run), cases_[run], runs[run].warnings);
        });
    return runs;
  }

 private:
  [[nodiscard]] fs::path folder(std::size_t run) const { return output_ / runs_[run].name; }

  /// Collective on the run's ranks, whose root reads the folder.
  [[nodiscard]] Resume resume_of(std::size_t run, const Communicator& ranks) const {
    const bool afresh = options_.force || (ranks.is_root() && was_finished_by_another_release(folder(run)));
    return ranks.max(afresh ? 1 : 0) > 0 ? Resume::no : Resume::if_valid;
  }

  void solve_one(std::size_t run, const Team& team, SetupCache& cache, bool alone) {
    const Communicator ranks = team.communicator();
    RunRecord& record = runs_[run];
    const bool speaks = ranks.is_root() && !options_.quiet;
    Progress lines(speaks), steps(speaks && alone && !study_.runs[run].one_dimensional);
    lines.stage(
        fmt::format("{}: started on {} rank{}", record.name, ranks.size(), ranks.size() == 1 ? "" : "s"));
    std::string outcome = "failed";
    attempt(record, [&] {
      stop_if_asked(ranks);
      const Summary summary =
          study_.runs[run].one_dimensional
              ? run_one_dimensional(cases_[run], folder(run), ranks, steps, cache)
              : run_inversion(cases_[run], folder(run), ranks, steps, cache, resume_of(run, ranks));
      ranks.on_root([&] { stamp_run(folder(run), cases_[run], record.method, summary.inputs); });
      outcome = fmt::format(
          "{}{}mean HTC {:.4g} W/(m2 K), in {:.1f} s",
          summary.resumed_after > 0 ? fmt::format("resumed after iteration {}; ", summary.resumed_after) : "",
          summary.estimate->converged ? "" : "did not converge; ", summary.htc->value, summary.seconds);
    });
    if (record.status == Status::failed && !team.all_failed())
      throw Failure(fmt::format("run {} failed on only some of its ranks, so the study cannot go on: {}",
                                record.name, record.error));
    steps.finish();
    lines.stage(fmt::format("{}: {}", record.name, outcome));
  }

  const Study& study_;
  StudyOptions options_;
  fs::path output_;
  Communicator all_;
  std::vector<RunRecord> runs_;
  std::vector<Case> cases_;
  KnownChecksums checksums_;
};

/// What the comparison of the runs writes, as names for an `Output`.
std::vector<std::string> names_of(const Study& study) {
  std::set<std::string> stems;
  for (const StudyRun& run : study.runs) stems.insert(file_stem(run.surface, "surface"));
  const std::string surface = fmt::format("@({})", fmt::join(stems, "|"));
  const std::string recovery = "@(effectiveness|recovery-offset)",
                    mapped = "@(nusselt|ratio|deviation|" + recovery + ")";
  std::vector<std::string> names = study_file_names();
  names.insert(
      names.end(),
      {"maps/@(none|+([0-9])-" + surface + "-re+([0-9])).vtu",
       "figures/@(nusselt|nusselt-gain|friction|gain-against-friction|thermal-performance).@(svg|csv)",
       "figures/maps-" + mapped + "?(-+([0-9])).@(svg|csv)", "figures/" + recovery + ".@(svg|csv)",
       "figures/@(profile?(-ratio)|" + recovery + "-profile|" + mapped + "-re+([0-9]))-" + surface +
           ".@(svg|csv)"});
  return names;
}

}  // namespace

std::vector<Round> plan_rounds(std::size_t runs, int ranks, int least_team) {
  const auto teams = static_cast<std::size_t>(std::max(1, ranks / least_team));
  const std::size_t left = runs % teams;
  std::vector<Round> rounds;
  if (runs > left) rounds.push_back({0, runs - left, static_cast<int>(teams)});
  if (left > 0) rounds.push_back({runs - left, left, static_cast<int>(left)});
  return rounds;
}

StudyResults run_study(const Study& study, const StudyOptions& options, const fs::path& output,
                       const Communicator& communicator) {
  Runner runner(study, options, output, communicator);
  JobOutput results(output, names_of(study), runner.inputs(), communicator);
  try {
    const std::vector<std::size_t> pending = runner.find_pending();
    runner.check_folders();
    runner.solve(pending);
  } catch (const Stopped&) {
    throw Stopped(
        "stopped by a signal. Run the study again to go on: finished runs are kept, and the others resume.");
  }

  StudyResults study_results{study.settings, {}, study.series, study.warnings};
  Progress(communicator.is_root() && !options.quiet).stage("Comparing the runs");
  results.write([&](const fs::path& staging) {
    communicator.on_root([&] {
      study_results.runs = runner.read_results();
      write_study(study_results, output, staging);
    });
  });
  return study_results;
}

}  // namespace htc3d
