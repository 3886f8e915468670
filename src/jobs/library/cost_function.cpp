#include "htc3d/cases/cost_function.h"

#include "inverse/description.h"
#include "jobs/experiment/setup_cache.h"
#include "jobs/inversion_job.h"
#include "jobs/library/public_fields.h"
#include "jobs/library/session.h"
#include "results/doubts.h"

namespace htc3d {
namespace {

// A caller's line search or difference quotient must not see the solver's error. These are a share of the
// rise and a relative error, both near what the pixels' single precision leaves.
constexpr double cost_accuracy = 1e-9, gradient_tolerance = 1e-7;

}  // namespace

struct CostFunction::State {
  State(const std::filesystem::path& case_file, const CaseOptions& options)
      : session(options.ranks),
        a_case(session.read(case_file, options.overrides)),
        job({&a_case, 1}, std::nullopt, {}, session.communicator()) {
    Progress progress(options.show_progress && session.communicator().is_root());
    session.run([&] { read_and_fit(progress); });
  }

  void read_and_fit(Progress& progress) {
    progress.stage("Reading the mesh and the recordings");
    Specimen& specimen = cache.specimen(a_case, job.communicator, job.summary.warnings);
    experiments = read_experiments(job, specimen);
    const FirstGuess guess = guess_fields(job, experiments);
    runs = build_runs(job, specimen, experiments, guess, progress);
    fit.emplace(runs, fit_options(job.cases, guess, std::nullopt));
    first_guess = to_wall(fit->fields());
    iterate_until_finished(*fit, Checkpoint(job.cases, {}, std::nullopt, job.communicator), progress);

    const Estimate estimate = describe(*fit);
    add_doubts(estimate, a_case.solver, job.summary.warnings);
    surface = public_surface(run().space().surface());
    fitted = public_fields(estimate);
    seen = estimate.seen;
  }

  Run& run() { return runs.front(); }
  [[nodiscard]] const Misfit& misfit() const { return fit->runs().front().misfit(); }

  WallFields to_wall(const Fields& unknowns) {
    WallFields fields{to_values(unknowns.col(field::log_htc).array().exp())};
    if (has_recovery(unknowns))
      fields.recovery = to_values(unknowns.col(field::recovery) * run().recovery_unit());
    return fields;
  }

  /// The fit's unknowns for a caller's fields, which it checks.
  Fields to_unknowns(const WallFields& fields) {
    Fields unknowns(fit->fields().rows(), fit->fields().cols());
    check_fields(fields,
                 {&run().space().surface(), a_case.mesh.unit,
                  has_recovery(unknowns) ? a_case.gas.recovery.kind : Recovery::none, ZeroHtc::refused},
                 job.communicator);
    unknowns.col(field::log_htc) = to_field(fields.htc).array().log();
    if (has_recovery(unknowns))
      unknowns.col(field::recovery) = to_field(fields.recovery) / run().recovery_unit();
    return unknowns;
  }

  /// The chain rule of `to_unknowns`.
  WallFields by_wall(const Fields& by_unknowns, const WallFields& at) {
    WallFields gradient{to_values(by_unknowns.col(field::log_htc).cwiseQuotient(to_field(at.htc)))};
    if (has_recovery(by_unknowns))
      gradient.recovery = to_values(by_unknowns.col(field::recovery) / run().recovery_unit());
    return gradient;
  }

  const RunPrediction& predict(const Fields& unknowns) {
    if (prediction && unknowns == predicted) return *prediction;
    std::optional<Sweep> earlier;
    if (prediction) earlier = std::move(prediction->sweep);
    prediction.reset();  // in case the solve fails
    predicted = unknowns;
    return prediction.emplace(run().predict(unknowns, cost_accuracy, std::move(earlier)));
  }

  LibrarySession session;
  Case a_case;
  Job job;
  SetupCache cache;
  std::vector<Experiment> experiments;
  std::vector<Run> runs;
  std::optional<Fit> fit;

  SurfaceMesh surface;
  WallFields first_guess, fitted;
  std::vector<double> seen;

  Fields predicted;  ///< the unknowns of `prediction`
  std::optional<RunPrediction> prediction;
};

CostFunction::CostFunction(const std::filesystem::path& case_file, const CaseOptions& options)
    : state_(std::make_unique<State>(case_file, options)) {}

CostFunction::CostFunction(CostFunction&& other) noexcept = default;

CostFunction& CostFunction::operator=(CostFunction&& other) noexcept {
  state_.swap(other.state_);
  return *this;
}

CostFunction::~CostFunction() { destroy_if_possible(state_); }

const SurfaceMesh& CostFunction::surface() const { return state_->surface; }
const std::vector<double>& CostFunction::seen() const { return state_->seen; }
const std::vector<std::string>& CostFunction::warnings() const { return state_->job.summary.warnings; }
const WallFields& CostFunction::first_guess() const { return state_->first_guess; }
const WallFields& CostFunction::fitted() const { return state_->fitted; }

Cost CostFunction::value(const WallFields& fields) {
  State& state = *state_;
  return state.session.run([&] {
    const Fields unknowns = state.to_unknowns(fields);
    return Cost{state.misfit()(state.predict(unknowns).residuals), penalty(state.fit->priors(), unknowns)};
  });
}

CostGradient CostFunction::gradient(const WallFields& fields) {
  State& state = *state_;
  return state.session.run([&] {
    const Fields unknowns = state.to_unknowns(fields);
    const Fields of_misfit =
        state.run().gradient(state.predict(unknowns), state.misfit(), gradient_tolerance);
    return CostGradient{state.by_wall(of_misfit, fields),
                        state.by_wall(penalty_gradient(state.fit->priors(), unknowns), fields)};
  });
}

SurfaceTemperatures CostFunction::temperatures(const WallFields& fields, const std::vector<double>& times) {
  State& state = *state_;
  return state.session.run([&] {
    const Fields unknowns = state.to_unknowns(fields);
    const Conduction& conduction = state.run().conduction();
    check_times(times, conduction.times().back(), state.job.communicator);
    return public_temperatures(conduction, state.predict(unknowns).sweep, times);
  });
}

}  // namespace htc3d
