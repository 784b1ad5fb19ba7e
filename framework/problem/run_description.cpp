#include "problem/run_description.hpp"

#include "problem/cautions.hpp"
#include "problem/initial_jumps.hpp"
#include "problem/local_parameters.hpp"
#include "problem/states.hpp"
#include "problem/table_initial.hpp"

namespace incell::engine {

Model ModelChoice::make(LocalParameters local) const {
  return plugin.make_model(parameters, path, std::move(local));
}

Problem make_problem(const RunDescription& run) {
  Problem problem;
  problem.model = run.model.make(local_parameters(run));
  problem.mesh = run.mesh;
  problem.scheme = run.scheme;
  problem.left = run.left;
  problem.right = run.right;
  problem.source = run.source;
  problem.end_time = run.end_time;
  problem.max_step = run.max_step.value_or(problem.max_step);
  problem.until_steady = run.until_steady.value_or(0);
  const std::shared_ptr<const System> system = problem.model.system;
  if (run.initial.table) {
    problem.initial = table_on_mesh(run.initial.table, system, run.mesh);
  } else {
    std::vector<double> breaks = run.initial.breaks;
    std::vector<Piece> pieces = initial_pieces(run, system);
    split_at_jumps(run.mesh, system->size(), breaks, pieces);
    problem.initial =
        std::make_shared<Piecewise>(run.mesh, system->size(), breaks, std::move(pieces));
  }
  for (const Side side : both_sides) check_given_at_start(problem, side);
  problem.cautions = find_cautions(run, problem);
  return problem;
}

}  // namespace incell::engine
