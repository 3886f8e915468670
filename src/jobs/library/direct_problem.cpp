#include "htc3d/cases/direct_problem.h"

#include "jobs/direct_job.h"
#include "jobs/library/public_fields.h"
#include "jobs/library/session.h"

namespace htc3d {

struct DirectProblem::State {
  State(const std::filesystem::path& case_file, const CaseOptions& options)
      : session(options.ranks),
        a_case(session.read(case_file, options.overrides)),
        progress(options.show_progress && session.communicator().is_root()),
        job({&a_case, 1}, std::nullopt, {}, session.communicator()),
        direct(job, progress),
        surface(public_surface(direct.space().surface())) {}

  LibrarySession session;
  Case a_case;
  Progress progress;
  Job job;
  DirectCase direct;
  SurfaceMesh surface;
};

DirectProblem::DirectProblem(const std::filesystem::path& case_file, const CaseOptions& options)
    : state_(std::make_unique<State>(case_file, options)) {}

DirectProblem::DirectProblem(DirectProblem&& other) noexcept = default;

DirectProblem& DirectProblem::operator=(DirectProblem&& other) noexcept {
  state_.swap(other.state_);
  return *this;
}

DirectProblem::~DirectProblem() { destroy_if_possible(state_); }

const SurfaceMesh& DirectProblem::surface() const { return state_->surface; }

const std::vector<std::string>& DirectProblem::warnings() const { return state_->job.summary.warnings; }

SurfaceTemperatures DirectProblem::solve(const WallFields& fields, const std::vector<double>& times) {
  return state_->session.run([&] {
    const Case& a_case = state_->a_case;
    DirectCase& direct = state_->direct;
    const Communicator& communicator = state_->session.communicator();
    check_fields(fields,
                 {&direct.space().surface(), a_case.mesh.unit, a_case.gas.recovery.kind, ZeroHtc::allowed},
                 communicator);
    check_times(times, direct.experiment().end, communicator);
    const DirectCase::Solution solution = direct.solve({fields.htc, fields.recovery}, state_->progress);
    return public_temperatures(solution.conduction, solution.sweep, times);
  });
}

}  // namespace htc3d
