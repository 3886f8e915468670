#pragma once

#include "inverse/first_htc.h"
#include "inverse/fit.h"
#include "jobs/experiment/experiment.h"

namespace htc3d {

/// A case that has been read once, and can be fitted many times.
struct PreparedFit {
  PreparedFit(const Case& its_case, const Communicator& communicator)
      : a_case(its_case),
        specimen(read_case_mesh(a_case, communicator, ignored), a_case, communicator),
        experiment(read_experiment(a_case, specimen, ignored)),
        htc(first_htc(experiment.slab, experiment.views, "", communicator)),
        schedule(experiment.slab.schedule(htc, a_case.solver.time_steps)),
        observations(observe(experiment, specimen, schedule.times)),
        space(resolved_space(specimen, {&observations, 1})) {}

  Run run() { return run(space); }
  Run run(FieldSpace its_space) {
    return {make_conduction(a_case, specimen, experiment, std::move(its_space), schedule), observations,
            specimen.caster(), stopwatch};
  }

  Case a_case;
  Warnings ignored;
  Stopwatch stopwatch;
  Specimen specimen;
  Experiment experiment;
  double htc;
  Schedule schedule;
  Observations observations;
  FieldSpace space;
};

}  // namespace htc3d
